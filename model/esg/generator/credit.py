"""Spreads and defaults in the run-off, by issuer class.

A bond's flows in the ladder are its expected ones, already cut to today's market value. So this
model draws only the surprises, each of which leaves the expected value as it is.

A class's spread s, its expected yearly loss, moves as in the square-root model of Cox, Ingersoll
and Ross, in yearly steps:

    s' = today's + persistence x (s - today's) + volatility x sqrt(s) x a normal

A surprise x of variance v multiplies a flow that is n years away by exp(-Bx - B²v/2), where
B = 1 + persistence + ... + persistence^(n-1). The year's defaults are those of a large portfolio
whose issuers share one normal factor (Vasicek), and lose 1 - exp(-s) on average.
"""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS, entry, exp
from ownfunds.model.esg.scenarios import (
    CREDIT_CLASSES,
    LOSS,
    PERSISTENCE,
    SURPRISE,
    VARIANCE,
    Scenarios,
)
from ownfunds.model.normal import invert_normal, normal_probabilities
from ownfunds.model.settings import setting
from ownfunds.model.streams import Paths

#: A probability of default is kept this far inside 0 and 1, where its normal score is finite.
_EDGE = 1e-9


@dataclass(frozen=True)
class Credit:
    stochastic: bool = setting(False, "Let spreads move and issuers default in the run-off.")
    sovereign_spread: float | None = setting(
        None, "Today's spread. Default: that of the fund's sovereign bonds.", ge=0, le=0.2
    )
    corporate_spread: float | None = setting(None, "The same for corporate bonds.", ge=0, le=0.2)
    sovereign_volatility: float = setting(
        0.03, "A year's deviation of the spread is this times its square root.", ge=0, le=0.3
    )
    corporate_volatility: float = setting(0.045, "The same for corporate bonds.", ge=0, le=0.3)
    persistence: float = setting(0.85, "Share of a move left a year later.", gt=0, le=1)
    recovery: float = setting(0.4, "Share of its value that a defaulted bond keeps.", gt=0, lt=1)
    default_correlation: float = setting(0.15, "Between the issuers of a class.", ge=0, le=0.9)
    equity_correlation: float = setting(
        -0.5, "Of spreads and of defaults with equity's own surprise.", gt=-1, lt=1
    )

    def fill(self, out: Scenarios, paths: Paths, equity: Floats) -> None:
        """`equity` holds normals (years, LANES) that are independent of rates. The others have a
        stream of their own, so that turning credit on changes no other series.
        """
        years, own = len(equity), replace(paths, stream=paths.stream.child("credit"))
        half = own.normals(years * 2 * len(CREDIT_CLASSES)).reshape(years, -1, PAIRS)
        out.credit[:, :, PERSISTENCE] = self.persistence
        normals, chances, defaults = np.empty((3, years, LANES))
        loss = 1.0 - self.recovery
        for code, name in enumerate(CREDIT_CLASSES):
            today = float(getattr(self, f"{name}_spread") or 0.0)
            law = today, float(self.persistence), float(getattr(self, f"{name}_volatility"))
            _correlate(normals, equity, half, 2 * code, float(self.equity_correlation))
            _fill_spreads(out.credit, code, chances, normals, (*law, loss))
            _correlate(normals, equity, half, 2 * code + 1, float(self.equity_correlation))
            self._find_defaults(defaults, chances, normals)
            _fill_losses(out.credit, code, chances, defaults, loss)

    def _find_defaults(self, out: Floats, chances: Floats, factor: Floats) -> None:
        """The share of the issuers that default, given their shared factor."""
        np.clip(chances, _EDGE, 1 - _EDGE, out=out)
        invert_normal(out.reshape(-1))
        out += np.sqrt(self.default_correlation) * factor
        out *= 1 / np.sqrt(1 - self.default_correlation)
        normal_probabilities(out.reshape(-1))


@entry
def _correlate(out: Floats, equity: Floats, half: Floats, driver: int, rho: float) -> None:
    """One driver's normals, in antithetic pairs, with that correlation to equity's."""
    rest = np.sqrt(1 - rho * rho)
    for t in range(len(out)):
        normal, shared, own = out[t], equity[t], half[t, driver]
        for i in range(PAIRS):
            normal[i] = rho * shared[i] + rest * own[i]
            normal[i + PAIRS] = rho * shared[i + PAIRS] - rest * own[i]


@entry
def _fill_spreads(
    credit: Floats, code: int, chances: Floats, normals: Floats, law: tuple[float, ...]
) -> None:
    """And each year's chance of a default that costs `loss`, from the spread at its start.

    A spread that has fallen below zero does not move at random until it has come back.
    """
    today, persistence, volatility, loss = law
    for i in range(LANES):
        chances[0, i] = today
    for t in range(len(normals)):
        spread, normal, drawn = chances[t], normals[t], credit[t + 1, code]
        for i in range(LANES):
            variance = volatility * volatility * max(spread[i], 0.0)
            normal[i] *= np.sqrt(variance)
            drawn[VARIANCE, i], drawn[SURPRISE, i] = variance, normal[i]
        for i in range(LANES if t + 1 < len(normals) else 0):
            chances[t + 1, i] = today + persistence * (spread[i] - today) + normal[i]
        for i in range(LANES):
            spread[i] = (1.0 - exp(-spread[i])) / loss


@entry
def _fill_losses(credit: Floats, code: int, chances: Floats, defaults: Floats, loss: float) -> None:
    """Beyond those expected, as a share of what was to be left: negative in a good year."""
    for t in range(len(chances)):
        for i in range(LANES):
            chance = min(max(chances[t, i], _EDGE), 1 - _EDGE)
            unexpected = loss * (defaults[t, i] - chance) / (1 - loss * chance)
            credit[t + 1, code, LOSS, i] = unexpected if chances[t, i] > 0 else 0.0
