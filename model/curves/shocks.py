"""The standard formula's shocks to risk-free rates."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve

Direction = Literal["up", "down"]


@dataclass(frozen=True)
class Stresses:
    """By maturity, linear between and flat beyond."""

    maturities: tuple[float, ...]
    relative: tuple[float, ...]
    additive: tuple[float, ...]


@dataclass(frozen=True)
class RateShocks:
    article: str
    up: Stresses
    down: Stresses
    least_rise: float
    #: No rate falls below its floor, and one that is already there does not move.
    floor_maturities: tuple[float, ...]
    floors: tuple[float, ...]
    #: If set, rates past the last liquid point are extrapolated again, to a UFR moved by this.
    ufr_shift: float | None
    extrapolation_speed: float | None


@dataclass(frozen=True)
class CurveShock:
    """Shocks log discount factors shaped (maturities from 0, curves).

    The shock is sized on rates without the volatility adjustment, which is kept as it is today.
    """

    rules: RateShocks
    direction: Direction
    curve: Curve
    basic: Curve

    def __call__(self, log_discounts: Floats) -> Floats:
        years = np.arange(1.0, len(log_discounts))[:, None]
        rates = np.expm1(-log_discounts[1:] / years)
        move = self._move(rates - (self.curve.spot(years) - self.basic.spot(years)), years)
        shocked = np.vstack([log_discounts[:1], -years * np.log1p(rates + move)])
        return log_discounts + self._extrapolated(shocked - log_discounts)

    def _move(self, rates: Floats, years: Floats) -> Floats:
        rules = self.rules
        side = rules.up if self.direction == "up" else rules.down
        relative, additive = (
            np.interp(years, side.maturities, s) for s in (side.relative, side.additive)
        )
        size: Floats = rates * relative + additive
        if self.direction == "up":
            return np.maximum(size, rules.least_rise)
        room = rates - np.interp(years, rules.floor_maturities, rules.floors)
        return -np.maximum(np.minimum(size, room), 0)

    def _extrapolated(self, change: Floats) -> Floats:
        """Past the last liquid point, the move in the last five-year forward fades to the UFR's."""
        shift, speed, last = (
            self.rules.ufr_shift,
            self.rules.extrapolation_speed,
            int(self.curve.last_liquid_point),
        )
        if shift is None or speed is None or last >= len(change) - 1:
            return change
        ufr = float(np.exp(-np.diff(self.basic.log_discounts[-2:])[0]))
        ultimate = np.log1p((shift if self.direction == "up" else -shift) / ufr)
        span = min(5, last)
        forward = (change[last - span] - change[last]) / span
        beyond = np.arange(1.0, len(change) - last)[:, None]
        fading = -np.expm1(-speed * beyond) / speed
        change[last + 1 :] = change[last] - beyond * ultimate - (forward - ultimate) * fading
        return change


def shocked_curve(curve: Curve, basic: Curve, direction: Direction, rules: RateShocks) -> Curve:
    logs = curve.log_discount(np.arange(LONGEST_MATURITY + 1))[:, None]
    shocked = CurveShock(rules, direction, curve, basic)(logs)[:, 0]
    return Curve(shocked, curve.last_liquid_point, curve.alpha)
