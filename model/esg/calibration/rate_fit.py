"""Fitting a rate model's parameters to a basket, by weighted least squares on volatilities."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import scipy

from ownfunds.model.arrays import Floats
from ownfunds.model.esg.calibration.basket import Basket
from ownfunds.model.esg.scenarios import RateModel

BASIS_POINT = 1e-4
#: At-the-money quotes cannot tell these from the volatilities.
HELD = ("shift", "twist")
#: Moving a parameter by its own default costs as much as an error of this many basis points. It
#: settles the parameters that the quotes say nothing about.
ANCHOR = 0.05


@dataclass(frozen=True)
class RateFit:
    model: RateModel
    basket: Basket
    #: The model's normal volatility for each quote.
    fitted: Floats

    @property
    def errors_bp(self) -> Floats:
        return (self.fitted - self.basket.quotes.volatility) / BASIS_POINT

    @property
    def rmse_bp(self) -> float:
        """Over the quotes that were fitted, each counting once whatever its weight."""
        return float(np.sqrt(np.mean(self.errors_bp**2)))

    @classmethod
    def of(cls, model: RateModel, basket: Basket) -> "RateFit":
        return cls(model, basket, basket.implied(basket.model_prices(model)))


def fit_rates(start: RateModel, basket: Basket) -> RateFit:
    """Search from `start`, within the bounds of the model's study keys."""
    initial: Any = start
    free = [field for field in fields(initial) if field.name not in HELD]
    names = [field.name for field in free]
    size = np.abs(np.array([field.default for field in free]))
    low, high = (np.array([field.metadata[bound] for field in free]) for bound in ("ge", "le"))
    # A volatility of exactly zero is a stationary point, from which the search would not move.
    first = np.array([getattr(start, name) or 0.1 * x for name, x in zip(names, size, strict=True)])
    quotes = basket.quotes
    market = basket.normal_prices(quotes.volatility)
    scale = np.sqrt(quotes.weight / quotes.weight.sum()) / basket.vegas / BASIS_POINT

    def model(values: Floats) -> RateModel:
        changed: RateModel = replace(initial, **dict(zip(names, values.tolist(), strict=True)))
        return changed

    def errors(values: Floats) -> Floats:
        gaps = scale * (basket.model_prices(model(values)) - market)
        return np.append(gaps, ANCHOR * (values - first) / size)

    found = scipy.optimize.least_squares(
        errors, first, bounds=(low, high), x_scale=size, ftol=1e-7, max_nfev=200
    )
    return RateFit.of(model(found.x), basket)
