"""`curve` and `mortality`: what ownfunds reads in one file."""

from datetime import date
from typing import Annotated, Literal

import typer

from ownfunds.commands.common import Options, Outcome
from ownfunds.commands.terminal import table
from ownfunds.data_contracts.faults import refuse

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
    from ownfunds.data_contracts.curve_settings import CurveSettings
    from ownfunds.data_contracts.curves import read_curve
    from ownfunds.data_contracts.reading.source import Source
    from ownfunds.data_contracts.regulation import regulation_at
    from ownfunds.data_contracts.study_file import read_section
    from ownfunds.model.curves.curve import LONGEST_MATURITY
    from ownfunds.model.curves.shocks import shocked_curve
    from ownfunds.model.solvency.settings import StandardFormulaSettings

    overrides = options.overrides | ({"curve.va": True} if va else {})
    read = read_curve(Source.parse(file), read_section("curve", CurveSettings, overrides))
    chosen = read_section("standard_formula", StandardFormulaSettings, overrides).rules
    rules = regulation_at(read.published or date.min, chosen).interest
    shown = shocked_curve(read.curve, read.basic, shock, rules) if shock else read.curve
    spot = shown.spot(range(1, LONGEST_MATURITY + 1)).round(14).tolist()
    rows = [(str(years), f"{spot[years - 1]:.3%}") for years in SHOWN_MATURITIES]
    data = {"spot": spot, "alpha": shown.alpha, "date": read.published}
    return Outcome(data, [table(rows, ("Years", "Spot rate"), left=0)])


def mortality(
    options: Options,
    source: Annotated[str, typer.Argument(help="A table, as file or file#sheet.")],
    generation: Annotated[int | None, typer.Option(help="The year of birth.")] = None,
    sex: Annotated[
        Literal["male", "female"] | None, typer.Option(help="For a table that has both.")
    ] = None,
) -> Outcome:
    """Show a mortality table's death rates."""
    import math

    from ownfunds.data_contracts.mortality import read_mortality
    from ownfunds.data_contracts.reading.source import Source

    read = read_mortality(Source.parse(source), sex and sex[0].upper())
    first, rates = read.mortality.first_generation, read.mortality.qx
    row = 0
    if first is not None:
        last = first + len(rates) - 1
        if generation is None or not first <= generation <= last:
            cause = f"this table is by generation. Give --generation, from {first} to {last}."
            raise refuse(read.table.label, cause)
        row = generation - first
    qx = {age: rate for age, rate in enumerate(rates[row].tolist()) if not math.isnan(rate)}
    rows = [(str(age), f"{rate:.6f}") for age, rate in qx.items()]
    return Outcome({"qx": qx}, [table(rows, ("Age", "qx"), left=0)])


COMMANDS = (curve, mortality)
