"""Three large synthetic books, on the example's curve and mortality. All are invented, and seeded.

`insurer` is an ordinary French one. The other two are hard to pool: in `bespoke` every term differs
on every row and the study's own rules turn on them, and `guarantees` holds every product.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd

import ownfunds

EXAMPLE = Path(ownfunds.__file__).parent / "example"
EUROS, UNITS, ANNUITIES = 8e9, 3e9, 6e8
#: The guarantee of the contracts sold up to each year.
GUARANTEES = {1994: 0.04, 1998: 0.03, 2002: 0.0225, 2006: 0.015, 2012: 0.005, 2025: 0.0}
MOVED = ("curve", "model_points", "bonds", "assets")
STUDY = """name = "{name}"
valuation_date = 2025-12-31

[inputs]
model_points = "model_points.csv"
bonds = "bonds.csv"
assets = "assets.csv"
derivatives = "derivatives.csv"
lapses = "lapses.csv"
curve = "curve.csv"
mortality_male = "mortality_male.csv"
mortality_female = "mortality_female.csv"

[curve]
va = true
volatility_adjustment = 0.0015

[fund]
ppb = {ppb}
capitalisation_reserve = 120e6
last_credited_rate = 0.026
expense_per_policy = 35
expense_rate = 0.0008
investment_expense_rate = 0.0006
reinvestment_mix = {{5 = 0.3, 10 = 0.5, 15 = 0.2}}
pdd.threshold = 0.2
switches = {{to_units = 0.01, to_euros = 0.02}}
{keys}

[[own_funds.subordinated]]
amount = 200e6
tier = 2

[inventory]
currency = "EUR"

[standard_formula]
symmetric_adjustment = 0.05
"""
RULES = '''"""Rules that turn on terms which differ from row to row."""


def target_rate(expected_rate, target_spread, credited_rate):
    return max(expected_rate + target_spread, credited_rate - 0.005)


def dynamic_lapse(built_in, guaranteed_rate, loading):
    if guaranteed_rate >= 0.02:
        return min(built_in, 0.5 * built_in)
    return built_in * (1.5 if loading > 0.008 else 1.0)


def switch_to_euros(built_in, age, unit_return):
    return built_in + (0.05 if age >= 65 else 0.0) + 0.2 * max(-unit_return, 0.0)
'''


def write_book(folder, name="insurer", rows=3000):
    """The study's folder."""
    rng, folder = np.random.default_rng(7), Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for table in ("curve", "mortality_male", "mortality_female"):
        shutil.copy(EXAMPLE / f"{table}.csv", folder)
    parts, keys = BOOKS[name](rng, rows), "contract_boundary = 0"
    if name == "bespoke":
        (folder / "own.rules").write_text(RULES)
        keys = 'contract_boundary = 10\nrules = "own.rules"'
    points = pd.concat(parts, ignore_index=True)
    points["policies"] = np.maximum(
        (points.reserve / rng.uniform(3e4, 6e4, len(points))).round(), 1
    )
    cover = points["product"] == "term_assurance"
    if cover.any():
        points.loc[cover, "policies"] = (points.benefit[cover] / 8e4).round() + 1
    general = points.reserve[points["product"].isin(["euro", "annuity", "term_assurance"])].sum()
    tables = {"model_points": points, "lapses": _lapses(), "derivatives": _caps()}
    for table, frame in (tables | _assets(np.random.default_rng(8), 1.145 * general)).items():
        frame.to_csv(folder / f"{table}.csv", index=False, float_format="%.6f")
    ppb = [round(0.005 * points.reserve[points["product"] == "euro"].sum())] * 8
    (folder / "study.toml").write_text(STUDY.format(name=name, ppb=ppb, keys=keys))
    return folder


def a_quarter_later(folder):
    """A copy of that study, after a rise of 20 basis points in rates and of 4% in equity."""
    later = shutil.copytree(folder, folder.with_name(f"{folder.name} later"))
    curve, points, bonds, assets = tables = [pd.read_csv(later / f"{name}.csv") for name in MOVED]
    curve["rate"] += 0.002
    points["reserve"] *= 0.998
    points["unit_reserve"] *= 1.02
    bonds["maturity"] -= 0.25
    bonds["market_value"] *= 1 - 0.0018 * bonds.maturity
    assets.loc[assets["class"] == "equity", "market_value"] *= 1.04
    for name, table in zip(MOVED, tables, strict=True):
        table.to_csv(later / f"{name}.csv", index=False, float_format="%.6f")
    study = later / "study.toml"
    study.write_text(study.read_text().replace("2025-12-31", "2026-03-31"))
    return later


def insurer(rng, rows):
    return [_savings(rng, rows - rows // 10, EUROS, UNITS), _annuities(rng, rows // 10, ANNUITIES)]


def bespoke(rng, rows):
    savings, annuities = insurer(rng, rows)
    count = len(savings)

    def uniform(low, high, share=1.0):
        """For that share of the rows. The others leave the column empty."""
        return np.where(rng.random(count) < share, rng.uniform(low, high, count), np.nan)

    mixed = np.where(savings.unit_reserve > 0, 1.0, np.nan)
    savings = savings.assign(
        guaranteed_rate=(savings.guaranteed_rate + uniform(-0.004, 0.008)).clip(0, 0.045),
        guarantee_years=uniform(1, 15, 0.4).round(),
        profit_share=uniform(0.85, 1.0),
        loading=uniform(0.004, 0.011),
        commission_rate=uniform(0.001, 0.004),
        target_spread=uniform(-0.005, 0.008),
        expense_per_policy=uniform(15, 70),
        entry_charge=uniform(0, 0.04),
        exit_charge=uniform(0, 0.03, 0.3),
        premium=savings.reserve * uniform(0, 0.08, 0.3),
        term=uniform(3, 30, 0.25).round(),
        equity_share=mixed * uniform(0.1, 1.0),
        unit_loading=mixed * uniform(0.006, 0.012),
    )
    savings["last_credited_rate"] = np.maximum(savings.guaranteed_rate, uniform(0.012, 0.035))
    return [savings, annuities.assign(loading=rng.uniform(0.003, 0.01, len(annuities)))]


def guarantees(rng, rows):
    count = rows // 2
    kinds = rng.choice(["unit_linked", "gmdb", "gmab", "gmib", "gmwb"], count)
    units = _lives(rng, count, 4e9, 55).assign(
        product=kinds,
        loading=rng.uniform(0.01, 0.02, count),
        equity_share=rng.uniform(0.3, 1.0, count),
        guaranteed_rate=rng.choice([0.0, 0.01], count) * (kinds != "unit_linked"),
        term=np.where(np.isin(kinds, ["gmab", "gmib"]), rng.integers(2, 16, count), 0),
        payout_rate=np.where(np.isin(kinds, ["gmib", "gmwb"]), rng.uniform(0.03, 0.05, count), 0),
    )
    units["benefit"] = units.reserve * rng.uniform(0.6, 1.2, count) * (kinds != "unit_linked")
    cover = _lives(rng, rows // 10, 2e10, 45).assign(
        product="term_assurance", guaranteed_rate=0.005
    )
    premiums = cover.reserve * 1e-4 * np.exp(0.08 * cover.age)
    terms = rng.integers(3, 25, len(cover))
    cover = cover.assign(benefit=cover.reserve, reserve=premiums, premium=premiums, term=terms)
    others = _savings(rng, rows - count - 3 * len(cover), 5e9, 1e9)
    return [others, units, cover, _annuities(rng, 2 * len(cover), 2e9, deferred=0.3)]


BOOKS = {"insurer": insurer, "bespoke": bespoke, "guarantees": guarantees}


def _lives(rng, count, total, age):
    sizes = rng.lognormal(0, 0.8, count)
    return pd.DataFrame(
        {
            "sex": rng.choice(["M", "F"], count),
            "age": rng.normal(age, 10, count).clip(25, 92).round().astype(int),
            "seniority": rng.integers(0, 12, count),
            "reserve": total * sizes / sizes.sum(),
        }
    )


def _savings(rng, count, euros, units):
    """Thirty products, sold through three networks. Those since 1999 also hold units."""
    launch = np.sort(rng.triangular(1988, 2022, 2022, 30).astype(int))
    product, rows = rng.integers(30, size=count), _lives(rng, count, 1.0, 52)
    year = np.minimum(launch[product] + rng.integers(6, size=count), 2025)
    guarantee = np.array(list(GUARANTEES.values()))[np.searchsorted(list(GUARANTEES), year)]
    in_units = rng.choice([0.1, 0.25, 0.4, 0.6], count) * (launch[product] >= 1999)
    size, mixed = rows.reserve / (1 + 100 * guarantee), np.where(in_units > 0, 1.0, np.nan)
    loading = rng.uniform(0.005, 0.0095, 30).round(4)[product]
    served = rng.uniform(0.02, 0.028, 30).round(4)[product] + 0.004 * (in_units // 0.25)
    return rows.assign(
        product="euro",
        age=np.minimum(rows.age + 2025 - year, 97),
        seniority=2025 - year,
        reserve=euros * size * (1 - in_units) / (size * (1 - in_units)).sum(),
        unit_reserve=mixed * units * size * in_units / (size * in_units).sum(),
        guaranteed_rate=guarantee,
        profit_share=rng.choice([0.85, 0.9, 0.95, 1.0], 30)[product],
        loading=loading,
        unit_loading=mixed * (loading + 0.002),
        equity_share=mixed * 0.6,
        commission_rate=rng.choice([0.002, 0.0025, 0.0035], count),
        last_credited_rate=np.maximum(guarantee, served),
        lapse_table=np.where(product % 10 == 9, "pension", "savings"),
    )


def _annuities(rng, count, total, deferred=0.0):
    """Each is provided for at its technical rate, with a rough price for its reversion."""
    rows = _lives(rng, count, total, 74).assign(product="annuity", revalued="yes")
    rate, reversion = rng.choice([0.0, 0.01, 0.02], count), rng.choice([0.0, 0.0, 0.6], count)
    wait = rng.integers(1, 12, count) * (rng.random(count) < deferred)
    age = (rows.age - 2 * wait).clip(45, 92)
    tables = (pd.read_csv(EXAMPLE / f"mortality_{x}.csv").iloc[:, 1] for x in ("male", "female"))
    male, female = (np.pad(table, (0, 100), constant_values=1.0) for table in tables)
    ages, years = age.to_numpy()[:, None] + np.arange(60), np.arange(1, 61)
    alive = np.cumprod(
        1 - np.where((rows.sex == "F").to_numpy()[:, None], female[ages], male[ages]), 1
    )
    price = (alive * (years > wait[:, None]) / (1 + rate[:, None]) ** years).sum(axis=1)
    return rows.assign(
        age=age,
        benefit=rows.reserve / (1.05 * price + 4 * reversion),
        guaranteed_rate=rate,
        reversion=reversion,
        deferral=wait,
        profit_share=0.9,
        loading=0.007,
    )


def _assets(rng, book, lines=1500):
    """Bonds that were bought over many years, some at coupons far below today's rates."""
    state, maturity = rng.random(lines) < 0.35, rng.triangular(0.3, 3, 26, lines).round(2)
    coupon, wanted = rng.uniform(0.003, 0.042, lines).round(4), 0.026 + 0.0006 * maturity
    wanted = wanted + np.where(state, 0.003, 0.007)
    price = 1 + (coupon - wanted) * (1 - (1 + wanted) ** -maturity) / wanted
    nominal = rng.lognormal(0, 0.6, lines)
    nominal = (0.78 * book * nominal / nominal.sum()).round(-3)
    bonds = {
        "issuer": np.where(state, "sovereign", "corporate"),
        "rating": np.where(state, "AA", rng.choice(["AA", "A", "BBB"], lines)),
        "nominal": nominal,
        "coupon_rate": coupon,
        "maturity": maturity,
        "market_value": nominal * (price + coupon * (np.ceil(maturity) - maturity)),
        "book_value": nominal,
        "counterparty": np.where(state, "France", [f"Group {n % 250}" for n in range(lines)]),
    }
    weights, gains = np.array([0.075, 0.025, 0.08, 0.04]), np.array([0.3, 0.15, 0.1, 0.0])
    others = pd.DataFrame(
        {
            "class": ["equity", "equity", "property", "cash"],
            "equity_type": ["1", "2", "", ""],
            "rating": ["", "", "", "A"],
            "currency": ["EUR", "USD", "EUR", "EUR"],
            "market_value": book * weights * (1 + gains) / 20,
            "book_value": book * weights / 20,
        }
    ).loc[np.arange(80) % 4]
    names = [f"Holding {n}" for n in range(len(others))]
    return {"bonds": pd.DataFrame(bonds), "assets": others.assign(counterparty=names)}


def _caps():
    terms = {"strike": [0.035, 0.04, 0.045], "maturity": [5, 7, 10], "counterparty": list("ABC")}
    return pd.DataFrame(terms).assign(kind="cap", notional=4e8, term=10, rating="A")


def _lapses():
    savings = [(0, 0.012, 0.015), (4, 0.018, 0.018), (8, 0.035, 0.03), (10, 0.024, 0.022)]
    rows = [(name, *row) for name in ("savings", "") for row in savings] + [("pension", 0, 0.01, 0)]
    return pd.DataFrame(rows, columns=["table", "seniority", "rate", "partial_rate"])
