"""The risk-neutral generator: a rate model, with equity, property and inflation around it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS, entry, exp
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.correlation import cholesky
from ownfunds.model.esg.hull_white import HullWhite
from ownfunds.model.esg.scenarios import RateModel, Scenarios
from ownfunds.model.settings import setting
from ownfunds.model.streams import Paths


@dataclass(frozen=True)
class Inflation:
    mean: float = setting(0.02, "Long-run yearly inflation, and today's.", ge=-0.05, le=0.2)
    persistence: float = setting(0.7, "Share of a surprise left a year later.", ge=0, le=1)
    volatility: float = setting(0.008, "Standard deviation of a year's surprise.", ge=0, le=0.1)


@dataclass(frozen=True)
class Correlations:
    rates_equity: float = setting(0.1, "Rates with equity.", gt=-1, lt=1)
    rates_property: float = setting(0.05, "Rates with property.", gt=-1, lt=1)
    equity_property: float = setting(0.5, "Equity with property.", gt=-1, lt=1)
    rates_inflation: float = setting(0.4, "Rates with inflation.", gt=-1, lt=1)

    def __post_init__(self) -> None:
        self.factor()

    def factor(self) -> Floats:
        """The Cholesky factor, in the order rates, equity, property, inflation."""
        matrix = np.eye(4)
        matrix[1:, 0] = self.rates_equity, self.rates_property, self.rates_inflation
        matrix[2, 1] = self.equity_property
        return cholesky(matrix + np.tril(matrix, -1).T, "esg.correlations")


@dataclass(frozen=True)
class EsgSettings:
    rates_model: Literal["hull-white"] = setting("hull-white", "The model of risk-free rates.")
    equity_volatility: float = setting(0.18, "Volatility of equity over cash.", ge=0, le=1)
    property_volatility: float = setting(0.10, "Volatility of property over cash.", ge=0, le=1)
    hull_white: HullWhite = HullWhite()
    inflation: Inflation = Inflation()
    correlations: Correlations = Correlations()


@dataclass(frozen=True)
class Economy:
    """A `ScenarioSource`. Indices earn the short rate, with lognormal surprises around it."""

    rates: RateModel
    equity_volatility: float
    property_volatility: float
    inflation: Inflation
    #: The Cholesky factor of the correlations of rates, equity, property and inflation.
    mixing: Floats

    @classmethod
    def from_settings(cls, esg: EsgSettings) -> "Economy":
        return cls(
            esg.hull_white,
            esg.equity_volatility,
            esg.property_volatility,
            esg.inflation,
            esg.correlations.factor(),
        )

    @classmethod
    def certain(cls, inflation: float) -> "Economy":
        """The certainty equivalent: every asset earns the forward rates."""
        return cls(HullWhite(volatility=0.0), 0.0, 0.0, Inflation(inflation, 0.0, 0.0), np.eye(4))

    @property
    def expected_inflation(self) -> float:
        return self.inflation.mean

    @property
    def available_paths(self) -> int | None:
        return None

    def fill(self, out: Scenarios, start: Conditions, paths: Paths) -> None:
        years, drivers = len(out.terms) - 1, self.rates.drivers + 3
        normals = np.empty((years, drivers, LANES))
        _mirror(paths.normals(years * drivers), normals.reshape(-1, LANES))
        self.rates.fill(out, start, normals)
        equity = self.equity_volatility * start.equity_volatility
        property_ = np.full(LANES, self.property_volatility)
        _fill_index(out.equity, out.deflator, normals, self.mixing[1], equity)
        _fill_index(out.property, out.deflator, normals, self.mixing[2], property_)
        if out.other_equity is not out.equity:
            own = replace(paths, stream=paths.stream.child("other equity")).normals(years)
            shocks = np.empty((years, 3, LANES))
            shocks[:, 0], shocks[:, 2] = self.mixing[1, 0] * normals[:, 0], 0.0
            shocks[:, 0] += self.mixing[1, 1] * normals[:, -3]
            shocks[:, 1] = np.hstack([own, -own])
            mix, other = (
                np.array([0.75, np.sqrt(1 - 0.75**2), 0.0]),
                1.25 * self.equity_volatility * start.equity_volatility,
            )
            shocks = np.ascontiguousarray(shocks[:, [0, 1, 2, 2]])
            _fill_index(out.other_equity, out.deflator, shocks, mix, other)
        law = self.inflation
        parameters = (float(np.log1p(law.mean)), float(law.persistence), float(law.volatility))
        _fill_inflation(out.inflation, normals, self.mixing[3], parameters, np.zeros(LANES))


@entry
def _mirror(half: Floats, out: Floats) -> None:
    for row in range(len(half)):
        for i in range(PAIRS):
            out[row, i] = half[row, i]
            out[row, PAIRS + i] = -half[row, i]


@entry
def _fill_index(
    index: Floats, deflator: Floats, normals: Floats, mix: Floats, volatility: Floats
) -> None:
    on_rates, on_equity, on_property = mix[0], mix[1], mix[2]
    for t in range(len(normals)):
        rates, equity, property_ = normals[t, 0], normals[t, -3], normals[t, -2]
        before, after, opening, closing = index[t], index[t + 1], deflator[t], deflator[t + 1]
        for i in range(LANES):
            shock = on_rates * rates[i] + on_equity * equity[i] + on_property * property_[i]
            surprise = exp(volatility[i] * (shock - volatility[i] / 2))
            after[i] = before[i] * surprise * opening[i] / closing[i]


@entry
def _fill_inflation(
    index: Floats, normals: Floats, mix: Floats, law: tuple[float, float, float], excess: Floats
) -> None:
    mean, persistence, volatility = law
    a, b, c, d = mix[0], mix[1], mix[2], mix[3]
    for t in range(len(normals)):
        rates, equity, property_, own = (
            normals[t, 0],
            normals[t, -3],
            normals[t, -2],
            normals[t, -1],
        )
        for i in range(LANES):
            shock = a * rates[i] + b * equity[i] + c * property_[i] + d * own[i]
            excess[i] = persistence * excess[i] + volatility * shock
        before, after = index[t], index[t + 1]
        for i in range(LANES):
            after[i] = before[i] * exp(mean + excess[i])
