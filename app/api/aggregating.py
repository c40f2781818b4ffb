"""A few weighted paths that stand for many, for a model too slow to run them all."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    build_engine,
    check_paths,
    open_study,
    settings_as_input,
)
from ownfunds.api.scenarios import named_series, paths_to_use, scenario_frame, todays_blocks
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.writing import check_destination, write_table
from ownfunds.model.esg.path_sets import collect
from ownfunds.model.esg.reduction import ReducedSet, Reduction, reduce_paths
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.summaries import plain

#: The full set is held in memory, at about 15 kB a path.
DEFAULT_PATHS, MOST_PATHS = 10_000, 100_000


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
    if out:
        check_destination(Path(out), count * (settings.fund.years + 1))
    engine = build_engine(settings)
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
