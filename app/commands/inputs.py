"""`init`, `check`, `inspect`, `curve` and `mortality`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.views.inventory import inventory_view
from ownfunds.commands.views.terminal import table, verdict

SHOWN_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 100, 150)
_SHOWN_COLUMNS = 15
_FORM = {
    "separator": "{} separator",
    "header_row": "header on row {}",
    "decimal": 'decimal "{}"',
    "dates": "{} dates",
}


def init(
    options: Options,
    folder: Annotated[Path, typer.Argument(help="Where to write.")],
    example: Annotated[
        Literal["savings", "mutual"],
        typer.Option(help="A plain euro fund, or a mutual with many kinds of contract."),
    ] = "savings",
    rules: Annotated[
        bool, typer.Option("--rules", help="Also write the built-in rules, to start yours from.")
    ] = False,
) -> Outcome:
    """Write an example study, commented, with its tables."""

    path = ownfunds.init(folder, example=example, rules=rules)
    return Outcome(
        {"study": path}, [f"Wrote {path} and its tables.", f"Next: ownfunds check {folder}"]
    )


def check(options: Options, study: StudyArgument = None) -> Outcome:
    """Read and check a study's inputs, and show how each was read and its totals."""

    result = ownfunds.check(study, overrides=options.overrides, workspace=options.workspace)
    display: list[Any] = []
    for key, read in result["tables"].items():
        columns = [x if x == h else f"{x} = {h}" for x, h in read["columns"].items()]
        columns = list(read["columns"]) if key in ("tpt", "look_through") else columns
        lists = {"defaulted": read["defaulted_columns"], "not used": read["unused_columns"]}
        totals = {name: total for name, total in read.items() if type(total) is float}
        display += _reading(f"{key}: ", read, {"columns": columns, **lists}, totals)
        display += inventory_view(read["inventory"]) if "inventory" in read else []
    count = len(result["warnings"])
    doubts = f", with {count} warning{'s' * (count > 1)} above" * bool(count)
    display.append(verdict(True, f"{result['checks']} checks{doubts}."))
    return Outcome(result, display)


def inspect(
    options: Options, file: Annotated[str, typer.Argument(help="A table, as file or file#sheet.")]
) -> Outcome:
    """Show how any file reads, without a study: its form, its columns and their totals."""

    result, display = ownfunds.inspect(file, overrides=options.overrides), list[str]()
    for read in result["sheets"]:
        columns = [f"{name} ({kind})" for name, kind in read["columns"].items()]
        totals = dict(list(read["totals"].items())[:_SHOWN_COLUMNS])
        display += _reading("", read, {"columns": columns}, totals)
        display += [f"    {fault}" for fault in read["faults"][:_SHOWN_COLUMNS]]
    return Outcome(result, display)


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


def curve(
    options: Options,
    file: Annotated[str, typer.Argument(help="An EIOPA workbook, or a table of maturity, rate.")],
    va: Annotated[bool, typer.Option("--va", help="With the volatility adjustment.")] = False,
    shock: Annotated[
        Literal["up", "down"] | None, typer.Option(help="Apply the standard formula's shock.")
    ] = None,
) -> Outcome:
    """Show a risk-free curve. Other choices are study keys, as in --set curve.country=Sweden."""

    result = ownfunds.curve(file, va=va, shock=shock, overrides=options.overrides)
    rows = [(str(years), f"{result['spot'][years - 1]:.3%}") for years in SHOWN_MATURITIES]
    return Outcome(result, [table(rows, ("Years", "Spot rate"), left=0), *result["notes"]])


def mortality(
    options: Options,
    source: Annotated[str, typer.Argument(help="A table, as file or file#sheet.")],
    generation: Annotated[int | None, typer.Option(help="The year of birth.")] = None,
    sex: Annotated[
        Literal["male", "female"] | None, typer.Option(help="For a table that has both.")
    ] = None,
    year: Annotated[str | None, typer.Option(help="For a table by calendar year.")] = None,
    name: Annotated[str | None, typer.Option("--table", help="For tables side by side.")] = None,
) -> Outcome:
    """Show a mortality table's death rates."""

    result = ownfunds.mortality(
        source, generation=generation, sex=sex, year=year, table=name, overrides=options.overrides
    )
    rows = [(str(age), f"{rate:.6f}") for age, rate in result["qx"].items()]
    return Outcome(result, [table(rows, ("Age", "qx"), left=0)])
