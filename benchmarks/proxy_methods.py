"""Proxy methods against published figures: `proxy_methods.py [PART...]`.

The parts are internal_model, four_factors, poor_proxy, selection, variance and nested.
"""

import sys
import tempfile
import time
from functools import partial

import numpy as np
from _common import REFERENCE, report, timed_command
from _lsmc import kept, last_round, open_fund
from scr_accuracy import reference_of
from sklearn.linear_model import OrthogonalMatchingPursuit

from ownfunds.data_contracts.outside.files import OutsideFiles, load_outside
from ownfunds.model.capital import outside
from ownfunds.model.capital.local_correction import fit_locally
from ownfunds.model.capital.metamodel import Residuals
from ownfunds.model.parallel import using_threads
from ownfunds.model.proxy.design import box_design
from ownfunds.model.proxy.market import Market
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.terms.selection import select
from ownfunds.model.valuation.blocks import Sampler, cut
from ownfunds.model.valuation.estimates import QUANTITIES, present_values
from ownfunds.model.valuation.outer_points import Today

# Nteukam, Ren and Planchet, 4.1.3: the short and long rates in basis points, then equity and
# property in percent.
PAPER_UNITS = np.array([1e-4, 1e-4, 1e-2, 1e-2])
PAPER_RANGES = PAPER_UNITS * [[-30, -141, -100, -100], [277, 538, 150, 150]]
PAPER_STRESSES = PAPER_UNITS * np.transpose(
    [
        [-29, 0, 0, 0, 0, 115, 90, -25, 112, -21, -27, 139, 0, 0],
        [-133, 0, 0, 0, 0, 281, -14, 46, 228, 32, -124, 324, 0, 0],
        [0, -50, 80, -50, 80, 0, 0, 0, -50, 50, -70, 80, 0, -70],
        [0, -50, 80, 80, -50, 0, 0, 0, 50, -50, -70, 80, 80, 0],
    ]
)


def internal_model():
    """Portfolio 1 of the Deutsche Aktuarvereinigung's data, on reconstructed fitting inputs."""
    names = ("train_input_reconstructed", "train_result", "validation_input", "validation_result")
    names += ("stderror_validation", "nested_input", "nested_result")
    files = OutsideFiles(*(str(REFERENCE / f"data/internal_model/{name}.csv") for name in names))
    data = load_outside(files, [], 1)
    for method in ("auto", "polynomial"):
        wall, cpu = time.perf_counter(), time.process_time()
        proxy = outside.calibrate(data, ProxySettings(method=method), 1.0).own_funds
        took = f"{time.perf_counter() - wall:.0f} ({time.process_time() - cpu:.0f})"
        goals = ("under 120", "at most 0.015", "at most 0.030", "at least 80%")
        goals = goals if method == "auto" else ("",) * 4
        report(f"Internal model, {method}: seconds (of CPU)", took, goals[0])
        for (kind, sample), goal in zip(data.references.items(), goals[1:], strict=False):
            predicted = proxy.predict(sample.points)
            residuals = sample.values["o1"] - predicted
            report(f"  mean absolute error, {kind}", f"{np.abs(residuals).mean():.4f}", goal)
        before, after = np.transpose([_split(predicted, residuals, seed) for seed in range(200)])
        report("  bias near the quantile", f"{-residuals.mean():+.4f}")
        left = f"{np.abs(after).mean():.4f}"
        report("  left on the other half by the metamodel, mean size over 200 splits", left)
        report(
            "  share removed", f"{1 - np.abs(after).mean() / np.abs(before).mean():.0%}", goals[3]
        )


def _split(predicted, residuals, seed):
    half = np.random.default_rng(seed).permutation(len(residuals)) % 2 == 0
    metamodel = fit_locally(Residuals(predicted[half], residuals[half], np.zeros(half.sum())))
    return residuals[~half].mean(), (residuals - metamodel.mean(predicted))[~half].mean()


def four_factors(count=32_768, paths=32):
    names = ["rate_level", "rate_slope", "equity", "property"]
    study, engine = open_fund("example", **{"real_world.factors": names})

    def ours(points):
        return np.column_stack([points[:, 1], points[:, 1] - points[:, 0], points[:, 2:]])

    points = ours(box_design(*PAPER_RANGES, count, engine.stream("paper")))
    stresses = ours(PAPER_STRESSES)
    values, precise, today = kept(
        f"four-factors-{count}-{paths}",
        lambda: (
            engine.in_one_year(points, paths, "fitting").mean["nav"],
            engine.in_one_year(stresses, 32_768, "validation"),
            engine.today(50_000).nav,
        ),
    )
    market = Market.of(engine.fund.curve, tuple(names), study.esg.equity_volatility)
    noise = precise.error["nav"].max() / today
    report(f"Four factors, {count:,} x {paths} paths: largest noise of a reference", f"{noise:.2%}")
    for method in ("polynomial", "auto"):
        proxy = ProxySettings(method=method).build(market, count).fit(points, values)
        worst = np.abs(proxy.predict(stresses) - precise.mean["nav"]).max() / today
        report(f"  {method}: largest error over own funds", f"{worst:.2%}", "under 1.8%")


def poor_proxy():
    """Judged on the SCR: a quantile of own funds also bears the noise of its seed's risk margin."""
    reference = reference_of("example", 2)
    truth, plain = reference["scr"], {"proxy.selection": "full", "proxy.variance_weights": False}
    report("The nested SCR's standard error", f"{reference['scr_se'] / truth:.2%}")
    for name, degree in {"straight line": 1, "quadratic": 2}.items():
        keys = plain | {"proxy.max_degree": degree}
        run = kept(f"poor-{degree}", partial(last_round, "example", **keys))
        validation, capital = run.validation, run.capital
        before, after = (x / truth - 1 for x in (capital.scr_proxy, capital.scr_metamodel))
        report(f"A {name}: error on the SCR", f"{before:+.2%}")
        report("  corrected", f"{after:+.2%} ± {capital.error_parts['correction'] / truth:.2%}")
        report("  times smaller", f"{abs(before / after):.1f}", "at least 6")
        gates = ", ".join(f"{gate.value:.1%}" for gate in validation.gates)
        report(f"  its gates ({gates})", "passed" if validation.passed else "failed", "failed")


def selection(points=25_000, candidates=1000, terms=100):
    generator = np.random.default_rng(1)
    table = generator.normal(size=(points, candidates + 1))
    table[:, 0] = 1.0
    table[:, -1] += table[:, 1:200] @ generator.uniform(0.2, 1, 199)
    inputs, target = np.ascontiguousarray(table[:, :-1]), table[:, -1].copy()

    def ours():
        assert select(table.T @ table, points, "forward", "bic", terms).chosen.sum() == terms

    def theirs():
        OrthogonalMatchingPursuit(n_nonzero_coefs=terms).fit(inputs, target)

    def seconds(function):
        started = time.process_time()
        function()
        return time.process_time() - started

    mine, other = np.min([(seconds(ours), seconds(theirs)) for _ in range(3)], axis=0)
    name = f"Selection ({mine:.2f} s of CPU) over OrthogonalMatchingPursuit ({other:.2f} s)"
    report(name, f"{mine / other:.2f}", "at most 2")


def variance(paths=65_536):
    """Of today's own funds, for the same number of paths. Controls are learnt on other paths."""
    engine = open_fund("example")[1]

    def project(purpose):
        start = partial(present_values, engine.fund, engine.source, 0, with_controls=True)
        sampler = Sampler(engine.fund, Today(), engine.stream(purpose), start)
        halves = np.concatenate([*map(sampler.paths, cut(1, paths // 2))], axis=3)[:, :, 0]
        return np.delete(halves, slice(1, len(QUANTITIES)), axis=0)

    pilot, measured = project("pilot").reshape(-1, paths), project("measured")
    centred = pilot - pilot.mean(axis=1, keepdims=True)
    on_single = np.r_[1, -np.linalg.lstsq(centred[1:].T, centred[0], rcond=1e-8)[0]]
    on_pairs = np.r_[1, -engine.controls[0]]
    single, pairs = measured.reshape(-1, paths), measured.mean(axis=1)
    for name, left in {
        "antithetic pairs": 2 * pairs[0].var(),
        "control variates": (on_single @ single).var(),
        "both, as the engine runs": 2 * (on_pairs @ pairs).var(),
    }.items():
        share = left / single[0].var()
        report(f"Variance saved against plain paths: {name}", f"{1 - share:.1%} ({1 / share:.1f}x)")


def nested():
    open_fund("example")  # compiles, if need be
    with tempfile.TemporaryDirectory() as workspace:
        words = "nested", "--outer", 1000, "--inner", 1000, "--workspace", workspace
        _, seconds, memory = timed_command(*words)
    report(f"1,000 x 1,000 nested paths ({memory:.2f} GB), seconds", f"{seconds:.0f}", "at most 30")


if __name__ == "__main__":
    parts = (internal_model, four_factors, poor_proxy, selection, variance, nested)
    with using_threads(None):
        for part in parts:
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part()
