"""A surface through rough calculations, which is refined where the best allocations lie."""

from collections.abc import Callable, Iterable

import numpy as np
import scipy

from ownfunds.model.arrays import Floats
from ownfunds.model.board.allocate.choices import Choices
from ownfunds.model.board.allocate.returns import Returns
from ownfunds.model.progress import counted
from ownfunds.model.streams import Stream

#: Calculations for each free direction before the first fit; and allocations that are screened.
FIRST_POINTS, SCREENED = 7, 4096
#: Shares of each range within which the best of those is polished, in turn.
RADII = (0.2, 0.1, 0.05, 0.02, 0.01, 0.004, 0.001)
#: In the units of `Choices.scaled`: a point this near a known one teaches nothing.
SAME_POINT = 0.01


class RatioSurface:
    """`calculate` gives an allocation's own funds and SCR. Cubic splines join them."""

    def __init__(
        self, choices: Choices, calculate: Callable[[Floats], tuple[float, float]], stream: Stream
    ) -> None:
        self._choices, self._calculate, self._stream = choices, calculate, stream
        self._screened = choices.spread(SCREENED, stream)
        scaled = choices.scaled(self._screened)
        _, sizes, axes = np.linalg.svd(scaled - scaled.mean(axis=0), full_matrices=False)
        #: The weights add up to 1, and some may be fixed: these are the directions left.
        self._axes = axes[sizes > 1e-6].T
        self._points: list[Floats] = []
        self._values: list[tuple[float, float]] = []
        self.learn(self._screened[_far_apart(scaled, FIRST_POINTS * self._axes.shape[1] + 1)])

    @property
    def calculations(self) -> int:
        return len(self._points)

    def learn(self, choices: Iterable[Floats]) -> None:
        choices = list(choices)
        for choice in counted(choices, len(choices)):
            point = self._choices.scaled(choice) @ self._axes
            if all(np.linalg.norm(point - known) > SAME_POINT for known in self._points):
                self._points.append(point)
                self._values.append(self._calculate(choice))
        self._fitted = None
        if len(self._points) > 1:  # a plane needs more points than there are directions
            degree = int(len(self._points) > 2 * self._axes.shape[1])
            kernel = "cubic" if degree else "linear"
            self._fitted = scipy.interpolate.RBFInterpolator(
                self._points, self._values, kernel=kernel, degree=degree
            )
        self._ratios = self.ratio(self._screened)

    def ratio(self, choices: Floats) -> Floats:
        points = self._choices.scaled(choices) @ self._axes
        values = self._fitted(points) if self._fitted else np.tile(self._values, (len(points), 1))
        ratios: Floats = values[:, 0] / values[:, 1]
        return ratios

    def best(self, returns: Returns, least: float) -> Floats:
        """The highest return with that ratio; or else the highest ratio."""

        def score(rows: Floats, ratios: Floats) -> Floats:
            """Of equal returns, the higher ratio wins."""
            return np.where(ratios >= least, returns.of(rows) + 1e-7 * ratios, ratios - 1e6)

        found, scores = [], score(self._screened, self._ratios)
        for term in np.unique(self._screened[:, -1]):
            choice = self._screened[
                np.where(self._screened[:, -1] == term, scores, -np.inf).argmax()
            ]
            for radius in RADII:
                near = self._choices.around(choice, radius, self._stream)
                choice = near[score(near, self.ratio(near)).argmax()]
            found.append(choice)
        finalists = np.array(found)
        best: Floats = finalists[score(finalists, self.ratio(finalists)).argmax()]
        return best

    def frontier(self, returns: Returns, count: int) -> list[Floats]:
        """From the highest return to the highest ratio, evenly in the ratio."""
        ends = np.array([self.best(returns, -np.inf), self.best(returns, np.inf)])
        lowest, highest = self.ratio(ends)
        between = np.linspace(lowest, highest, count)[1:-1]
        return [ends[0], *(self.best(returns, least) for least in between), ends[1]]


def _far_apart(points: Floats, count: int) -> list[int]:
    """The most central, then each time the furthest from those already chosen."""
    chosen = [int(np.linalg.norm(points - points.mean(axis=0), axis=1).argmin())]
    distance = np.full(len(points), np.inf)
    for _ in range(count - 1):
        distance = np.minimum(distance, np.linalg.norm(points - points[chosen[-1]], axis=1))
        chosen.append(int(distance.argmax()))
    return chosen
