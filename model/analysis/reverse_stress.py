"""Years that cause a loss: the biting scenario, and the most likely cause of any given loss."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import ndtr

from ownfunds.model.analysis.risk_profile import RiskProfile
from ownfunds.model.arrays import Floats
from ownfunds.model.proxy.proxy import Proxy

#: How far the search goes, in standard deviations from the median year; and its starting points.
FURTHEST, STARTS = 6.5, 4


@dataclass(frozen=True)
class Scenario:
    #: Each factor's value, and the probability of a lower one.
    values: Floats
    percentiles: Floats
    own_funds: float
    loss: float
    #: From the median year, in standard deviations of the copula (Mahalanobis).
    distance: float
    in_domain: bool


def biting_scenario(proxy: Proxy, exposure: RiskProfile, near_quantile: Floats) -> Scenario:
    """The mean of the years near the quantile, stretched from the median until it loses as much.

    `near_quantile` holds their independent normals. If they lie on opposite sides, so that no
    stretch will do, the one nearest to the median year is stretched instead.
    """

    def excess(stretch: float, direction: Floats) -> float:
        point = exposure.law.from_normals(stretch * direction[None])
        return float(proxy.own_funds.predict(point)[0]) - exposure.quantile

    nearest = near_quantile[np.linalg.norm(near_quantile, axis=1).argmin()]
    for direction in (near_quantile.mean(axis=0), nearest):
        if excess(0.0, direction) > 0 > excess(1.5, direction):
            return _describe(
                proxy, exposure, scipy.optimize.brentq(excess, 0, 1.5, (direction,)) * direction
            )
    return _describe(proxy, exposure, nearest)


def most_likely(
    proxy: Proxy, exposure: RiskProfile, loss: float, normals: Floats
) -> Scenario | None:
    """The year nearest to the median that loses at least `loss`; None if none is within reach.

    `normals` are directions to try, since own funds may fall on more than one side.
    """
    size = normals.shape[1]
    scale = abs(exposure.scr) or 1.0

    def excess(at: Floats) -> Floats:
        values = proxy.own_funds.predict(exposure.law.from_normals(np.atleast_2d(at)))
        shares: Floats = (exposure.loss(values) - loss) / scale
        return shares

    def slope(at: Floats) -> Floats:
        above, below = excess(at + 1e-3 * np.vstack([np.eye(size), -np.eye(size)])).reshape(2, -1)
        change: Floats = (above - below) / 2e-3
        return change

    if excess(np.zeros(size))[0] >= 0:
        return _describe(proxy, exposure, np.zeros(size))
    directions = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    for radius in np.arange(0.5, FURTHEST + 0.25):
        if (reached := excess(radius * directions)).max() >= 0:
            break
    found = [
        scipy.optimize.minimize(
            lambda at: (at @ at, 2 * at),
            radius * direction,
            jac=True,
            method="SLSQP",
            bounds=[(-FURTHEST, FURTHEST)] * size,
            constraints={"type": "ineq", "fun": excess, "jac": slope},
            options={"maxiter": 40, "ftol": 1e-7},
        ).x
        for direction in directions[np.argsort(-reached)[:STARTS]]
    ]
    causes = [at for at in found if excess(at)[0] > -1e-4 and np.linalg.norm(at) <= FURTHEST]
    return _describe(proxy, exposure, min(causes, key=lambda at: at @ at)) if causes else None


def _describe(proxy: Proxy, exposure: RiskProfile, normals: Floats) -> Scenario:
    point = exposure.law.from_normals(normals[None])
    own_funds = float(proxy.own_funds.predict(point)[0])
    return Scenario(
        values=point[0],
        percentiles=ndtr(exposure.law.scores(normals[None])[0]),
        own_funds=own_funds,
        loss=float(exposure.loss(own_funds)),
        distance=float(np.linalg.norm(normals)),
        in_domain=bool(proxy.domain.contains(point)[0]),
    )
