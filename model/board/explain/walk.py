"""From one closing to the next, a cause at a time, each on the same random numbers."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ownfunds.model.board.explain import market_moves
from ownfunds.model.board.explain.ageing import aged
from ownfunds.model.board.explain.causes import CAUSES, only_cause, with_inputs
from ownfunds.model.board.explain.new_business import savings, with_new_business
from ownfunds.model.board.lines import A_DAY, with_more
from ownfunds.model.board.situation import Situation, same
from ownfunds.model.monitoring.moved_fund import revalued
from ownfunds.model.progress import counted
from ownfunds.model.standard_formula.calculation import StandardFormula


@dataclass(frozen=True)
class Period:
    """What two sets of tables cannot tell by themselves."""

    years: float
    #: The relative change in the price of `equity` and of `property`. Default: from the tables.
    prices: dict[str, float] = field(default_factory=dict)
    #: Paid in by shareholders, less dividends paid. Subordinated debt is counted apart.
    capital: float = 0.0


@dataclass(frozen=True)
class Route:
    #: By cause: the situation once it and those before it apply.
    stages: dict[str, Situation]
    #: The markets' moves beyond what was expected, by risk factor.
    surprises: dict[str, float]
    #: The reserves that are taken for new business.
    new_business: float
    #: The closing assets, less those that every known flow and move leads to.
    unreconciled_assets: float


@dataclass(frozen=True)
class Walk:
    opening: StandardFormula
    stages: dict[str, StandardFormula]
    closing: StandardFormula


def plan_route(opening: Situation, closing: Situation, period: Period) -> Route:
    """Two studies that differ in one cause need no ageing and no repricing: one step does it."""
    walker = _Walker(opening, closing, period)
    only = only_cause(opening, closing)
    if period.capital or period.prices or (period.years > A_DAY and only != "time"):
        only = None
    stages, reached = {}, opening
    for cause, stage in walker.stages():
        reached = stage if only is None else closing if cause == only else reached
        stages[cause] = reached
    gap = walker.unreconciled if only is None else 0.0
    return Route(stages, walker.surprises, walker.new_business, gap)


def calculate_route(opening: Situation, route: Route, closing: Situation) -> Walk:
    """Each end has its own pilots, and so the figures that `standard-formula` gives it.
    The closing's come in with the first change. A step that changes nothing costs nothing.
    """
    distinct, places = [opening], [0]
    for stage in (*route.stages.values(), closing):
        if not same(_bare(stage), _bare(distinct[-1])):
            distinct.append(replace(stage, engine=stage.engine.piloted_as(closing.engine)))
        places.append(len(distinct) - 1)
    found = [_afresh(each).calculate() for each in counted(distinct, len(distinct))]
    results = [found[place] for place in places]
    return Walk(results[0], dict(zip(route.stages, results[1:], strict=False)), results[-1])


def _bare(situation: Situation) -> Situation:
    """Without what its pilots found."""
    engine = replace(situation.engine, fund=replace(situation.fund, tuned=None))
    return replace(situation, engine=replace(engine, controls=None, pilots=1.0))


def _afresh(situation: Situation) -> Situation:
    """A copy, so that the plans of a large book are not kept for every stage at once."""
    return situation.with_fund(replace(situation.fund))


class _Walker:
    def __init__(self, opening: Situation, closing: Situation, period: Period) -> None:
        self._opening, self._closing, self._period = opening, closing, period
        self.surprises: dict[str, float] = {}
        self.new_business = self.unreconciled = 0.0
        debts = [sum(x.amount for x in end.own_funds.subordinated) for end in (opening, closing)]
        self._raised = period.capital + debts[1] - debts[0]

    def stages(self) -> Iterator[tuple[str, Situation]]:
        now = self._opening
        for cause in CAUSES:
            step = getattr(self, f"_{cause}", None)
            now = step(now) if step else self._take(now, cause)
            yield cause, now

    def _take(self, now: Situation, cause: str) -> Situation:
        return with_inputs(now, self._closing, cause)

    def _time(self, now: Situation) -> Situation:
        return self._take(aged(now, self._period.years), "time")

    def _rates(self, now: Situation) -> Situation:
        """Bonds keep their spreads over the curve without the volatility adjustment."""
        after = self._take(now, "rates")
        if same(after, now):
            return now
        ends = [replace(each.fund, curve=each.basic_curve) for each in (now, after)]
        bonds = now.fund.portfolio.bonds
        values = bonds.market_value * ends[0].ladder.scale / ends[1].ladder.scale
        hedges = revalued(ends[0], ends[1], 1.0)
        return after.with_tables(bonds=replace(bonds, market_value=values), derivatives=hedges)

    def _spreads(self, now: Situation) -> Situation:
        ours, theirs = now.fund.portfolio.bonds, self._closing.fund.portfolio.bonds
        bonds, widening = market_moves.at_closing_prices(ours, theirs, now.basic_curve)
        self.surprises |= widening
        unmoved = np.allclose(bonds.market_value, ours.market_value, rtol=1e-12, atol=0)
        return now if unmoved else now.with_tables(bonds=bonds)

    def _equity(self, now: Situation) -> Situation:
        now = self._take(self._repriced(now, "equity"), "equity")
        points = now.fund.portfolio.model_points.with_units_moved(self.surprises["equity"])
        after = now.with_tables(model_points=points)
        return (
            after.with_hedges_of(now, self.surprises["equity"]) if self.surprises["equity"] else now
        )

    def _volatilities(self, now: Situation) -> Situation:
        after = self._take(now, "volatilities")
        return now if same(after, now) else after.with_hedges_of(now)

    def _property(self, now: Situation) -> Situation:
        return self._repriced(now, "property")

    def _repriced(self, now: Situation, kind: str) -> Situation:
        first, last = (end.fund.portfolio.holdings for end in (self._opening, self._closing))
        change = self._period.prices.get(kind, market_moves.price_change(first, last, kind))
        holdings, expected = now.fund.portfolio.holdings, 1.0
        if first.total(kind)[0] > 0:
            expected = holdings.total(kind)[0] / first.total(kind)[0]
        surprise = self.surprises[kind] = 0.0 if change is None else (1 + change) / expected - 1
        values = holdings.market_value * (1 + surprise * (holdings.kind == kind))
        return now.with_tables(holdings=replace(holdings, market_value=values))

    def _new_business(self, now: Situation) -> Situation:
        ours, theirs = now.fund.portfolio.model_points, self._closing.fund.portfolio.model_points
        points = with_new_business(ours, theirs, self._period.years)
        self.new_business = float(savings(points).sum() - savings(ours).sum())
        return _paid_for(now, now.with_tables(model_points=points))

    def _experience(self, now: Situation) -> Situation:
        """The true policies and provisions, and whatever assets nothing else accounts for."""
        now = _paid_for(now, self._take(now, "experience"))
        self.unreconciled = self._closing.fund.assets - self._raised - now.fund.assets
        return _with_cash(now, self.unreconciled)

    def _trading(self, now: Situation) -> Situation:
        """The true lines, with the same total value."""
        return _with_cash(self._take(now, "trading"), -self._raised).calibrated()

    def _capital(self, now: Situation) -> Situation:
        return self._take(self._take(now, "trading"), "capital")


def _paid_for(before: Situation, after: Situation) -> Situation:
    """Reserves that come or go bring or take as much cash."""
    return _with_cash(after, after.fund.reserves - before.fund.reserves)


def _with_cash(now: Situation, amount: float) -> Situation:
    if abs(amount) <= 1e-12 * now.fund.assets:
        return now
    return now.with_tables(holdings=with_more(now.fund.portfolio.holdings, "cash", amount))
