"""What ownfunds reads in one file, without a study."""

import math
from datetime import date
from typing import Any, Literal

from ownfunds.api.common import File, Overrides
from ownfunds.data_contracts.curve_settings import CurveSettings
from ownfunds.data_contracts.curves import read_curve
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.inspection import inspect_file
from ownfunds.data_contracts.mortality import read_mortality
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.data_contracts.study_file import read_section
from ownfunds.model.curves.curve import LONGEST_MATURITY
from ownfunds.model.curves.shocks import Direction, shocked_curve
from ownfunds.model.solvency.settings import StandardFormulaSettings


def inspect(file: File) -> dict[str, Any]:
    """How each sheet of a file reads: the JSON of `ownfunds inspect`."""
    return {"sheets": inspect_file(Source.parse(file))}


def curve(
    file: File, *, va: bool = False, shock: Direction | None = None, overrides: Overrides = None
) -> dict[str, Any]:
    """Spot rates for 1 to 150 years, shocked "up" or "down": the JSON of `ownfunds curve`."""
    if shock not in (None, "up", "down"):
        raise refuse("--shock", 'give "up" or "down".')
    keys = {**(overrides or {}), **({"curve.va": True} if va else {})}
    read = read_curve(Source.parse(file), read_section("curve", CurveSettings, keys))
    chosen = read_section("standard_formula", StandardFormulaSettings, keys).rules
    rules = regulation_at(read.published or date.min, chosen).interest
    shown = shocked_curve(read.curve, read.basic, shock, rules) if shock else read.curve
    spot = shown.spot(range(1, LONGEST_MATURITY + 1)).round(14).tolist()
    return {"spot": spot, "alpha": shown.alpha, "date": read.published}


def mortality(
    source: File, *, generation: int | None = None, sex: Literal["male", "female"] | None = None
) -> dict[str, Any]:
    """A table's death rates by age: the JSON of `ownfunds mortality`."""
    if sex not in (None, "male", "female"):
        raise refuse("--sex", 'give "male" or "female".')
    read = read_mortality(Source.parse(source), sex and sex[0].upper())
    first, rates = read.mortality.first_generation, read.mortality.qx
    row = 0
    if first is not None:
        last = first + len(rates) - 1
        if generation is None or not first <= generation <= last:
            cause = f"this table is by generation. Give --generation, from {first} to {last}."
            raise refuse(read.table.label, cause)
        row = generation - first
    return {"qx": {age: qx for age, qx in enumerate(rates[row].tolist()) if not math.isnan(qx)}}
