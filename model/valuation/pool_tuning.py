"""The number of pools, chosen on a pilot that measures how noisy each leaves the correction."""

from functools import partial
from math import ceil, log2

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.pooling.choice import Pooling
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.blocks import Sampler, cut
from ownfunds.model.valuation.estimates import QUANTITIES, present_values
from ownfunds.model.valuation.outer_points import OuterPoints

COUNTS = (16, 32, 64, 128, 256, 512)
#: A pilot sees few extreme paths and no shock, so its noise is doubled and taken as at least this.
LEAST_NOISE = 2**-12


def tune_pools(
    fund: Fund, source: ScenarioSource, points: OuterPoints, stream: Stream, controls: Floats | None
) -> Fund:
    """The pools are split for as long as that can save time. The pilot has two pairs at each point.

    The noise counts how the difference moves from point to point, too, which a proxy must follow.
    """

    def surplus(each: Fund) -> Floats:
        start = partial(present_values, each, source, points.horizon, controls)
        pieces = cut(len(points.ids), 2, PAIRS)
        found = map_projections(Sampler(each, points, stream, start).pairs, pieces)
        return np.vstack([part[QUANTITIES.index("surplus")] for part in found])

    exact, rows, tried = surplus(fund), fund.book.today, list[Pooling]()
    variance = float(exact.var(axis=1, ddof=1).mean())
    for count in map(fund.book.enough, COUNTS):
        if tried and Pooling(count, LEAST_NOISE).gain(rows) <= max(x.gain(rows) for x in tried):
            break
        gaps = float((exact - surplus(fund.with_pools(count))).var())
        noise = max(2 * gaps / variance, LEAST_NOISE) if variance > 0 else 1.0
        tried.append(Pooling(count, 2.0 ** ceil(log2(noise))))  # rounded, so machines agree
    return fund.tuned_to(max(tried, key=lambda x: x.gain(rows)))
