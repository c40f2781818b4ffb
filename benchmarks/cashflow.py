"""The cash-flow proxy on the example. Arguments pick parts: engine, files, speed."""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import report, timed_command

from ownfunds.api.common import open_study, quick_setup
from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.model.cashflow_proxy.assessment import unseen_runs
from ownfunds.model.cashflow_proxy.cases import draw_case, rising_rates
from ownfunds.model.cashflow_proxy.reference_model import Case, CaseProjector, ReferenceModel
from ownfunds.model.cashflow_proxy.settings import CashflowChecks
from ownfunds.model.cashflow_proxy.shocks import SHOCKS
from ownfunds.model.cashflow_proxy.validation import compare
from ownfunds.model.parallel import using_threads
from ownfunds.model.proxy.recurrent.encoding import Encoding
from ownfunds.model.proxy.recurrent.histories import Sample
from ownfunds.model.proxy.recurrent.network import initial_weights
from ownfunds.model.proxy.recurrent.predictor import CashflowProxy
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.outer_points import Today
from ownfunds.tasks.registry.loading import load_registered
from ownfunds.tasks.workspace.folder import Workspace

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.cashflow import as_tables, write_tables

STUDY = open_study(None, None)


def example_reference():
    engine, rules = quick_setup(None, None).engine, regulation_at(STUDY.valuation_date)
    exposure = find_exposure(engine.fund, engine.source, rules.life)
    return ReferenceModel.of(engine, engine.fund.curve, rules, 0.0, exposure, 5)


def report_errors(result, seconds):
    report("Best estimate, RMSE", f"{result['validation']['be_rmse']:.3%}", "at most 0.2%")
    report("Best estimate, worst", f"{result['validation']['be_max_error']:.3%}", "at most 0.5%")
    report("Minutes", f"{seconds / 60:.1f}", "at most 15")


def engine():
    with tempfile.TemporaryDirectory() as folder:
        result, seconds, _ = timed_command("cashflow-proxy", "--workspace", folder)
        network = load_registered("example-cashflow/1", Workspace.locate(folder)).own_funds.network
    report_errors(result, seconds)
    aged, formula = result["rising_rates"][4], result["standard_formula"]
    report(
        "After four years of rising rates", f"{aged['best_estimate']['error']:+.3%}", "within 0.5%"
    )
    report("BSCR", f"{formula['bscr']['error']:+.2%}", "within 3%")
    report("Net BSCR", f"{formula['net']['bscr']['error']:+.2%}", "within 3%")
    report("BSCR in year 4", f"{aged['bscr']['error']:+.2%}")
    report("Net BSCR in year 4", f"{aged['net_bscr']['error']:+.2%}")
    many = replace(STUDY.cashflow, validation=CashflowChecks(runs=1000, paths=256))
    runs = compare(network, unseen_runs(example_reference(), many, Stream(1, "more runs")))
    report("On 1,000 other runs: RMSE, worst", f"{runs.rmse:.3%}, {runs.max_error:.3%}")
    report("Those of them beyond 0.5%", f"{(np.abs(runs.errors) > 0.005).sum()}")


def files():
    """The engine stands in for an outside model that can afford 1,000 runs of 32 paths."""
    reference, stream = example_reference(), Stream(1, "outside")
    runner, random, parts = CaseProjector(reference), stream.generator(), []
    settings = replace(STUDY.cashflow, validation=CashflowChecks(runs=16, paths=512))
    for number in range(1000):
        horizon = number // 2 % 5 + 1 if number % 2 else 0
        case = draw_case(reference, settings, random, horizon, np.ones(1))
        paths = runner.project(case, stream, np.array([1000 + number]))
        parts.append(paths.take(np.r_[:16, 128:144]))
    parts += unseen_runs(reference, settings, stream.child("validation"))
    tables = as_tables(Sample.join(parts), SHOCKS)
    tables["runs"]["validation"] = (tables["runs"]["run"] < 1000).astype(int)
    with tempfile.TemporaryDirectory() as folder:
        written = write_tables(tables, Path(folder), "parquet")
        words = [word for key, file in written.items() for word in (f"--{key}", file)]
        options = ("--name", "outside", "--set", "cashflow.steps=4000", "--workspace", folder)
        result, seconds, _ = timed_command("cashflow-proxy", *words, *options)
    report_errors(result, seconds)


def speed():
    """On one thread. The network's cost depends on neither its weights nor the fund's size."""
    reference, stream, count = example_reference(), Stream(1, "speed"), 8192
    case, settings = Case(rising_rates(reference, 0)), STUDY.cashflow
    sample = CaseProjector(reference).project(case, stream, np.zeros(1, int), count // 256)
    encoding, paths = Encoding.fit(sample, SHOCKS), sample.histories
    weights = initial_weights("gru", settings.units, encoding.encode(paths), stream.generator())
    network = CashflowProxy("gru", weights, encoding, np.zeros(0), np.zeros(0))
    predicting = cpu_seconds(network.predict, paths)
    report("Network in NumPy, paths a second", f"{count / predicting:,.0f}")
    fund, source = reference.engine.fund, reference.engine.source
    for copies in (1, 10, 100):
        points = fund.portfolio.model_points
        points = points.take(np.tile(np.arange(len(points)), copies))
        points = replace(points, reserve=points.reserve / copies, policies=points.policies / copies)
        larger = replace(fund, portfolio=replace(fund.portfolio, model_points=points))
        projecting = cpu_seconds(value, larger, source, Today(), count, stream)
        name = f"Kernel's speed over the network's, {len(points):,} model points"
        report(name, f"{predicting / projecting:.2f}")


def cpu_seconds(function, *arguments):
    times = []
    with using_threads(1):
        for _ in range(2):
            started = time.process_time()
            function(*arguments)
            times.append(time.process_time() - started)
    return min(times)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "engine", "files"):
        {"engine": engine, "files": files, "speed": speed}[part]()
