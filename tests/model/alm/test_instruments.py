"""Floaters, linkers, derivatives and the PDD inside a fund."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.asset_rules import AdjustmentResponse, Impairment
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.monitoring.moved_fund import moved_curve, moved_fund
from ownfunds.model.real_world.paths import draw_years
from ownfunds.model.real_world.risk_factors import DEFAULT_FACTORS
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.marking import marked
from ownfunds.model.valuation.outer_points import Given, InOneYear, OverYears, Today

from support import funds
from support.instruments import RISKY, derivatives, with_instruments
from support.oracle.fund import value_path
from support.oracle.instruments import AssetOracle

WORLD = RealWorldSettings((*DEFAULT_FACTORS, "mass_lapse")).build()
PDD, FOLLOWING = Impairment(0.2, 5e4, 1e4), AdjustmentResponse(0.2, 0.3)
STILL = dict.fromkeys(("rate", "equity", "property", "sovereign_spread", "corporate_spread"), 0.0)
PATHS = Paths(Stream(1, "test"), np.zeros(PAIRS, int), np.arange(PAIRS))


def years(count):
    return OverYears(WORLD.names, draw_years(WORLD, LANES, count, Stream(1, "y")), np.arange(LANES))


def in_a_year(**moves):
    return InOneYear.numbered(tuple(moves), np.tile(list(moves.values()), (LANES, 1)))


def assets_under(fund, shock):
    projector, outlook, _ = funds.project(fund)
    return projector.project(outlook, PATHS, shock=shock)["assets"][0]


def test_the_kernel_matches_the_oracle_and_the_identity_holds_on_every_path():
    following = funds.random_fund(4, volatility_adjustment=FOLLOWING, pdd=PDD)
    cases = [
        (with_instruments(funds.random_fund(1, pdd=PDD)), funds.ECONOMY, None, 0.0),
        (
            with_instruments(funds.random_fund(2, funds.NEGATIVE), source=RISKY),
            RISKY,
            years(1),
            0.3,
        ),
        (with_instruments(funds.random_fund(3, pdd=PDD), source=RISKY), RISKY, years(3), 0.0),
        (with_instruments(following, None), funds.ECONOMY, years(2), 0.0),
        (
            with_instruments(funds.rich_fund(5, pdd=PDD, years=16), source=RISKY),
            RISKY,
            years(2),
            0.1,
        ),
    ]
    seen = set()
    for fund, source, points, leaving in cases:
        shock = PolicyShock(mass_lapse=leaving)
        projector, outlook, totals = funds.project(fund, source, points, shock)
        for lane in range(0, LANES, 51):
            oracle = AssetOracle(fund, outlook, projector.market, lane)
            expected, rules = value_path(
                fund, outlook, projector.market, lane, 0.02, leaving, oracle
            )
            seen |= rules
            for name in ("nav", "best_estimate", "tax"):
                assert totals[name][lane] == pytest.approx(expected[name], rel=1e-9, abs=1e-5)
        flows = totals["nav"] + totals["best_estimate"] + totals["tax"]
        earlier = flows - totals["assets"] - totals["gains"]
        assert earlier == pytest.approx(projector.reach_horizon(outlook), abs=1e-9 * fund.assets)
    assert "impairment" in seen


@pytest.mark.parametrize("run_off", [18, 5], ids=["held to maturity", "sold with the fund"])
def test_nothing_leaks_today_or_after_a_move(run_off):
    """So the values at the start are those of the flows, whatever the curve and volatilities."""
    fund = with_instruments(funds.random_fund(1, years=run_off, pdd=PDD), source=RISKY)
    today = value(fund, RISKY, Today(), 16_384, Stream(1, "leak"))
    assert today.mean["assets"][0] == pytest.approx(fund.assets, rel=1e-12)
    start = Conditions.today(fund.curve, fund.reach, 1)
    start.log_discounts -= 0.015 * np.arange(fund.reach + 1)[:, None]
    start.rate_volatility[:], start.equity_volatility[:], start.equity[:] = 1.5, 1.4, 0.7
    moved = value(
        fund, RISKY, Given(Outlook((), start), np.ones(1, int)), 16_384, Stream(1, "leak")
    )
    for found in (today, moved):
        assert abs(found.mean["leakage"][0]) < 3 * found.error["leakage"][0] < 0.004 * fund.assets


def test_a_cap_lowers_the_loss_from_rising_rates():
    plain = funds.random_fund(1)
    capped = funds.holding(plain, derivatives=derivatives(("cap", 3e5, 0.03, 10, 10)))

    def loss(fund):
        points = InOneYear(("rate_level",), np.array([[0.0], [0.02]]), np.ones(2, int))
        return -np.diff(value(fund, funds.ECONOMY, points, 2048, Stream(1, "cap")).mean["nav"])[0]

    assert 0 < loss(capped) < 0.9 * loss(plain)


def test_shocks_reach_every_kind_of_bond():
    fund = with_instruments(funds.random_fund(1), None)
    tenth = Shock(bond_losses=np.full((2, fund.ladder.longest + 1), 0.1))
    bonds = fund.portfolio.bonds.market_value.sum()
    assert assets_under(fund, tenth) == pytest.approx(fund.assets - 0.1 * bonds)


def test_a_floater_at_the_one_year_rate_bears_spread_risk_and_no_rate_risk():
    line = funds.bonds([1e6], [0.02], [7], [1e6], [1e6], issuer=1)
    line = replace(line, kind=np.array(["floating"]), margin=np.zeros(1))
    fund = funds.holding(funds.random_fund(1, funds.flat(0.02)), bonds=line)
    up = Shock(curve=lambda logs: logs - 0.02 * np.arange(len(logs))[:, None])
    assert assets_under(fund, up) == pytest.approx(fund.assets)
    assert moved_fund(fund, STILL | {"rate": 0.02}).assets == pytest.approx(fund.assets)
    risky = (1.02 * np.exp(0.01)) ** -np.arange(1.0, 8)
    wider = moved_fund(fund, STILL | {"corporate_spread": 0.01}).portfolio.bonds.market_value[0]
    assert wider == pytest.approx(1e6 * (0.02 * risky.sum() + risky[-1]))


def test_the_moved_fund_is_worth_what_the_kernel_finds_after_the_same_move():
    fund = marked(with_instruments(funds.random_fund(1)), funds.ECONOMY, funds.RISING)
    curve = moved_curve(fund.curve, 0.01)
    logs = curve.log_discount(np.arange(fund.reach + 1))
    shock = Shock(curve=lambda today: logs[:, None] + 0 * today, equity=-0.3)
    moved = moved_fund(fund, STILL | {"rate": 0.01, "equity": -0.3})
    assert moved.assets == pytest.approx(assets_under(fund, shock), rel=1e-9)
    assert moved.book_equity == pytest.approx(fund.book_equity)
    assert moved.hedges.market_value[6] > 2 * fund.hedges.market_value[6]


def test_derivatives_are_priced_without_the_volatility_adjustment():
    basic, adjusted = funds.RISING, Curve(funds.RISING.log_discounts - 0.003 * np.arange(151))
    swap = derivatives(("payer_swap", 1e6, basic.par_rate(10), 10, 1))
    plain = funds.random_fund(1, adjusted)
    fund = marked(funds.holding(plain, derivatives=swap), funds.ECONOMY, basic)
    assert assets_under(fund, Shock()) == pytest.approx(plain.assets, abs=1e-3)


def test_the_adjustment_follows_spreads_and_moves_no_market_value():
    """Policyholders' expectations are held, so that the year's flows are the same."""
    plain = with_instruments(funds.random_fund(1, expected_rate_memory=1.0))
    following = replace(plain, rules=replace(plain.rules, volatility_adjustment=FOLLOWING))
    points, found = in_a_year(sovereign_spread=0.01, corporate_spread=0.02), []
    for fund in (plain, following):
        _, outlook, totals = funds.project(fund, points=points)
        ten_years = -outlook.start.log_discounts[10, 0] / 10
        found.append((ten_years, totals["assets"][0], totals["best_estimate"].mean()))
    rate, assets, best_estimate = np.diff(found, axis=0)[0]
    assert rate == pytest.approx(0.2 * 0.01 + 0.3 * 0.02)
    assert assets == pytest.approx(0, abs=1e-6 * plain.assets)
    assert best_estimate < -0.01 * plain.assets
    moves = STILL | {"sovereign_spread": 0.01, "corporate_spread": 0.02}
    without, followed = (moved_fund(fund, moves) for fund in (plain, following))
    assert followed.curve.spot(10) - without.curve.spot(10) == pytest.approx(0.008, abs=1e-5)
    assert followed.assets == pytest.approx(without.assets)


def test_a_real_world_mass_lapse_is_the_standard_formulas_shock():
    fund = funds.rich_fund(1)
    *_, drawn = funds.project(fund, points=in_a_year(mass_lapse=0.4))
    *_, shocked = funds.project(
        fund, points=in_a_year(mass_lapse=0.0), shock=PolicyShock(mass_lapse=0.4)
    )
    for name in ("nav", "best_estimate"):
        assert drawn[name] == pytest.approx(shocked[name], rel=1e-10)
    law = WORLD.laws[-1]
    assert law.values(np.array([2.5758])) == pytest.approx(0.4, abs=0.005)
    assert WORLD.draw(2**14, Stream(1, "mean"))[:, -1].mean() == pytest.approx(law.mean, rel=0.01)
    assert law.scores(law.values(np.array([-3.0, 1.0]))) == pytest.approx([-3, 1])


@pytest.mark.parametrize(("fall", "provision", "pre"), [(0.19, 0, 19 / 3), (0.21, 21, 0)])
def test_a_loss_beyond_the_threshold_is_provided_for_in_full(fall, provision, pre):
    """Under the threshold, a third of it goes to the PRE."""
    fund = funds.cash_fund(
        funds.model_points(reserve=50.0),
        0.0,
        funds.flat(0.0),
        dividend_yield=0,
        pdd=Impairment(0.2),
    )
    fund = funds.holding(fund, holdings=funds.holdings(equity=(100.0, 100.0)))
    projector, outlook, _ = funds.project(fund, Economy.certain(0), in_a_year(equity=-fall))
    result = projector.reach_horizon(outlook)[0]
    books = projector.state.books[0]
    assert (books["equity_pdd"][0], books["pre"][0]) == pytest.approx((provision, pre))
    assert result == pytest.approx(-provision - pre)
