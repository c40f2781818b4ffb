"""`curve` and `mortality`: what ownfunds reads in one file."""

from typing import Annotated, Literal

import typer

from ownfunds.commands.common import Options, Outcome
from ownfunds.commands.terminal import table

SHOWN_MATURITIES = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 100, 150)


def curve(
    options: Options,
    file: Annotated[str, typer.Argument(help="An EIOPA workbook, or a table of maturity, rate.")],
    va: Annotated[bool, typer.Option("--va", help="With the volatility adjustment.")] = False,
    shock: Annotated[
        Literal["up", "down"] | None, typer.Option(help="Apply the standard formula's shock.")
    ] = None,
) -> Outcome:
    """Show a risk-free curve. Other choices are study keys, as in --set curve.country=Sweden."""
    from ownfunds.api import tables

    result = tables.curve(file, va=va, shock=shock, overrides=options.overrides)
    rows = [(str(years), f"{result['spot'][years - 1]:.3%}") for years in SHOWN_MATURITIES]
    return Outcome(result, [table(rows, ("Years", "Spot rate"), left=0)])


def mortality(
    options: Options,
    source: Annotated[str, typer.Argument(help="A table, as file or file#sheet.")],
    generation: Annotated[int | None, typer.Option(help="The year of birth.")] = None,
    sex: Annotated[
        Literal["male", "female"] | None, typer.Option(help="For a table that has both.")
    ] = None,
) -> Outcome:
    """Show a mortality table's death rates."""
    from ownfunds.api import tables

    result = tables.mortality(source, generation=generation, sex=sex)
    rows = [(str(age), f"{rate:.6f}") for age, rate in result["qx"].items()]
    return Outcome(result, [table(rows, ("Age", "qx"), left=0)])
