"""The steps of the cash-flow proxy's two flows."""

from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np
import pandas as pd

from ownfunds.data_contracts.market.scenario_settings import ScenarioSettings
from ownfunds.data_contracts.outside.cashflow_files import OutsideFlows, load_flows
from ownfunds.model.cashflow_proxy import assessment, capital
from ownfunds.model.cashflow_proxy.cases import real_world_samples, training_samples
from ownfunds.model.cashflow_proxy.reference_model import ReferenceModel, refuse_imported
from ownfunds.model.cashflow_proxy.settings import CashflowSettings
from ownfunds.model.cashflow_proxy.shocks import SHOCKS
from ownfunds.model.cashflow_proxy.training import Learning, train
from ownfunds.model.cashflow_proxy.validation import ComparedRuns, compare, split_runs
from ownfunds.model.curves.curve import Curve
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.proxy.recurrent.function import TARGET, Recurrent
from ownfunds.model.proxy.recurrent.histories import INDICES, TERMS
from ownfunds.model.proxy.recurrent.predictor import CashflowProxy
from ownfunds.model.standard_formula.aggregation import Business
from ownfunds.model.standard_formula.calculation import describe_business
from ownfunds.model.standard_formula.exposure import exposure_of
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.engine import Engine
from ownfunds.tasks.runtime.steps import step

validate_proxy = step("Validate on new curves, shocks and paths")(assessment.validate)
sweep_shocks = step("Try each shock alone")(assessment.sweep_shocks)
follow_rising_rates = step("Follow the rising-rates scenario")(assessment.follow_rising_rates)
compare_capital = step("Compare the standard formula")(capital.compare_capital)


@step("Prepare the shocks and the new business")
def prepare_reference(
    engine: Engine, basic_curve: Curve, rules: Regulation, adjustment: float, years: int
) -> tuple[ReferenceModel, Business]:
    refuse_imported(engine)
    fund, source = engine.fund, engine.source
    exposure = exposure_of(engine, rules.life)
    certain = certain_accounts(fund, source.expected_inflation)
    return (
        ReferenceModel.of(engine, basic_curve, rules, adjustment, exposure, years),
        describe_business(fund, basic_curve, rules, exposure, certain, OwnFundsSettings()),
    )


@step("Train the network on the engine's paths")
def train_on_engine(
    reference: ReferenceModel, settings: CashflowSettings, earlier: CashflowProxy | None = None
) -> tuple[Recurrent, Learning]:
    """After an `earlier` network, on new paths and at half the learning rate."""
    engine = reference.engine
    whole = partial(training_samples, reference, settings)
    early = partial(real_world_samples, reference, settings) if reference.sales.years else None
    held_out, stream = next(whole(engine.stream("cashflow held out"))), engine.stream("cashflow")
    if earlier:
        stream, settings = (
            stream.child("again"),
            replace(settings, learning_rate=settings.learning_rate / 2),
        )
    network, learning = train(whole, early, held_out, SHOCKS, settings, stream, earlier)
    curve = engine.fund.curve.log_discount(np.arange(network.years + TERMS[-1] + 1))
    return Recurrent(network, curve, engine.source.expected_inflation), learning


def train_and_validate(
    reference: ReferenceModel, settings: CashflowSettings
) -> tuple[Recurrent, Learning, ComparedRuns]:
    """A network that fails on its worst run alone trains as long again, and meets the same runs.

    That gate turns on one rare case, so with any fixed number of steps some seeds would fail it.
    """
    training, limits = settings.for_training(), settings.validation
    function, learning = train_on_engine(reference, training)
    runs = validate_proxy(function.network, reference, settings)
    if runs.rmse > limits.max_rmse or runs.max_error <= limits.max_error:
        return function, learning, runs
    function, more = train_on_engine(reference, training, function.network)
    return function, learning + more, validate_proxy(function.network, reference, settings)


@step("Value the certainty equivalent")
def certain_table(network: CashflowProxy, reference: ReferenceModel) -> str:
    """The engine's values as CSV, on which the registry compares versions."""
    points, values = assessment.certain_references(network, reference)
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
def validate_on_files(network: CashflowProxy, data: OutsideFlows) -> ComparedRuns:
    return compare(network, split_runs(data.validation))
