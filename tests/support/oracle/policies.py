"""The oracle's policies: who leaves, and what they pay and are paid."""

from collections import Counter

import numpy as np


class Policies:
    def lapse_at_once(self, share, prices):
        """Pay that share of the reserves, and sell some of everything to do so."""
        self.flows, assets = Counter(), self.assets(prices)
        paid = sum(share * p.now * (1 - p.exit_charge(self.date)) for p in self.policies)
        sold = min(paid / assets, 1) if assets > 0 else float(paid > 0)
        for kind in self.value:
            self.cash += sold * self.value[kind]
            self.income += sold * (self.value[kind] - self.book[kind])
            self.value[kind] *= 1 - sold
            self.book[kind] *= 1 - sold
        self.cash += self.sell_bonds(self.bonds, sold, prices)
        for p in self.policies:
            net = share * (1 - p.exit_charge(self.date))
            self.pay(net * (p.now + p.units), net * (p.floor + p.units))
            self.early_charges += (share - net) * p.now
            self.cash += share * p.units
            p.units *= 1 - share
            p.now, p.floor, p.count = ((1 - share) * x for x in (p.now, p.floor, p.count))
        for p in self.protection:
            if p.kind == "term_assurance":
                p.count, p.provision = p.count * (1 - share), p.provision * (1 - share)
        return self.flows

    def dynamic_lapse(self, gap):
        d = self.rules.dynamic_lapses
        return np.interp(gap, [d.alpha, d.beta, d.gamma, d.delta], [d.most, 0, 0, d.least])

    def costs(self, p, count, savings, factors):
        rules = self.rules
        per_policy = p.own("expense_per_policy", rules.expense_per_policy) * self.price_index
        own = per_policy * count + rules.expense_rate * savings
        return factors["expenses"] * own + p.own("commission_rate") * savings

    def move_savings(self, p, factors, horizon, growth):
        date, euro, switches = self.date, p.kind == "euro", self.rules.switches
        p.rate, charge, entry = p.guarantee(date), p.exit_charge(date), p.own("entry_charge")
        own = {"credited_rate": p.credited, "guaranteed_rate": p.rate}
        spread = p.own("target_spread", self.rules.target_rate_spread)
        p.gap = max(self.ask("target_rate", self.expected + spread, **own) - p.rate, 0)
        dynamic = self.ask("dynamic_lapse", self.dynamic_lapse(p.credited - self.expected), **own)

        q, (lapse, partial) = p.death_rate(date), p.lapse_rates(date)
        ends, dying = (
            q == 1 or max(date - p.start, 0) + 1 == p.term,
            min(q * factors["mortality"], 1),
        )
        can_lapse = euro or date + 1 != p.term
        lapse = np.clip(lapse * factors["lapses"] + dynamic * euro, 0, 1) * can_lapse
        partial = min(partial * factors["lapses"], 1) * can_lapse
        surrendered = (1 - dying) * (lapse + (1 - lapse) * partial)
        stay = 0.0 if ends else 1 - dying - surrendered
        paid = 1 - stay - charge * surrendered
        on_euros = self.costs(p, p.count * euro, p.now, factors)
        costs = on_euros + self.costs(p, p.count * (not euro), p.units, factors)
        p.count *= 0.0 if ends else (1 - dying) * (1 - lapse)
        premium = p.premium_due(date, horizon) * p.count
        in_units = premium * (p.own("unit_premium_share") if euro else 1)
        if date + 1 == p.start <= horizon:
            premium, p.count = p.reserve, p.policies

        to_units = to_euros = 0.0
        if euro and (p.own("unit_reserve") or p.own("unit_premium_share")):
            own |= {"age": p.age + date, "unit_return": growth - 1}
            to_units = np.clip(switches.to_units + switches.on_rate_gap * dynamic, 0, 1)
            to_euros = min(switches.to_euros + switches.on_unit_loss * max(1 - growth, 0), 1)
            to_units = self.ask("switch_to_units", to_units, 0, **own)
            to_euros = self.ask("switch_to_euros", to_euros, 0, **own)
        units = p.units * growth * (1 - p.own("unit_loading", p.loading))
        flow, bought = costs + units * paid - premium, stay * to_units * (1 + p.rate)
        # Guaranteed benefits count a switch as a surrender of the guaranteed part.
        guaranteed = p.floor * (paid * (1 + p.rate) + bought) - p.now * bought
        self.pay(flow + p.now * paid * (1 + p.rate), flow + guaranteed)
        self.technical += p.now * (p.loading + charge * surrendered * (1 + p.rate)) - on_euros
        self.technical += entry * (premium - in_units)
        self.interest += (p.rate + p.loading) * p.now
        p.paid_in = (1 - entry) * (premium - in_units) + units * stay * to_euros
        self.cash += p.units * growth
        p.units = units * stay * (1 - to_euros) + p.now * bought + (1 - entry) * in_units
        self.cash -= p.units
        p.now, p.floor = p.now * stay * (1 - to_units), p.floor * stay * (1 - to_units)

    def move_protection(self, factors, horizon):
        date = self.date
        for p in self.protection:
            running, opening = not p.term or date < p.term, p.count
            widowed = (p.policies - p.count) * p.spouse * (p.own("reversion") > 0) * running
            flow = self.costs(p, p.count + widowed, p.provision, factors)
            dying = p.count * min(p.death_rate(date) * factors["mortality"], 1)
            p.spouse *= 1 - min(p.death_rate(date, spouse=True) * factors["mortality"], 1)
            p.count, each, annuity = p.count - dying, p.benefit / p.policies, 0.0
            if p.kind == "term_assurance":
                p.count *= 1 - next(iter(p.lapse_rates(date))) * factors["lapses"]
                premiums = p.premium_due(date, horizon) * (opening + p.count) / 2
                flow += each * dying - premiums
                self.cover_premiums += premiums
            else:
                reverted = p.own("reversion") * (p.policies - p.count) * p.spouse
                annuity = each * (p.count + reverted) * (date >= p.own("deferral")) * running
                flow -= p.premium_due(date, horizon) * p.count
            p.count *= date + 1 != p.term
            p.benefits, due = p.statutory(date + 1)
            interest, closing = p.guaranteed_rate * p.provision, max(p.benefits * p.uplift - due, 0)
            self.pay(flow + annuity * p.uplift, flow + annuity * p.assured)
            self.technical += interest - flow - annuity * p.uplift - closing
            self.interest, p.provision = self.interest + interest, closing
            if date + 1 == self.rules.years:
                self.pay(closing, max(p.benefits * p.assured - due, 0))
                p.provision = 0.0
        self.technical += self.provided
