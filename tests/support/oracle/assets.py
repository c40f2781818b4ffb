"""The oracle's assets: their income, their trades and their provisions."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Bond:
    issuer: int
    left: int
    nominal: float
    rate: float
    book: float

    def value(self, prices):
        return self.nominal * (self.rate * sum(prices[1 : self.left + 1]) + prices[self.left])


def par_rate(prices, term):
    return (1 - prices[term]) / sum(prices[1 : term + 1])


class Assets:
    def move_markets(self, prices, growth):
        self.income += self.cash * (1 / prices[1] - 1)
        self.cash /= prices[1]
        yields = {"equity": self.rules.dividend_yield, "property": self.rules.rental_yield}
        for kind, paid_out in yields.items():
            paid = self.value[kind] * growth[kind] * paid_out
            self.value[kind] = self.value[kind] * growth[kind] - paid
            self.cash += paid
            self.income += paid
        for bond in self.bonds:
            amortisation = (bond.nominal - bond.book) / bond.left
            bond.book += amortisation
            bond.left -= 1
            self.income += bond.rate * bond.nominal + amortisation
            self.cash += bond.nominal * (bond.rate + (bond.left == 0))
        self.bonds = [bond for bond in self.bonds if bond.left > 0]

    def widen(self, prices, spreads):
        """Bonds of one issuer class and one maturity are scaled together."""
        for issuer, left in {(bond.issuer, bond.left) for bond in self.bonds}:
            held = [bond for bond in self.bonds if (bond.issuer, bond.left) == (issuer, left)]
            risky = prices[: left + 1] * np.exp(-spreads[issuer] * np.arange(left + 1))
            before, after = (sum(bond.value(p) for bond in held) for p in (prices, risky))
            for bond in held:
                bond.nominal *= after / before if before else 1

    def weights(self, total):
        plan, weights = self.rules.allocation, {}
        aims = {"equity": plan.equity, "property": plan.property}
        for kind, aim in (aims | {0: plan.sovereign, 1: plan.corporate}).items():
            step = 0 if aim is None else (aim - self.weight[kind]) / plan.years
            weights[kind] = self.weight[kind] + step * min(self.date + 1, plan.years)
        planned = max(sum(weights.values()), 1)
        for kind, name in {"equity": "equity", "property": "property", 1: "corporate"}.items():
            weights[kind] = self.ask(f"{name}_weight", weights[kind], 0)
        if (asked := sum(weights.values())) > planned + 1e-9:
            weights = {kind: weight * planned / asked for kind, weight in weights.items()}
        if plan.corridor and total > 0:
            rest = 1 - weights["equity"] - weights["property"]
            for kind in aims:
                drift = self.value[kind] / total - weights[kind]
                weights[kind] += np.clip(drift, -plan.corridor, plan.corridor)
            for issuer in self.issuers:
                weights[issuer] *= (1 - weights["equity"] - weights["property"]) / rest
        return weights

    def sell_bonds(self, bonds, share, prices):
        price = share * sum(bond.value(prices) for bond in bonds)
        self.bond_gains += price - share * sum(bond.book for bond in bonds)
        for bond in bonds:
            bond.nominal *= 1 - share
            bond.book *= 1 - share
        return price

    def rebalance(self, prices):
        total = self.assets(prices)
        if total < 0:
            self.seen.add("ruin")
            total = 0.0
        weights = self.weights(total)
        for kind, value in self.value.items():
            target = weights[kind] * total
            if target < value:
                self.income += (1 - target / value) * (value - self.book[kind])
                self.book[kind] *= target / value
            else:
                self.book[kind] += target - value
            self.cash -= target - value
            self.value[kind] = target
        for issuer in self.issuers:
            held = [bond for bond in self.bonds if bond.issuer == issuer]
            value, target = sum(bond.value(prices) for bond in held), weights[issuer] * total
            if target < value:
                self.sell_bonds(held, 1 - target / value, prices)
            else:
                mix = self.rules.reinvestment_mix or {self.rules.reinvestment_term: 1}
                for term, share in mix.items():
                    amount, coupon = share * (target - value), par_rate(prices, int(term))
                    self.bonds.append(Bond(issuer, int(term), amount, coupon, amount))
            self.cash -= target - value
        if self.bond_gains < -self.capitalisation:
            self.seen.add("capitalisation reserve emptied")
            self.income += self.bond_gains + self.capitalisation
            self.bond_gains = -self.capitalisation
        self.capitalisation += (1 - self.rules.tax_rate) * self.bond_gains
        loss = max(sum(self.book.values()) - sum(self.value.values()), 0)
        pre = min(self.pre + loss / 3, loss)
        self.income -= pre - self.pre
        self.pre = pre
        if pre > 0:
            self.seen.add("liquidity provision")
