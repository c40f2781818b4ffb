"""The standard formula, the projected accounts, and flexing."""

import time
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ownfunds.api.common import (
    File,
    Overrides,
    StudyPath,
    build_engine,
    check_paths,
    open_study,
    settings_as_input,
)
from ownfunds.api.flows import run_flow
from ownfunds.data_contracts.faults import refuse

if TYPE_CHECKING:
    import pandas as pd


def standard_formula(
    study: StudyPath = None,
    *,
    rules: int | None = None,
    compare: bool = False,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """The Solvency II balance sheet, SCR and MCR: the JSON of `ownfunds standard-formula`."""
    changes = {**(overrides or {}), **({"standard_formula.rules": rules} if rules else {})}
    return run_flow("standard-formula", study, changes, workspace, threads, compare=compare)


def cashflows(
    study: StudyPath = None,
    *,
    paths: int = 10_000,
    overrides: Overrides = None,
    threads: int | None = None,
) -> "pd.DataFrame":
    """The projected accounts by year, on three bases: the table of `ownfunds cashflows`."""
    import pandas as pd

    from ownfunds.model.alm.accounts import certain_accounts, project_accounts
    from ownfunds.model.parallel import using_threads

    settings = open_study(study, overrides)
    check_paths(paths)
    engine = build_engine(settings)
    with using_threads(threads), settings_as_input():
        stochastic = project_accounts(engine.fund, engine.source, paths, engine.stream("today"))
    bases = {
        "certainty_equivalent": certain_accounts(
            engine.fund, engine.source.expected_inflation
        ).mean,
        "mean": stochastic.mean,
        "discounted_mean": stochastic.discounted,
    }
    years = range(1, settings.fund.years + 1)
    tables = [
        pd.DataFrame({"basis": basis, "year": years, **lines}) for basis, lines in bases.items()
    ]
    return pd.concat(tables, ignore_index=True)


def flex(
    study: StudyPath = None,
    *,
    liabilities: File | None = None,
    paths: int = 10_000,
    out: str | Path | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Value the fund flexed and in full, on the same paths: the JSON of `ownfunds flex`."""
    from ownfunds.data_contracts.pools import pools_table, read_pools
    from ownfunds.data_contracts.reading.source import Source
    from ownfunds.data_contracts.writing import check_destination, write_table
    from ownfunds.model.alm.fund import Fund
    from ownfunds.model.parallel import using_threads

    settings = open_study(study, overrides)
    check_paths(paths, least=4)
    if out:
        check_destination(Path(out))
    engine = build_engine(settings)
    full = replace(engine.fund, rules=replace(settings.fund, flexing=False))
    if not len(full.rows[0]):
        raise refuse(
            Source.parse(settings.inputs.model_points).label, "there is no euro savings to flex."
        )
    pools = read_pools(Source.parse(liabilities), full) if liabilities else full.project_pools()
    if out:
        write_table(Path(out), [pools_table(pools)])
    with using_threads(threads), settings_as_input():
        flexed = replace(engine, fund=replace(full, pools=pools)).with_controls()

        def valued(fund: Fund) -> dict[str, float]:
            started = time.perf_counter()
            today = replace(flexed, fund=fund).today(paths)
            figures = {name: getattr(today, name) for name in ("best_estimate", "nav", "nav_se")}
            return {**figures, "seconds": time.perf_counter() - started}

        quick, slow = valued(flexed.fund), valued(full)
    return {
        "pools": len(pools.terms),
        "model_points": len(full.portfolio.model_points),
        "paths": paths,
        "flexed": quick,
        "full": slow,
        "best_estimate_error": quick["best_estimate"] / slow["best_estimate"] - 1,
        "nav_error": quick["nav"] - slow["nav"],
    }
