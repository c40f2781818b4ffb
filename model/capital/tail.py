"""Real-world years that crowd near the quantile, whose paths serve both fit and metamodel."""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.capital.metamodel import Residuals
from ownfunds.model.own_funds.position import Position
from ownfunds.model.proxy.proxy import Function
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.model.valuation.estimates import Estimates

#: A year's paths are cut into at most this many fitting points.
MOST_ROWS = 32
#: Residuals follow the choice of years if their slope on it passes this, by three standard errors.
TELLING_SLOPE = 0.1


@dataclass(frozen=True)
class TailSample:
    years: Floats
    #: What the proxy that chose each year gave for it.
    chosen_at: Floats
    #: The measured figure in each, and its standard error.
    values: Floats
    errors: Floats
    #: The same paths as fitting points, about as noisy as the design's, so that every method gives
    #: them their due weight. Own funds are before tax.
    fitting_points: Floats
    fitting_values: Floats

    def __add__(self, other: "TailSample") -> "TailSample":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return TailSample(*(np.concatenate(pair) for pair in pairs))

    def residuals(self, proxy: Function) -> Residuals:
        predicted = proxy.predict(self.years)
        return Residuals(predicted, self.values - predicted, self.errors)

    def is_fair_to(self, proxy: Function) -> bool:
        """Not if the proxy that chose the years knew something that this one does not.

        They were then chosen by their true value, in part, which biases the residuals.
        """
        sample = self.residuals(proxy)
        gap, residual = (x - x.mean() for x in (self.chosen_at - sample.proxy, sample.residual))
        size = gap @ gap
        return bool(gap @ residual <= TELLING_SLOPE * size + 3 * np.linalg.norm(gap * residual))


def project_tail(
    engine: Engine,
    position: Position,
    years: Floats,
    chosen_at: Floats,
    paths: int,
    fitting_paths: int,
    purpose: str,
) -> TailSample:
    rows = min(max(paths // fitting_paths, 1), MOST_ROWS)
    points = np.repeat(years, rows, axis=0)
    found = engine.in_pools.in_one_year(points, scaled_paths(paths, 1 / rows), purpose)
    means, by_year = (
        found.mean,
        Estimates(
            {name: x.reshape(-1, rows).mean(axis=1) for name, x in found.mean.items()},
            {k: np.linalg.norm(x.reshape(-1, rows), axis=1) / rows for k, x in found.error.items()},
            rows * found.paths,
        ),
    )
    if engine.fund.pooling:  # each year has its own correction, which its fitting points share
        added = engine.correction(years, by_year.paths, purpose)
        means = {name: x + np.repeat(added.mean[name], rows) for name, x in means.items()}
        by_year = by_year.corrected(added)
    smooth = position.smooth(means)[position.measured]
    return TailSample(years, chosen_at, *position.measure(by_year), points, smooth)


def project_lessons(
    engine: Engine, position: Position, points: Floats, paths: int, purpose: str
) -> TailSample:
    """For the fit alone: points chosen by their true value would bias the metamodel."""
    found = engine.in_one_year(points, paths, purpose, smooth=True)
    smooth = position.smooth(found.mean)[position.measured]
    return TailSample(points[:0], smooth[:0], smooth[:0], smooth[:0], points, smooth)
