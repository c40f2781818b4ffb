"""What a proxy says about the risks, with no further projection."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from ownfunds.model.analysis.attribution import Attribution, attribute
from ownfunds.model.analysis.hedges import Hedge, study_hedges
from ownfunds.model.analysis.reverse_stress import Scenario, biting_scenario, most_likely
from ownfunds.model.analysis.risk_profile import RiskProfile
from ownfunds.model.analysis.settings import AnalysisSettings
from ownfunds.model.arrays import LONG_CHUNK, Floats
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

DRAWS = 2**18
#: The years near the quantile lie between these probabilities.
BAND = (0.0025, 0.0075)
#: A surface has this many points a side, out to this standard score.
SIDE, REACH = 41, 3.5


@dataclass(frozen=True)
class ReverseStress:
    loss: float
    #: Of losing at least as much, by the proxy.
    probability: float
    scenario: Scenario | None


@dataclass(frozen=True)
class Surface:
    """Own funds over two factors, with the others at their medians. NaN outside the domain."""

    factors: tuple[str, str]
    x: Floats
    y: Floats
    #: (y, x)
    own_funds: Floats


@dataclass(frozen=True)
class Analysis:
    factors: tuple[str, ...]
    exposure: RiskProfile
    attribution: Attribution
    biting: Scenario
    reverse_stresses: tuple[ReverseStress, ...]
    surfaces: tuple[Surface, ...]
    hedges: tuple[Hedge, ...]


def check_settings(settings: AnalysisSettings, factors: tuple[str, ...]) -> None:
    for pair in settings.surfaces:
        if len(set(pair) & set(factors)) < 2:
            raise SettingError(
                f"analysis.surfaces: {' and '.join(pair)} must be two of: {', '.join(factors)}."
            )


def analyse(proxy: Proxy, exposure: RiskProfile, settings: AnalysisSettings) -> Analysis:
    """The draws are always the same, so a registered version gives the figures of its report."""
    check_settings(settings, proxy.factors)
    normals = Stream(0, "analysis").sobol(len(proxy.factors), DRAWS)
    points, values = np.empty_like(normals), np.empty(DRAWS)

    def fill(first: int) -> None:
        rows = slice(first, first + LONG_CHUNK)
        points[rows] = exposure.law.from_normals(ndtri(normals[rows], out=normals[rows]))
        values[rows] = proxy.own_funds.predict(points[rows])

    list(ordered_map(fill, range(0, DRAWS, LONG_CHUNK)))
    order = np.argsort(values, kind="stable")
    band = order[round(BAND[0] * DRAWS) : round(BAND[1] * DRAWS)]
    attribution = attribute(proxy.own_funds, exposure, points[band])

    directions = normals[np.r_[order[: DRAWS // 100 : 4], :512]]
    losses = settings.losses or [x for x in (exposure.scr, exposure.opening) if x > 0]
    reverse_stresses = tuple(
        ReverseStress(
            loss,
            float(np.mean(exposure.loss(values) >= loss)),
            most_likely(proxy, exposure, loss, directions),
        )
        for loss in losses
    )
    largest = [proxy.factors[index] for index in np.argsort(-attribution.standalone)[:3]]
    pairs = settings.surfaces or combinations(largest, 2)
    return Analysis(
        proxy.factors,
        exposure,
        attribution,
        biting_scenario(proxy, exposure, normals[band]),
        reverse_stresses,
        tuple(_surface(proxy, exposure, pair) for pair in pairs),
        study_hedges(exposure, points, values, settings),
    )


def _surface(proxy: Proxy, exposure: RiskProfile, pair: tuple[str, str]) -> Surface:
    columns, side = [proxy.factors.index(name) for name in pair], np.linspace(-REACH, REACH, SIDE)
    scores = np.zeros((SIDE * SIDE, len(proxy.factors)))
    scores[:, columns] = np.column_stack([np.tile(side, SIDE), np.repeat(side, SIDE)])
    points = exposure.law.from_scores(scores)
    values = np.where(proxy.domain.contains(points), proxy.own_funds.predict(points), np.nan)
    x, y = points[:SIDE, columns[0]], points[::SIDE, columns[1]]
    return Surface(pair, x, y, values.reshape(SIDE, SIDE))
