"""Control-variate coefficients, learnt on a pilot run.

The pilot has paths of its own, so the controlled values are unbiased, their standard errors are
honest, and a point's value does not depend on which other points are valued with it.
"""

from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.year.present_values import CONTROLS
from ownfunds.model.arrays import Floats
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import counted_map
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.blocks import Piece, Sampler, cut
from ownfunds.model.valuation.estimates import CONTROLLED, QUANTITIES, present_values
from ownfunds.model.valuation.outer_points import OuterPoints

#: Shrinks the coefficients of controls that are nearly the same, relative to their variance.
RIDGE = 1e-6


def learn_controls(
    fund: Fund, source: ScenarioSource, points: OuterPoints, paths: int, stream: Stream
) -> Floats:
    """Coefficients (CONTROLLED, CONTROLS) from `paths` paths at each point; at least 4.

    They regress each pair's departure from its point's mean on that of its controls.
    A pooled fund's are learnt on its pools. They serve its rows as well, since any are unbiased.
    """
    fund = fund.in_pools
    start = partial(present_values, fund, source, points.horizon, with_controls=True)
    sampler = Sampler(fund, points, stream, start)
    rows = np.r_[len(QUANTITIES) + np.arange(CONTROLS), : len(CONTROLLED)]

    def cross_products(piece: Piece) -> Floats:
        sample = sampler.pairs(piece)[rows]
        centred = (sample - sample.mean(axis=2, keepdims=True)).reshape(len(sample), -1)
        products: Floats = centred @ centred.T
        return products

    total = np.zeros((CONTROLS + len(CONTROLLED),) * 2)
    for products in counted_map(cross_products, cut(len(points.ids), paths // 2)):
        total += products
    size = np.sqrt(np.diag(total)[:CONTROLS])
    used = np.flatnonzero(size > 1e-9 * fund.assets)  # the others are zero but for rounding
    gram = total[np.ix_(used, used)] / np.outer(size[used], size[used])
    solution = np.linalg.solve(
        gram + RIDGE * np.eye(len(used)), total[used, CONTROLS:] / size[used, None]
    )
    coefficients = np.zeros((len(CONTROLLED), CONTROLS))
    coefficients[:, used] = solution.T / size[used]
    return coefficients
