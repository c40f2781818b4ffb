import json
from typing import get_args

import numpy as np
import pytest

from ownfunds.model.proxy.design import FittingSettings, fitting_design, fitting_domain
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.noise import fitted_variance
from ownfunds.model.proxy.polynomial import LeastSquares
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.terms.bases import Basis, evaluate_terms, terms_up_to
from ownfunds.model.proxy.terms.gram import CrossProducts
from ownfunds.model.proxy.terms.selection import Regression, Selection
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Stream

WORLD = RealWorldSettings().build()


def cubic(x):
    return 5 + 2 * x[:, 0] - x[:, 0] * x[:, 1] + 0.5 * x[:, 2] ** 3


def uniform(count, seed=1):
    return np.random.default_rng(seed).uniform(-1, 2, (count, 4))


@pytest.mark.parametrize(("degree", "factors", "count"), [(3, 3, 19), (5, 4, 125), (8, 8, 12_869)])
def test_term_counts_match_nteukam_ren_and_planchet_table_3(degree, factors, count):
    assert len(terms_up_to(degree, factors)) - 1 == count


@pytest.mark.parametrize("selection", get_args(Selection))
@pytest.mark.parametrize("basis", get_args(Basis))
def test_every_basis_and_selection_recovers_a_cubic(basis, selection):
    x = uniform(3000)
    noisy = cubic(x) + np.random.default_rng(2).normal(0, 0.05, len(x))
    fitted = LeastSquares(basis, selection).fit(x, noisy)
    fresh = uniform(500, seed=3)
    assert np.sqrt(np.mean((fitted.predict(fresh) - cubic(fresh)) ** 2)) < 0.012
    assert fitted.terms == 70 if selection == "full" else fitted.terms < 20


def test_the_full_model_is_the_same_in_every_basis_under_uneven_noise():
    x = uniform(3000)
    noisy = np.exp(x[:, 0] * x[:, 1]) + np.random.default_rng(2).normal(0, np.exp(x[:, 0]))
    first, *others = (LeastSquares(b, "full").fit(x, noisy).predict(x) for b in get_args(Basis))
    for other in others:
        assert other == pytest.approx(first, abs=1e-6)


def test_among_sixty_factors_a_product_is_found_whose_own_factors_do_nothing():
    rng = np.random.default_rng(1)
    x, fresh = rng.normal(size=(2, 2000, 60))

    def truth(x):
        return x[:, :5].sum(axis=1) + 0.2 * x[:, 40] * x[:, 50] + 0.2 * x[:, 59] ** 2

    fitted = LeastSquares(max_degree=2).fit(x, truth(x) + rng.normal(0, 0.05, len(x)))
    assert np.std(fitted.predict(fresh) - truth(fresh)) < 0.02


def test_the_sweep_equals_a_plain_regression():
    rng = np.random.default_rng(1)
    table = rng.normal(size=(60, 7)) * rng.uniform(0.1, 100, 7)
    fit = Regression(table.T @ table)
    for term in (0, 3, 1, 5, 3, 4, 0, 3):
        expected = fit.unexplained + fit.changes()[term]
        fit.toggle(term)
        assert fit.unexplained == pytest.approx(expected)
    coefficients, squares, *_ = np.linalg.lstsq(table[:, [1, 3, 4, 5]], table[:, -1], rcond=None)
    assert fit.coefficients == pytest.approx(coefficients)
    assert fit.unexplained == pytest.approx(squares[0] / np.sum(table[:, -1] ** 2))


def test_a_constant_target_gives_a_constant():
    fitted = LeastSquares().fit(uniform(200), np.full(200, 7.0))
    assert fitted.terms == 1
    assert fitted.predict(uniform(3)) == pytest.approx(7.0)


def test_the_fitted_variance_follows_the_noise():
    x = uniform(20_000)
    variance = np.exp(1.5 * x[:, 0] - x[:, 1] ** 2)
    found = fitted_variance(x, np.random.default_rng(2).normal(0, np.sqrt(variance)))
    assert np.log(found * variance.mean() / variance).std() < 0.06


@pytest.mark.parametrize("shape", ["ellipsoid", "box"])
def test_a_design_fills_its_domain_and_reaches_past_the_tails(shape):
    settings = FittingSettings(design=shape, points=4096)
    points, domain = (
        fitting_design(WORLD, settings, Stream(1, "a")),
        fitting_domain(WORLD, settings),
    )
    draws = WORLD.draw(2**16, Stream(1, "b"))
    assert points.shape == (4096, len(WORLD.names))
    assert domain.contains(points).all()
    assert domain.contains(draws).mean() > 0.9995
    assert (points.min(axis=0) < np.quantile(draws, 0.0005, axis=0)).all()
    assert domain.contains(0.95 * WORLD.low[None])[0] == (shape == "box")


def test_a_proxy_survives_json_exactly():
    x = uniform(300)
    domain = Domain(x.min(axis=0), x.max(axis=0))
    proxy = Proxy(tuple("abcd"), {"nav": LeastSquares().fit(x, cubic(x))}, domain)
    again = Proxy.from_dict(json.loads(json.dumps(proxy.to_dict())))
    np.testing.assert_array_equal(again.predict(x)["nav"], proxy.predict(x)["nav"])
    assert again.domain.contains(np.array([[0.0] * 4, [3.0] * 4])).tolist() == [True, False]


def test_cross_products_that_are_kept_equal_those_computed_afresh():
    random = np.random.default_rng(0)
    points, target, weights = random.random((5000, 2)), random.random(5000), random.random(5000)

    def powers(exponents, at):
        return (at ** exponents[:, None]).prod(axis=2)

    products = CrossProducts(powers, points, target, weights)
    for terms in ([[0, 0], [1, 0], [0, 1]], [[2, 1], [0, 1], [0, 0], [0, 3]], [[0, 0], [2, 1]]):
        table = np.vstack([powers(np.array(terms), points), target])
        assert products.of(np.array(terms)) == pytest.approx(table * weights @ table.T, rel=1e-12)


def test_repeated_points_and_few_points_give_the_plain_products():
    rng = np.random.default_rng(1)
    points, terms = (
        np.repeat(rng.normal(size=(50, 3)), rng.integers(1, 6, 50), 0),
        terms_up_to(4, 3),
    )
    target, weights = rng.normal(size=len(points)), rng.uniform(0.5, 2, len(points))
    table = np.vstack([(points ** terms[:, None]).prod(axis=2), target])
    assert evaluate_terms("monomial", points, terms) == pytest.approx(table[:-1])
    products = CrossProducts(lambda t, x: evaluate_terms("monomial", x, t), points, target, weights)
    assert products.of(terms) == pytest.approx(table * weights @ table.T)
