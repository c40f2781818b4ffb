"""A fund ready to project, and the plan that the kernel follows for it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ownfunds.model.alm.allocation import CLASSES, FIRST_ISSUER, PURCHASE, target_weights
from ownfunds.model.alm.contract_terms import Contracts, build_contracts
from ownfunds.model.alm.flexing import Pools, Savings, pooled_schedule, project_pools
from ownfunds.model.alm.ladder import Ladder, build_ladder
from ownfunds.model.alm.plan import (
    POCKET_TERMS,
    AssetTerms,
    MassLapse,
    Plan,
    rules_record,
    split_off_pockets,
)
from ownfunds.model.alm.priced_assets import breakeven_for, hedge_book
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.schedule import PolicyShock, build_schedule
from ownfunds.model.alm.tables.portfolio import Portfolio
from ownfunds.model.alm.tariffs import group_by_tariff, plain_tariffs
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.curves.curve import Curve
from ownfunds.model.curves.moves import carried_move
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.instruments.breakeven import Breakeven
from ownfunds.model.instruments.hedges import HedgeBook
from ownfunds.model.settings import SettingError


@dataclass(frozen=True)
class Fund:
    portfolio: Portfolio
    rules: FundRules
    curve: Curve
    #: Another model's projection, to flex in place of the euro model points.
    pools: Pools | None = None
    #: The scenarios that price its derivatives and linkers; until it is set, the default generator.
    pricing: ScenarioSource | None = None
    #: Whether its paths are projected in single precision. Their means are always taken in double.
    single: bool = False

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
        contracts = self.contracts.terms[self.contracts.terms["maturity"] <= self.rules.years]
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

    @cached_property
    def rows(self) -> tuple[Integers, Integers]:
        """The model point behind each of the state's `points`, and each of its `contracts`."""
        points = self.portfolio.model_points
        return self._tariffs[1], np.flatnonzero(~points.in_euros)

    def plan(self, horizon: int, shock: PolicyShock) -> Plan:
        rules = rules_record(
            self.rules,
            other_equity_share=self.other_equity_share,
            has_own_rules=int(self.portfolio.own_rules is not None),
            has_weight_rules=int(any(self._has_weight_rule(kind) for kind in CLASSES)),
            revalues_annuities=int(self.contracts.terms["profit_share"].any()),
        )
        savings, others = self._savings(horizon, shock), self.rows[1]
        contracts = build_contracts(self.portfolio, self.rules, horizon, shock.take(others))
        may_lapse = self.portfolio.model_points.has("may_lapse")[others]
        leaving = (
            savings.reserve_lapsing,
            savings.policies_lapsing,
            np.where(may_lapse, shock.take(others).mass_lapse, 0.0),
            may_lapse.astype(float),
        )
        return Plan(
            rules,
            savings.tariffs,
            savings.schedule,
            savings.pockets,
            contracts,
            MassLapse(horizon if np.any(shock.mass_lapse) else -1, *leaving),
            self.target_weights,
            self.ladder.issuers,
            np.array(self.rules.purchases, PURCHASE),
            self.bond_terms,
            AssetTerms(horizon, self.breakeven, self.adjustment_shape, self.hedges_book),
        )

    def project_pools(self, horizon: int = 0, shock: PolicyShock = PolicyShock()) -> Pools:  # noqa: B008
        """The euro model points with no profit sharing and no dynamic lapse, by tariff."""
        savings = self._point_by_point(horizon, shock)
        if savings.pockets.size:
            raise SettingError(
                "Flexing cannot pool contracts that hold both euros and units, since their "
                "switches differ from path to path. Use grouping.points in its place."
            )
        return project_pools(savings, self.rules.social_levies, horizon)

    @cached_property
    def hedges_book(self) -> Floats:
        """By date, until they end or are sold."""
        return np.append(self.hedges.book[:-1][: self.rules.years] if self.hedges else [], 0.0)

    @cached_property
    def _tariffs(self) -> tuple[Records, Integers]:
        return group_by_tariff(self.portfolio.model_points, self.rules, self.last_credited_rate)

    @cached_property
    def contracts(self) -> Contracts:
        return build_contracts(self.portfolio, self.rules, 0, PolicyShock())

    @cached_property
    def opening_savings(self) -> Savings:
        return self._savings(0, PolicyShock())

    def _point_by_point(self, horizon: int, shock: PolicyShock) -> Savings:
        tariffs, rows = self._tariffs
        points = self.portfolio.model_points.take(rows)
        portfolio, in_force = replace(self.portfolio, model_points=points), points.start == 0
        years, boundary = self.rules.years, self.rules.contract_boundary
        schedule = build_schedule(portfolio, years, horizon, shock.take(rows), boundary)
        pockets = split_off_pockets(points, tariffs, schedule)
        opening = points.reserve * in_force, points.policies * in_force
        leaving = np.zeros(len(rows)) + shock.take(rows).mass_lapse
        return Savings(tariffs, schedule, *opening, leaving, leaving, pockets)

    def _savings(self, horizon: int, shock: PolicyShock) -> Savings:
        if self.pools is None and not (self.rules.flexing and len(self.rows[0])):
            return self._point_by_point(horizon, shock)
        if self.pools is not None and not shock.is_none:
            raise ValueError("An imported projection cannot be shocked.")
        pools = self.pools or self.project_pools(horizon, shock)
        tariffs = pools.tariffs
        if tariffs is None:
            tariffs = plain_tariffs(pools.terms, self.rules, self.last_credited_rate)
        schedule, pockets = (
            pooled_schedule(pools, tariffs),
            np.zeros((len(tariffs), 0), POCKET_TERMS),
        )
        opening = pools.reserve[0], pools.policies[0]
        return Savings(tariffs, schedule, *opening, *pools.mass_lapse(horizon), pockets)
