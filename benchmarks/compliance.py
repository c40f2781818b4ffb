"""Monitoring against the standard formula, and the capital needs against nested simulation.

`python benchmarks/compliance.py monitor` or `needs` runs one part.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from _common import REFERENCE, report, timed_command

import ownfunds
from ownfunds.api.common import EXAMPLE
from ownfunds.data_contracts.rules.regulation import load_regulation
from ownfunds.data_contracts.study.file import read_study
from ownfunds.model.monitoring.settings import INDICES, Ranges
from ownfunds.model.orsa import yearly_proxies as orsa
from ownfunds.model.orsa.needs import Trajectories, capital_needs
from ownfunds.model.parallel import using_threads
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.tasks.fund.setup import set_up
from ownfunds.tasks.orsa import steps

START = np.array([100, 100, 0.03, 0.005, 0.01])
# The nested benchmark values the first of the same outer paths, on inner paths of its own.
NESTED_PATHS, INNER_PATHS = 1024, 128


def indices_file(path, moves):
    levels = START + moves * [100, 100, 1, 1, 1]
    table = pd.DataFrame(levels, columns=INDICES)
    table.insert(0, "date", pd.date_range("2025-12-31", periods=len(moves)).date)
    table.to_csv(path, index=False)
    return path


def monitor(folder):
    words, (low, high) = (
        ("monitor", "--workspace", folder),
        np.transpose([*vars(Ranges()).values()]),
    )
    corners = np.where((np.arange(32)[:, None] >> np.arange(5)) & 1, high, low)
    file = indices_file(folder / "corners.csv", np.vstack([0 * low, corners]))
    result, seconds, _ = timed_command(*words, "--indices", file)
    report("Monitoring, with its calibration, seconds", f"{seconds:.0f}")
    worst = corners[np.argmin([row["solvency_ratio"] for row in result["dates"][1:]])]

    file = indices_file(folder / "steps.csv", np.outer(np.arange(11) / 10, worst))
    days = pd.read_csv(file)["date"][1:]
    result = ownfunds.monitor(indices=file, backtest=days, workspace=folder)
    for name in ("own_funds", "scr"):
        gap = max(abs(test[name]["proxy"] - test[name]["full"]) for test in result["backtests"])
        share = gap / result["dates"][0]["scr"]
        report(
            f"Ten steps to the worst corner: {name}, over the SCR", f"{share:.2%}", "at most 1.5%"
        )

    daily = np.cumsum(np.random.default_rng(1).normal(0, (high - low) / 100, (365, 5)), axis=0)
    file = indices_file(folder / "daily.csv", np.vstack([0 * low, daily]))
    seconds = timed_command(*words, "--indices", file)[1]
    report("A year of daily levels, seconds", f"{seconds:.1f}", "at most 20")
    if REFERENCE.is_dir():
        result = timed_command(*words, "--indices", month_ends_of_2022(folder / "2022.csv"))[0]
        print(*result["reasons"], sep="\n")


def month_ends_of_2022(path):
    market = REFERENCE / "data" / "market"
    rates = pd.read_csv(market / "ecb_spot_monthly.csv", parse_dates=["TIME_PERIOD"])
    rates = rates[rates.TIME_PERIOD.between("2021-12-01", "2022-12-31")]
    prices = pd.read_csv(market / "eurostoxx50_monthly.csv", thousands=",", parse_dates=["Date"])
    equity = prices.set_index(prices.Date.dt.to_period("M")).Price[
        rates.TIME_PERIOD.dt.to_period("M")
    ]
    columns = {"date": rates.TIME_PERIOD, "equity": equity.to_numpy(), "rate": rates["10Y"] / 100}
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def needs(folder):
    result, seconds, _ = timed_command("orsa", "--workspace", folder)
    report("The ORSA, seconds", f"{seconds:.0f}", "at most 180")
    setup = set_up(read_study(EXAMPLE))
    engine, settings = steps.planned_engine(setup), setup.study.orsa
    exposure = find_exposure(engine.fund, engine.source, load_regulation(2016).life)
    formulas = steps.yearly_formulas(setup, engine, exposure)[1:]
    moves = steps.real_world_moves(engine, settings)[:NESTED_PATHS]
    with using_threads(None):
        nested = orsa.value_in_full(formulas, moves, INNER_PATHS, "benchmark")
    table = pd.read_parquet(result["paths"])
    columns = (table.pivot(index="scenario", columns="year", values=name) for name in vars(nested))
    proxy = Trajectories(*(column.to_numpy()[:NESTED_PATHS] for column in columns))
    levels = (settings.confidence, settings.min_ratio, settings.ratio_confidence)
    ours, true = (
        capital_needs(result["own_funds"], paths, paths, *levels) for paths in (proxy, nested)
    )
    for name in ("cs3", "cs4"):
        report(
            f"Need {name} against nested, same outer paths",
            f"{ours[name] / true[name] - 1:+.1%}",
            "within 4%",
        )
        report(
            "The same, as reported on all outer paths",
            f"{result['needs'][name] / true[name] - 1:+.1%}",
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("monitor", "needs"):
        with tempfile.TemporaryDirectory() as scratch:
            {"monitor": monitor, "needs": needs}[part](Path(scratch))
