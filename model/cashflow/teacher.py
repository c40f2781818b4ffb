"""The engine as the network's teacher: it projects a case and keeps each year's flows."""

from dataclasses import dataclass, field, replace

import numpy as np

from ownfunds.model.alm.projection import Projector
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.cashflow.histories import INDICES, TERMS, Flows, Histories, Sample
from ownfunds.model.cashflow.new_business import Sales
from ownfunds.model.cashflow.shocks import SHOCKS, ShockBook
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.curves.shocks import CurveShock, Direction
from ownfunds.model.engine import Engine
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.settings import SettingError
from ownfunds.model.solvency.exposure import Exposure
from ownfunds.model.solvency.regulation import Regulation
from ownfunds.model.solvency.shocks import standard_shocks
from ownfunds.model.solvency.spread import bond_losses
from ownfunds.model.streams import Paths, Stream

_TERMS = np.array(TERMS)


@dataclass(frozen=True)
class Case:
    """One or several runs that share their horizon, new business and shocks."""

    #: The real-world years, and the unshocked start of the run-off. One point for each run.
    outlook: Outlook
    #: By name in `SHOCKS`.
    shocks: dict[str, float] = field(default_factory=dict)
    #: The log discount factors after a shock to rates.
    curve: Floats | None = None
    #: Premiums written in each real-world year.
    premiums: tuple[float, ...] = ()
    #: Whether the run-off repeats the bonuses of the same paths without the shocks.
    frozen: bool = False


def refuse_imported(engine: Engine) -> None:
    if engine.source.available_paths is not None or engine.fund.pools is not None:
        raise SettingError(
            "Imported scenarios or projections cannot start from other curves and shocks. "
            "Leave them out of the study, or train on the outside model's own runs with "
            "--scenarios, --runs and --flows."
        )


@dataclass(frozen=True)
class Teacher:
    engine: Engine
    basic_curve: Curve
    sales: Sales
    book: ShockBook

    @classmethod
    def of(
        cls,
        engine: Engine,
        basic_curve: Curve,
        rules: Regulation,
        symmetric_adjustment: float,
        exposure: Exposure,
        real_world_years: int,
    ) -> "Teacher":
        fund = engine.fund
        sales = Sales.of(fund, min(real_world_years, fund.rules.years - 1))
        book = ShockBook(
            rules,
            symmetric_adjustment,
            {name: rows[sales.rows] for name, rows in exposure.costs.items()},
            [bond_losses(fund, rules.spread, horizon) for horizon in range(sales.years + 1)],
            tuple(standard_shocks(fund, basic_curve, rules, symmetric_adjustment, exposure)),
        )
        return cls(engine, basic_curve, sales, book)

    @property
    def felt_through_bonuses(self) -> tuple[str, ...]:
        """Shocks to the general assets alone. With bonuses frozen they cannot change a flow."""
        units = self.engine.fund.portfolio.model_points.holds_units.any()
        return ("property", "other_equity", "standard_spread", *(() if units else ("equity",)))

    def ending_after(self, years: int) -> "Teacher":
        """The same fund, wound up after so many years."""
        fund = replace(self.engine.fund, rules=replace(self.engine.fund.rules, years=years))
        return replace(
            self, engine=replace(self.engine, fund=fund), sales=replace(self.sales, fund=fund)
        )

    def today(self, runs: int) -> Conditions:
        fund = self.engine.fund
        return Conditions.today(fund.curve, max(fund.reach, fund.rules.years + TERMS[-1]), runs)

    def rate_shock(self, direction: Direction) -> CurveShock:
        curve = self.engine.fund.curve
        return CurveShock(self.book.rules.interest, direction, curve, self.basic_curve)


class Bench:
    """The memory in which one thread projects cases."""

    def __init__(self, teacher: Teacher) -> None:
        self._teacher, self._kept = teacher, dict[int, tuple[Projector, Scenarios]]()
        #: The market value at the horizon of the last block's assets, and of its units alone.
        self.assets, self.units = np.zeros((2, LANES))

    def project(self, case: Case, stream: Stream, ids: Integers, blocks: int = 1) -> Sample:
        """`blocks` of paths, shared evenly among the case's runs, whose `ids` key their paths."""
        teacher, horizon = self._teacher, len(case.outlook.years)
        premiums = np.zeros(teacher.engine.fund.rules.years)
        premiums[: len(case.premiums)] = case.premiums
        fund, shock = teacher.sales.writing(premiums), teacher.book.shock(case.shocks, horizon)
        plan = fund.plan(horizon, shock.policies)
        if horizon not in self._kept:
            terms = np.maximum(fund.terms[horizon:], TERMS[-1])
            self._kept[horizon] = (
                Projector(fund, teacher.engine.source, plan, horizon, keep_accounts=True),
                Scenarios.allocate(terms, fund.other_equity_share > 0),
            )
        (projector, market), source = self._kept[horizon], teacher.engine.source
        row, pair = np.divmod(np.arange(PAIRS), PAIRS // len(ids))
        lanes, parts = np.tile(row, 2), []
        calm = Outlook(
            tuple(year.take(lanes) for year in case.outlook.years), case.outlook.start.take(lanes)
        )
        start = calm.start
        if case.curve is not None:
            start = replace(start, log_discounts=case.curve.take(lanes, axis=1))
        for block in range(blocks):
            paths, replay = Paths(stream, ids[row], pair + block * (PAIRS // len(ids))), None
            if case.frozen:
                source.fill(market, calm.start, paths)
                projector.plan = fund.plan(horizon, teacher.book.shock({}, horizon).policies)
                projector.project(calm, paths, market=market)
                replay = projector.accounts.copy()
            source.fill(market, start, paths)
            projector.plan = plan
            totals = projector.project(Outlook(calm.years, start), paths, replay, shock, market)
            self.assets = totals["assets"].copy()
            self.units = projector.accounts["opening_units"][horizon].copy()
            histories, flows = self._histories(case, calm, market, premiums), _flows(projector)
            if case.frozen:
                histories = histories.repeating(flows.bonuses)
            parts.append(Sample(histories, flows, ids[lanes]))
        return Sample.join(parts)

    def _histories(
        self, case: Case, outlook: Outlook, market: Scenarios, premiums: Floats
    ) -> Histories:
        horizon, engine = len(outlook.years), self._teacher.engine
        rates = -np.log(market.prices[:, _TERMS]) / _TERMS[:, None]
        indices = np.stack([getattr(market, name) for name in INDICES], axis=1)
        returns, deflator = np.diff(np.log(indices), axis=0), market.deflator[1:].copy()
        jump = np.zeros_like(rates[0])
        if horizon:
            dates = (self._teacher.today(LANES), *outlook.years)
            lived = np.array([-date.log_discounts[_TERMS] / _TERMS[:, None] for date in dates])
            prices = np.full(LANES, 1 + engine.source.expected_inflation)
            other = "other_equity" if engine.fund.other_equity_share > 0 else "equity"
            grown = [[y.equity, getattr(y, other), y.property, prices] for y in outlook.years]
            cash = np.exp(-np.cumsum(lived[:-1, 0], axis=0))
            jump, rates = rates[0] - lived[-1], np.concatenate([lived, rates[1:]])
            returns = np.concatenate([np.log(grown), returns])
            deflator = np.concatenate([cash, cash[-1] * deflator])
        sizes = {name: case.shocks.get(name, 0.0) for name in SHOCKS}
        if engine.fund.other_equity_share == 0:
            sizes["other_equity"] = 0.0
        if case.frozen:
            sizes |= dict.fromkeys(self._teacher.felt_through_bonuses, 0.0)
        return Histories(
            rates=rates,
            returns=returns,
            deflator=deflator,
            new_business=np.tile(premiums[:, None], LANES),
            horizon=np.full(LANES, horizon),
            jump=jump,
            shocks=np.tile(np.array([*sizes.values()])[:, None], LANES),
            frozen=np.zeros(LANES, bool),
            replayed=np.zeros_like(deflator),
        )


def _flows(projector: Projector) -> Flows:
    year = projector.accounts
    paid = year["benefits"] + year["levies"] + year["expenses"] - year["premiums"]
    bonuses = year["released"] + year["final_bonus"]
    bonuses[-1] += projector.state.books[0]["ppb"]
    return Flows(paid + year["unit_flows"] + year["protection_flows"], bonuses)
