"""The risk-neutral generator: a rate model, with equity, property and inflation around it."""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.generator.credit import Credit
from ownfunds.model.esg.generator.indices import fill_index, fill_inflation, mirror
from ownfunds.model.esg.generator.sampling import Sampling, draw_normals
from ownfunds.model.esg.generator.settings import Correlations, EsgSettings, Inflation
from ownfunds.model.esg.rates.hull_white import HullWhite
from ownfunds.model.esg.scenarios import RateModel, Scenarios
from ownfunds.model.streams import Paths

__all__ = ["Correlations", "Economy", "EsgSettings", "Inflation", "by_year"]


@dataclass(frozen=True)
class Economy:
    """A `ScenarioSource`. Indices earn the short rate, with lognormal surprises around it.

    A tuple holds a value for each year of the run-off, and its last holds from there on.
    """

    rates: RateModel
    equity_volatility: tuple[float, ...]
    property_volatility: float
    inflation: Inflation
    #: The Cholesky factor of the correlations of rates, equity, property and inflation.
    mixing: Floats
    #: The mean of log inflation.
    inflation_drift: tuple[float, ...]
    expected_inflation: float
    other_equity_volatility: tuple[float, ...] = (0.0,)
    #: Type 2 equity is tied to the rest through its correlation with type 1.
    equity_correlation: float = 0.0
    sampling: Sampling = "independent"
    #: None if spreads never move in the run-off.
    credit: Credit | None = None

    @classmethod
    def from_settings(cls, esg: EsgSettings) -> "Economy":
        """With the study's parameters as they stand. `calibrate` fits them to the market."""
        return cls(
            esg.rates,
            (esg.equity_volatility,),
            esg.property_volatility,
            esg.inflation,
            esg.correlations.factor(),
            (float(np.log1p(esg.inflation.mean)),),
            esg.inflation.mean,
            (esg.other_equity_volatility,),
            esg.correlations.equity_other_equity,
            esg.sampling,
            esg.credit if esg.credit.stochastic else None,
        )

    @classmethod
    def certain(cls, inflation: float) -> "Economy":
        """The certainty equivalent: every asset earns the forward rates."""
        return cls.from_settings(EsgSettings(inflation=Inflation(inflation))).without_risk()

    def with_rates_alone(self) -> "Economy":
        """Indices earn the short rate exactly, and inflation follows its drift."""
        return replace(
            self,
            equity_volatility=(0.0,),
            other_equity_volatility=(0.0,),
            property_volatility=0.0,
            inflation=replace(self.inflation, volatility=0.0),
            credit=None,
        )

    def without_risk(self) -> "Economy":
        return replace(self.with_rates_alone(), rates=HullWhite(volatility=0.0))

    @property
    def available_paths(self) -> int | None:
        return None

    def fill(self, out: Scenarios, start: Conditions, paths: Paths) -> None:
        years, drivers = len(out.terms) - 1, self.rates.drivers + 3
        normals = np.empty((years, drivers, LANES), out.deflator.dtype)
        half = draw_normals(self.sampling, paths, years, drivers)
        mirror(half.reshape(years * drivers, -1), normals.reshape(-1, LANES))
        self.rates.fill(out, start, normals)
        mixing, deflator, by_path = self.mixing, out.deflator, start.equity_volatility
        equity = out.alike(mixing[1], by_year(self.equity_volatility, years), by_path)
        fill_index(out.equity, deflator, normals, *equity)
        property_ = out.alike(mixing[2], np.full(years, self.property_volatility), np.ones(LANES))
        fill_index(out.property, deflator, normals, *property_)
        law = np.array([self.inflation.persistence, self.inflation.volatility])
        inflation = out.alike(mixing[3], by_year(self.inflation_drift, years), law, np.zeros(LANES))
        fill_inflation(out.inflation, normals, *inflation)
        if self.credit:
            self.credit.fill(out, paths, normals[:, -3])
        if out.other_equity is not out.equity:
            self._fill_other_equity(out, start, paths, normals)

    def _fill_other_equity(
        self, out: Scenarios, start: Conditions, paths: Paths, normals: Floats
    ) -> None:
        """Its own normals take the place of property's. They have a stream of their own, so that
        asking for this index changes no other.
        """
        years, rho = len(normals), self.equity_correlation
        own = replace(paths, stream=paths.stream.child("other equity")).normals(years)
        normals[:, -2] = np.hstack([own, -own])
        mix = np.append(rho * self.mixing[1, :2], np.sqrt(1 - rho**2))
        law = out.alike(mix, by_year(self.other_equity_volatility, years), start.equity_volatility)
        fill_index(out.other_equity, out.deflator, normals, *law)


def by_year(values: tuple[float, ...], years: int) -> Floats:
    """One value for each of `years` years, repeating the last."""
    return np.array(values, dtype=float).take(np.arange(years), mode="clip")
