"""The steps of the cash-flow proxy's two flows."""

from functools import partial
from itertools import repeat

import numpy as np
import pandas as pd

from ownfunds.data_contracts.cashflow_files import OutsideFlows, load_flows
from ownfunds.data_contracts.scenario_settings import ScenarioSettings
from ownfunds.model.alm.accounts import certain_accounts
from ownfunds.model.cashflow import assessment, capital
from ownfunds.model.cashflow.cases import real_world_samples, training_samples
from ownfunds.model.cashflow.histories import INDICES, TERMS
from ownfunds.model.cashflow.proxy import CashflowProxy
from ownfunds.model.cashflow.registered import TARGET, Recurrent
from ownfunds.model.cashflow.settings import CashflowSettings
from ownfunds.model.cashflow.shocks import SHOCKS
from ownfunds.model.cashflow.teacher import Teacher, refuse_imported
from ownfunds.model.cashflow.training import Learning, train
from ownfunds.model.cashflow.validation import Comparison, compare, split_runs
from ownfunds.model.curves.curve import Curve
from ownfunds.model.engine import Engine
from ownfunds.model.solvency.aggregation import Business
from ownfunds.model.solvency.exposure import find_exposure
from ownfunds.model.solvency.regulation import Regulation
from ownfunds.model.solvency.standard_formula import describe_business
from ownfunds.model.streams import Stream
from ownfunds.tasks.cashflow_result import CashflowRun
from ownfunds.tasks.steps import step

validate_proxy = step("Validate on new curves, shocks and paths")(assessment.validate)
sweep_shocks = step("Try each shock alone")(assessment.sweep_shocks)
follow_rising_rates = step("Follow the rising-rates scenario")(assessment.follow_rising_rates)
compare_capital = step("Compare the standard formula")(capital.compare_capital)


@step("Prepare the shocks and the new business")
def prepare_teacher(
    engine: Engine, basic_curve: Curve, rules: Regulation, adjustment: float, years: int
) -> tuple[Teacher, Business]:
    refuse_imported(engine)
    fund, source = engine.fund, engine.source
    exposure = find_exposure(fund, source, rules.life, engine.stream("exposure"))
    certain = certain_accounts(fund, source.expected_inflation)
    return (
        Teacher.of(engine, basic_curve, rules, adjustment, exposure, years),
        describe_business(fund, basic_curve, rules, exposure, certain),
    )


@step("Train the network on the engine's paths")
def train_on_engine(teacher: Teacher, settings: CashflowSettings) -> tuple[Recurrent, Learning]:
    engine = teacher.engine
    whole = partial(training_samples, teacher, settings)
    early = partial(real_world_samples, teacher, settings) if teacher.sales.years else None
    held_out, stream = next(whole(engine.stream("cashflow held out"))), engine.stream("cashflow")
    network, learning = train(whole, early, held_out, SHOCKS, settings, stream)
    curve = engine.fund.curve.log_discount(np.arange(network.years + TERMS[-1] + 1))
    return Recurrent(network, curve, engine.source.expected_inflation), learning


@step("Value the certainty equivalent")
def certain_table(network: CashflowProxy, teacher: Teacher) -> str:
    """The engine's values as CSV, on which the registry compares versions."""
    points, values = assessment.certain_references(network, teacher)
    table = pd.DataFrame(points, columns=list(SHOCKS)).assign(**{TARGET: values})
    return table.drop_duplicates().to_csv(index=False, lineterminator="\n")


@step("Read and check the outside model's files", cached=False)
def read_files(files: dict[str, str], settings: ScenarioSettings, seed: int) -> OutsideFlows:
    return load_flows(files, settings, seed)


@step("Train the network on the outside model's paths")
def train_on_files(
    data: OutsideFlows, settings: CashflowSettings, seed: int
) -> tuple[Recurrent, Learning]:
    """Today's curve is taken as the mean deflator of the earliest runs."""
    stream, paths = Stream(seed, "cashflow descent"), data.training.histories
    network, learning = train(
        lambda _: repeat(data.training), None, data.validation, data.shocks, settings, stream
    )
    deflator = paths.deflator[:, paths.horizon == paths.horizon.min()].mean(axis=1)
    inflation = float(np.expm1(paths.returns[:, INDICES.index("inflation")].mean()))
    return Recurrent(network, np.log(np.append(1.0, deflator)), inflation), learning


@step("Validate on the runs that were held out", cached=False)
def validate_on_files(network: CashflowProxy, data: OutsideFlows) -> Comparison:
    return compare(network, split_runs(data.validation))


@step("Write the report", cached=False)
def render_report(run: CashflowRun) -> str:
    from ownfunds.tasks.report.cashflow import render  # Matplotlib is slow to import

    return render(run)
