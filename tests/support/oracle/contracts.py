"""The oracle's policies, as docs/contracts.md and docs/products.md state them."""

from inspect import signature
from math import exp, floor, inf, isnan, log, sqrt
from types import SimpleNamespace

import numpy as np


class OwnRules:
    """Python itself runs the file, on one path's numbers."""

    def __init__(self, file):
        self.functions = {"exp": exp, "log": log, "sqrt": sqrt, "floor": floor, "clip": np.clip}
        exec(file.text if file else "", self.functions)

    def __call__(self, name, built_in, least, most, **known):
        if name not in self.functions:
            return built_in
        rule, known = self.functions[name], known | {"built_in": built_in}
        return min(max(rule(*(known[x] for x in signature(rule).parameters)), least), most)


class Policy(SimpleNamespace):
    """One row. `now` is its euro reserve, `floor` that with no bonus, and `units` their value."""

    @classmethod
    def of(cls, fund, row):
        points = fund.portfolio.model_points
        columns = vars(points) | (vars(points.products) if points.products else {})
        p = cls(kind="euro", equity_share=1.0, fund=fund, given={}, count=0.0, now=0.0, units=0.0)
        vars(p).update({k: v[row] for k, v in columns.items() if isinstance(v, np.ndarray)})
        if points.clauses is not None:
            given = zip(points.clauses.dtype.names, points.clauses[row].tolist(), strict=True)
            p.given = {k: v for k, v in given if isinstance(v, str) or not isnan(v)}
        p.protects = p.kind in ("term_assurance", "annuity")
        if p.start == 0:
            p.count, p.units = p.policies, p.own("unit_reserve")
            if p.kind == "euro":
                p.now = p.reserve
            elif not p.protects:
                p.units = p.reserve
        p.floor, p.provision = p.now, p.reserve * p.protects
        p.uplift = p.assured = p.spouse = 1.0
        p.in_equity = p.own("unit_equity_share", 1.0) if p.kind == "euro" else p.equity_share
        return p

    def own(self, name, otherwise=0.0):
        return self.given.get(name, otherwise)

    def guarantee(self, date):
        ended = date >= self.start + self.own("guarantee_years", inf)
        rate = self.own("later_guaranteed_rate") if ended else self.guaranteed_rate
        return rate - self.loading * self.own("gross_guarantee")

    def exit_charge(self, date):
        young = self.seniority + date - self.start < self.fund.rules.exit_charge_years
        return self.own("exit_charge") * young

    def death_rate(self, date, spouse=False):
        portfolio, female = self.fund.portfolio, self.female != spouse
        table = (portfolio.mortality_female if female else portfolio.mortality_male).qx[0]
        age = self.age + max(date - self.start, 0) + spouse * int(self.own("spouse_age_gap"))
        return table[age] if age < len(table) else 1.0

    def lapse_rates(self, date):
        """Total and partial."""
        tables, held = self.fund.portfolio.lapse_rates, max(date - self.start, 0)
        if isinstance(tables, np.ndarray):
            return tables[min(self.seniority + held, len(tables) - 1)], 0.0
        name = self.own("lapse_table", "") or (self.kind if self.kind in tables.names else "")
        _, ages, seniorities = tables.total.shape
        place = min(self.age + held, ages - 1), min(self.seniority + held, seniorities - 1)
        return (rates[tables.names.index(name)][place] for rates in (tables.total, tables.partial))

    def premium_due(self, date, horizon=inf):
        """Per policy."""
        boundary = self.fund.rules.contract_boundary
        beyond = boundary is not None and date >= horizon + boundary
        ended = date - self.start >= self.own("premium_years", inf)
        counted = not ended and (self.kind == "term_assurance" or not beyond)
        return self.premium / self.policies * counted

    def to_come(self, date):
        """At the technical rate: one life's benefits, a spouse's annuity, what of it is paid while
        both live, and the premiums. Term premiums are paid through the year."""
        life = spouse = joint = premiums = 0.0
        alive = married = 1.0
        for later in range(date, self.term or 150):
            q, price = self.death_rate(later), (1 + self.guaranteed_rate) ** (date - later - 1)
            married *= 1 - self.death_rate(later, spouse=True)
            if self.kind == "term_assurance":
                life += price * alive * q
                premiums += price * alive * (1 - q / 2) * self.premium_due(later)
            else:
                paid = price * (later >= self.own("deferral"))
                life += paid * alive * (1 - q)
                spouse += paid * married
                joint += paid * married * alive * (1 - q)
                premiums += price * alive * (1 - q) * self.premium_due(later)
            alive *= 1 - q
        each, reversion = self.benefit / self.policies, self.own("reversion")
        return each * life, each * reversion * spouse, each * reversion * joint, premiums

    def statutory(self, date):
        """Benefits without bonuses, and premiums, on the basis that gives `reserve` today."""
        life, spouse, joint, due = self.to_come(0)
        owed, given = life + spouse - joint, self.reserve / self.policies
        counted = np.clip(owed - given, 0, due)
        life, spouse, joint, premiums = self.to_come(date)
        reversion = self.spouse * (self.policies * spouse - self.count * joint)
        benefits = (self.count * life + reversion) * (given + counted) / owed
        return benefits, self.count * premiums * counted / due if due else 0.0
