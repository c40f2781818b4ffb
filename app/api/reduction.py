"""Fewer paths, fewer model points or pools, for a slow model; and the error that each makes."""

import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ownfunds.api.common import (
    File,
    Overrides,
    StudyPath,
    check_paths,
    open_study,
    quick_setup,
    settings_as_input,
    study_path,
    with_findings,
)
from ownfunds.api.scenarios import paths_to_use, todays_blocks
from ownfunds.data_contracts import limits
from ownfunds.data_contracts.acceptance import screen, tell
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.fund.inputs import InputSettings, load_with_grouping
from ownfunds.data_contracts.fund.policies import to_model_points
from ownfunds.data_contracts.fund.pools import (
    lost_in_a_table,
    pools_table,
    read_pools,
    refuse_clauses,
)
from ownfunds.data_contracts.market.scenario_export import named_series, scenario_frame
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.file import read_study
from ownfunds.data_contracts.writing.tables import check_destination, write_table
from ownfunds.model.alm.flexing import flexed, flows_by_tariff
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.pooling.choice import USUAL_POOLS
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.findings import Finding
from ownfunds.model.parallel import using_threads
from ownfunds.model.reduction.grouping_error import measure_grouping
from ownfunds.model.reduction.reduced_set import ReducedSet, Reduction, reduce_paths
from ownfunds.model.valuation.path_sets import collect
from ownfunds.tasks.fund.review import review_study
from ownfunds.tasks.runtime.plain_json import plain

#: The full set is held in memory, at about 15 kB a path.
DEFAULT_PATHS, MOST_PATHS = 10_000, 100_000


@with_findings
def aggregate(
    study: StudyPath = None,
    *,
    count: int = 100,
    paths: int | None = None,
    method: Reduction = "weighted",
    out: str | Path | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Reduce `paths` scenarios to `count`, written to `out`: the JSON of `ownfunds aggregate`."""
    settings = open_study(study, overrides)
    check_paths(DEFAULT_PATHS if paths is None else paths, least=4)
    if method not in get_args(Reduction):
        raise refuse("--method", f"choose one of: {', '.join(get_args(Reduction))}.")
    if settings.esg.credit.stochastic:
        cause = "a table of scenarios holds no spreads or defaults. Turn it off to reduce them."
        raise refuse("The study", cause, column="esg.credit.stochastic")
    if out:
        check_destination(Path(out), count * (settings.fund.years + 1))
    engine = quick_setup(study, overrides).engine
    paths = paths_to_use(engine, paths, DEFAULT_PATHS)
    if paths > MOST_PATHS:
        raise refuse("--paths", f"the full set is held in memory: give at most {MOST_PATHS:,}.")
    if not 1 <= count <= paths:
        raise refuse("--count", f"give a number from 1 to the {paths:,} paths of the full set.")
    with using_threads(threads), settings_as_input():
        full = collect(todays_blocks(engine, paths), engine.fund.curve, paths)
        reduced = reduce_paths(engine.fund, full, count, method, engine.stream("selection"))
    if out:
        _write(Path(out), reduced)
    result = {
        "method": method,
        "count": count,
        "paths": paths,
        "effective_paths": 1 / (reduced.weights**2).sum(),
        "checks": asdict(reduced)["checks"],
        "out": out,
    }
    return dict(plain(result))


def _write(out: Path, reduced: ReducedSet) -> None:
    table = reduced.table
    dates, terms, _ = table.prices.shape
    indices = (table.equity, table.property_index, table.inflation)
    longest = np.full(dates, terms - 1)
    block = Scenarios(table.deflator, *indices, table.prices, longest, table.other_equity)
    weights = np.tile(reduced.weights, (dates, 1))
    write_table(out, [scenario_frame(named_series(block) | {"weight": weights})])


@with_findings
def group(
    study: StudyPath = None,
    *,
    points: int | None = None,
    out: str | Path | None = None,
    compare: bool = True,
    paths: int = 1024,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Group the study's policies and write them to `out`: the JSON of `ownfunds group`."""
    chosen = {} if points is None else {"grouping.points": points}
    overrides = {**(overrides or {}), **chosen}
    settings = open_study(study, overrides)
    if settings.grouping.points is None:
        raise refuse("--points", "give the number of model points, or set grouping.points.")
    check_paths(paths, least=16)
    if out:
        check_destination(Path(out))
        if Path(out).resolve() in (Source.parse(x).path for x in settings.inputs.given().values()):
            raise refuse(Path(out).name, "this is one of the study's inputs. Choose another file.")
    inputs, grouping = load_with_grouping(InputSettings.of(settings))
    assert grouping, "grouping.points is set"
    findings = review_study(read_study(study_path(study), overrides), inputs)
    if out:
        write_table(Path(out), [grouping.points])
    changes = {}
    if compare and len(grouping.distinct) > limits.MODEL_POINTS:
        cause = (
            f"There are {len(grouping.distinct):,} distinct rows, and at most "
            f"{limits.MODEL_POINTS:,} can be valued ungrouped. Compare on a part of the file."
        )
        findings += screen([Finding("grouping-not-compared", cause)], settings.policy)
    elif compare:
        portfolio = replace(inputs.fund.portfolio, model_points=to_model_points(grouping.distinct))
        engine = quick_setup(study, overrides).engine
        whole = replace(engine.fund, portfolio=portfolio)
        with using_threads(threads), settings_as_input():
            changes = measure_grouping(engine.with_controls(), whole, paths)
    tell(() if changes else findings)  # building the engine has logged them
    result = {
        "rows": inputs.tables["model_points"]["rows"],
        "points": len(grouping.points),
        "policies": grouping.points["policies"].sum(),
        "reserve": grouping.points["reserve"].sum(),
        "run_off_error": grouping.run_off_error,
        "comparison": {name: asdict(change) for name, change in changes.items()},
        "out": out,
    }
    return dict(plain(result))


@with_findings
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

    settings = open_study(study, overrides)
    check_paths(paths, least=4)
    if out:
        check_destination(Path(out))
    engine = quick_setup(study, overrides).engine
    full = engine.fund.in_rows
    if not len(full.rows[0]):
        raise refuse(
            Source.parse(settings.inputs.model_points).label, "there is no euro savings to flex."
        )
    with settings_as_input():
        if out:
            refuse_clauses(full, "--out")
        if liabilities or not lost_in_a_table(full):
            flows = (
                read_pools(Source.parse(liabilities), full)
                if liabilities
                else flows_by_tariff(full)
            )
            pooled = flexed(full, flows)
        else:
            pooled = full.with_pools(full.book.enough(USUAL_POOLS))
    if out:
        write_table(Path(out), [pools_table(flows)])
    with using_threads(threads), settings_as_input():
        controlled = replace(engine, fund=pooled).with_controls()

        def valued(fund: Fund) -> dict[str, float]:
            started = time.perf_counter()
            today = replace(controlled, fund=fund).today(paths)
            figures = {name: getattr(today, name) for name in ("best_estimate", "nav", "nav_se")}
            return {**figures, "seconds": time.perf_counter() - started}

        quick, slow = valued(pooled), valued(full)
    opening = pooled.today.opening
    return {
        "pools": len(opening.reserves) + len(opening.lives) * bool(pooled.pools),
        "model_points": len(full.portfolio.model_points),
        "paths": paths,
        "flexed": quick,
        "full": slow,
        "best_estimate_error": quick["best_estimate"] / slow["best_estimate"] - 1,
        "nav_error": quick["nav"] - slow["nav"],
    }
