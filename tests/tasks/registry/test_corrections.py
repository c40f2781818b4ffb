import json
from pathlib import Path

import pytest

from ownfunds.flows.catalogue import flow_named
from ownfunds.tasks.registry.corrections import CODES, CORRECTIONS, FUND, made_since

ROOT = Path(__file__).parents[3]
SETTINGS = json.loads((ROOT / "tests/release/format-1/version/settings.json").read_text("utf-8"))


def lacking(flow, settings=SETTINGS, **manifest):
    return set(made_since({"flow": {"name": flow}, **manifest}, settings)["corrections"])


def test_only_those_that_can_reach_a_version_apply():
    assert {"own-funds", "deferred-tax", "expected-rate"} <= lacking("recalibrate")
    assert not {"gross-charges", "mass-lapse", "2027-curve"} & lacking("recalibrate")
    assert {"gross-charges", "mass-lapse"} <= lacking("monitor-calibration")
    assert not {"given-charges", "2027-shock"} & lacking("monitor-calibration")
    assert "2027-shock" in lacking("orsa")  # its horizon is past that date
    assert "2027-curve" in lacking("recalibrate", SETTINGS | {"valuation_date": "2027-03-31"})
    charged = SETTINGS | {"standard_formula": {"currency": 1.0}}
    assert "given-charges" in lacking("orsa", charged)
    assert lacking("fit", {}) == {"total-rows", "tail-fit"}


def test_a_version_lacks_none_that_its_release_had():
    assert lacking("orsa", corrections=CODES) == set()
    assert lacking("orsa", corrections=[c for c in CODES if c != "mass-lapse"]) == {"mass-lapse"}


def test_a_version_of_format_2_is_sent_to_the_release_that_made_it():
    had = [each.code for each in CORRECTIONS if each.release[1] == 1]
    flexed = SETTINGS | {"fund": SETTINGS["fund"] | {"flexing": True}}
    assert lacking("recalibrate", corrections=had) == {"pilots", "rounding"}
    found = made_since({"flow": {"name": "recalibrate"}, "corrections": had}, flexed)
    assert "pooling" in found["corrections"]
    assert found["reproduced_by"] == {"commit": "acaab95", "format": 2}


@pytest.mark.parametrize("name", FUND)
def test_the_flows_are_named_as_they_are_stored(name):
    assert flow_named(name).name == name


def test_the_upgrade_page_has_every_code():
    page = (ROOT / "docs/upgrading.md").read_text("utf-8")
    assert [code for code in CODES if f"`{code}`" not in page] == []
