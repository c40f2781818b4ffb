"""The engine as the model that the network stands for: a case in, each year's flows out."""

from dataclasses import dataclass, field, replace

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.cashflow_proxy.new_business import Sales
from ownfunds.model.cashflow_proxy.shocks import SHOCKS, ShockBook, in_sizes
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.curves.shocks import CurveShock, Direction
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.proxy.recurrent.histories import INDICES, TERMS, Flows, Histories, Sample
from ownfunds.model.settings import SettingError
from ownfunds.model.standard_formula.exposure import LifeExposure
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.standard_formula.shocks import standard_shocks
from ownfunds.model.standard_formula.spread import bond_losses
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.blocks import Piece, blocks
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.outer_points import Given
from ownfunds.model.valuation.projection import Projector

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

    @property
    def shocked_outlook(self) -> Outlook:
        start = self.outlook.start
        curve = start.log_discounts if self.curve is None else self.curve
        return Outlook(self.outlook.years, replace(start, log_discounts=curve))


def refuse_imported(engine: Engine) -> None:
    if engine.source.available_paths is not None or engine.fund.stand_in is not None:
        raise SettingError(
            "Imported scenarios or projections cannot start from other curves and shocks. "
            "Leave them out of the study, or train on the outside model's own runs with "
            "--scenarios, --runs and --flows."
        )


@dataclass(frozen=True)
class ReferenceModel:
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
        exposure: LifeExposure,
        real_world_years: int,
    ) -> "ReferenceModel":
        fund = engine.fund
        sales = Sales.of(fund, min(real_world_years, fund.rules.years - 1))
        standard = standard_shocks(fund, basic_curve, rules, symmetric_adjustment, exposure)
        book = ShockBook(
            rules,
            {name: rows[sales.rows] for name, rows in exposure.costs.items()},
            [bond_losses(fund, rules.spread, horizon) for horizon in range(sales.years + 1)],
            {name: in_sizes(name, shock) for name, shock in standard.items()},
        )
        return cls(engine, basic_curve, sales, book)

    @property
    def felt_through_bonuses(self) -> tuple[str, ...]:
        """Shocks to the general assets alone. With bonuses frozen they cannot change a flow."""
        units = self.engine.fund.portfolio.model_points.any_units
        return ("property", "other_equity", "standard_spread", *(() if units else ("equity",)))

    def ending_after(self, years: int) -> "ReferenceModel":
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


class CaseProjector:
    """The memory in which one thread projects cases."""

    def __init__(self, reference: ReferenceModel, split: bool = False) -> None:
        self._reference, self._kept = reference, dict[int, tuple[Projector, Scenarios]]()
        #: The market value at the horizon of the last block's assets, and of its units alone.
        self.assets, self.units = np.zeros((2, LANES))
        #: With `split`, the discretionary benefits paid in each block of the last case, by year.
        self.discretionary: list[Floats] = []
        self._split = split

    def project(self, case: Case, stream: Stream, ids: Integers, count: int = 1) -> Sample:
        """`count` blocks, shared evenly among the case's runs, whose `ids` key their paths."""
        reference, horizon = self._reference, len(case.outlook.years)
        premiums = np.zeros(reference.engine.fund.rules.years)
        premiums[: len(case.premiums)] = case.premiums
        fund, shock = reference.sales.writing(premiums), reference.book.shock(case.shocks, horizon)
        plan = fund.plan(horizon, shock.policies)
        if horizon not in self._kept:
            terms = np.maximum(fund.terms[horizon:], TERMS[-1])
            self._kept[horizon] = (
                Projector(
                    fund,
                    reference.engine.source,
                    plan,
                    horizon,
                    split=self._split,
                    keep_accounts=True,
                ),
                Scenarios.allocate(terms, fund.other_equity_share > 0),
            )
        (projector, market), source = self._kept[horizon], reference.engine.source
        piece, parts = Piece(slice(0, len(ids)), range(count * PAIRS // len(ids))), []
        self.discretionary = []
        calm_blocks, shocked_blocks = (
            blocks(fund, Given(outlook, ids), stream, piece)
            for outlook in (case.outlook, case.shocked_outlook)
        )
        for (calm, paths), (shocked, _) in zip(calm_blocks, shocked_blocks, strict=True):
            replay = None
            if case.frozen:
                source.fill(market, calm.start, paths)
                projector.plan = fund.plan(horizon, reference.book.shock({}, horizon).policies)
                projector.project(calm, paths, market=market)
                replay = projector.accounts.copy()
            source.fill(market, shocked.start, paths)
            projector.plan = plan
            totals = projector.project(shocked, paths, replay, shock, market)
            self.assets = totals["assets"].copy()
            self.units = projector.accounts["opening_units"][horizon].copy()
            if self._split:
                year = projector.accounts
                paid = year["benefits"] + year["levies"] - year["guaranteed_benefits"]
                self.discretionary.append(paid)
            histories = self._histories(case, calm, market, premiums)
            flows = _flows(projector, market, horizon)
            if case.frozen:
                histories = histories.repeating(flows.bonuses)
            parts.append(Sample(histories, flows, np.tile(paths.point, 2)))
        return Sample.join(parts)

    def _histories(
        self, case: Case, outlook: Outlook, market: Scenarios, premiums: Floats
    ) -> Histories:
        horizon, engine = len(outlook.years), self._reference.engine
        rates = -np.log(market.prices[:, _TERMS]) / _TERMS[:, None]
        indices = np.stack([getattr(market, name) for name in INDICES], axis=1)
        returns, deflator = np.diff(np.log(indices), axis=0), market.deflator[1:].copy()
        jump = np.zeros_like(rates[0])
        if horizon:
            dates = (self._reference.today(LANES), *outlook.years)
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
            sizes |= dict.fromkeys(self._reference.felt_through_bonuses, 0.0)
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


def _flows(projector: Projector, market: Scenarios, horizon: int) -> Flows:
    """A mass lapse is paid at once. It joins its year's flow at what keeps its present value."""
    year = projector.accounts
    paid = year["benefits"] + year["levies"] + year["expenses"] - year["premiums"]
    paid[horizon] += year["mass_lapse"][horizon] / market.deflator[1]
    bonuses = year["released"] + year["final_bonus"] + year["annuity_bonuses"]
    bonuses[-1] += projector.state.books[0]["ppb"]
    return Flows(paid + year["unit_flows"] + year["protection_flows"], bonuses)
