"""A workspace that format 2 made, with its signed trails. Never write it again.

It holds runs of both examples, a monitor, an ORSA and an outside proxy with a kink, less the cache.
"""

import json
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ownfunds

FORMAT = Path(__file__).with_name("format-2")
PREDICTIONS = json.loads((FORMAT / "predictions.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(FORMAT / "workspace.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("version", PREDICTIONS)
def test_each_version_predicts_what_it_predicted(released, version):
    kept = PREDICTIONS[version]
    targets = ownfunds.show_proxy(version, workspace=released)["targets"]
    assert sorted({target["kind"] for target in targets.values()}) == kept["kinds"]
    found = ownfunds.predict(pd.DataFrame(kept["points"]), version, workspace=released)
    for name, values in kept["values"].items():
        np.testing.assert_allclose(found[name], values, 0, 1e-10 * np.abs(values).max())


def test_its_trails_hold_and_its_decisions_are_all_there(released):
    found = ownfunds.audit_proxies(workspace=released)
    assert (found["passed"], found["discrepancies"]) == (True, [])
    assert sum(proxy["versions"] for proxy in found["proxies"].values()) == len(PREDICTIONS)
    history = ownfunds.show_proxy("example", workspace=released)["history"]
    assert [(d["action"], d["version"]) for d in history] == [
        ("automatic", 1),
        ("promote", 2),
        ("rollback", 1),
    ]


def test_a_run_of_a_small_book_verifies(released, serving):
    with serving():
        found = ownfunds.verify_proxy("example/1", workspace=released)
    assert (found["tampered"], found["differences"], found["reproduced"]) == ({}, {}, True)
