"""How a rate model's deflator answers to its normals, read from the model's own paths.

Options on indices and real bonds depend on it. It is exact for a Gaussian model, and a first-order
view for the market model.
"""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.scenarios import RateModel, Scenarios

_BUMP = 0.01


@dataclass(frozen=True)
class Exposures:
    """Of the log deflator at the end of years 1, 2, 3..."""

    #: Its derivative in each year's first normal: (dates, years).
    on_first: Floats
    variance: Floats


def deflator_exposures(model: RateModel, curve: Curve, years: int) -> Exposures:
    block = Scenarios.allocate(np.ones(years + 1, dtype=np.int64))
    start, count = Conditions.today(curve, years + 1, LANES), years * model.drivers
    slopes = []
    for first in range(0, count, PAIRS):
        bumps = _BUMP * np.eye(count, PAIRS, -first)
        model.fill(block, start, np.hstack([bumps, -bumps]).reshape(years, model.drivers, LANES))
        slopes.append(np.log(block.deflator[1:, :PAIRS] / block.deflator[1:, PAIRS:]) / (2 * _BUMP))
    table = np.hstack(slopes)[:, :count]
    return Exposures(table[:, :: model.drivers], (table**2).sum(axis=1))
