"""Grouping a file of policies into model points, and measuring what that costs."""

import logging
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    build_engine,
    check_paths,
    open_study,
    settings_as_input,
)
from ownfunds.data_contracts import limits
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.inputs import InputSettings, load_with_grouping
from ownfunds.data_contracts.policies import to_model_points
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.writing import check_destination, write_table
from ownfunds.model.grouping_error import measure_grouping
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.summaries import plain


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
    settings = open_study(study, {**(overrides or {}), **chosen})
    if settings.grouping.points is None:
        raise refuse("--points", "give the number of model points, or set grouping.points.")
    check_paths(paths, least=16)
    if out:
        check_destination(Path(out))
        if Path(out).resolve() in (Source.parse(x).path for x in settings.inputs.given().values()):
            raise refuse(Path(out).name, "this is one of the study's inputs. Choose another file.")
    inputs, grouping = load_with_grouping(InputSettings.of(settings))
    assert grouping, "grouping.points is set"
    if out:
        write_table(Path(out), [grouping.points])
    warnings, changes = [str(warning) for warning in inputs.warnings], {}
    if compare and len(grouping.distinct) > limits.MODEL_POINTS:
        warnings.append(
            f"There are {len(grouping.distinct):,} distinct rows, and at most "
            f"{limits.MODEL_POINTS:,} can be valued ungrouped. Compare on a part of the file."
        )
    elif compare:
        portfolio = replace(inputs.fund.portfolio, model_points=to_model_points(grouping.distinct))
        whole = replace(inputs.fund, portfolio=portfolio)
        with using_threads(threads), settings_as_input():
            changes = measure_grouping(build_engine(settings).with_controls(), whole, paths)
    for warning in [] if changes else warnings:  # building the engine has logged them
        logging.getLogger("ownfunds.progress").warning("%s", warning)
    result = {
        "rows": inputs.tables["model_points"]["rows"],
        "points": len(grouping.points),
        "policies": grouping.points["policies"].sum(),
        "reserve": grouping.points["reserve"].sum(),
        "run_off_error": grouping.run_off_error,
        "comparison": {name: asdict(change) for name, change in changes.items()},
        "warnings": warnings,
        "out": out,
    }
    return dict(plain(result))
