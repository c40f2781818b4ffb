"""What a life shock does to one model point, seen on a tiny twin of it inside the unshocked fund.

The twin earns the fund's rates without changing them, so it shows the shock's own effect on that
point and not what it would do to the others' profit sharing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ownfunds.model.alm.book import Book
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler, cut
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

#: The size of a point's twin: too small to move the fund.
TRACE = 1e-9
HOST_POOLS = 256
#: A point at break-even still moves the fund's loss as it changes sides, since it leaves its share
#: of the fund's wealth to the others. So every seed and every command judges it on the same paths.
STREAM = Stream(0, "exposure")


@dataclass(frozen=True)
class Twins:
    """Its methods take trials: the number of a shock, and a model point, for each."""

    fund: Fund
    source: ScenarioSource
    #: From each twin's number of a shock, or -1 for none, to the shock on all of them.
    shock_of: Callable[[Integers], PolicyShock]

    @property
    def host(self) -> Fund:
        """Fine pools set the same rates as the rows, unless a rule reads a tariff's own size.

        Nothing corrects a call that is wrong, so the pools that value the fund would not do.
        """
        fund = self.fund
        if not (fund.pooling or fund.pools):
            return fund
        count = max(fund.book.enough(HOST_POOLS), fund.in_pools.pools)
        few = len(fund.portfolio.model_points) <= 2 * count
        return fund.with_pools(0 if few or "reserve" in fund.book.ruled else count)

    def roughly(self, pairs: int, trials: tuple[Integers, Integers]) -> Floats:
        """For each trial: its point's best estimate, what the shock adds, and the error of that."""
        sampler = Sampler(self.fund, Today(), STREAM, partial(self._moments, *trials))
        base, costs, squares = sampler.means(pairs, 2 * PAIRS).reshape(3, -1)
        return np.array([base, costs, np.sqrt(np.maximum(squares - costs**2, 0.0) / pairs)])

    def precisely(self, paths: int, trials: tuple[Integers, Integers]) -> Floats:
        """What each trial's shock adds, less the part that control variates explain."""
        start = partial(self._with_controls, *trials)
        sampler = Sampler(self.fund, Today(), STREAM.child("close"), start)
        pieces = cut(1, paths // 2, 4 * PAIRS)
        sample = np.dstack([*map_projections(sampler.pairs, pieces)])[:, 0]
        costs, controls = np.split(sample, [len(trials[0])])
        size = controls.std(axis=1)
        used = size > 1e-6 * size.max()
        terms = np.vstack([np.ones(sample.shape[1]), controls[used] / size[used, None]])
        fitted = np.linalg.lstsq(terms @ terms.T, terms @ costs.T, rcond=1e-9)[0]
        return np.asarray(fitted[0])

    def _moments(self, shocks: Integers, rows: Integers) -> Measure:
        project = self._projecting(shocks, rows)

        def measure(outlook: Outlook, paths: Paths) -> Floats:
            base, costs, _ = project(outlook, paths)
            return np.vstack([base, costs, ((costs + np.roll(costs, PAIRS, axis=1)) / 2) ** 2])

        return measure

    def _with_controls(self, shocks: Integers, rows: Integers) -> Measure:
        project = self._projecting(shocks, rows)
        return lambda outlook, paths: np.vstack(project(outlook, paths)[1:])

    def _projecting(
        self, shocks: Integers, rows: Integers
    ) -> Callable[[Outlook, Paths], tuple[Floats, Floats, Floats]]:
        """By trial and path: its point's best estimate, at full size and in force today, and what
        the shock adds to it. Then the controls.
        """
        distinct, own = np.unique(rows, return_inverse=True)
        fund, shock, twins = self._hosting(np.r_[distinct, rows], np.r_[0 * distinct - 1, shocks])
        projector = Projector(fund, self.source, fund.plan(0, shock), 0, split=True)
        state = projector.state

        def project(outlook: Outlook, paths: Paths) -> tuple[Floats, Floats, Floats]:
            projector.project(outlook, paths)
            values = np.vstack([state.details["value"], state.contracts["value"]])[twins]
            base, after = np.split(values.astype(float) / TRACE, [len(distinct)])
            return base[own], after - base[own], projector.controls

        return project

    def _hosting(self, rows: Integers, shocks: Integers) -> tuple[Fund, PolicyShock, Integers]:
        """The fund with a twin of each of `rows`, the shock to plan it under, and each twin's place
        among the state's points and then its contracts.
        """
        host, points = self.host, self.fund.portfolio.model_points
        count = 0 if host.pools else len(points)
        size = np.r_[np.ones(count), np.full(len(rows), TRACE)]
        points = points.take(np.r_[np.arange(count), rows]).scaled(size)
        points = replace(points, start=points.start * (size == 1))
        portfolio = replace(host.portfolio, model_points=points)
        shock = self.shock_of(np.r_[np.full(count, -1), shocks])
        if not host.pools:
            fund = replace(host, portfolio=portfolio, stand_in=None)
            return fund, shock, np.argsort(np.concatenate(fund.rows))[count:]
        book, pools = Book(portfolio, host.rules, host.curve, host.last_credited_rate), host.today
        places = np.argsort(np.concatenate(book.places))
        among_contracts = places >= len(book.places[0])
        ahead = len(pools.opening.reserves) + len(pools.opening.lives) * among_contracts
        return host.standing_on(pools + book.rows(0, shock, False)), PolicyShock(), places + ahead
