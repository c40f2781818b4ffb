from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ownfunds.data_contracts.faults import InputError
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.stress_pack import read_pack
from ownfunds.model.alm.tables.portfolio import Derivatives
from ownfunds.model.board.paired import PairedRuns
from ownfunds.model.board.sales import sell
from ownfunds.model.board.situation import Solvency
from ownfunds.model.board.stress.pack import Stress, default_pack
from ownfunds.model.board.stress.stressed import stressed, symmetric_adjustment
from ownfunds.model.board.stress.testing import run_pack
from ownfunds.model.valuation.marking import marked

from support.board import from_files, price, small, spread_of

KEYS = {"fund.years": 25, "fund.flexing": True, "standard_formula.paths": 64}


def edit(file, **columns):
    pd.read_csv(file).assign(**columns).to_csv(file, index=False)


def test_a_stress_is_the_standard_formula_on_files_edited_by_hand(study):
    keys = KEYS | {"fund.last_expected_rate": 0.024}
    base = from_files(study, keys | {"curve.va": True, "curve.volatility_adjustment": 0.002})
    moves = {"equity": -0.25, "property": -0.1, "lapses": 0.5, "mortality": -0.2, "expenses": 0.1}
    moves |= {"volatility_adjustment": -0.002, "ufr": -0.005}
    moves |= {"equity_volatility": 0.5, "rate_volatility": -0.5}
    edit(study / "assets.csv", market_value=lambda x: x.market_value * [0.75, 0.9, 1])
    edit(study / "lapses.csv", rate=lambda x: 1.5 * x.rate)
    for sex in ("male", "female"):
        edit(study / f"mortality_{sex}.csv", qx=lambda x: np.where(x.qx < 1, 0.8 * x.qx, 1))
    keys |= {"fund.expense_per_policy": 22, "fund.expense_rate": 0.0022, "curve.ufr": 0.028}
    keys |= {"esg.equity_volatility": 0.27, "esg.hull_white.volatility": 0.0039}
    by_hand = from_files(study, keys | {"standard_formula.symmetric_adjustment": -0.1})
    found = Solvency.of(stressed(base, Stress("all", moves))[0].calculate())
    assert found.levels() == pytest.approx(Solvency.of(by_hand.calculate()).levels(), rel=1e-4)


def test_rates_and_spreads_move_the_curve_and_the_bonds_as_a_hand_would(study):
    base, bonds = from_files(study, KEYS), pd.read_csv(study / "bonds.csv")
    edit(study / "curve.csv", rate=lambda x: x.rate + 0.005)
    curve = from_files(study, KEYS).fund.curve
    found = stressed(base, Stress("both", {"rate": 0.005, "corporate_spread": 0.005}))[0]
    assert found.fund.curve.spot([1, 20, 60]) == pytest.approx(curve.spot([1, 20, 60]), abs=1e-6)
    prices = [
        price(x, curve, spread_of(x, base.fund.curve) + 0.005 * (x.issuer == "corporate"))
        for x in bonds.itertuples()
    ]
    assert found.fund.portfolio.bonds.market_value == pytest.approx(prices, rel=2e-3)


@pytest.mark.parametrize(("index", "average", "move"), [(1150, 1100, -0.1), (1200, 1000, 0.05)])
def test_the_symmetric_adjustment_is_that_of_article_172(index, average, move):
    before, after = ((x - average) / average / 2 - 0.04 for x in (index, index * (1 + move)))
    assert symmetric_adjustment(before, move, 0.1) == pytest.approx(after)
    assert symmetric_adjustment(before, -0.5, 0.13) == -0.13


def test_a_mass_lapse_sells_a_share_of_everything_and_books_the_loss():
    base = small()
    risen = stressed(base, Stress("rates", {"rate": 0.04}))[0].fund
    after, left = stressed(base, Stress("run", {"rate": 0.04, "mass_lapse": 0.3}))
    bonds, share = risen.portfolio.bonds, 0.3 * risen.reserves / risen.assets
    loss = share * (bonds.market_value - bonds.book_value - bonds.accrued).sum()
    assert (left.paid, after.fund.assets) == pytest.approx(
        (0.3 * risen.reserves, risen.assets - left.paid)
    )
    assert left.sale.gains["sovereign"] + left.sale.gains["corporate"] == pytest.approx(loss)
    assert loss < -risen.rules.capitalisation_reserve
    kept = risen.rules.tax_rate * risen.rules.capitalisation_reserve
    assert after.fund.rules.capitalisation_reserve == pytest.approx(kept)


def test_a_realised_gain_is_shared_and_saves_no_tax():
    base = stressed(small(), Stress("boom", {"equity": 0.6}))[0]
    after, sale = sell(base, {"equity": 1.0})
    value, book = base.fund.portfolio.holdings.total("equity")
    part = (base.fund.reserves + sum(base.fund.rules.ppb)) / base.fund.book_assets
    assert sale.gains == pytest.approx({"equity": value - book})
    assert 0.85 * part <= sale.to_ppb / (value - book) + 1e-12 <= 0.95 * part
    old, new = (each.calculate().requirement for each in (base, after))
    untaxed = [x.funds.rule.tax_free - x.risk_margin for x in (old, new)]
    assert untaxed[1] == pytest.approx(untaxed[0])
    assert after.fund.assets == pytest.approx(base.fund.assets)


def test_a_change_on_few_paths_is_within_its_error_of_that_on_all():
    base = small(paths=8192)
    runs, after = PairedRuns(base), stressed(base, Stress("fall", {"property": -0.25}))[0]
    few, whole = runs.on(after, 1 / 8), runs.within(after, 0.0)
    assert whole.own_funds == pytest.approx(Solvency.of(after.calculate()).own_funds)
    change = few.since(runs.today)
    assert 0 < abs(few.ratio - whole.ratio) < 3 * change["solvency_ratio_se"]


def test_a_change_in_single_precision_is_that_in_double_and_today_is_untouched():
    base = small()
    after = stressed(base, Stress("fall", {"property": -0.25}))[0]
    exact, rounded = PairedRuns(base), PairedRuns(base, single=True)
    assert rounded.today.ratio == exact.today.ratio
    assert 0 < abs(rounded.on(after, 1.0).ratio - exact.on(after, 1.0).ratio) < 1e-4


def test_the_size_that_reaches_the_limit():
    base = small()
    today = Solvency.of(base.calculate()).ratio
    pack = [Stress("costs", {"expenses": 0.1}), Stress("savings", {"expenses": -0.1})]
    costs, savings = run_pack(base, pack, 0.99 * today, 0.005).outcomes
    there = stressed(base, pack[0].times(costs.breach.size))[0]
    assert Solvency.of(there.calculate()).ratio == pytest.approx(0.99 * today, abs=0.004)
    assert (savings.breach, savings.searched) == (None, 10)


def test_the_default_pack_takes_the_whole_adjustment_away():
    base = small()
    adjusted = base.on_curves(
        replace(base.fund.curve, log_discounts=1.1 * base.fund.curve.log_discounts),
        base.basic_curve,
    )
    pack = {each.name: each for each in default_pack(adjusted)}
    assert stressed(adjusted, pack["no_volatility_adjustment"])[0].fund.curve is base.basic_curve
    assert pack["equity_down"].moves == {"equity": -0.25}


def test_a_pack_in_french(tmp_path):
    (tmp_path / "p.csv").write_text("Nom;Actions;Taux;Rachat massif\nKrach;-30%;;0,1\n", "utf-8")
    pack, _ = read_pack(Source(tmp_path / "p.csv"))
    assert pack == (Stress("Krach", {"equity": -0.3, "mass_lapse": 0.1}),)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,rate\nup,50\n", "50 bp is 0.005"),
        ("name,equity,gold\na,-0.1,0.2\n", "no move"),
        ("name,equity\na,-0.1\na,-0.2\n", "earlier stress"),
    ],
)
def test_a_faulty_pack(tmp_path, text, cause):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_pack(Source(tmp_path / "p.csv"))


def test_a_put_gains_what_its_payoff_says_and_with_volatility():
    """Deep in the money, it moves one for one with its equity."""
    terms = (["put"], [1e5], [3.0], [1.0], [1], [np.nan], [np.nan])
    base = small().with_tables(derivatives=Derivatives(*map(np.array, terms)))
    fallen = stressed(base, Stress("fall", {"equity": -0.25}))[0]
    gain = fallen.fund.hedges.market_value - base.fund.hedges.market_value
    assert gain == pytest.approx(0.25e5, rel=0.03)
    near = base.with_tables(derivatives=replace(base.fund.portfolio.derivatives, strike=np.ones(1)))
    near = near.with_fund(marked(near.fund, near.economy, near.basic_curve))
    wilder = stressed(near, Stress("wild", {"equity_volatility": 0.5}))[0]
    ratio = wilder.fund.hedges.market_value / near.fund.hedges.market_value
    assert ratio == pytest.approx(1.5, abs=0.06)
