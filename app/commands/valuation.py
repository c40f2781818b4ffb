"""`value`, `design` and `cashflows`."""

from pathlib import Path
from typing import Annotated

import typer

import ownfunds
from ownfunds.commands.common import (
    OptionalPaths,
    Options,
    Outcome,
    OutOption,
    PathsOption,
    StudyArgument,
    written,
)
from ownfunds.commands.views.terminal import money, pooling_note, table
from ownfunds.data_contracts.faults import refuse

#: What a table of accounts shows.
ROW_BY_ROW = "The model points were projected row by row, and not in pools."


def value(
    options: Options,
    study: StudyArgument = None,
    paths: OptionalPaths = None,
    at: Annotated[str | None, typer.Option(help="Value in one year at these points.")] = None,
    out: Annotated[Path | None, typer.Option(help="The file to write, with --at.")] = None,
) -> Outcome:
    """Value the fund by full projection: today, or in one year at given points."""
    from ownfunds.data_contracts.writing.tables import check_destination

    if at and out:
        check_destination(out)
        return written(ownfunds.value_at(at, study, paths=paths, **options.computing), out)
    if at or out:
        raise refuse("--at" if at else "--out", "--at and --out go together.")
    result = ownfunds.value(study, paths=paths, **options.computing)

    def row(label: str, key: str) -> tuple[str, ...]:
        error = result.get(f"{key}_se")
        spread = "" if error is None else f"+/- {money(error, result['assets'])}"
        return label, money(result[key], result["assets"]), spread

    error = result["leakage_se"]
    rows = [
        row("Assets", "assets"),
        row("Best estimate", "best_estimate"),
        row("Risk margin", "risk_margin"),
        row("Deferred tax", "deferred_tax"),
        row("Own funds", "own_funds"),
        row("All future tax", "tax"),
        row("Value to the shareholder", "nav"),
        row("Time value of options and guarantees", "tvog"),
        ("Leakage", f"{result['leakage']:.4%}", "" if error is None else f"+/- {error:.4%}"),
    ]
    size = "{model_points:,} model points, {years} years, {paths:,} paths.".format_map(result)
    return Outcome(result, [table(rows), size, *pooling_note(result)])


def cashflows(
    options: Options, out: OutOption, study: StudyArgument = None, paths: PathsOption = 10_000
) -> Outcome:
    """Write the projected cash flows and accounts, year by year."""
    from ownfunds.data_contracts.writing.tables import check_destination, write_table

    check_destination(out)
    rows = ownfunds.cashflows(study, paths=paths, **options.computing)
    write_table(out, [rows])
    data = {"rows": len(rows), "columns": list(rows.columns), "out": out, "projected": "rows"}
    wrote = f"Wrote {rows['year'].max()} years on three bases to {out}."
    return Outcome(data, [wrote, ROW_BY_ROW])


def trace(
    options: Options,
    out: OutOption,
    study: StudyArgument = None,
    path: Annotated[
        int, typer.Option(help="Which path, from 1. Default: the certainty equivalent.")
    ] = 0,
) -> Outcome:
    """Write every figure of one path, year by year, by the names that rules use."""
    rows = ownfunds.trace(study, path=path, out=out, **options.computing)
    data = {"path": path, "rows": len(rows), "columns": list(rows.columns), "out": out}
    followed = f"path {path:,}" if path else "the certainty equivalent"
    wrote = f"Wrote {len(rows)} years of {followed} to {out}."
    return Outcome(data | {"projected": "rows"}, [wrote, ROW_BY_ROW])
