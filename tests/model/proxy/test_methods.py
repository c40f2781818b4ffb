"""What every kind of proxy must do, and what is special to each."""

import json
import subprocess
import sys
from dataclasses import replace
from typing import get_args

import numpy as np
import pytest
import QuantLib as ql

from ownfunds.model.curves.curve import Curve
from ownfunds.model.options import PUT, bachelier, black
from ownfunds.model.parallel import using_threads
from ownfunds.model.proxy import neural, polynomial
from ownfunds.model.proxy.choosing import CurveFitting, Stacking, convex_shares
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.market import Market
from ownfunds.model.proxy.methods import MethodName, ProxySettings
from ownfunds.model.proxy.neural import NeuralEnsemble
from ownfunds.model.proxy.polynomial import LeastSquares
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.replicating import Replication
from ownfunds.model.proxy.terms.bases import Basis, evaluate_terms, terms_up_to
from ownfunds.model.proxy.terms.selection import select
from ownfunds.model.settings import SettingError
from ownfunds.tasks.runtime import codec

FACTORS = ("rate_level", "equity", "lapses")
MARKET = Market.of(Curve.from_spot([0.03] * 60), FACTORS, 0.2)
SMALL = NeuralEnsemble(members=3, units=8, layers=1)


def draw(count, seed=1):
    return np.random.default_rng(seed).uniform(-1, 1, (count, 3)) * [0.02, 0.5, 0.3]


def truth(x):
    return 1e6 * (9 - 5 * np.exp(-10 * x[:, 0]) + 2 * x[:, 1] - x[:, 1] ** 2 - x[:, 2])


def noisy(x):
    return truth(x) + np.random.default_rng(2).normal(0, 5e4, len(x))


def method_named(name):
    return ProxySettings(method=name, neural=SMALL).build(MARKET, 2000)


@pytest.fixture(scope="module", params=get_args(MethodName))
def fitted(request):
    with using_threads(1):
        return request.param, method_named(request.param).fit(draw(2000), noisy(draw(2000)))


class TestEveryMethod:
    def test_it_sees_through_the_noise(self, fitted):
        fresh = draw(500, seed=3)
        assert np.sqrt(np.mean((fitted[1].predict(fresh) - truth(fresh)) ** 2)) < 1.5e4

    def test_it_survives_json_and_the_cache_exactly(self, fitted):
        x = draw(50)
        proxy = Proxy(FACTORS, {"nav": fitted[1]}, Domain.around(x))
        text = json.dumps(proxy.to_dict(), allow_nan=False)
        for again in (Proxy.from_dict(json.loads(text)), codec.loads(codec.dumps(proxy))):
            np.testing.assert_array_equal(again.predict(x)["nav"], fitted[1].predict(x))
            assert json.dumps(again.to_dict()) == text

    def test_a_row_is_valued_alike_in_any_company(self, fitted):
        x = draw(5000)
        assert fitted[1].predict(x[-1:]) == pytest.approx(fitted[1].predict(x)[-1:], rel=1e-10)
        assert fitted[1].predict(x[:0]).shape == (0,)

    def test_threads_do_not_change_the_fit(self, fitted):
        with using_threads(2):
            again = method_named(fitted[0]).fit(draw(2000), noisy(draw(2000)))
        assert again.to_dict() == fitted[1].to_dict()

    def test_a_factor_that_never_varies_is_refused(self, fitted):
        with pytest.raises(SettingError, match="must vary"):
            method_named(fitted[0]).fit(draw(2000) * [1, 1, 0], noisy(draw(2000)))


def test_predicting_needs_neither_numba_nor_scikit_learn():
    code = "import sys, ownfunds.model.proxy.proxy; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"numba", "sklearn", "scipy"} & set(loaded.split()) == {"scipy"}


@pytest.mark.parametrize("basis", get_args(Basis))
def test_a_weighted_basis_fits_and_spans_another_space_unless_its_weight_is_one(basis):
    x, fresh = draw(2000), draw(300, seed=3)
    plain = LeastSquares(basis, "full", max_degree=5, variance_weights=False)
    weighted = replace(plain, weighted_basis=True).fit(x, noisy(x)).predict(fresh)
    assert np.sqrt(np.mean((weighted - truth(fresh)) ** 2)) < 1.5e4
    same = np.allclose(weighted, plain.fit(x, noisy(x)).predict(fresh), rtol=1e-7)
    assert same == (basis in ("monomial", "legendre"))


def test_a_weighted_term_is_the_polynomial_times_its_weight():
    found = evaluate_terms("laguerre", np.array([[0.5, 9.0]]), np.array([[2, 0]]), weighted=True)
    assert found[0, 0] == pytest.approx((0.5**2 - 4 * 0.5 + 2) / 2 * np.exp(-0.5))


@pytest.mark.parametrize("criterion", ["aic", "bic", "cp"])
def test_stepwise_ends_where_no_single_change_improves_the_textbook_criterion(criterion):
    rng, n = np.random.default_rng(4), 60
    table = np.column_stack([np.ones(n), rng.normal(size=(n, 25))])
    table[:, -1] += table[:, 1:13] @ np.linspace(0.05, 0.6, 12)

    def squares(chosen):
        return np.linalg.lstsq(table[:, :-1][:, chosen], table[:, -1], rcond=None)[1][0]

    def score(chosen):
        if criterion == "cp":
            return squares(chosen) / (squares(np.ones(25, bool)) / (n - 25)) + 2 * chosen.sum()
        return n * np.log(squares(chosen)) + chosen.sum() * (2 if criterion == "aic" else np.log(n))

    chosen = select(table.T @ table, n, "stepwise", criterion, 25).chosen
    assert 2 < chosen.sum() < 25
    assert all(score(chosen ^ change) > score(chosen) for change in np.eye(25, dtype=bool)[1:])


def test_standard_errors_match_the_spread_of_refits_when_the_noise_is_uneven():
    rng = np.random.default_rng(1)
    x, method = rng.normal(size=(500, 1)), LeastSquares("monomial", "full", "bic", 1, 200, False)
    fits = [method.fit(x, x[:, 0] ** 2 * rng.normal(size=500)) for _ in range(200)]
    spread = np.std([each.coefficients for each in fits], axis=0)
    assert spread[1] > 1.7 * spread[0]  # the usual formula would make them equal
    assert np.mean([each.standard_errors for each in fits], axis=0) == pytest.approx(
        spread, rel=0.15
    )


def test_thirty_factors_are_searched_through_a_shortlist(monkeypatch):
    monkeypatch.setattr(polynomial, "SHORTLIST", 500)
    rng = np.random.default_rng(1)

    def function(x):
        return x.sum(axis=1) + x[:, 3] * x[:, 29] * (1 + x[:, 11]) + 0.3 * x[:, 7] ** 4

    x, fresh = rng.normal(size=(2, 3000, 30))
    fitted = LeastSquares(variance_weights=False).fit(x, function(x) + rng.normal(0, 0.3, 3000))
    assert np.sqrt(np.mean((fitted.predict(fresh) - function(fresh)) ** 2)) < 0.12
    assert fitted.exponents.sum(axis=1).max() >= 4


def test_curve_fitting_recovers_a_full_quadratic_from_twenty_points():
    rng = np.random.default_rng(1)
    x, fresh, coefficients = rng.normal(size=(20, 3)), rng.normal(size=(9, 3)), rng.normal(size=10)

    def quadratic(points):
        return coefficients @ evaluate_terms("monomial", points, terms_up_to(2, 3))

    assert CurveFitting().fit(x, quadratic(x)).predict(fresh) == pytest.approx(quadratic(fresh))


def test_option_prices_match_published_figures_and_quantlib():
    for years, price in ((1, 9.87), (3, 14.29)):
        growth = 1.04**years
        found = black(PUT, 100 * growth, 100, 0.3 * years**0.5) / growth
        assert found == pytest.approx(price, abs=0.005)
    expected = ql.bachelierBlackFormula(ql.Option.Put, 0.02, 0.025, 0.011)
    assert bachelier(PUT, np.array(0.025), 0.02, np.array(0.011)) == pytest.approx(expected)


def test_a_portfolio_of_known_instruments_is_replicated():
    def portfolio(x):
        bond = 1.03**-5 * np.exp(-5 * x[:, 0])
        put = bond * black(PUT, (1 + x[:, 1]) / bond, 0.85, 0.2 * 5**0.5)
        return 10 + 300 * bond + 40 * (1 + x[:, 1]) - 70 * put

    fitted = Replication(MARKET).fit(draw(1000), portfolio(draw(1000)))
    assert fitted.predict(draw(99, 3)) == pytest.approx(portfolio(draw(99, 3)), abs=0.01)


def test_replication_without_a_market_factor_says_how_to_name_one():
    market = Market.of(Curve.from_spot([0.0]), ("a", "b", "c"), 0.2)
    with pytest.raises(SettingError, match="role"):
        Replication(market).fit(draw(99), truth(draw(99)))


def test_a_network_with_an_input_held_is_the_same_function_of_the_others():
    points = draw(300)
    (network,) = SMALL.fit_together(points, truth(points)[:, None])
    points[:, 1] = 0.3
    held = network.holding(points[0], [0, 2])
    assert held.predict(points[:, [0, 2]]) == pytest.approx(network.predict(points), rel=1e-12)


def test_backpropagation_matches_finite_differences():
    rng = np.random.default_rng(1)
    parts = [rng.normal(size=s) for s in ((1, 2, 3), (1, 3, 3), (1, 3, 1))]
    parts += [rng.normal(size=(1, 1, part.shape[2])) for part in parts]
    x, y, trust = rng.normal(size=(7, 2)), rng.normal(size=7), rng.uniform(size=7)

    def loss():
        network = neural.Network(np.zeros(2), np.ones(2), 0, 1, parts[:3], parts[3:])
        return np.mean(trust * (network.predict(x) - y) ** 2) / 2

    expected, base = [], loss()
    for part in parts:
        for place in np.ndindex(part.shape):
            part[place] += 1e-7
            expected.append((loss() - base) / 1e-7)
            part[place] -= 1e-7
    found = neural.gradient(x[None], y[None], trust[None], parts[:3], parts[3:])
    assert found == pytest.approx(expected, abs=1e-4)


def test_shares_of_independent_errors_follow_their_precision():
    errors = np.random.default_rng(1).normal(size=(2, 50_000)) * [[1], [2]]
    assert convex_shares(errors) == pytest.approx([0.8, 0.2], abs=0.01)


def test_a_blend_is_not_fooled_by_a_method_that_fits_the_noise():
    x = draw(150)
    overfit = LeastSquares(selection="full", max_degree=6)
    blend = Stacking({"overfit": overfit, "sound": LeastSquares()}).fit(x, noisy(x))
    assert dict(zip(blend.methods, blend.shares, strict=True))["sound"] > 0.85
    assert blend.scores["overfit"] > blend.scores["sound"]


def test_a_domain_drawn_around_points_holds_them_and_not_the_empty_corners():
    x = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]], 2000)
    domain = Domain.around(x)
    assert domain.contains(x).all()
    assert domain.contains(np.array([[2, 2], [2, -2], [9, 9]])).tolist() == [True, False, False]
