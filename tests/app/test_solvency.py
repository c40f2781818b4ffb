"""The standard formula, monitoring and the ORSA, as flows on a real Prefect server."""

from pathlib import Path

import pandas as pd
import pytest

import ownfunds
from ownfunds.api.common import open_study
from ownfunds.flows.catalogue import flow_named
from ownfunds.flows.monitor import monitor
from ownfunds.flows.orsa import orsa
from ownfunds.flows.standard_formula import standard_formula
from ownfunds.service.deployments import deployments
from ownfunds.service.tracking import tracked
from ownfunds.tasks.workspace import Workspace

from support.commands import answer

QUICK = {
    "fund.years": 6,
    "fund.flexing": True,
    "standard_formula.paths": 16_384,
    "monitor.points": 80,
    "monitor.paths": 1024,
    "monitor.validation.points": 4,
    "monitor.validation.paths": 1024,
    "monitor.min_ratio": 1.0,
    "orsa.years": 2,
    "orsa.outer_paths": 2048,
    "orsa.inner_paths": 8192,
    "orsa.validation.points": 8,
    "orsa.stress_paths": 256,
}


@pytest.fixture(scope="module")
def call(tmp_path_factory):
    """Runs a flow on a copy of the example. All share one server and one workspace."""
    folder = tmp_path_factory.mktemp("solvency")
    study, home = ownfunds.init(folder / "study"), Workspace(folder / "workspace")

    def run(flow, changes=None, **parameters):
        return flow(str(study), QUICK | (changes or {}), workspace=str(home.root), **parameters)

    with tracked(home):
        yield run


@pytest.fixture(scope="module")
def formula(call):
    return call(standard_formula, compare=True)


def levels(folder, *rows):
    path = folder / "indices.csv"
    pd.DataFrame(rows, columns=["date", "equity", "rate"]).to_csv(path, index=False)
    return str(path)


def test_the_standard_formula_adds_up_under_both_rules(formula):
    assert (formula["rules"], formula["other_rules"]["rules"]) == (2016, 2027)
    assert formula["market"]["equity"] == pytest.approx(0.39 * 120e6)
    assert formula["market"]["property"] == pytest.approx(0.25 * 75e6)
    for found in (formula, formula["other_rules"]):
        assert found["scr"] == pytest.approx(
            found["bscr"] + found["operational"] + found["adjustment"]
        )
        assert found["own_funds"] == pytest.approx(found["nav"] - found["risk_margin"])
        assert 0.25 <= found["mcr"] / found["scr"] + 1e-12 <= 0.45 + 1e-9
    assert formula["other_rules"]["risk_margin"] < formula["risk_margin"]
    assert "Rules of 2027" in Path(formula["report"]).read_text("utf-8")


def test_monitoring_calibrates_once_and_says_when_to_do_it_again(call, formula, tmp_path):
    start = ("2025-12-31", 5000, 0.03)
    calm = call(
        monitor,
        indices=levels(tmp_path, start, ("2026-01-30", 4500, 0.034)),
        backtest=["2026-01-30"],
    )
    first, last = calm["dates"]
    assert (first["scr"], first["own_funds"]) == pytest.approx(
        (formula["scr"], formula["own_funds"])
    )
    assert sum(last["attribution"].values()) == pytest.approx(
        last["solvency_ratio"] - first["solvency_ratio"]
    )
    (test,) = calm["backtests"]
    assert test["own_funds"]["proxy"] == pytest.approx(
        test["own_funds"]["full"], abs=0.03 * first["scr"]
    )
    assert (calm["recalibrate"], calm["reasons"]) == (False, [])

    changes = {"fund.tax_rate": 0.3, "monitor.min_ratio": 9.0}
    rough = call(monitor, changes, indices=levels(tmp_path, start, ("2026-06-30", 5000, 0.05)))
    assert rough["proxy"] == calm["proxy"] == {"name": "example-monitor", "version": 1}
    assert [row["in_domain"] for row in rough["dates"]] == [True, False]
    causes = ("left the fitted domain", "too old", "changed since it was fitted: fund", "the limit")
    assert all(cause in reason for cause, reason in zip(causes, rough["reasons"], strict=True))
    assert "no valid figure" in Path(rough["report"]).read_text("utf-8")


@pytest.mark.parametrize(
    ("row", "column"),
    [
        (("2025-12-01", 5000, 0.03), "date"),
        (("2026-01-05", 5000, 3.1), "rate"),
        (("2026-01-05", 0, 0.03), "equity"),
    ],
)
def test_bad_indices_are_refused_with_their_place(call, tmp_path, row, column):
    with pytest.raises(ownfunds.InputError, match=f'row 3, column "{column}"'):
        call(monitor, indices=levels(tmp_path, ("2025-12-31", 5000, 0.03), row))


def test_the_orsa_gives_needs_that_its_paths_bear_out(call, formula):
    found = call(orsa, {"orsa.stresses": {"crash": {"equity": [-0.5]}}})
    assert found["proxy"]["name"] == "example-orsa"
    assert found["passed"]
    assert found["scr"] == pytest.approx(formula["scr"], rel=0.03)
    assert [year["rules"] for year in found["years"]] == [2016, 2027]
    paths = pd.read_parquet(found["paths"])
    ratio = (paths.own_funds + (found["to_add"]["cs4"] + 1) / paths.discount) / paths.scr
    assert (ratio.groupby(paths.scenario).min() >= 1.1).mean() == pytest.approx(0.85, abs=0.001)
    assert found["stresses"]["crash"]["own_funds"][0] < found["years"][0]["own_funds"]["0.25"]


def test_discounted_cash_flows_add_up_to_the_balance_sheet(tmp_path):
    options = ("--paths", 600, "--set", "fund.years=10")
    answer("cashflows", "--out", tmp_path / "accounts.xlsx", *options)
    table = pd.read_excel(tmp_path / "accounts.xlsx", engine="calamine")
    flows, sheet = table[table.basis == "discounted_mean"].sum(), answer("value", *options)
    paid = flows.benefits + flows.social_levies + flows.expenses - flows.premiums
    assert paid + flows.tax + flows.dividend == pytest.approx(
        sheet["assets"] * (1 - sheet["leakage"])
    )


def test_an_exported_projection_can_be_flexed_and_a_wrong_one_is_refused(tmp_path):
    options, path = ("--paths", 512, "--set", "fund.years=10"), tmp_path / "pools.csv"
    ours = answer("flex", "--out", path, *options)
    theirs = answer("flex", "--liabilities", path, *options)
    assert 0 < abs(ours["best_estimate_error"]) < 1e-3
    assert theirs["flexed"]["nav"] == pytest.approx(ours["flexed"]["nav"], rel=1e-9)
    table = pd.read_csv(path)
    table[table.pool != 1].to_csv(path, index=False)
    assert (
        "year 1 opens with"
        in answer("flex", "--liabilities", path, *options, status=2)["faults"][0]["cause"]
    )


def test_the_documented_products_are_read_and_valued(study):
    text = (Path(__file__).parents[2] / "docs" / "products.md").read_text("utf-8")
    (study / "products.csv").write_text(text.split("```csv\n")[1].split("```")[0])
    rows = [pd.read_csv(study / name) for name in ("model_points.csv", "products.csv")]
    pd.concat(rows).drop(columns="id").to_csv(study / "model_points.csv", index=False)
    mixed, euro = ownfunds.value(study, paths=512), ownfunds.value(paths=512)
    assert mixed["assets"] - euro["assets"] == pytest.approx(41e6)
    assert mixed["best_estimate"] - euro["best_estimate"] > 70e6


def test_serve_monitors_only_a_study_that_names_its_indices():
    def served(overrides):
        found = deployments(open_study(None, overrides), {}, "0 6 1 1 *", "UTC")
        return {each.flow: each.cron for each in found}

    assert served(None) == {"recalibrate": "0 6 1 1 *"}
    watching = served({"monitor.indices": "levels.csv", "monitor.cron": "0 8 * * *"})
    assert (watching["monitor"], watching["monitor-calibration"]) == ("0 8 * * *", None)
    assert all(flow_named(name).name == name for name in watching)
