"""The extrapolation that applies from 2027: EIOPA-BoS-26-198, chapters 8 and 10.

Forward rates are constant between quotes up to the first smoothing point. Beyond it they move from
the last liquid forward rate (LLFR) to the ultimate one.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from ownfunds.model.arrays import Floats
from ownfunds.model.settings import SettingError

EURO_SMOOTHING_POINT = 20
#: The speed of convergence in the first year of the phasing-in and after it (table 4).
ALPHAS, KRONA_ALPHAS, PHASING_YEARS = (0.20, 0.11), (0.70, 0.40), (2027, 2032)
#: From this maturity, liquid quotes are at least `LONG_GAP` years apart (table 2).
LONG_MATURITY, LONG_GAP = 20, 5


def convergence_speed(krona: bool, phased_in: int | None = None) -> float:
    """Alpha; `phased_in` is the calendar year, for an insurer that may use the phasing-in."""
    year = phased_in or PHASING_YEARS[-1]
    return round(float(np.interp(year, PHASING_YEARS, KRONA_ALPHAS if krona else ALPHAS)), 3)


def bootstrap_swaps(maturities: Floats, rates: Floats) -> Floats:
    """Log discount factors at `maturities`, rising whole years, from par rates of yearly swaps."""
    logs, annuity, start = [0.0], 0.0, 0.0

    def excess(forward: float, years: Floats, rate: float) -> float:
        prices = np.exp(logs[-1] - forward * years)
        return float(rate * (annuity + prices.sum()) + prices[-1] - 1)

    for maturity, rate in zip(maturities, rates, strict=True):
        years = np.arange(1.0, maturity - start + 1)
        if excess(-1.0, years, rate) * excess(2.0, years, rate) > 0:
            raise SettingError(f"No forward rate gives a swap of {rate:.3%} at {maturity:g} years.")
        forward = scipy.optimize.brentq(excess, -1.0, 2.0, (years, rate), xtol=1e-15)
        annuity += np.exp(logs[-1] - forward * years).sum()
        logs.append(logs[-1] - forward * years[-1])
        start = maturity
    return np.array(logs[1:])


@dataclass(frozen=True)
class Smoothing:
    """All that a curve is built from. Forward rates are continuously compounded."""

    #: The liquid maturities, rising, and their log discount factors without the adjustment.
    maturities: Floats
    logs: Floats
    point: int
    #: By maturity from `point` on, the weight of its forward rate in the LLFR.
    weights: dict[int, float]
    #: Annually compounded, like the adjustment.
    ufr: float
    alpha: float
    volatility_adjustment: float = 0.0
    #: What a published curve's LLFR owes to quotes that it does not show.
    unexplained: float = 0.0

    def __post_init__(self) -> None:
        for maturity in (self.point, *self.weights):
            if maturity not in self.maturities or maturity < self.point:
                raise SettingError(
                    f"curve.last_liquid_point and curve.llfr_weights name {maturity} years, which "
                    f"must be a maturity of this table, and at least {self.point}."
                )

    def quoted(self, years: Floats | float) -> Any:
        """The market's log discount factors, with constant forward rates between quotes."""
        return np.interp(years, np.append(0, self.maturities), np.append(0, self.logs))

    def mean_forward(self, log_discount: Callable[[float], Any], before: float) -> Any:
        """The weighted mean of the forward rate from `before` to the smoothing point, and of
        those from that point to each later maturity. Linear in what `log_discount` gives.
        """
        ends = {before if end == self.point else end: w for end, w in self.weights.items()}
        start, total = log_discount(self.point), sum(ends.values())
        return sum(
            weight / total * (start - log_discount(end)) / (end - self.point)
            for end, weight in ends.items()
        )

    @property
    def llfr(self) -> float:
        """Without the adjustment."""
        before = self.maturities[self.maturities < self.point].max(initial=0)
        return float(self.mean_forward(self.quoted, before)) + self.unexplained

    @property
    def previous_liquid(self) -> int:
        """The liquid maturity before the smoothing point, though a table may list every year."""
        gap = LONG_GAP if self.point >= LONG_MATURITY else 1
        return int(self.maturities[self.maturities <= self.point - gap].max(initial=0))

    def fading(self, years: Floats) -> Floats:
        """What each log discount factor loses when the LLFR rises by 1."""
        return -np.expm1(-self.alpha * np.maximum(years - self.point, 0)) / self.alpha

    def log_discount(self, years: Floats) -> Floats:
        """The adjustment raises the forward rates up to the point, and so that part of the LLFR."""
        spread, ultimate = np.log1p(self.volatility_adjustment), np.log1p(self.ufr)
        share = self.weights.get(self.point, 0.0) / sum(self.weights.values())
        liquid = np.minimum(years, self.point)
        beyond = (self.llfr + spread * share - ultimate) * self.fading(years)
        logs: Floats = self.quoted(liquid) - spread * liquid - ultimate * (years - liquid) - beyond
        return logs

    def shifted(self, change: float) -> "Smoothing":
        """With every liquid spot rate moved, annually compounded."""
        growth = np.exp(-self.logs / self.maturities) + change
        return replace(self, logs=-self.maturities * np.log(growth))

    def following_quotes(self) -> tuple["Smoothing", float]:
        """With the LLFR that best gives the rates past the point, and the worst miss in them.

        For rates that were extrapolated by this method already, the miss is their rounding.
        """
        years = self.maturities[self.maturities > self.point]
        miss = (self.log_discount(years) - self.quoted(years)) / years
        effect = self.fading(years) / years
        rise = float(effect @ miss / (effect @ effect))
        worst = float(np.abs(miss - rise * effect).max())
        return replace(self, unexplained=self.unexplained + rise), worst
