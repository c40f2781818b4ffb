import numpy as np
import pandas as pd
import pytest

from support import market
from support.commands import answer, invoke

SHORT = ("--set", "fund.years=12")


@pytest.fixture
def quoted(study):
    """The options of a study with invented swaptions."""
    quotes = market.surface((1, 5, 10, 20))
    columns = {"expiry": quotes.expiry, "tenor": quotes.tenor, "vol": quotes.volatility}
    pd.DataFrame(columns).to_csv(study / "swaptions.csv", index=False)
    keys = ("inputs.swaptions=swaptions.csv", "tables.swaptions.columns.normal_vol=vol")
    return (study, *SHORT, "--set", keys[0], "--set", keys[1])


def test_calibrated_scenarios_are_reported_and_reprice_the_market_from_their_file(quoted, tmp_path):
    out, report = tmp_path / "paths.parquet", tmp_path / "report.html"
    files = ("--out", out, "--report", report)
    result = answer("scenarios", *quoted, "--set", "esg.rates_model=lmm", "--paths", 4000, *files)
    fit = result["calibration"]
    assert (result["passed"], fit["rates_model"], fit["quotes"]) == (True, "lmm", 16)
    assert f"{fit['rmse_bp']:.2f} bp" in report.read_text("utf-8")
    paths = pd.read_parquet(out).query("year == 5")
    annuity = paths[[f"zc_{n}" for n in range(1, 11)]].sum(axis=1)
    rate, weight = (1 - paths.zc_10) / annuity, paths.deflator * annuity
    straddle = np.average(abs(rate - np.average(rate, weights=weight)), weights=weight)
    assert straddle * np.sqrt(np.pi / 10) == pytest.approx(0.008 * np.exp(-0.14), rel=0.06)
    assert (paths.real_zc_10 / paths.zc_10).mean() == pytest.approx(1.02**10, rel=0.01)


def test_aggregated_paths_are_written_with_their_weights(tmp_path):
    out = tmp_path / "few.csv"
    result = answer("aggregate", *SHORT, "--paths", 1000, "--count", 45, "--out", out)
    last = pd.read_csv(out).query("year == 12")
    assert (len(last), last.weight.sum()) == (45, pytest.approx(1))
    assert last.weight @ (last.deflator * last.equity) == pytest.approx(1, abs=0.06)
    assert 0 < abs(result["checks"]["central"]["best_estimate"]["error"]) < 0.005


def test_calibration_risk_sets_the_choices_side_by_side(quoted, tmp_path):
    options = ("--model", "hull-white", "--paths", 1000, "--out", tmp_path / "risk.csv")
    result = answer("calibration-risk", *quoted, *options)
    rows = pd.read_csv(tmp_path / "risk.csv", index_col="choice")
    assert rows.quotes[["study", "up to 10 x 10", "5-year cross"]].tolist() == [16, 9, 5]
    assert rows.quotes["hedges"] == len(result["hedges"]["nominal"])
    assert rows.study_rmse_bp.idxmin() == "study"
    assert result["lowest"] < result["highest"]
    assert result["nav"] == answer("value", *quoted, "--paths", 1000)["nav"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("calibration-risk",), "needs inputs.swaptions"),
        (("calibration-risk", "--model", "cir"), "hull-white, g2, lmm"),
        (("aggregate", "--paths", 10, "--count", 11), "from 1 to the 10"),
        (("scenarios", "--report", "report.pdf"), ".html"),
    ],
)
def test_bad_requests_say_how_to_mend_them(words, message):
    result = invoke(*words)
    assert result.exit_code == 2
    assert message in result.stderr
