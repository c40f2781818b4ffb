"""`check` passes by itself only what Great Expectations would pass."""

import numpy as np
import pandas as pd
import pytest

import ownfunds
from ownfunds.data_contracts import user_cache
from ownfunds.data_contracts.suites import expectations
from ownfunds.data_contracts.suites.plain_passes import allowing_plain_passes, plainly_passes

COLUMNS = {
    "inside": [0.2, 0.5, 0.7],
    "on_the_bounds": [0.0, 0.5, 1.0],
    "just_under": [-1e-300, 0.5, 0.7],
    "just_over": [0.2, 0.5, np.nextafter(1, 2)],
    "infinite": [0.2, np.inf, np.inf],
    "with_gaps": [np.nan, np.nan, 0.5],
    "gap_and_fault": [np.nan, 2.0, 0.5],
    "empty": [np.nan] * 3,
    "whole": [0, 1, 1],
}
BETWEEN = "expect_column_values_to_be_between"
RULES = [
    *(
        {"type": kind, "kwargs": {"column": name, **bounds}}
        for name in COLUMNS
        for kind, bounds in (
            (BETWEEN, {"min_value": 0, "max_value": 1}),
            (BETWEEN, {"min_value": 0, "strict_min": True}),
            ("expect_column_values_to_be_unique", {}),
        )
    ),
    *({"type": "expect_table_row_count_to_be_between", "kwargs": {"min_value": n}} for n in (3, 4)),
]


@pytest.fixture(autouse=True)
def _nothing_remembered(tmp_path, monkeypatch):
    monkeypatch.setattr(user_cache, "user_cache_path", lambda name: tmp_path / "cache")


def test_it_agrees_with_great_expectations():
    frame = pd.DataFrame(COLUMNS)
    for rule in RULES:
        answer = expectations._validate("edges", {"00": rule}, frame)["00"]
        with allowing_plain_passes():
            assert plainly_passes(rule, frame) == (answer["failures"] == 0), rule
        assert not plainly_passes(rule, frame)


def test_an_option_that_it_does_not_know_is_left_to_great_expectations():
    kwargs = {"column": "on_the_bounds", "max_value": 1, "strict_max": True}
    with allowing_plain_passes():
        assert not plainly_passes({"type": BETWEEN, "kwargs": kwargs}, pd.DataFrame(COLUMNS))


def test_check_asks_only_about_what_is_in_doubt(study, monkeypatch):
    first = ownfunds.check(study)
    asked, validate = [], expectations._validate
    monkeypatch.setattr(expectations, "_validate", lambda *x: asked.append(x[0]) or validate(*x))
    bonds = pd.read_csv(study / "bonds.csv")
    bonds.assign(nominal=bonds["nominal"] + 1).to_csv(study / "bonds.csv", index=False)
    assert (ownfunds.check(study)["checks"], asked) == (first["checks"], [])
    bonds.assign(nominal=-bonds["nominal"]).to_csv(study / "bonds.csv", index=False)
    with pytest.raises(ownfunds.InputError, match="above zero"):
        ownfunds.check(study)
    assert asked == ["bonds"]
