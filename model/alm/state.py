"""The balance sheet of one block of paths, as named records.

Each field holds one number per path. Fields of a record sit at fixed offsets, so the compiler
knows that they never overlap and vectorises the loops over them.
"""

from typing import Any, NamedTuple

import numpy as np

from ownfunds.model.alm.allocation import CLASSES
from ownfunds.model.alm.rules import PPB_VINTAGES
from ownfunds.model.arrays import Records
from ownfunds.model.compiled import LANES
from ownfunds.model.compiling.by_address import by_address

#: Stands in for zero in a denominator whose numerator is then zero too; and for infinity. Both are
#: well within the range of single precision.
TINY, HUGE = 1e-20, 1e30
#: A loop over more groups or contracts than this asks for each a little before its turn.
CACHED = 48


def by_path(*names: str, **rows: int) -> np.dtype[Any]:
    """A record with one number per path for each name, and several for each keyword."""
    single = [(name, np.float64, (LANES,)) for name in names]
    return np.dtype(single + [(name, np.float64, (n, LANES)) for name, n in rows.items()])


def with_paths(kind: np.dtype[Any], paths: int) -> np.dtype[Any]:
    """The same record of `by_path`, for another number of paths."""
    return np.dtype([(x, kind[x].base, (*kind[x].shape[:-1], paths)) for x in kind.names or ()])


BOOKS = by_path(
    "cash",
    "equity",  # at market value, like property and bonds
    "equity_book",
    "property",
    "property_book",
    "bonds",
    "bonds_book",
    "equity_pdd",  # the book values are net of these
    "property_pdd",
    "hedges_book",  # of the derivatives
    "adjustment",  # a rise in the volatility adjustment that the bonds' flows are still to offset
    "mass_lapse",  # the share of the policies that is about to leave
    "reserves",
    "policies",
    "ppb",  # the profit-sharing reserve: the sum of its vintages
    "capitalisation",  # net of tax
    "pre",
    "units",  # held for unit-linked policies, apart from the general assets
    "provisions",  # for term assurance and annuities
    "tax_losses",  # carried forward
    "legal_debit",  # of the legal profit-sharing account, carried forward
    "price_index",
    "expected_rate",
    "credited_rate",  # last year's, averaged over reserves
    "lapse_factor",
    "mortality_factor",
    "expense_factor",
    "extra_inflation",
    vintages=PPB_VINTAGES,  # oldest first
)

#: The bonds of one issuer class that mature at one year end. `coupon` is their yearly coupon.
RUNG = by_path("nominal", "coupon", "book")

#: One issuer class's whole ladder. `kept` is the share that this year's sales leave, and
#: `widening` a move in its spread that is still to be applied.
ISSUER = by_path(
    *("value", "book", "kept", "bought", "widening", "floating_gain"),
    *("risky_annuity", "risky_interest"),  # working space
)

#: `inflation` is the forward price index over the current one, by year of maturity. `tilt` is
#: working space, by years left.
PROSPECT = by_path("inflation", "tilt")

#: What all the derivatives pay at one year's end.
HEDGE = by_path("flow")

#: One model point of euro savings. Its reserve is `reserve` times its group's latest `growth`:
#: applying that a year late saves a pass over the points.
POINT = by_path("reserve", "policies")

#: What is followed of it only on request: what its reserve would be with no discretionary
#: benefit, and its own best estimate.
DETAIL = by_path("guaranteed", "value")

#: One model point of any other product. `account` and `base` are per policy.
CONTRACT = by_path(
    *("policies", "account", "base", "value", "flow"),
    *("surviving", "annuity"),  # working space
    "provision",
    "uplift",  # an annuity with its bonuses, per unit of today's
    "assured",  # that uplift at the start of the run-off
    "couples",  # the annuitants whose spouse is alive
    "survivors",  # the spouses who draw a reversion
)

#: The units of one euro model point, and the amount of them that this year goes to euros.
POCKET = by_path("units", "switched")

#: The model points that share a tariff, and so a credited rate.
GROUP = by_path(
    "reserve", "credited_rate", "target_rate", "dynamic_lapse", "staying", "premiums", "growth"
)

#: Working space for the group and the model point of euro savings that are being moved.
WORK = by_path(
    *("died", "lapsed", "withdrawn", "matured"),  # the group's opening reserves, if they are needed
    "switched",  # from the group's units to its euros
    *("to_units", "to_euros"),  # the point's rates of switching
    *("unit_return", "unit_share", "credited_rate", "dynamic_lapse"),  # what those rates follow
    *("flow", "charged"),  # what its units cost, and their exit charge
    *("equity_return", "cash_return", "opening_units"),  # for all the points
)

#: One year's accounts. Flows fall at the year's end.
ACCOUNTS = by_path(
    "opening_assets",  # at market value
    "opening_reserves",
    "opening_ppb",
    "opening_capitalisation",
    "opening_pre",
    "opening_units",
    "opening_provisions",
    "policyholders_part",  # of the book assets, and so of the financial income
    "protection_part",  # the same for term assurance and annuities, if they share
    "per_book",  # 1 over the book assets, or over the provisions if they are more
    "annuity",  # working space for pricing
    "par_rate",
    "invested",  # what the target weights apply to
    # Unexpected gains on the assets held through the year, discounted.
    "cash_gain",
    "bond_gain",
    "equity_gain",
    "property_gain",
    "unit_gain",
    "income",  # financial income, in the books
    "bond_sales",  # the gain realised on bonds, before the capitalisation reserve takes it
    "mass_lapse",  # paid at the year's start
    "premiums",
    "benefits",
    "guaranteed_benefits",
    "expenses",
    "commissions",  # among the expenses, like the next
    "investment_expenses",
    "investment_cost",  # the same on all the assets, the insurer's own included
    "switched_to_units",
    "switched_to_euros",
    "loadings",
    "interest",  # guaranteed interest, before loadings
    "contractual_part",  # the reserves, each weighted by its profit share
    "staying",  # opening reserves of the policies still in force
    "book_yield",  # the financial result per unit of reserve
    "wanted",  # what the target rate would cost beyond the guarantees
    "financial",  # the policyholders' part of the income
    "technical",  # the technical result, before any interest is credited
    "legal_balance",  # of the legal profit-sharing account
    "asset_yield",  # the net income per unit of book assets
    "contractual",  # what the contracts' profit shares make owed
    "margin",
    "owed",  # the least profit share that contracts and law allow
    "gains_realised",
    "allocated",  # to the PPB
    "released",  # from the PPB to the policies
    "unreleased",  # working space for the vintages
    "target_reached",  # the share of `wanted` that is paid
    "extra_rate",  # credited to all when the PPB releases more than is wanted
    "final_bonus",
    "levies",
    # What the other products cost, net of premiums, and what they add to the result.
    "units_grown",  # working space
    "unit_flows",
    "protection_flows",
    *("unit_expenses", "unit_premiums", "protection_expenses", "protection_premiums"),  # in those
    "other_result",
    "early_unit_charges",  # on the units that a mass lapse takes
    "annuity_bonuses",  # granted this year
    "annuity_bonuses_paid",  # the part of the flows that past bonuses make
    # What term assurance and annuities bring to the legal account.
    "protection_balance",
    "protection_interest",
    "cover_premiums",
    "reserve_tax",  # taken back from the capitalisation reserve, outside the shared result
    "result",  # before tax
    "added_back",  # to the result, to give the taxable profit
    "tax",
    "dividend",  # negative when the shareholder makes good a loss
    weights=len(CLASSES),  # that the year's trades lead to
)


#: What only a trace or a study's own rules read. `figures.py` says what each is.
NOTES = by_path(
    *("year", "opening_policies", "expiring_ppb", "opening_legal_debit", "opening_tax_losses"),
    *("last_expected_rate", "last_average_rate", "expected_rate", "average_rate"),
    *("market_rate", "short_rate", "equity_return", "property_return", "inflation"),
    *("deaths", "lapses", "partial_surrenders", "maturities"),
    *("gains_before_trades", "unrealised_bond_gains", "unrealised_gains", "income_before_gains"),
    *("owed_before_gains", "share_of_gains", "credited_interest"),
    *("closing_reserves", "closing_ppb"),
    *("proposed", "least", "most"),  # what a rule gives, and its bounds
    held=len(CLASSES),
)


@by_address
class State(NamedTuple):
    """Everything that one year hands to the next."""

    #: An array of one record.
    books: Records
    issuers: Records
    #: By issuer class and by year of maturity, counted from the valuation date.
    ladder: Records
    groups: Records
    points: Records
    contracts: Records
    pockets: Records
    #: An array of one `WORK` record.
    work: Records
    #: Like `ladder`, up to their own last maturity.
    floaters: Records
    linkers: Records
    prospects: Records
    #: By year, while there are any.
    hedges: Records
    #: One for each point, or none.
    details: Records
