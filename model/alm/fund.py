"""A fund ready to project, and the plan that the kernel follows for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ownfunds.model.alm.allocation import CLASSES, FIRST_ISSUER, PURCHASE, target_weights
from ownfunds.model.alm.book import Book
from ownfunds.model.alm.ladder import Ladder, build_ladder
from ownfunds.model.alm.liabilities import Liabilities
from ownfunds.model.alm.plan import AssetTerms, Plan, rules_record
from ownfunds.model.alm.pooling.choice import LEAST_GAIN, USUAL_POOLS, Pooling
from ownfunds.model.alm.priced_assets import breakeven_for, hedge_book
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.portfolio import Portfolio
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiling.single import as_single
from ownfunds.model.curves.curve import Curve
from ownfunds.model.curves.moves import carried_move
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.instruments.breakeven import Breakeven
from ownfunds.model.instruments.hedges import HedgeBook


@dataclass(frozen=True)
class Fund:
    portfolio: Portfolio
    rules: FundRules
    curve: Curve
    #: The scenarios that price its derivatives and linkers; until it is set, the default generator.
    pricing: ScenarioSource | None = None
    #: Whether its paths are projected in single precision. Their means are always taken in double.
    single: bool = False
    #: What a pilot has found best, should its rows be pooled.
    tuned: Pooling | None = None
    #: If not 0, about that many pools are projected in place of the rows, with no correction.
    pools: int = 0
    #: Or these are, whatever the horizon: another model's pools, say.
    stand_in: Liabilities | None = None

    def priced_in(self, source: ScenarioSource) -> "Fund":
        """Itself, if it holds nothing whose price depends on the scenarios."""
        needed = self.portfolio.derivatives or self.portfolio.bonds.are("inflation").any()
        return replace(self, pricing=source) if needed and source is not self.pricing else self

    @cached_property
    def hedges(self) -> HedgeBook | None:
        return hedge_book(self.portfolio, self.pricing, self.curve, self.rules.dividend_yield)

    @cached_property
    def breakeven(self) -> Breakeven:
        return breakeven_for(self.portfolio, self.pricing, self.curve)

    @cached_property
    def adjustment_shape(self) -> Floats:
        """By term, the fall in the log discount factor for a unit of volatility adjustment."""
        return carried_move(self.curve, np.ones_like, self.reach)

    @cached_property
    def ladder(self) -> Ladder:
        wanted = np.flatnonzero([self.may_hold(kind) for kind in CLASSES[FIRST_ISSUER:]])
        return build_ladder(
            self.portfolio.bonds, self.curve, wanted, np.exp(self.breakeven.expected[0])
        )

    @cached_property
    def target_weights(self) -> Floats:
        """As (dates, `CLASSES`)."""
        return target_weights(self.portfolio, self.rules.allocation, self.rules.years)

    def may_hold(self, kind: str) -> bool:
        """Whether it holds that one of `CLASSES` today, or may come to."""
        planned = self.target_weights[:, CLASSES.index(kind)].any()
        return bool(planned) or self._has_weight_rule(kind)

    def _has_weight_rule(self, kind: str) -> bool:
        own = self.portfolio.own_rules
        return own is not None and f"{kind}_weight" in own.names

    @property
    def general_assets(self) -> float:
        """Today's market value of the bonds and the other holdings, and the net one of hedges."""
        held = self.ladder.market_value.sum() + self.portfolio.holdings.market_value.sum()
        return float(held + (self.hedges.market_value.sum() if self.hedges else 0.0))

    @property
    def units(self) -> float:
        """Today's value of the unit-linked funds, which the asset tables do not list."""
        return float(self.portfolio.model_points.units.sum())

    @property
    def assets(self) -> float:
        return self.general_assets + self.units

    @property
    def reserves(self) -> float:
        """What the general assets back: euro reserves, and provisions for cover and annuities."""
        points = self.portfolio.model_points
        return float(points.reserve[(points.start == 0) & ~points.holds_units].sum())

    @property
    def book_assets(self) -> float:
        """Of the general assets, with the bonds' accrued interest. Cash is at market value."""
        holdings = self.portfolio.holdings
        book = np.where(holdings.kind == "cash", holdings.market_value, holdings.book_value).sum()
        return float(book + self.ladder.book_value + self.hedges_book[0])

    @property
    def book_equity(self) -> float:
        """The balancing item of the opening accounts."""
        rules = self.rules
        provisions = self.reserves + sum(rules.ppb) + rules.capitalisation_reserve + rules.pre
        return self.book_assets - provisions

    @property
    def other_equity_share(self) -> float:
        """The share of type 2 in the equity held, which rebalancing keeps."""
        holdings = self.portfolio.holdings
        other = holdings.market_value[(holdings.kind == "equity") & (holdings.equity_type == 2)]
        return float(other.sum() / holdings.total("equity")[0]) if other.any() else 0.0

    @property
    def last_expected_rate(self) -> float:
        """It comes from the market, whatever this fund credited."""
        rules = self.rules
        if rules.last_expected_rate is not None:
            return rules.last_expected_rate
        return self.curve.par_rate(rules.reference_term) + rules.expected_rate_spread

    @property
    def last_credited_rate(self) -> float:
        given = self.rules.last_credited_rate
        return self.last_expected_rate if given is None else given

    @cached_property
    def bond_terms(self) -> Integers:
        """The longest maturity that the ladder can hold at each date, from 0 to the last year."""
        remaining = self.ladder.longest - np.arange(self.rules.years + 1)
        return np.maximum(remaining, self.rules.purchases[-1][0])

    @cached_property
    def terms(self) -> Integers:
        """The longest zero-coupon price needed at each date."""
        terms = np.maximum(self.bond_terms, self.rules.reference_term)
        contracts = self.book.today.contracts.terms[0]
        contracts = contracts[contracts["maturity"] <= self.rules.years]
        np.maximum.at(terms, contracts["maturity"], contracts["annuity_years"])
        if hedges := self.hedges:
            terms[: hedges.years] = np.maximum(terms[: hedges.years], hedges.term)
            if hedges.years > self.rules.years:
                terms[-1] = max(terms[-1], hedges.years - self.rules.years + hedges.term - 1)
        return terms

    @property
    def reach(self) -> int:
        """The furthest date, in years from today, at which any price is needed."""
        return int((self.terms + np.arange(len(self.terms))).max())

    @property
    def rows(self) -> tuple[Integers, Integers]:
        """The model point behind each of the state's `points`, and each of its `contracts`."""
        return self.book.places

    @cached_property
    def book(self) -> Book:
        return Book(self.portfolio, self.rules, self.curve, self.last_credited_rate)

    @property
    def pooling(self) -> Pooling | None:
        """How its rows are pooled when it is valued; None if they are projected as they stand."""
        points, mode = self.portfolio.model_points, self.rules.pooling
        if self.stand_in or self.pools or mode == "never" or not len(points):
            return None
        if points.start[self.rows[1]].any():  # only euro savings are ever sold in a study
            return None
        chosen = self.tuned or Pooling(self.book.enough(USUAL_POOLS))
        asked = mode == "always" or self.rules.flexing
        return chosen if asked or chosen.gain(self.book.today) >= LEAST_GAIN else None

    @property
    def in_pools(self) -> "Fund":
        """The same fund with pools for its rows, and no correction; itself if it is not pooled."""
        return self if (pooling := self.pooling) is None else self.with_pools(pooling.pools)

    @property
    def pool_count(self) -> int:
        """The pools that it is valued in, or 0."""
        opening = self.in_pools.today.opening
        return len(opening.reserves) + len(opening.lives) if self.pooling else 0

    def with_pools(self, count: int) -> "Fund":
        return self._keeping_work(replace(self, pools=count))

    @property
    def in_rows(self) -> "Fund":
        """The same fund, never pooled."""
        return self._keeping_work(replace(self, rules=replace(self.rules, pooling="never")))

    def tuned_to(self, pooling: Pooling) -> "Fund":
        return self._keeping_work(replace(self, tuned=pooling))

    def standing_on(self, liabilities: Liabilities) -> "Fund":
        return self._keeping_work(replace(self, stand_in=liabilities))

    def _keeping_work(self, other: "Fund") -> "Fund":
        """`other`, which has the same tables, with all that has been worked out from them."""
        for name in ("book", "ladder", "hedges", "breakeven", "adjustment_shape", "terms"):
            vars(other)[name] = getattr(self, name)
        return other

    def liabilities(self, horizon: int, shock: PolicyShock) -> Liabilities:
        """For a run-off that starts after `horizon` real-world years, under that shock."""
        if self.stand_in and not shock.is_none:
            raise ValueError("Liabilities that stand in for the model points cannot be shocked.")
        if self.pools and not self.stand_in:
            return self.book.pools(self.pools, horizon, shock)
        return self.stand_in or self.book.rows(horizon, shock, self.single)

    @property
    def today(self) -> Liabilities:
        """Today's, in double precision."""
        as_rows = not (self.pools or self.stand_in)
        return self.book.today if as_rows else self.liabilities(0, PolicyShock())

    def plan(self, horizon: int, shock: PolicyShock) -> Plan:
        """In the precision that the fund is projected in."""
        rules = rules_record(
            self.rules,
            other_equity_share=self.other_equity_share,
            has_own_rules=int(self.portfolio.own_rules is not None),
            has_weight_rules=int(any(self._has_weight_rule(kind) for kind in CLASSES)),
            revalues_annuities=int(self.book.today.contracts.terms["profit_share"].any()),
        )
        book = self.liabilities(horizon, shock)
        plan = Plan(
            rules,
            book.tariffs,
            book.schedule,
            book.pockets,
            book.pocket_of,
            book.contracts,
            book.mass_lapse,
            self.target_weights,
            self.ladder.issuers,
            np.array(self.rules.purchases, PURCHASE),
            self.bond_terms,
            AssetTerms(horizon, self.breakeven, self.adjustment_shape, self.hedges_book),
        )
        return as_single(plan) if self.single else plan

    @cached_property
    def hedges_book(self) -> Floats:
        """By date, until they end or are sold."""
        return np.append(self.hedges.book[:-1][: self.rules.years] if self.hedges else [], 0.0)
