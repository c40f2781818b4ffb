"""The standard formula, on a real Prefect server."""

from pathlib import Path

import pytest
from openpyxl import load_workbook


def test_the_standard_formula_adds_up_under_both_rules(tour):
    formula = tour["standard-formula"]
    assert (formula["rules"], formula["other_rules"]["rules"]) == (2016, 2027)
    assert formula["market"]["equity"] == pytest.approx(0.39 * 120e6)
    assert formula["market"]["property"] == pytest.approx(0.25 * 75e6)
    for found in (formula, formula["other_rules"]):
        assert found["scr"] == pytest.approx(
            found["bscr"] + found["operational"] + found["adjustment"]
        )
        liabilities = found["best_estimate"] + found["risk_margin"] + found["deferred_tax"]
        assert found["own_funds"] == pytest.approx(found["assets"] - liabilities)
        assert -found["adjustment_tax"] <= found["deferred_tax"]
        assert 0.25 <= found["mcr"] / found["scr"] + 1e-12 <= 0.45 + 1e-9
    assert formula["other_rules"]["risk_margin"] < formula["risk_margin"]
    assert "From the rules of 2016 to those of 2027" in Path(formula["report"]).read_text("utf-8")
    bridge = formula["rules_bridge"]
    assert bridge["opening"]["solvency_ratio"] == formula["solvency_ratio"]
    assert bridge["closing"]["solvency_ratio"] == formula["other_rules"]["solvency_ratio"]


def test_the_templates_hold_the_commands_own_figures(tour):
    formula = tour["standard-formula-mixed"]
    sheet = load_workbook(formula["qrt"]["file"])["S.23.01"]
    totals = {code: value for _, code, value, *_ in sheet.iter_rows(values_only=True)}
    expected = [formula[key] for key in ("own_funds", "scr", "mcr", "solvency_ratio")]
    assert [totals[row] for row in ("R0540", "R0580", "R0600", "R0620")] == pytest.approx(expected)


def test_a_report_shows_the_correction_of_the_pools_or_says_that_there_are_none(tour):
    formula = tour["standard-formula"]
    pooling, report = formula["pooling"], Path(formula["report"]).read_text("utf-8")
    assert f"The 100 model points are projected in {pooling['pools']} pools" in report
    assert "To the net loss: mass lapse" in report
    assert 0 < pooling["difference_se"] <= formula["own_funds_se"]
    assert "pooling" not in tour["run"]
    assert "are projected one by one" in Path(tour["run"]["report"]).read_text("utf-8")
