"""`init`, `check`, `inspect` and `group`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.terminal import money, table, verdict

_SHOWN_COLUMNS = 15
_FORM = {
    "separator": "{} separator",
    "header_row": "header on row {}",
    "decimal": 'decimal "{}"',
    "dates": "{} dates",
}
_FIGURES = {"best_estimate": "Best estimate", "nav": "Own funds (nav)", "scr": "SCR, roughly"}


def init(
    options: Options, folder: Annotated[Path, typer.Argument(help="Where to write.")]
) -> Outcome:
    """Write the example study, commented, with its tables."""
    from ownfunds.api import studies

    path = studies.init(folder)
    return Outcome(
        {"study": path}, [f"Wrote {path} and its tables.", f"Next: ownfunds run {folder}"]
    )


def check(options: Options, study: StudyArgument = None) -> Outcome:
    """Read and check a study's inputs, and show how each was read and its totals."""
    from ownfunds.api import studies

    result = studies.check(study, overrides=options.overrides)
    display: list[Any] = []
    for key, read in result["tables"].items():
        columns = [x if x == h else f"{x} = {h}" for x, h in read["columns"].items()]
        lists = {"defaulted": read["defaulted_columns"], "not used": read["unused_columns"]}
        totals = {name: total for name, total in read.items() if type(total) is float}
        display += _reading(f"{key}: ", read, {"columns": columns, **lists}, totals)
    display.append(verdict(True, f"{result['checks']} checks."))
    return Outcome(result, display)


def inspect(
    options: Options, file: Annotated[str, typer.Argument(help="A table, as file or file#sheet.")]
) -> Outcome:
    """Show how any file reads, without a study: its form, its columns and their totals."""
    from ownfunds.api import tables

    result, display = tables.inspect(file), list[str]()
    for read in result["sheets"]:
        columns = [f"{name} ({kind})" for name, kind in read["columns"].items()]
        totals = dict(list(read["totals"].items())[:_SHOWN_COLUMNS])
        display += _reading("", read, {"columns": columns}, totals)
        display += [f"    {fault}" for fault in read["faults"][:_SHOWN_COLUMNS]]
    return Outcome(result, display)


def group(
    options: Options,
    study: StudyArgument = None,
    points: Annotated[int | None, typer.Option(help="Default: grouping.points.")] = None,
    out: Annotated[Path | None, typer.Option(help="Write them: .csv, .parquet or .xlsx.")] = None,
    compare: Annotated[bool, typer.Option(help="Value the fund grouped and ungrouped.")] = True,
    paths: Annotated[int, typer.Option(help="Paths for that comparison.")] = 1024,
) -> Outcome:
    """Group policies into model points, and measure the error against the ungrouped fund."""
    from ownfunds.api import grouping

    result = grouping.group(
        study,
        points=points,
        out=out,
        compare=compare,
        paths=paths,
        overrides=options.overrides,
        threads=options.threads,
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


def _reading(
    title: str, read: dict[str, Any], lists: dict[str, list[str]], totals: dict[str, float]
) -> Iterator[str]:
    yield f"{title}{read['rows']:,} row{'s' * (read['rows'] != 1)} in {read['file']}"
    form = [_FORM.get(key, "{}").format(value) for key, value in read["form"].items()]
    for label, names in {"read as": form, **lists}.items():
        more = f", and {len(names) - _SHOWN_COLUMNS} more" * (len(names) > _SHOWN_COLUMNS)
        if names:
            yield f"    {label}: {', '.join(names[:_SHOWN_COLUMNS])}{more}"
    yield from (f"    {note}" for note in read["notes"])
    yield from (f"    {name:<18}{total:>22,.2f}" for name, total in totals.items())
