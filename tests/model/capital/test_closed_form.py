"""`design` then `fit` on a published case whose SCR is exact."""

import numpy as np
import pytest
from scipy.special import ndtri

from ownfunds.model.capital.distribution import NEAR_QUANTILE, quantile_design
from ownfunds.model.capital.outside import OutsideData
from ownfunds.model.proxy.choosing import Focus, Stacking
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.methods import ProxySettings
from ownfunds.model.proxy.polynomial import LeastSquares, Polynomial
from ownfunds.model.proxy.proxy import Blend, Proxy
from ownfunds.model.proxy.second_round import learn_tail
from ownfunds.model.proxy.validation import QUANTILE
from ownfunds.model.streams import Stream

from support.guarantee import LAW, SCR, TODAY, WORLD, estimate, exact, simulated


def errors_of(settings, seeds, paths=65_536, second=0):
    """As shares of the SCR: the error, and the stated error."""
    found = [estimate(seed, 1024, paths, second, settings, 2**16) for seed in range(seeds)]
    return np.array([(each.scr / SCR - 1, each.scr_se / SCR) for each in found]).T


def rms(values):
    return np.sqrt(np.mean(values**2))


def test_the_case_gives_the_published_figure_and_its_paths_agree():
    assert TODAY - exact(LAW.values(ndtri(np.array([0.005]))))[0] == pytest.approx(SCR, abs=1e-4)
    moves = np.array([[-0.3], [0.2]])
    found = simulated(moves, 100_000, np.random.default_rng(1))
    assert (np.abs(found.values["nav"] - exact(moves[:, 0])) < 3 * found.errors["nav"]).all()


def test_a_kinked_fit_beats_the_paper_and_states_its_error():
    errors, stated = errors_of(ProxySettings(kinks=2), 24)
    assert rms(errors) < 0.0065
    assert 0.5 < rms(errors / stated) < 1.5


def test_the_stated_error_covers_the_bias_of_a_shape_that_is_wrong():
    errors, stated = errors_of(ProxySettings(max_degree=2), 3)
    assert np.abs(errors).min() > 0.02
    assert stated == pytest.approx(np.abs(errors), rel=0.35)


def test_a_second_round_narrows_the_error():
    errors, stated = errors_of(ProxySettings(kinks=2), 12, 32_768, 32_768)
    assert rms(errors) < 0.002 * np.sqrt(8)  # what 8 times the paths must reach
    assert 0.5 < rms(errors / stated) < 1.5


def test_a_second_round_keeps_points_back_and_a_blend_learns_like_its_polynomial():
    generator = np.random.default_rng(1)
    first = simulated(np.linspace(-0.4, 0.5, 400)[:, None], 12_800, generator)
    near = simulated(np.linspace(-0.29, -0.26, 32)[:, None], 64_000, generator)
    data = OutsideData(WORLD.names, first, {QUANTILE: near}, []).as_second_round()
    kept, taught = data.references[QUANTILE], data.lessons
    assert len(kept.labels) == 8
    assert sorted([*kept.labels, *taught.labels]) == sorted(near.labels)

    line = LeastSquares(max_degree=2).fit(first.points, first.values["nav"])
    given = first.points, first.values["nav"], taught.points, taught.values["nav"]
    blend = Blend(("a", "b"), (line, line), np.array([0.3, 0.7]), {})
    alone, blended = (learn_tail(x, *given).predict(kept.points) for x in (line, blend))
    before, after = (x - exact(kept.points[:, 0]) for x in (line.predict(kept.points), alone))
    assert rms(after) < rms(before) / 2
    assert blended == pytest.approx(alone)


def test_a_blend_keeps_a_polynomial_for_the_second_round_to_teach():
    points = np.linspace(-0.4, 0.5, 400)[:, None]
    methods = {"poor": LeastSquares(max_degree=1), "good": LeastSquares()}
    plain, kept = (
        Stacking(methods, Focus(keeps_first=each)).fit(points, np.exp(3 * points[:, 0]))
        for each in (False, True)
    )
    assert (plain.methods, kept.methods) == (("good",), ("poor", "good"))


def test_a_quantile_design_spreads_evenly_in_probability():
    line = Polynomial("monomial", np.zeros(1), np.ones(1), np.ones((1, 1), int), np.ones(1))
    proxy = Proxy(WORLD.names, {"nav": line}, Domain(WORLD.low, WORLD.high))
    points = quantile_design(proxy, WORLD, 40, Stream(1, "a"))
    levels = np.linspace(*NEAR_QUANTILE, 81)[1::2]
    assert LAW.scores(points[:, 0]) == pytest.approx(ndtri(levels), abs=0.003)
