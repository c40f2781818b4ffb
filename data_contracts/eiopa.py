"""EIOPA's term-structure workbooks, as published."""

import re
from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

import numpy as np
import pandas as pd

from ownfunds.data_contracts.curve_settings import CurveSettings
from ownfunds.data_contracts.expectations import run_suite
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.reading.cells import Sheet, read_sheets
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import Column, Table, parse_table
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve

COLUMNS = (Column("maturity"), Column("rate"))
WITHOUT_VA, WITH_VA = "RFR_spot_no_VA", "RFR_spot_with_VA"
# The rows of an EIOPA sheet. Its second column holds their labels, then the maturities.
_COUNTRY, _CODE, _LAST_LIQUID_POINT, _ALPHA, _FIRST_RATE = 2, 3, 5, 8, 11


@dataclass(frozen=True)
class CurveFile:
    curve: Curve
    #: The same without the volatility adjustment.
    basic: Curve
    #: The date that an EIOPA workbook is of.
    published: date | None
    table: Table


def read_eiopa(source: Source, settings: CurveSettings) -> CurveFile | None:
    """None if `source` is not such a workbook."""
    sheets = {
        s.name: s for s in read_sheets(Source(source.path)) if s.name in (WITHOUT_VA, WITH_VA)
    }
    if WITHOUT_VA not in sheets:
        return None
    wanted = WITH_VA if settings.va else WITHOUT_VA
    if source.sheet not in (None, wanted) or wanted not in sheets:
        raise refuse(
            source.label,
            f"curve.va is {str(settings.va).lower()}, which reads the sheet {wanted}. Name an "
            "EIOPA workbook without a sheet, and choose with curve.va.",
        )
    basic = _read_sheet(sheets[WITHOUT_VA], settings.country)
    if not settings.va:
        return basic
    adjusted = _read_sheet(sheets[WITH_VA], settings.country)
    return CurveFile(adjusted.curve, basic.curve, adjusted.published, adjusted.table)


def _read_sheet(sheet: Sheet, country: str) -> CurveFile:
    cells = sheet.cells
    if len(cells) < _FIRST_RATE + LONGEST_MATURITY - 1:
        raise refuse(sheet.label, f"an EIOPA sheet has {LONGEST_MATURITY} rates; this is shorter.")
    countries = [str(name).strip().lower() for name in cells.iloc[_COUNTRY - 1]]
    if not country or country.lower() not in countries:
        nearest = get_close_matches(country.lower(), countries, n=1, cutoff=0)[0].title()
        raise refuse(sheet.label, f'there is no "{country}". Did you mean "{nearest}"?', _COUNTRY)
    position = countries.index(country.lower())
    column = cells.iloc[:, position]
    rates = cells.iloc[: _FIRST_RATE - 1 + LONGEST_MATURITY, [1, position]].copy()
    rates.iloc[: _FIRST_RATE - 1] = ""
    rates.iloc[_COUNTRY - 1] = np.array(["maturity", "rate"])
    table = parse_table(Sheet(sheet.label, sheet.name, rates), COLUMNS)
    run_suite("curve", table)
    parameters = pd.to_numeric(column.loc[[_LAST_LIQUID_POINT, _ALPHA]], errors="coerce")
    for row in parameters.index[~(parameters > 0)]:
        table.faults.append(table.fault("this parameter is not a number above zero.", row, country))
    if table.frame["maturity"].tolist() != list(range(1, LONGEST_MATURITY + 1)):
        table.faults.append(table.fault(f"the maturities are not 1 to {LONGEST_MATURITY}."))
    table.raise_faults()
    curve = Curve.from_spot(table.frame["rate"], *map(float, parameters))
    found = re.search(r"_(\d{1,2})_(\d{1,2})_(\d{4})_", str(column.loc[_CODE]))
    published = date(*map(int, reversed(found.groups()))) if found else None
    return CurveFile(curve, curve, published, table)
