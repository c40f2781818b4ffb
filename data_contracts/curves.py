"""The risk-free curve, from an EIOPA term-structure workbook or a table of rates."""

from ownfunds.data_contracts.curve_settings import CurveSettings
from ownfunds.data_contracts.eiopa import COLUMNS, CurveFile, read_eiopa
from ownfunds.data_contracts.expectations import run_suite
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import read_table
from ownfunds.model.curves.smith_wilson import smith_wilson
from ownfunds.model.settings import SettingError


def read_curve(source: Source, settings: CurveSettings) -> CurveFile:
    """EIOPA's 150 rates are used as published. A table of rates is extrapolated by Smith-Wilson."""
    return read_eiopa(source, settings) or _read_rates(source, settings)


def _read_rates(source: Source, settings: CurveSettings) -> CurveFile:
    table = read_table(source, COLUMNS)
    run_suite("curve", table)
    if settings.va:
        cause = "curve.va needs an EIOPA workbook. Give the adjusted rates, and leave it false."
        table.faults.append(table.fault(cause))
    table.raise_faults()
    maturities, rates = (table.frame[name].to_numpy() for name in ("maturity", "rate"))
    try:
        curve = smith_wilson(
            maturities, rates, settings.ufr, settings.alpha, settings.convergence_point
        )
    except SettingError as error:
        raise refuse(table.label, str(error)) from None
    return CurveFile(curve, curve, None, table)
