"""The rates and costs that every kind of policy uses, each for one path."""

from ownfunds.model.alm.formulas import LARGEST_LAPSE_FALL, expenses
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import CACHED
from ownfunds.model.arrays import Record, Records
from ownfunds.model.compiled import inline

Rates = tuple[float, float, float, float]
#: Per policy, and per unit of reserve.
Costs = tuple[float, float]


@inline
def death_rate(base: float, books: Record, i: int) -> float:
    rate: float = min(base * books.mortality_factor[i], 1.0)
    return rate


@inline
def lapse_rate(base: float, dynamic: float, shock: float, books: Record, i: int) -> float:
    """Rates are probabilities, so once scaled and added they are held between 0 and 1."""
    rate: float = min(max(base * books.lapse_factor[i] + dynamic, 0.0), 1.0)
    if shock != 1.0:  # the same on every path, so the compiler takes it out of the loop
        rate = min(max(rate * shock, rate - LARGEST_LAPSE_FALL), 1.0)
    return rate


@inline
def share_staying(rates: Rates, group: Record, books: Record, i: int) -> float:
    """Of the policies."""
    death, lapse, shock, kept = rates
    lapsing = lapse_rate(lapse, group.dynamic_lapse[i], shock, books, i)
    return (kept - kept * death_rate(death, books, i)) * (1.0 - lapsing)


@inline
def shares_leaving(
    rates: Rates, partial: float, group: Record, books: Record, i: int
) -> tuple[float, float, float]:
    """Of the savings, in their order: by death, by surrender, and by partial surrender."""
    death, lapse, shock, _ = rates
    dying = death_rate(death, books, i)
    lapsing = (1.0 - dying) * lapse_rate(lapse, group.dynamic_lapse[i], shock, books, i)
    return dying, lapsing, (1.0 - dying - lapsing) * lapse_rate(partial, 0.0, shock, books, i)


@inline
def is_ahead(records: Records, index: int) -> bool:
    """Whether there is a record at `index`, among too many for the cache to hold."""
    return len(records) > CACHED and index < len(records)


@inline
def terms_in(plan: Plan, date: int, row: int) -> Record:
    """A contract's terms in that year. Only a pool's change from one year to the next."""
    return plan.contracts.terms[min(date, len(plan.contracts.terms) - 1), row]


@inline
def rates_of(scheduled: Record) -> Rates:
    """Read once, before a loop over paths."""
    return scheduled.death, scheduled.lapse, scheduled.lapse_shock, scheduled.kept


@inline
def expenses_of(policies: float, reserves: float, costs: Costs, books: Record, i: int) -> float:
    """At that path's prices and level of expenses."""
    per_policy, rate = costs
    level: float = books.expense_factor[i]
    return level * expenses(per_policy * books.price_index[i], rate, policies, reserves)
