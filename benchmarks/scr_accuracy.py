"""`run`'s SCR and its stated error against nested simulation: `scr_accuracy.py [FUND...]`.

On all six funds and five seeds, about 25 minutes of CPU. BENCHMARK_KEEP may name a folder in which
to keep the results for the other benchmarks; empty it when the engine changes.
"""

import argparse

import numpy as np
from _common import report
from _funds import FUNDS
from _lsmc import kept, last_round, setup_of
from scipy.special import ndtri

from ownfunds.model.capital.distribution import LEVEL, simulate
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.own_funds.steps import find_position

REFERENCE_SEED = 1000
#: The years that the reference values: between which probabilities by the proxy, and how many.
EDGES = np.array([0, 0.0025, 0.004, 0.006, 0.008, 0.02, 1])
COUNTS = np.array([32, 64, 256, 80, 48, 32])
DRAWS, PATHS, TODAY_PATHS = 2**22, 2048, 400_000


def nested_reference(fund, proxy, size):
    """The SCR and its standard error, from full projections of a stratified sample of years.

    The proxy ranks the years into strata, and none of its values is used. Inner noise widens the
    tail, and that is taken off as `nested` works it out. `size` multiplies the years and paths.
    """
    setup = setup_of(fund, seed=REFERENCE_SEED)
    engine, position, counts = setup.engine, find_position(setup, 2 * size), size * COUNTS
    drawn = simulate(proxy, engine.real_world, DRAWS, engine.stream("reference"))
    strata = zip(EDGES[:-1], EDGES[1:], counts, strict=True)
    rows = np.concatenate([drawn.spread_over(*stratum, np.zeros(0, int)) for stratum in strata])
    values, errors = position.measure(engine.in_one_year(drawn.points[rows], PATHS, "reference"))
    weights = np.repeat(np.diff(EDGES) / counts, counts)

    def quantile(sample, level=LEVEL):
        order = np.argsort(sample)
        return np.interp(level, np.cumsum(weights[order]) - weights[order] / 2, sample[order])

    # Neighbours in rank are interchangeable, so resampling within them keeps the stratification.
    generator, groups = np.random.default_rng(1), values.reshape(-1, 8)
    again = [
        quantile(np.take_along_axis(groups, generator.integers(8, size=groups.shape), 1).ravel())
        for _ in range(400)
    ]
    sampling = np.std(again) * np.sqrt(8 / 7)
    around = np.array([0.003, 0.007])
    spread = np.diff(quantile(values, around))[0] / np.diff(ndtri(around))[0]
    noise = np.mean(errors[np.argsort(np.abs(values - quantile(values)))[:64]] ** 2)
    widening = -ndtri(LEVEL) * (spread - np.sqrt(spread**2 - noise))
    today, today_se = position.opening(engine.today(size * TODAY_PATHS))
    found = float(quantile(values) + widening)
    error = np.hypot(today_se, engine.discount * np.hypot(sampling, drawn.quantile_se))
    return {"scr": today - engine.discount * found, "scr_se": float(error)}


def run_of(fund, seed):
    return kept(f"{fund}-run-{seed}", lambda: last_round(fund, seed=seed))


def reference_of(fund, size=1):
    name = f"{fund}-reference-{size}"
    return kept(name, lambda: nested_reference(fund, run_of(fund, 1).proxy, size))


def scores_of(fund, seeds, size):
    """For each seed, the error over the standard errors of the run and the reference together."""
    reference, scores = reference_of(fund, size), []
    scr, own = reference["scr"], reference["scr_se"]
    report(f"{fund}: nested SCR", f"{scr:,.0f}", f"± {own / scr:.2%}")
    for seed in range(1, seeds + 1):
        run = run_of(fund, seed)
        capital, verdict = run.capital, "passed" if run.validation.passed else "FAILED"
        scores.append((capital.scr - scr) / np.hypot(capital.scr_se, own))
        figure = f"{capital.scr / scr - 1:+.2%} ± {capital.scr_se / scr:.2%}"
        report(f"  seed {seed}, {verdict} in round {run.number}", figure, "within 0.3%")
        report("    its gates", ", ".join(f"{gate.value:.2%}" for gate in run.validation.gates))
    return scores


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("funds", nargs="*", default=FUNDS, help=", ".join(FUNDS))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--size", type=int, default=8, help="Of the references.")
    parser.add_argument("--threads", type=int, default=1)
    asked = parser.parse_args()
    with using_threads(asked.threads):
        every = [x for fund in asked.funds for x in scores_of(fund, asked.seeds, asked.size)]
    score = np.sqrt(np.mean(np.square(every)))
    report("Root mean square of error over stated error", f"{score:.2f}", "0.6 to 1.3")
