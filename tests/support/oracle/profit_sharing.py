"""The oracle's profit sharing: what is owed, what the PPB releases, and what is credited."""

from math import inf


class ProfitSharing:
    def annuity_bonus(self, p):
        rate = p.profit_share * (self.income - self.fees) / self.book_base
        return p.provision * p.own("revalued") * max(rate - p.loading - p.guaranteed_rate, 0)

    def owed(self, reserves):
        on_savings, financial = (x * (self.income - self.fees) for x in (self.part, self.shared))
        contractual = sum(
            p.now * max(p.profit_share * on_savings / reserves - p.loading - p.rate, 0)
            for p in self.policies
            if p.now > 0
        )
        technical = self.technical - max(0.1 * self.technical, 0.045 * self.cover_premiums)
        given = self.interest + sum(map(self.annuity_bonus, self.protection))
        self.kept = financial + self.technical - given
        self.balance = 0.85 * financial + technical - self.debit
        legal = max(max(self.balance, 0) - given, 0)
        if contractual != legal:
            self.seen.add("legal minimum" if legal > contractual else "contractual share")
        return max(contractual, legal)

    def share_profits(self, reserves):
        """Returns what the PPB releases."""
        rules = self.rules
        staying = self.reserves()
        held = rules.ppb_floor * staying
        self.wanted = sum(p.now * p.gap for p in self.policies)
        short = max(self.wanted + held - sum(self.ppb) - self.owed(reserves), 0)
        needed = short + max(self.interest - self.share * self.income, 0)
        net = sum(self.value.values()) - sum(self.book.values())
        realised = min(needed / max(self.share, 1e-100), rules.realisable_gains * max(net, 0))
        self.known |= {"wanted": self.wanted, "unrealised_gains": net}
        if (realised := self.ask("gains_to_realise", realised, 0, max(net, 0))) > 0:
            self.seen.add("gains realised")
            gains = {kind: max(self.value[kind] - self.book[kind], 0) for kind in self.value}
            for kind, gain in gains.items():
                self.book[kind] += realised * gain / sum(gains.values())
            self.income += realised
        owed = self.owed(reserves)
        self.debit = max(-self.balance, 0)
        if self.debit > 0:
            self.seen.add("debit carried")
        margin = self.kept - owed
        waived = min(self.wanted + held - sum(self.ppb) - owed, rules.waivable_margin * margin)
        if waived > 0:
            self.seen.add("margin given up")
        self.ppb.append(self.ask("ppb_allocation", owed + max(waived, 0), owed, inf, margin=margin))
        if self.ppb[0] > self.wanted:
            self.seen.add("oldest vintage forced out")
        released = max(min(self.wanted, sum(self.ppb) - held), self.ppb[0])
        if rules.ppb_ceiling is not None:
            released = max(released, sum(self.ppb) - rules.ppb_ceiling * staying)
        left = released = self.ask("ppb_release", released, self.ppb[0], sum(self.ppb))
        for p in self.protection:
            if bonus := self.annuity_bonus(p):
                p.uplift, p.provision = p.uplift + bonus / p.benefits, p.provision + bonus
        self.provided = sum(p.provision for p in self.protection)
        for vintage in (0, 8, *range(1, 8)) if rules.ppb_order == "year_first" else range(9):
            amount = self.ppb[vintage]
            self.ppb[vintage] -= min(amount, left)
            left -= min(amount, left)
        self.ppb.pop(0)
        return released

    def credit(self, released):
        staying, extra = self.reserves(), max(released - self.wanted, 0)
        if staying == 0:
            self.pay(extra)
        for p in self.policies:
            p.credited = p.rate + (extra / staying if staying else 0)
            p.credited += p.gap * min(released / self.wanted, 1) if self.wanted else 0
            levy, floor_levy = (self.rules.social_levies * max(r, 0) for r in (p.credited, p.rate))
            self.pay(p.now * levy, p.floor * floor_levy)
            p.now = p.now * (1 + p.credited - levy) + p.paid_in
            p.floor = p.floor * (1 + p.rate - floor_levy) + p.paid_in
