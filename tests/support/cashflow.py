"""A small reference for the cash-flow proxy, and its runs as an outside model's files."""

import numpy as np
import pandas as pd

from ownfunds.data_contracts.rules.regulation import load_regulation
from ownfunds.model.cashflow_proxy.assessment import unseen_runs
from ownfunds.model.cashflow_proxy.reference_model import ReferenceModel
from ownfunds.model.cashflow_proxy.settings import CashflowChecks, CashflowSettings
from ownfunds.model.cashflow_proxy.shocks import SHOCKS
from ownfunds.model.proxy.recurrent.histories import INDICES, TERMS, Sample
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.engine import Engine

from support import funds

RULES = load_regulation(2016)


def reference_of(fund, years=2):
    engine = Engine(fund, funds.ECONOMY, RealWorldSettings().build(), 1)
    exposure = find_exposure(fund, engine.source, RULES.life)
    return ReferenceModel.of(engine, fund.curve, RULES, 0.0, exposure, years), exposure


def as_tables(sample, shocks):
    """The scenarios, runs and flows of a sample, as an outside model would write them."""
    paths, count = sample.histories, len(sample.run)
    years, ones, every = len(paths.deflator), np.ones((1, count)), np.arange(count)
    rates = paths.rates.copy()
    rates[paths.horizon, :, every] += paths.jump.T
    series = {"deflator": np.vstack([ones, paths.deflator])}
    for row, name in enumerate(INDICES):
        series[name] = np.vstack([ones, np.exp(np.cumsum(paths.returns[:, row], axis=0))])
    series |= {f"zc_{term}": np.exp(-term * rates[:, row]) for row, term in enumerate(TERMS)}
    scenarios = pd.DataFrame(
        {"scenario": every.repeat(years + 1), "year": np.tile(range(years + 1), count)}
        | {name: values.T.ravel() for name, values in series.items()}
    )
    before = paths.rates[paths.horizon, :, every].T
    moves = np.exp(before + paths.jump) - np.exp(before)
    runs = pd.DataFrame(
        {"run": sample.run, "real_world_years": paths.horizon}
        | {name: sizes for name, sizes in zip(shocks, paths.shocks, strict=True) if sizes.any()}
        | {f"new_business_{n + 1}": paths.new_business[n] for n in range(paths.horizon.max())}
        | {f"rate_shock_{term}": move for term, move in zip(TERMS, moves, strict=True)}
    ).drop_duplicates("run")
    flows = pd.DataFrame(
        {
            "run": sample.run.repeat(years),
            "scenario": every.repeat(years),
            "year": np.tile(range(1, years + 1), count),
            "flow": sample.flows.liability.T.ravel(),
        }
    )
    return {"scenarios": scenarios, "runs": runs, "flows": flows}


def write_tables(tables, folder, extension="csv"):
    files = {key: str(folder / f"{key}.{extension}") for key in tables}
    for key, table in tables.items():
        getattr(table, f"to_{extension}")(files[key], index=False)
    return files


def outside_sample():
    """What the tests take for an outside model's runs."""
    settings = CashflowSettings(validation=CashflowChecks(runs=60, paths=256))
    reference, _ = reference_of(funds.random_fund(3, years=12))
    runs = unseen_runs(reference, settings, Stream(1, "outside"))
    return Sample.join([run.take(slice(0, None, 16)) for run in runs])


def write_outside_runs(folder):
    """Its three files, and a run of two real-world years alone, to predict."""
    tables = as_tables(outside_sample(), SHOCKS)
    run = tables["runs"].query("real_world_years == 2").head(1)
    paths = tables["flows"].merge(run[["run"]])[["scenario"]].drop_duplicates()
    write_tables(tables | {"one": run, "some": tables["scenarios"].merge(paths)}, folder)
