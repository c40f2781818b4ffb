"""The study's `curve` keys."""

from dataclasses import dataclass

from ownfunds.model.settings import setting


@dataclass(frozen=True)
class CurveSettings:
    va: bool = setting(False, "Use an EIOPA workbook's curve with the volatility adjustment.")
    country: str = setting("Euro", "The column to read in an EIOPA workbook.")
    ufr: float = setting(0.033, "Ultimate forward rate, for a table of rates.", ge=0, le=0.15)
    alpha: float | None = setting(
        None, "Smith-Wilson's speed of convergence. Default: found by EIOPA's rule.", ge=0.01, le=1
    )
    convergence_point: float | None = setting(
        None, "Default: 40 years after the last maturity, and at least 60.", ge=2, le=300
    )
