"""What Great Expectations answered is used again only for the same rule on the same values."""

import pandas as pd
import pytest

from ownfunds.data_contracts import user_cache
from ownfunds.data_contracts.reading.columns import Table
from ownfunds.data_contracts.suites import expectations


@pytest.fixture
def asked(tmp_path, monkeypatch):
    """The columns of each call to Great Expectations, with nothing remembered at first."""
    calls, validate = [], expectations._validate

    def spy(name, rules, frame):
        calls.append({rule["kwargs"].get("column") for rule in rules.values()})
        return validate(name, rules, frame)

    monkeypatch.setattr(user_cache, "user_cache_path", lambda name: tmp_path)
    monkeypatch.setattr(expectations, "_validate", spy)
    return calls


def outcome(rates, first_row=2):
    frame = pd.DataFrame({"maturity": [1.0, 2, 3], "rate": rates}, range(first_row, first_row + 3))
    expectations.run_suite("curve", table := Table("c.csv", frame, {}, []))
    return [fault.row for fault in table.faults], table.checks


def test_only_what_has_changed_is_asked_again(asked):
    assert outcome([0.01, 2.0, 0.03]) == outcome([0.01, 2.0, 0.03])
    assert outcome([0.01, 2.0, 0.03], first_row=10)[0] == [11]
    assert len(asked) == 1
    assert outcome([2.0, 0.01, 0.03])[0] == [2]
    assert asked[1:] == [{"rate"}]


def test_a_damaged_memory_is_no_answer(asked, tmp_path):
    first = outcome([0.01, 2.0, 0.03])
    for path in (tmp_path / "checks").iterdir():
        path.write_text(path.read_text()[:20])
    assert (outcome([0.01, 2.0, 0.03]), len(asked)) == (first, 2)
