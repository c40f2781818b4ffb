"""Values by full projection, today or at given points in a year."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    check_paths,
    open_study,
    piloted_for,
    quick_setup,
    real_world,
    settings_as_input,
    with_findings,
)
from ownfunds.data_contracts import limits
from ownfunds.data_contracts.acceptance import keeping_findings
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.outside.points import read_points
from ownfunds.data_contracts.reading.columns import Table
from ownfunds.data_contracts.writing.tables import check_destination, write_table
from ownfunds.model.arrays import Floats
from ownfunds.model.parallel import using_threads
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.streams import point_ids
from ownfunds.model.valuation.accounts import certain_accounts, project_accounts
from ownfunds.model.valuation.engine import scaled_paths
from ownfunds.model.valuation.trace import trace_path
from ownfunds.tasks.own_funds.steps import find_position, summarise_today, without_scr
from ownfunds.tasks.runtime.plain_json import plain
from ownfunds.tasks.runtime.time_left import showing_time_left


@with_findings
def value(
    study: StudyPath = None,
    *,
    paths: int | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Today's balance sheet: the JSON of `ownfunds value`."""
    settings = open_study(study, overrides)
    if paths is None:
        paths = scaled_paths(settings.capital.today_paths, settings.budget)
    check_paths(paths)
    setup = piloted_for(quick_setup(study, overrides), paths)
    share = min(paths / (settings.capital.today_paths * settings.budget), 1.0)
    margin_paths = settings.capital.margin_paths * settings.budget
    with using_threads(threads), settings_as_input(), showing_time_left("Value the fund"):
        setup = replace(setup, engine=setup.engine.with_controls())
        today = setup.engine.today(paths)
        position = find_position(setup, min(paths / margin_paths, 1.0))
        figures = summarise_today(today, position, without_scr(setup, position, today, share))
    points = setup.engine.fund.portfolio.model_points
    size = {"years": settings.fund.years, "model_points": len(points)}
    return dict(plain({**figures, **size}))


def value_at(
    points: pd.DataFrame | str | Path,
    study: StudyPath = None,
    *,
    paths: int | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """`nav`, the best estimate and basic own funds in one year at each row of `points`.

    It is a table or a file. A point's paths depend on the seed and its `scenario` alone.
    """
    settings = open_study(study, overrides)
    if paths is None:
        paths = scaled_paths(settings.validation.paths, settings.budget)
    check_paths(paths)
    world = real_world(settings)
    with keeping_findings(settings.policy):
        given = read_points(points, world.names)
    _refuse_impossible(given.values, given.table, world)
    setup = quick_setup(study, overrides, nested=True)
    timed = showing_time_left("Value the points")
    with using_threads(threads), settings_as_input(given.table.label), timed:
        setup = replace(setup, engine=setup.engine.with_controls())
        valued = setup.engine.in_one_year(given.values, paths, "value", point_ids(given.scenario))
        estimates = find_position(setup).in_one_year(valued)
    return pd.DataFrame(
        {
            "scenario": given.scenario,
            "nav": estimates.mean["nav"],
            "nav_se": estimates.error["nav"],
            "best_estimate": estimates.mean["best_estimate"],
            "own_funds": estimates.mean["own_funds"],
            "own_funds_se": estimates.error["own_funds"],
        }
    )


def _refuse_impossible(values: Floats, table: Table, world: RealWorld) -> None:
    """A relative change below -100%, or a move in rates that can only be a percentage."""
    for name, law, column in zip(world.names, world.laws, values.T, strict=True):
        wrong, cause = law.impossible(column)
        for row, figure in zip(table.frame.index[wrong], column[wrong], strict=True):
            table.faults.append(table.fault(f"{figure:g} is {cause}. Write decimals.", row, name))
    table.raise_faults()


def cashflows(
    study: StudyPath = None,
    *,
    paths: int = 10_000,
    overrides: Overrides = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """The projected accounts by year, on three bases: the table of `ownfunds cashflows`."""
    settings = open_study(study, overrides)
    check_paths(paths)
    engine = quick_setup(study, overrides).engine
    with using_threads(threads), settings_as_input(), showing_time_left("Project the accounts"):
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


def trace(
    study: StudyPath = None,
    *,
    path: int = 0,
    out: str | Path | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> pd.DataFrame:
    """Every figure of one path, a row a year. Path 0 is the certainty equivalent.

    It always follows the model points themselves, and never pools.

    `out` also gets it. A workbook adds each tariff's rates, and formulas that check each year.
    """
    from ownfunds.tasks.export.trace import write_trace, years_table

    if out is not None:
        check_destination(Path(out))
    with using_threads(threads), settings_as_input():
        engine = quick_setup(study, overrides).engine
        most = engine.source.available_paths or limits.PATHS
        if not 0 <= path <= most:
            raise refuse("--path", f"give 1 to {most:,}, or 0 for the certainty equivalent.")
        found = trace_path(engine.fund, engine.source, engine.stream("today"), path)
    table = years_table(found)
    if out is not None and Path(out).suffix.lower() == ".xlsx":
        write_trace(Path(out), found, engine.fund.rules.legal_minimum != "none")
    elif out is not None:
        write_table(Path(out), [table])
    return table
