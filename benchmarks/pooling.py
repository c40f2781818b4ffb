"""Pooled figures against those of `fund.pooling = "never"`: `pooling.py [BOOK...]`.

The reference has a seed of its own, so the two sides share no path. A score is a gap over the two
stated errors together. With honest errors, scores have a root mean square of about 1.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from _books import BOOKS, write_book
from _common import report

from ownfunds.api.common import quick_setup
from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.lsmc.rounds import work_in_rounds
from ownfunds.tasks.lsmc.steps import market_of
from ownfunds.tasks.standard_formula.result import summarise
from ownfunds.tasks.standard_formula.steps import apply_rules, find_exposed_policies

REFERENCE = {"seed": 1000, "fund.pooling": "never"}


def set_up(book, keys, nested):
    setup = quick_setup(book, keys, nested=nested)
    setup = replace(setup, engine=setup.engine.with_controls())
    assert bool(setup.engine.fund.pooling) == ("fund.pooling" not in keys), "Too few rows to pool."
    return setup


def standard_formula(book, keys):
    """By name, each figure and its standard error."""
    setup = set_up(book, keys, nested=False)
    rules = regulation_at(setup.study.valuation_date, setup.study.standard_formula.rules)
    found = summarise(apply_rules(setup, rules, find_exposed_policies(setup.engine, rules.life)))
    figures = {name: (found[name], found[f"{name}_se"]) for name in ("own_funds", "scr")}
    for basis, modules in (("gross", found), ("net", found["net"])):
        for module in ("market", "life"):
            for name, charge in modules[module].items():
                figures[f"{basis} {module} {name}"] = charge, modules[f"{module}_se"][name]
    return figures


def run(book, keys):
    setup = set_up(book, keys, nested=True)
    market = market_of(setup.engine, setup.study.esg.equity_volatility)
    last = work_in_rounds(setup, setup.study.proxy.build(market, setup.study.fitting.points))
    assert last.validation.passed, last.validation.gates
    return {"scr": (last.capital.scr, last.capital.scr_se)}


def compare(job, book, seeds):
    """The scores of every figure that has noise. The others must be the same, to a millionth."""
    reference, scores = job(book, REFERENCE), []
    pooled = [job(book, {"seed": seed}) for seed in range(1, seeds + 1)]
    least = 1e-6 * reference["scr"][0]
    for name, (exact, exact_se) in reference.items():
        values, errors = np.array([each[name] for each in pooled]).T
        gaps, errors = values - exact, np.hypot(errors, exact_se)
        if errors.max() < least and np.abs(gaps).max() < least:
            continue
        scores.append(gaps / np.maximum(errors, least))
        title = f"  {job.__name__}, {name}: {exact / 1e6:,.2f} ± {exact_se / 1e6:.2f} million"
        each = " ".join(f"{score:+.1f}" for score in scores[-1])
        report(title, f"{gaps.mean() / 1e6:+.3f}", f"scores {each}")
    return np.concatenate(scores)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("books", nargs="*", default=list(BOOKS), help=", ".join(BOOKS))
    parser.add_argument("--rows", type=int, default=600)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--threads", type=int, default=1)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, using_threads(given.threads):
        for name in given.books:
            book = write_book(Path(folder) / name, name, given.rows)
            report(f"{name}, {given.rows:,} rows: the reference", "mean gap")
            scores = np.concatenate(
                [compare(x, book, given.seeds) for x in (standard_formula, run)]
            )
            report(
                f"  Root mean square of {len(scores)} scores", f"{np.mean(scores**2) ** 0.5:.2f}"
            )
            report("  The largest", f"{np.abs(scores).max():.1f}")
