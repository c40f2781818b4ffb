"""What a study's own rules cost, and lifelib's French euro fund reproduced with three of them.

The figures of lifelib are the worked example of frlib's Euro_FR_S, tables 1 and 2 of its technical
notes (lifelib-dev/lifelib, commit 06f1a3a). It lets the insurer keep 4.5% of savings premiums,
which article A132-11 allows only on term assurance, so the study turns the legal minimum off and a
rule gives frlib's.
"""

import logging
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import report

import ownfunds
from ownfunds.api.common import quick_setup
from ownfunds.data_contracts.fund.own_rules import built_in_rules
from ownfunds.model.alm.own_rules.machine_code import addresses
from ownfunds.model.alm.own_rules.parsing import parse_rules
from ownfunds.model.alm.tables.portfolio import RuleFile
from ownfunds.model.parallel import using_threads
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.outer_points import Today

YIELDS = np.array([330, 325, 320, 310, 295, 280, 265, 255, 245, 240, 235, 230]) / 1e4
RATES = [
    2.7941,
    2.7720,
    2.7514,
    2.6649,
    2.5082,
    2.3589,
    2.3,
    2.2327,
    1.6282,
    1.5863,
    1.5443,
    1.5024,
]
PPB = [3637.06, 3224.36, 2756.88, 2256.88, 1756.88, 1256.88, 650.58, 0, 0, 0, 0, 0]
RULES = """
def target_rate():
    return 0.023

def ppb_allocation(financial_result, technical_result, guaranteed_interest):
    kept = max(0.1 * technical_result, 0.045 * 2400)
    return max(0.85 * financial_result + technical_result - kept - guaranteed_interest, 0)

def ppb_release(wanted, allocated_to_ppb, opening_ppb, expiring_ppb):
    needed = clip(wanted - allocated_to_ppb, 0, opening_ppb)
    return min(wanted, allocated_to_ppb) + max(needed, expiring_ppb)
"""
STUDY = """
name = "frlib"
valuation_date = 2025-12-31
[inputs]
model_points = "points.csv"
bonds = "bonds.csv"
cash = "cash.csv"
lapses = "lapses.csv"
curve = "curve.csv"
mortality_male = "mortality.csv"
mortality_female = "mortality.csv"
[esg.inflation]
mean = 0.015
[fund]
rules = "frlib.rules"
years = 6
legal_minimum = "none"
ppb_order = "year_first"
expense_rate = 0.0035
dynamic_lapses = {least = 0, most = 0}
allocation = {sovereign = 0}
"""


def traced(folder, year, reserve, premium, ppb):
    """One policy that never leaves, in a fund that earns frlib's yields from that year on."""
    forwards = np.r_[YIELDS[year:], np.full(20, YIELDS[-1])]
    spot = np.cumprod(1 + forwards) ** (1 / np.arange(1, len(forwards) + 1)) - 1
    files = {
        "study.toml": STUDY,
        "frlib.rules": RULES,
        "points.csv": "sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,premium\n"
        f"M,60,5,1,{reserve:.9f},0,0,{premium}",
        "bonds.csv": "nominal,coupon_rate,maturity,market_value,book_value\n1e-6,0,1,1e-6,1e-6",
        "cash.csv": "market_value\n150000",
        "lapses.csv": "seniority,rate\n0,0",
        "curve.csv": "maturity,rate\n" + "".join(f"{n},{r:.15f}\n" for n, r in enumerate(spot, 1)),
        "mortality.csv": "age,qx\n" + "".join(f"{age},{int(age == 120)}\n" for age in range(121)),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    keys = {"fund.ppb": ppb, "fund.expense_per_policy": 24 * 1.015 ** (year - 1)}
    return ownfunds.trace(folder, overrides=keys, threads=1)


def reproduce_frlib(folder):
    """frlib credits the mid-year balance, so that is the reserve here. It rises by 2,400 a year
    for five years. Withdrawals of a fixed amount then start, which a table of rates cannot give, so
    each later year is a study of its own that opens with the last one's closing figures."""
    years = [row for _, row in traced(folder, 0, 101_200, 2400, [500] * 8).head(5).iterrows()]
    reserve = years[-1]["closing_reserves"] - 1500
    newest = years[-1]["closing_ppb"] - 3 * 500  # beside what is left of the opening vintages
    for year in range(5, 12):
        left = np.clip(years[-1]["closing_ppb"] - newest, 0, None)
        older = np.diff(np.clip(left - 500 * np.arange(8 - year, -1, -1), 0, None)).tolist()
        ppb = [*older, min(newest, years[-1]["closing_ppb"])]
        years.append(traced(folder, year, reserve, 0, [*ppb, *[0] * 8][:8]).iloc[0])
        reserve = years[-1]["closing_reserves"] - 600
    rates, ppb = np.array([[100 * row["average_rate"], row["closing_ppb"]] for row in years]).T
    report("frlib: rate credited in year 1", f"{rates[0]:.4f}%", f"{RATES[0]}%")
    report(
        "  largest gap over 12 years, in points", f"{np.abs(rates - RATES).max():.5f}", "0.00005"
    )
    report("  largest gap in the PPB, in euros", f"{np.abs(ppb - PPB).max():.3f}", "0.005")


def time_rules():
    engine = quick_setup(None, None).engine
    text = built_in_rules(engine.fund.rules)
    started = time.process_time()
    file = RuleFile("built_in.rules", text, tuple(parse_rules(text)))
    addresses(file, single=False)
    report("Compiling all the built-in rules, CPU seconds", f"{time.process_time() - started:.2f}")
    ruled = replace(engine.fund, portfolio=replace(engine.fund.portfolio, own_rules=file))

    def seconds(fund):
        started = time.process_time()
        value(fund, engine.source, Today(), 8192, engine.stream("today"))
        return time.process_time() - started

    with using_threads(1):
        plain, own = np.min([[seconds(engine.fund), seconds(ruled)] for _ in range(15)], axis=0)
    report("Speed with them all restated, over the speed without", f"{plain / own:.0%}", "90%")


if __name__ == "__main__":
    logging.getLogger("ownfunds.progress").setLevel(logging.ERROR)  # the fund is no likely one
    time_rules()
    with tempfile.TemporaryDirectory() as scratch:
        reproduce_frlib(Path(scratch))
