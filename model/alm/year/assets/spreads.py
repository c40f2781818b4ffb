"""Moves in spreads, and defaults.

A rung's flows are scaled to the value that the move gives it, which is how today's spreads enter
the opening ladder too. Book values move with defaults alone.
"""

from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year.assets import rungs
from ownfunds.model.alm.year.assets.indexed_bonds import years_left
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, exp, inline, routine
from ownfunds.model.esg.scenarios import LOSS, PERSISTENCE, SURPRISE, VARIANCE


@routine
def any_moving(state: State) -> bool:
    """Whether a spread, or the volatility adjustment, is to move on any path."""
    books, count = state.books[0], 0
    for index in range(len(state.issuers)):
        issuer = state.issuers[index]
        for i in range(LANES):
            count += (issuer.widening[i] != 0) | (books.adjustment[i] != 0)
    return count > 0


@routine
def widen_spreads(state: State, year: Record, plan: Plan, prices: Floats, date: int) -> None:
    """By each issuer's `widening`. A change in the volatility adjustment is in `prices` and in no
    market value, so it is taken out again.
    """
    books = state.books[0]
    for index in range(len(state.issuers)):
        issuer = state.issuers[index]
        for left in range(1, plan.terms[date] + 1):
            ahead, shape = state.prospects[left], plan.assets.adjustment[left]
            years = 1.0 * left
            for i in range(LANES):
                ahead.tilt[i] = exp(shape * books.adjustment[i] - years * issuer.widening[i])
        _revalue(state, year, plan, index, prices, date, 1.0)


@routine
def move_spreads(
    state: State, year: Record, plan: Plan, credit: Floats, prices: Floats, date: int
) -> None:
    """By the surprises of one date of the scenarios' `credit`."""
    for index in range(len(state.issuers)):
        drawn, loading = credit[plan.issuers[index]], 0.0
        surprise, variance = drawn[SURPRISE], drawn[VARIANCE]
        for left in range(1, plan.terms[date] + 1):
            ahead, loading = state.prospects[left], 1.0 + drawn[PERSISTENCE, 0] * loading
            for i in range(LANES):
                ahead.tilt[i] = exp(-loading * (surprise[i] + loading * variance[i] / 2))
        _revalue(state, year, plan, index, prices, date, 0.0)


@routine
def bear_defaults(state: State, year: Record, plan: Plan, credit: Floats, date: int) -> None:
    """Losses beyond those expected are written off against the year's income."""
    for index in range(len(state.issuers)):
        issuer, loss = state.issuers[index], credit[plan.issuers[index], LOSS]
        for i in range(LANES):
            issuer.kept[i] = 1.0 - loss[i]
            year.income[i] -= loss[i] * issuer.book[i]
        rungs.keep(state.ladder[index], issuer.kept, date, plan.terms[date])
        rungs.keep(state.floaters[index], issuer.kept, date, years_left(state.floaters, date))
        rungs.keep(state.linkers[index], issuer.kept, date, years_left(state.linkers, date))


@inline
def _scale(rung: Record, i: int, before: float, after: float) -> None:
    scale = after / before if before != 0 else 1.0
    rung.coupon[i] *= scale
    rung.nominal[i] *= scale


@inline
def _tilt_rung(
    rung: Record, issuer: Record, year: Record, i: int, price: float, tilt: float
) -> None:
    """The annuities are those of the shorter rungs, without the tilt and with it."""
    risky = price * tilt
    year.annuity[i] += price
    issuer.risky_annuity[i] += risky
    before = rung.coupon[i] * year.annuity[i] + rung.nominal[i] * price
    _scale(rung, i, before, rung.coupon[i] * issuer.risky_annuity[i] + rung.nominal[i] * risky)


@routine
def _clear_annuities(issuer: Record, year: Record) -> None:
    for i in range(LANES):
        year.annuity[i] = issuer.risky_annuity[i] = issuer.risky_interest[i] = 0.0


@routine
def _revalue(
    state: State, year: Record, plan: Plan, index: int, prices: Floats, date: int, adjusted: float
) -> None:
    """A flow that is n years away is now worth `prospects[n].tilt` times as much.

    `adjusted` is 1 if the volatility adjustment has just changed, which no floater's coupon does.
    """
    books, issuer = state.books[0], state.issuers[index]
    _clear_annuities(issuer, year)
    for left in range(1, plan.terms[date] + 1):
        rung, price, tilt = (
            state.ladder[index, date + left],
            prices[left],
            state.prospects[left].tilt,
        )
        for i in range(LANES):
            _tilt_rung(rung, issuer, year, i, price[i], tilt[i])
    _clear_annuities(issuer, year)
    for left in range(1, years_left(state.linkers, date) + 1):
        rung, price, tilt = (
            state.linkers[index, date + left],
            prices[left],
            state.prospects[left].tilt,
        )
        growth = state.prospects[date + left].inflation
        for i in range(LANES):
            _tilt_rung(rung, issuer, year, i, price[i] * growth[i], tilt[i])
    _clear_annuities(issuer, year)
    for left in range(1, years_left(state.floaters, date) + 1):
        rung, tilt = state.floaters[index, date + left], state.prospects[left].tilt
        price, earlier, shape = prices[left], prices[left - 1], plan.assets.adjustment
        on_forward = adjusted * (shape[left - 1] - shape[left])
        for i in range(LANES):
            risky = price[i] * tilt[i]
            forward = earlier[i] / price[i] * exp(on_forward * books.adjustment[i]) - 1.0
            year.annuity[i] += price[i]
            issuer.risky_annuity[i] += risky
            issuer.risky_interest[i] += forward * risky
            after = rung.nominal[i] * (issuer.risky_interest[i] + risky)
            after += rung.coupon[i] * issuer.risky_annuity[i]
            _scale(rung, i, rung.nominal[i] + rung.coupon[i] * year.annuity[i], after)
