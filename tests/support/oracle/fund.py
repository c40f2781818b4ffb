"""The oracle's year, and its value of one path."""

from collections import Counter
from math import ceil, floor

import numpy as np

from support.oracle.assets import Assets, Bond, par_rate
from support.oracle.contracts import OwnRules, Policy
from support.oracle.policies import Policies
from support.oracle.profit_sharing import ProfitSharing


class Oracle(Assets, Policies, ProfitSharing):
    def __init__(self, fund):
        self.portfolio, self.rules = fund.portfolio, fund.rules
        rules, holdings, lines = fund.rules, fund.portfolio.holdings, fund.portfolio.bonds
        prices = fund.curve.discount(np.arange(120))
        self.bonds, self.weight = [], Counter()
        assets = lines.market_value.sum() + holdings.market_value.sum()
        for i, maturity in enumerate(np.maximum(lines.maturity, 1)):
            late = maturity - floor(maturity)
            accrued = lines.nominal[i] * lines.coupon_rate[i] * (-lines.maturity[i] % 1)
            parts = [
                Bond(
                    lines.issuer[i],
                    left,
                    share * lines.nominal[i],
                    lines.coupon_rate[i],
                    share * (lines.book_value[i] + accrued),
                )
                for left, share in ((floor(maturity), 1 - late), (ceil(maturity), late))
            ]
            scale = lines.market_value[i] / sum(part.value(prices) for part in parts)
            for part in parts:
                part.nominal *= scale
            self.bonds += parts
            self.weight[lines.issuer[i]] += lines.market_value[i] / assets
        self.issuers = [0, 1]
        self.cash = holdings.total("cash")[0]
        self.value, self.book = {}, {}
        for kind in ("equity", "property"):
            self.value[kind], self.book[kind] = holdings.total(kind)
            self.weight[kind] = self.value[kind] / assets
        self.expected = par_rate(prices, rules.reference_term) + rules.expected_rate_spread
        credited = self.expected if rules.last_credited_rate is None else rules.last_credited_rate
        rows = [Policy.of(fund, row) for row in range(len(fund.portfolio.model_points))]
        self.policies = [p for p in rows if not p.protects]
        self.protection = [p for p in rows if p.protects]
        for p in self.policies:
            p.credited = p.own("last_credited_rate", max(p.guarantee(0), credited))
        self.rule, self.early_charges = OwnRules(fund.portfolio.own_rules), 0.0
        self.provided = sum(p.provision for p in self.protection)
        self.ppb = [0.0] * (8 - len(rules.ppb)) + list(rules.ppb)
        self.capitalisation, self.pre = rules.capitalisation_reserve, rules.pre
        self.losses, self.price_index, self.date = 0.0, 1.0, 0
        self.debit, self.income, self.bond_gains, self.equity = 0.0, 0.0, 0.0, self.surplus()
        self.seen = set()  # the rules that came into play

    def reserves(self):
        return sum(p.now for p in self.policies)

    def book_assets(self):
        return self.cash + sum(self.book.values()) + sum(bond.book for bond in self.bonds)

    def surplus(self):
        provisions = self.reserves() + sum(self.ppb) + sum(p.provision for p in self.protection)
        return self.book_assets() - provisions - self.capitalisation - self.pre

    def assets(self, prices):
        return self.cash + sum(self.value.values()) + sum(b.value(prices) for b in self.bonds)

    def year(self, opening, closing, growth, inflation, factors, horizon):
        """Run one year between two sets of zero-coupon prices, and return its flows."""
        rules, reserves, untaxed = self.rules, self.reserves(), self.capitalisation + self.pre
        provisions = reserves + sum(self.ppb)
        self.book_base = max(self.book_assets(), provisions + self.provided, 1e-100)
        self.part, self.shared = (
            provisions / self.book_base,
            (provisions + self.provided) / self.book_base,
        )
        average = sum(p.now * p.profit_share for p in self.policies) / reserves if reserves else 0
        self.average, self.flows = average, Counter()
        self.share = max(self.part * average, 0.85 * self.shared)
        self.fees = (
            rules.investment_expense_rate * factors["expenses"] * max(self.assets(opening), 0)
        )

        self.move_markets(opening, growth)
        self.pay(self.fees * self.shared, self.fees * self.shared)
        self.widen(closing, factors.get("spreads", (0, 0)))
        self.price_index *= inflation
        market, memory = par_rate(closing, rules.reference_term), rules.expected_rate_memory
        self.known = {"year": self.date + 1, "market_rate": market, "opening_ppb": sum(self.ppb)}
        self.known |= {"equity_return": growth["equity"] - 1, "last_expected_rate": self.expected}
        expected = memory * self.expected + (1 - memory) * (market + rules.expected_rate_spread)
        self.expected = self.known["expected_rate"] = self.ask("expected_rate", expected)
        self.technical, self.early_charges = self.early_charges, 0.0
        self.interest = self.cover_premiums = 0.0
        for p in self.policies:
            in_units = p.in_equity * growth["equity"] + (1 - p.in_equity) / opening[1]
            self.move_savings(p, factors, horizon, in_units)
        self.move_protection(factors, horizon)
        self.rebalance(closing)
        self.credit(self.share_profits(reserves))
        self.date += 1
        if self.date == rules.years:
            self.sell_everything(closing)
        result = self.surplus() - self.equity
        tax = self.tax(result + self.capitalisation + self.pre - untaxed)
        self.income = self.bond_gains = 0.0
        self.cash -= result
        last = self.cash if self.date == rules.years else 0.0
        return {**self.flows, "tax": tax, "nav": result - tax + last}

    def ask(self, name, built_in, least=-1.0, most=1.0, **own):
        return self.rule(name, built_in, least, most, **self.known, **own)

    def tax(self, profit):
        rules = self.rules
        if profit <= 0:
            self.losses -= profit
            return 0.0
        allowance = rules.tax_loss_allowance
        most = min(profit, allowance + rules.tax_loss_share * (profit - allowance))
        if most < min(self.losses, profit):
            self.seen.add("tax losses capped")
        used = min(self.losses, most)
        self.losses -= used
        return rules.tax_rate * (profit - used)

    def pay(self, amount, guaranteed=0.0):
        self.cash -= amount
        self.flows["best_estimate"] += amount
        self.flows["guaranteed"] += guaranteed

    def sell_everything(self, prices):
        gains = max(self.assets(prices) - self.book_assets() + self.pre, 0)
        bonus = max(self.average * self.part * gains, 0.85 * self.shared * gains - self.debit)
        units = sum(p.units for p in self.policies)
        self.cash = self.assets(prices) + units
        self.pay(units, units)
        self.pay(self.reserves() + sum(self.ppb) + bonus, sum(p.floor for p in self.policies))
        self.bonds, self.policies, self.ppb, self.value, self.book = [], [], [], {}, {}
        self.capitalisation = self.pre = 0.0


def value_path(fund, outlook, market, lane, inflation, mass_lapse=0.0, oracle=None):
    """Present values at the horizon on one path, and the rules that came into play."""
    oracle, horizon, totals = oracle or Oracle(fund), len(outlook.years), Counter()

    def read(conditions, *names):
        return {name: getattr(conditions, name)[lane] for name in names}

    indices, behaviour = ("equity", "property"), ("lapses", "mortality", "expenses")
    spreads = ("sovereign_spread", "corporate_spread")
    opening = fund.curve.discount(np.arange(120))
    for reached in outlook.years:
        closing = np.exp(reached.log_discounts[:, lane])
        growth, factors = read(reached, *indices), read(reached, *behaviour)
        factors["spreads"] = list(read(reached, *spreads).values())
        flows = oracle.year(opening, closing, growth, 1 + inflation, factors, horizon)
        totals["nav"] = totals["nav"] / opening[1] + flows["nav"]
        opening = closing
    for kind, move in read(outlook.start, *indices).items():
        oracle.value[kind] *= move
    for p in oracle.policies:
        p.units *= 1 + p.in_equity * (outlook.start.equity[lane] - 1)
        p.floor = p.now
    for p in oracle.protection:
        p.assured = p.uplift
    oracle.widen(market.prices[0, :, lane], list(read(outlook.start, *spreads).values()))
    totals.update(oracle.lapse_at_once(mass_lapse, market.prices[0, :, lane]))
    for t in range(fund.rules.years - horizon):
        growth = {k: getattr(market, k)[t + 1, lane] / getattr(market, k)[t, lane] for k in indices}
        flows = oracle.year(
            market.prices[t, :, lane],
            market.prices[t + 1, :, lane],
            growth,
            market.inflation[t + 1, lane] / market.inflation[t, lane],
            read(outlook.start, *behaviour),
            horizon,
        )
        for name, amount in flows.items():
            totals[name] += market.deflator[t + 1, lane] * amount
    return totals, oracle.seen
