"""A fund, its scenarios and its risk factors together: the true answer that a proxy stands for."""

from dataclasses import dataclass, replace

from scipy.special import ndtri

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.balance_sheet import BalanceSheet, value_today
from ownfunds.model.valuation.controls import learn_controls
from ownfunds.model.valuation.estimates import Estimates, pooling_correction, value
from ownfunds.model.valuation.outer_points import InOneYear
from ownfunds.model.valuation.pool_tuning import tune_pools

#: The pilot that learns the control variates: outer points, paths at each, and how much wider
#: than the real world it spreads, so that the coefficients also suit the tails.
PILOT_POINTS, PILOT_PATHS, PILOT_WIDENING = 4096, 16, 1.3
#: On fewer, the errors of the coefficients would add over a tenth to the variance that they leave.
LEAST_PILOT_POINTS = 256


@dataclass(frozen=True)
class Engine:
    fund: Fund
    source: ScenarioSource
    real_world: RealWorld
    seed: int
    #: Control-variate coefficients, or None to value on the raw flows.
    controls: Floats | None = None
    #: The share of their usual paths that pilots and other preliminary searches take, at most 1.
    pilots: float = 1.0

    def __post_init__(self) -> None:
        """Factors that are principal components find their shapes on the fund's curve, and its
        instruments their prices in the source. A table may be a few paths that stand for another's.

        A table has no more paths to make up for a correction's noise, so its fund is not pooled.
        """
        if self.source.available_paths is not None and self.fund.pooling:
            object.__setattr__(self, "fund", self.fund.in_rows)
        if self.source.available_paths is None or self.fund.pricing is None:
            object.__setattr__(self, "fund", self.fund.priced_in(self.source))
        components = self.real_world.observed.components
        if components != self.fund.curve.components:
            curve = replace(self.fund.curve, components=components)
            object.__setattr__(self, "fund", replace(self.fund, curve=curve))

    def with_controls(self) -> "Engine":
        """With its control variates learnt and any pools tuned.

        A table of scenarios has no paths to spare for a pilot, and is valued as it stands.
        """
        if self.source.available_paths is not None:
            return self
        fund, stream, world = self.fund, self.stream("controls"), self.real_world
        normals = ndtri(stream.child("points").sobol(len(world.names), self.pilot_points))
        years = world.from_normals(PILOT_WIDENING * normals)
        pilot = InOneYear.numbered(world.names, years)
        controls = learn_controls(fund, self.source, pilot, PILOT_PATHS, stream)
        if fund.pooling:
            few = InOneYear.numbered(world.names, years[: max(len(years) // 32, PAIRS // 2)])
            fund = tune_pools(fund, self.source, few, stream.child("pools"), controls)
        return replace(self, fund=fund, controls=controls)

    def piloted_as(self, other: "Engine") -> "Engine":
        """With what the pilots of `other` found, which is unbiased on any fund."""
        fund = replace(self.fund, tuned=other.fund.tuned)
        return replace(self, fund=fund, controls=other.controls, pilots=other.pilots)

    @property
    def pilot_points(self) -> int:
        return max(round(PILOT_POINTS * self.pilots), LEAST_PILOT_POINTS)

    @property
    def in_pools(self) -> "Engine":
        """With no correction by the rows: for a search that another valuation then confirms."""
        return replace(self, fund=self.fund.in_pools)

    def require_generator(self) -> None:
        """Refuse at once a job that values the fund anywhere but on today's market."""
        if self.source.available_paths is not None:
            raise SettingError(
                "An imported scenario table starts from today's market alone, so it cannot value "
                "the fund after a shock or in a year. Leave out inputs.scenarios."
            )

    def stream(self, purpose: str) -> Stream:
        return Stream(self.seed, purpose)

    @property
    def discount(self) -> float:
        """Today's price of 1 paid in a year."""
        return float(self.fund.curve.discount(1))

    def today(self, paths: int) -> BalanceSheet:
        paths = min(paths, self.source.available_paths or paths)
        return value_today(self.fund, self.source, paths, self.stream("today"), self.controls)

    def in_one_year(
        self,
        points: Floats,
        paths: int,
        purpose: str,
        ids: Integers | None = None,
        smooth: bool = False,
    ) -> Estimates:
        """Values at `points` (points, factors), each on paths keyed by `purpose` and its id.

        `smooth` is for values that are only regressed or ranked: see `value`.
        """
        names, stream = self.real_world.names, self.stream(purpose)
        outer = InOneYear.numbered(names, points) if ids is None else InOneYear(names, points, ids)
        return value(self.fund, self.source, outer, paths, stream, self.controls, smooth=smooth)

    def correction(self, points: Floats, paths: int, purpose: str) -> Estimates:
        """What takes the values of `in_pools` at those points, on `paths` each, to the rows'."""
        outer, stream = InOneYear.numbered(self.real_world.names, points), self.stream(purpose)
        return pooling_correction(self.fund, self.source, outer, paths, stream, self.controls)


def scaled_paths(paths: int, budget: float, least: int = 4) -> int:
    """`paths` times the study's budget, in whole antithetic pairs."""
    return max(2 * round(paths * budget / 2), least)
