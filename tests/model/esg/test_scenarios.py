from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from ownfunds.model.esg.checks.martingale import check_martingales, check_source, generate
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import Correlations, EsgSettings
from ownfunds.model.esg.rates.hull_white import HullWhite
from ownfunds.model.real_world.risk_factors import apply_factors
from ownfunds.model.real_world.settings import LawSettings, RealWorldSettings
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

from support import funds


def blocks(source=funds.ECONOMY, curve=funds.RISING, years=50, paths=8192, seed=1):
    return generate(source, curve, years, 30, paths, Stream(seed, "test"))


def simulate(source, curve, years, paths, read):
    parts = (read(block)[..., lanes] for block, lanes in blocks(source, curve, years, paths))
    return np.concatenate(list(parts), axis=-1)


def assert_within_noise(values, expected):
    pairs = values.reshape(-1, 2).mean(axis=1)
    error = pairs.std() / np.sqrt(len(pairs))
    assert abs(pairs.mean() - expected) < 3 * error < 0.03 * expected


@pytest.mark.parametrize("curve", [funds.RISING, funds.NEGATIVE])
def test_discounted_prices_are_martingales(curve):
    assert check_martingales(blocks(curve=curve), curve).passed


def test_threads_share_out_the_very_same_paths():
    source, paths = Economy.from_settings(EsgSettings()), 8192 + 300
    in_one = check_martingales(blocks(source, years=5, paths=paths), funds.RISING)
    shared = check_source(source, funds.RISING, 5, paths, Stream(1, "test"), False)
    assert (shared.paths, shared.series) == (paths, in_one.series)
    assert shared.score == pytest.approx(in_one.score, abs=1e-9)


def test_without_volatility_the_curve_is_met_exactly():
    tests = check_martingales(blocks(Economy.certain(0.02), paths=4), funds.RISING)
    assert np.abs(tests.gap).max() < 1e-12
    assert tests.passed


@pytest.mark.parametrize("series", ["deflator", "equity", "property"])
def test_a_drift_of_ten_basis_points_is_caught(series):
    def drifting():
        for block, lanes in blocks(years=20, paths=65_536):
            drift = 1.001 ** np.arange(21)[:, None]
            yield block._replace(**{series: getattr(block, series) * drift}), lanes

    tests = check_martingales(drifting(), funds.RISING)
    assert not tests.passed
    assert "Martingale test" in tests.failure


def test_small_samples_raise_no_false_alarm():
    runs = [check_martingales(blocks(paths=500, seed=seed), funds.RISING) for seed in range(40)]
    assert all(run.passed for run in runs)


def test_a_bond_option_matches_quantlib():
    today = ql.Date(1, 1, 2025)
    ql.Settings.instance().evaluationDate = today
    dates = [today + 365 * year for year in range(41)]
    curve = ql.DiscountCurve(dates, funds.RISING.discount(range(41)).tolist(), ql.Actual365Fixed())
    model = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.02, 0.0078)

    def payoff(block):
        return block.deflator[10] * np.maximum(0.7 - block.prices[10, 10], 0)

    simulated = simulate(funds.ECONOMY, funds.RISING, 10, 65_536, payoff)
    assert_within_noise(simulated, model.discountBondOption(ql.Option.Put, 0.7, 10, 20))


@pytest.mark.parametrize(("years", "price"), [(1, 0.0987), (3, 0.1429)])
def test_an_equity_put_matches_black_and_scholes(years, price):
    economy = Economy.from_settings(
        EsgSettings(equity_volatility=0.3, hull_white=HullWhite(0.1, 0))
    )

    def payoff(block):
        return block.deflator[years] * np.maximum(1 - block.equity[years], 0)

    assert_within_noise(simulate(economy, funds.flat(0.04), years, 65_536, payoff), price)


def test_surprises_have_the_stated_correlations():
    def surprises(b):
        discounted = [b.deflator[1] * index[1] for index in (b.equity, b.property)]
        return np.log([1 / b.prices[1, 1], *discounted, b.inflation[1]])

    stated = Correlations(-0.3, 0.2, 0.5, 0.4)
    economy = Economy.from_settings(EsgSettings(correlations=stated))
    found = np.corrcoef(simulate(economy, funds.RISING, 1, 32_768, surprises))
    assert [*found[0, 1:], found[1, 2]] == pytest.approx([-0.3, 0.2, 0.4, 0.5], abs=0.025)


def test_real_world_draws_follow_their_laws():
    settings = RealWorldSettings(
        laws={"equity": LawSettings(mean=0.08, volatility=0.25)},
        correlations={"property": {"equity": 0.7}},
    )
    world = settings.build()
    draws = dict(zip(world.names, world.draw(2**15, Stream(1, "test")).T, strict=True))
    logs = np.log1p([draws["equity"], draws["property"]])
    assert draws["equity"].mean() == pytest.approx(0.08, abs=1e-3)
    assert logs[0].std() == pytest.approx(0.25, rel=0.01)
    assert np.corrcoef(logs)[0, 1] == pytest.approx(0.7, abs=0.01)
    assert np.quantile(draws["lapses"], 0.995) == pytest.approx(0.5, abs=0.02)


def test_rate_factors_move_the_rates_that_they_name():
    def moves(name):
        base = Conditions.today(funds.RISING, 120, 1)
        moved = apply_factors(base.unmoved(), (name,), np.array([[0.01]]), funds.RISING)
        return (base.log_discounts - moved.log_discounts)[:, 0]

    level, slope = moves("rate_level"), moves("rate_slope")
    assert level[:21] == pytest.approx(0.01 * np.arange(21))
    assert abs(level[120] - level[119]) < 1e-6  # the ultimate forward rate stays
    assert (slope[1], slope[10]) == pytest.approx((-0.01, 0))


def test_impossible_correlations_are_refused():
    with pytest.raises(SettingError, match="cannot hold together"):
        replace(Correlations(), rates_equity=0.9, rates_property=0.9, equity_property=-0.9)
    with pytest.raises(SettingError, match='Did you mean "equity"'):
        RealWorldSettings(factors=("equities",))
