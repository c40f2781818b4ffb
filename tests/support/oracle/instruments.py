"""The oracle, with the assets of docs/assets.md: one bond and one derivative at a time."""

from dataclasses import dataclass
from math import ceil, floor, isnan

import numpy as np

from ownfunds.model.esg.calibration.real_bonds import RealBonds, real_discounts

from support.oracle.fund import Bond, Oracle, par_rate


@dataclass
class Floater(Bond):
    margin: float

    def value(self, prices, fixing=None):
        fixing, years = prices if fixing is None else fixing, range(1, self.left + 1)
        coupons = sum((fixing[n - 1] / fixing[n] - 1 + self.margin) * prices[n] for n in years)
        return self.nominal * (coupons + prices[self.left])


@dataclass
class Linker(Bond):
    oracle: "AssetOracle"

    def value(self, prices):
        growth = [self.oracle.growth[n][self.oracle.age] for n in range(self.left + 1)]
        return super().value(prices[: self.left + 1] * growth)


class AssetOracle(Oracle):
    """Follows one path of `outlook` and `market`. Derivatives must not outlive the fund."""

    def __init__(self, fund, outlook, market, lane):
        self.outlook, self.market, self.lane = outlook, market, lane
        self.horizon, self.age, self.level = len(outlook.years), 0, 1.0
        self.pdd = {"equity": fund.rules.pdd.equity, "property": fund.rules.pdd.property}
        self.hedges = list(self.read_hedges(fund))
        super().__init__(fund)
        lines, prices = fund.portfolio.bonds, fund.curve.discount(np.arange(120))
        self.growth, self.move = self.forward_inflation(fund), (0.0, None)
        for i, kind in enumerate(lines.kind):
            margin = lines.margin[i]
            margin = lines.coupon_rate[i] - (1 / prices[1] - 1) if isnan(margin) else margin
            made = {"fixed": (Bond,), "floating": (Floater, margin), "inflation": (Linker, self)}
            make, *more = made[kind]
            parts = [make(*vars(part).values(), *more) for part in self.bonds[2 * i : 2 * i + 2]]
            scale = lines.market_value[i] / sum(part.value(prices) for part in parts)
            for part in parts:
                part.nominal *= scale
            self.bonds[2 * i : 2 * i + 2] = parts

    def forward_inflation(self, fund):
        """By term, then by year of the run-off."""
        market, terms = self.market, tuple(range(1, self.market.prices.shape[1]))
        today = real_discounts(fund.pricing, fund.curve, 20) / fund.curve.discount(range(1, 21))
        growth = {n: np.full(len(market.terms), x) for n, x in enumerate([1.0, *today])}
        real = RealBonds(fund.pricing, fund.curve, len(market.terms) - 1, terms)
        with np.errstate(all="ignore"):  # terms that are not needed are not filled
            for n, prices in real.prices(market).items():
                growth[n][1:] = (prices / market.prices[:, n])[1:, self.lane]
        return growth

    def read_hedges(self, fund):
        lines = fund.portfolio.derivatives
        for i, kind in enumerate(lines.kind if lines else ()):
            price, maturity = fund.hedges.model_price[i], lines.maturity[i]
            value = price if isnan(lines.market_value[i]) else lines.market_value[i]
            book = (
                value * ("swap" not in kind) if isnan(lines.book_value[i]) else lines.book_value[i]
            )
            years = range(ceil(maturity))
            annuity = sum(min(maturity - t, 1) * fund.curve.discount(t + 1) for t in years)
            terms = {name: getattr(lines, name)[i] for name in ("notional", "strike", "term")}
            gap = (value - price) / annuity
            yield {
                "kind": kind,
                "maturity": maturity,
                "cost": book,
                "book": book,
                "gap": gap,
            } | terms

    def book_assets(self):
        return super().book_assets() + sum(hedge["book"] for hedge in self.hedges)

    def year(self, opening, closing, growth, inflation, factors, horizon):
        self.inflation, t = inflation, self.date - horizon
        if 0 < self.date < horizon:
            self.lapse_at_once(0.0, opening)
        if t == 0:
            self.level *= self.outlook.start.equity[self.lane]
        if t < 0:
            self.move = self.outlook.years[self.date].adjustment[self.lane], None
        else:
            self.move = 0.0, self.market.credit[t + 1, :, :, self.lane]
        flows = super().year(opening, closing, growth, inflation, factors, horizon)
        self.move = 0.0, None
        return flows

    def lapse_at_once(self, share, prices):
        if self.date:
            share = 1 - (1 - share) * (1 - self.outlook.years[self.date - 1].mass_lapse[self.lane])
        before = dict(self.value)
        flows = super().lapse_at_once(share, prices)
        for kind, value in before.items():
            self.pdd[kind] *= self.value[kind] / value if value else 0
        return flows

    def move_markets(self, prices, growth):
        credit = self.move[1]
        for bond in self.bonds:
            loss = 0.0 if credit is None else credit[bond.issuer, 0]
            self.income -= loss * bond.book
            bond.nominal, bond.book = bond.nominal * (1 - loss), bond.book * (1 - loss)
            if isinstance(bond, Floater):
                bond.rate = 1 / prices[1] - 1 + bond.margin
            if isinstance(bond, Linker):
                indexation = bond.nominal * (self.inflation - 1)
                bond.nominal, bond.book = bond.nominal + indexation, bond.book + indexation
                self.income += indexation
        super().move_markets(prices, growth)
        self.age = max(self.date + 1 - self.horizon, 0)
        self.level *= growth["equity"] * (1 - self.rules.dividend_yield)
        for hedge in self.hedges:
            running = min(max(hedge["maturity"] - self.date, 0), 1)
            flow = running * hedge["gap"] + hedge["notional"] * self.payoff(hedge, running, prices)
            written_off = hedge["cost"] * running / hedge["maturity"]
            hedge["book"] -= written_off
            self.cash += flow
            self.income += flow - written_off

    def payoff(self, hedge, running, prices):
        if hedge["kind"] == "put":
            late = hedge["maturity"] % 1
            shares = {floor(hedge["maturity"]): 1 - late, floor(hedge["maturity"]) + 1: late}
            return shares.get(self.date + 1, 0) * max(hedge["strike"] - self.level, 0)
        above = par_rate(prices, hedge["term"]) - hedge["strike"] if running else 0.0
        paid = {"cap": max(above, 0), "floor": max(-above, 0), "payer_swap": above}
        return running * paid.get(hedge["kind"], -above)

    def widen(self, prices, spreads):
        """Bonds of one kind, issuer class and maturity are scaled together."""
        adjustment, credit = self.move
        for kind, issuer, left in {(type(b), b.issuer, b.left) for b in self.bonds}:
            held = [b for b in self.bonds if (type(b), b.issuer, b.left) == (kind, issuer, left)]
            years = np.arange(left + 1)
            assert left <= 20 or not adjustment, "beyond that, the adjustment fades"
            basic = prices[: left + 1] * np.exp(adjustment * years)
            risky = basic * np.exp(-spreads[issuer] * years)
            if credit is not None and credit[issuer, 3]:
                _, surprise, variance, persistence = credit[issuer]
                loading = (1 - persistence**years) / (1 - persistence)
                risky *= np.exp(-loading * surprise - loading**2 * variance / 2)
            before = sum(bond.value(prices) for bond in held)
            after = sum(b.value(risky, basic) if kind is Floater else b.value(risky) for b in held)
            for bond in held:
                bond.nominal *= after / before if before else 1

    def sell_bonds(self, bonds, share, prices):
        floaters = [bond for bond in bonds if isinstance(bond, Floater)]
        gain = share * sum(bond.value(prices) - bond.book for bond in floaters)
        self.income, self.bond_gains = self.income + gain, self.bond_gains - gain
        return super().sell_bonds(bonds, share, prices)

    def rebalance(self, prices):
        threshold, pre = self.rules.pdd.threshold, self.pre
        for kind, provision in self.pdd.items():
            self.book[kind] += provision
            self.income += provision
        super().rebalance(prices)
        for kind, cost in self.book.items():
            lasting = threshold is not None and cost - self.value[kind] > threshold * cost
            self.pdd[kind] = (cost - self.value[kind]) * lasting
            self.book[kind] -= self.pdd[kind]
            self.income -= self.pdd[kind]
            self.seen |= {"impairment"} if lasting else set()
        loss = max(sum(self.book.values()) - sum(self.value.values()), 0)
        self.income += self.pre - min(pre + loss / 3, loss)
        self.pre = min(pre + loss / 3, loss)
