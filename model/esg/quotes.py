"""Market quotes, and the study's choice among them."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ownfunds.model.arrays import Flags, Floats, Integers
from ownfunds.model.settings import setting


@dataclass(frozen=True)
class RateQuotes:
    """Swaptions and caps, by row. A cap's `expiry` is its maturity, and its `tenor` is 0."""

    expiry: Floats
    tenor: Integers
    #: NaN at the money.
    strike: Floats
    volatility: Floats
    #: What a Black volatility adds to the rate and the strike. NaN for a normal volatility.
    shift: Floats
    weight: Floats
    #: Days from the quote to the valuation date.
    age: Integers

    def take(self, rows: Flags | Integers) -> "RateQuotes":
        return RateQuotes(*(values[rows] for values in vars(self).values()))

    @property
    def is_cap(self) -> Flags:
        caps: Flags = self.tenor == 0
        return caps


@dataclass(frozen=True)
class TermQuotes:
    """A figure for each maturity, in rising order."""

    maturity: Floats
    value: Floats


@dataclass(frozen=True)
class Hedges:
    """Swaptions that protect the fund."""

    expiry: Floats
    tenor: Floats
    nominal: Floats


@dataclass(frozen=True)
class MarketQuotes:
    """Everything that the generator can be calibrated to."""

    rates: RateQuotes | None = None
    hedges: Hedges | None = None
    #: Implied volatilities, by index.
    equities: dict[str, TermQuotes] = field(default_factory=dict)
    #: Rates of zero-coupon inflation swaps.
    inflation: TermQuotes | None = None


@dataclass(frozen=True)
class QuoteChoice:
    instruments: Literal["all", "swaptions", "caps"] = setting("all", "Which quotes to fit.")
    min_expiry: float = setting(0.0, "The shortest expiry to fit, in years.", ge=0)
    max_expiry: float = setting(20.0, "The longest expiry, or cap, to fit.", gt=0)
    min_tenor: int = setting(1, "The shortest swap to fit.", ge=1)
    max_tenor: int = setting(20, "The longest swap to fit.", ge=1)
    cross: int | None = setting(
        None, "Fit only the swaptions whose expiry or tenor is this many years.", ge=1
    )
    average_days: int = setting(
        0, "Average the quotes of this many days before the latest, and of the latest.", ge=0
    )
    weights: Literal["quotes", "hedges"] = setting(
        "quotes", "The quotes' own `weight`, or the vega of the swaptions in inputs.hedges."
    )

    def admits(self, quotes: RateQuotes) -> Flags:
        caps, expiry, tenor = quotes.is_cap, quotes.expiry, quotes.tenor
        swaptions = (tenor >= self.min_tenor) & (tenor <= self.max_tenor)
        if self.cross is not None:
            swaptions &= (expiry == self.cross) | (tenor == self.cross)
        wanted = np.where(
            caps, self.instruments != "swaptions", swaptions & (self.instruments != "caps")
        )
        latest = np.where(caps, *(quotes.age[rows].min(initial=2**62) for rows in (caps, ~caps)))
        recent = quotes.age - latest <= self.average_days
        admitted: Flags = (
            wanted & recent & (expiry >= self.min_expiry) & (expiry <= self.max_expiry)
        )
        return admitted
