"""`aggregate`, `group` and `flex`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import ownfunds
from ownfunds.commands.common import (
    OptionalOut,
    Options,
    Outcome,
    PathsOption,
    StudyArgument,
)
from ownfunds.commands.views.terminal import money, percent, table
from ownfunds.tasks.results.wording import readable

_FIGURES = {
    "best_estimate": "Best estimate",
    "nav": "Value to the shareholder",
    "scr": "SCR, roughly",
}


def group(
    options: Options,
    study: StudyArgument = None,
    points: Annotated[int | None, typer.Option(help="Default: grouping.points.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write them: .csv, .parquet or .xlsx.")] = None,
    compare: Annotated[bool, typer.Option(help="Value the fund grouped and ungrouped.")] = True,
    paths: Annotated[int, typer.Option(help="Paths for that comparison.")] = 1024,
) -> Outcome:
    """Group policies into model points, and measure the error against the ungrouped fund."""

    result = ownfunds.group(
        study, points=points, out=out, compare=compare, paths=paths, **options.computing
    )
    display: list[Any] = [
        f"{result['rows']:,} rows make {result['points']:,} model points, with "
        f"{result['policies']:,.0f} policies and reserves of {result['reserve']:,.2f}.",
        f"The expected run-off moves by {result['run_off_error']:.4%}.",
    ]
    rows = [
        (
            _FIGURES[name],
            *(money(change[side], result["reserve"]) for side in ("ungrouped", "grouped")),
            f"{change['error']:+.4%}",
            "n/a" if change["error_se"] is None else f"{change['error_se']:.4%}",
        )
        for name, change in result["comparison"].items()
    ]
    if rows:
        display.append(table(rows, ("", "Ungrouped", "Grouped", "Error", "Its noise")))
    return Outcome(result, [*display, f"Wrote {out}."] if out else display)


def aggregate(
    options: Options,
    study: StudyArgument = None,
    count: Annotated[int, typer.Option(help="How many paths to keep.")] = 100,
    paths: Annotated[int | None, typer.Option(help="The full set. Default: 10,000.")] = None,
    method: Annotated[
        Literal[
            "weighted",
            "weighted-market",
            "mean-final",
            "median-final",
            "mean-yearly",
            "median-yearly",
        ],
        typer.Option(help="Whole paths with weights, or the means or medians of groups."),
    ] = "weighted",
    out: OptionalOut = None,
) -> Outcome:
    """Reduce many scenarios to a few weighted ones, and show the error that this makes."""

    result = ownfunds.aggregate(
        study, count=count, paths=paths, method=method, out=out, **options.computing
    )
    scale = result["checks"]["central"]["best_estimate"]["full"]
    rows: list[tuple[str, ...]] = []
    for check, by_name in result["checks"].items():
        rows.append((check.replace("_", " ").capitalize(),))
        for name in ("best_estimate", "nav"):
            amounts = (money(by_name[name][key], scale) for key in ("full", "full_se", "reduced"))
            error = percent(by_name[name]["error"], "+z.2")
            rows.append((f" {readable(name)}", *amounts, error))
    header = ("", f"{result['paths']:,} paths", "+/-", f"{count:,} paths", "Error")
    written = [f"Wrote them to {out}. Average results by its `weight` column."] if out else []
    return Outcome(result, [table(rows, header), *written])


def flex(
    options: Options,
    study: StudyArgument = None,
    liabilities: Annotated[
        str | None, typer.Option(help="Another model's projection of the pools, to flex.")
    ] = None,
    paths: PathsOption = 10_000,
    out: Annotated[Path | None, typer.Option(help="Write the pools' projection here.")] = None,
) -> Outcome:
    """Value the fund by flexing, and show its error against the full projection."""

    result = ownfunds.flex(
        study, liabilities=liabilities, paths=paths, out=out, **options.computing
    )
    runs, size = (result["flexed"], result["full"]), result["full"]["best_estimate"]
    rows = [
        ["Best estimate", *(money(run["best_estimate"], size) for run in runs)],
        ["Value to the shareholder", *(money(run["nav"], size) for run in runs)],
        ["Seconds", *(f"{run['seconds']:.2f}" for run in runs)],
    ]
    header = ["", f"{result['pools']:,} pools", f"{result['model_points']:,} model points"]
    error = f"Flexing moves the best estimate by {result['best_estimate_error']:+.4%}."
    return Outcome(result, [table(rows, header), error])
