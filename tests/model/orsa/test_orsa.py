from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ownfunds.data_contracts.rules.regulation import load_regulation
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.orsa import yearly_fits
from ownfunds.model.orsa import yearly_proxies as orsa
from ownfunds.model.orsa.business_plan import with_new_business
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.orsa.future_state import describe_state
from ownfunds.model.orsa.needs import Trajectories, capital_needs
from ownfunds.model.orsa.settings import NewBusiness, OrsaSettings
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.real_world.paths import draw_years
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.outer_points import OverYears

from support import funds

WORLD, RULES = RealWorldSettings().build(), load_regulation(2016)


def random_paths(rng, count):
    own_funds = 100 + np.cumsum(rng.normal(0, 40, (count, 5)), axis=1)
    discount = np.cumprod(rng.uniform(0.94, 1.01, (count, 5)), axis=1)
    return Trajectories(own_funds, rng.uniform(40, 90, (count, 5)), discount)


@given(seed=st.integers(0, 999), sure=st.floats(0.5, 0.99), likely=st.floats(0.5, 0.99))
def test_each_need_is_the_least_that_meets_its_constraint(seed, sure, likely):
    rng = np.random.default_rng(seed)
    paths, stresses = random_paths(rng, 500), random_paths(rng, 3)
    needs = capital_needs(100, paths, stresses, sure, 1.1, likely)

    def ratio(on, capital):
        return (on.own_funds + (capital - 100) / on.discount) / on.scr

    constraints = {
        "cs1": lambda capital: (ratio(paths, capital) >= 0).mean(axis=0).min() >= sure,
        "cs2": lambda capital: (ratio(paths, capital) >= 0).all(axis=1).mean() >= sure,
        "cs3": lambda capital: (ratio(paths, capital) >= 1.1).mean(axis=0).min() >= likely,
        "cs4": lambda capital: (ratio(paths, capital) >= 1.1).all(axis=1).mean() >= likely,
        "cs5": lambda capital: (ratio(stresses, capital) >= 1.1).all(),
    }
    for name, holds in constraints.items():
        assert holds(needs[name] + 1e-6)
        assert not holds(needs[name] - 1e-6)
    assert needs["cs2"] >= needs["cs1"]
    assert needs["cs4"] >= needs["cs3"]


def test_new_business_counts_from_the_year_that_it_is_written():
    plan = OrsaSettings(new_business=NewBusiness(premiums=(0, 4e5, 7e5)))
    fund = with_new_business(funds.cash_fund(funds.model_points(), 1e6, funds.flat(0.0)), plan)
    years = [OverYears(("rate_level",), np.zeros((1, t, 1)), np.zeros(1, int)) for t in (1, 2, 3)]
    reserves = [describe_state(fund, 0.0, points)["reserves"][0] for points in years]
    assert reserves == pytest.approx([1e6, 1.4e6, 2.1e6])


def test_along_the_forward_curve_discounted_own_funds_stay_the_same():
    fund = funds.cash_fund(
        funds.model_points(loading=0.01), 1.2e6, funds.RISING, 0.05, tax_rate=0.2
    )
    today = funds.project(fund, Economy.certain(0.0))[2]["nav"][0]
    state = describe_state(
        fund, 0.0, OverYears(("rate_level",), np.zeros((1, 4, 1)), np.zeros(1, int))
    )
    assert state["discount"] == pytest.approx(funds.RISING.discount(4))
    assert state["discount"] * state["certain_nav"] == pytest.approx(today)


@pytest.fixture(scope="module")
def nested():
    engine = Engine(
        funds.random_fund(1, cover=1.2, years=8), funds.ECONOMY, WORLD, 1
    ).with_controls()
    exposure = find_exposure(engine.fund, engine.source, RULES.life)
    formula = FutureFormula(
        engine, engine.fund.curve, exposure, RULES, StandardFormulaSettings(), OwnFundsSettings(), 1
    )
    formulas, moves = (
        [formula, replace(formula, year=2)],
        draw_years(WORLD, 2048 + 32, 2, Stream(1, "a")),
    )
    return formulas, moves, orsa.value_in_full(formulas, moves[2048:], 256, "test")


@pytest.mark.parametrize(
    ("method", "regressors", "kind"),
    [
        ("lsmc", "state", "polynomial"),
        ("lsmc", "state", "neural"),
        ("curve-fitting", "state", "polynomial"),
        ("lsmc", "previous-value", "polynomial"),
    ],
)
def test_the_proxies_follow_nested_values_on_new_paths(
    nested, method, regressors, kind, monkeypatch
):
    if kind == "neural":
        monkeypatch.setattr(yearly_fits, "MANY_PATHS", 2048)
    formulas, moves, truth = nested
    settings = OrsaSettings(2, method, regressors, outer_paths=2048, inner_paths=16_384)
    samples = [yearly_fits.sample_year(formula, moves, settings, 1.0) for formula in formulas]
    years = yearly_fits.fit_years(formulas, samples, settings)
    assert years[0].proxy.targets["surplus"].kind == kind
    assert ("previous_own_funds" in years[1].proxy.factors) == (regressors == "previous-value")
    found = orsa.trajectories(years, slice(2048, None))
    for name in ("own_funds", "scr"):
        error = getattr(found, name) - getattr(truth, name)
        assert np.sqrt(np.mean(error**2)) < 0.06 * truth.scr.mean() < truth.own_funds.std() / 4
    stored = orsa.as_one_proxy(years).predict(np.hstack([year.regressors for year in years]))
    assert stored["year_2.nav"] == pytest.approx(years[1].proxy.predict(years[1].regressors)["nav"])
