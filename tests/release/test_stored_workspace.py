"""A workspace that format 1 made, with a version of every kind. Never write it again.

It is the tour's, less its cache and the pictures in its reports.
"""

import json
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ownfunds
from ownfunds.commands.views.registry import verification
from ownfunds.data_contracts.market.indices import read_indices
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.schema import Study
from ownfunds.tasks.monitoring.steps import follow_indices
from ownfunds.tasks.registry.champion import find_champion
from ownfunds.tasks.registry.client import connect
from ownfunds.tasks.workspace.folder import Workspace

FORMAT = Path(__file__).with_name("format-1")
PREDICTIONS = json.loads((FORMAT / "predictions.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(FORMAT / "workspace.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize("version", PREDICTIONS)
def test_each_kind_loads_and_predicts_what_it_predicted(released, version):
    import mlflow.pyfunc

    kept = PREDICTIONS[version]
    points, expected = pd.DataFrame(kept["points"]), pd.DataFrame(kept["values"])
    shown = ownfunds.show_proxy(version, workspace=released)
    assert next(iter(shown["targets"].values()))["kind"] == kept["kind"]
    with connect(Workspace(released)):
        served = mlflow.pyfunc.load_model(f"models:/{version}").predict(points)
    tolerance = 1e-5 if kept["kind"] == "recurrent" else 1e-10  # it computes in single precision
    for found in (ownfunds.predict(points, version, workspace=released), served):
        for name, values in expected.astype(float).items():
            np.testing.assert_allclose(found[name], values, 0, tolerance * values.abs().max())


def test_its_decisions_are_all_there(released):
    history = ownfunds.show_proxy("example", workspace=released)["history"]
    assert [(d["action"], d["version"], d["override"]) for d in history] == [
        ("automatic", 1, False),
        ("promote", 2, True),
        ("rollback", 1, False),
    ]


def test_a_version_verifies(released, serving):
    with serving():
        found = ownfunds.verify_proxy("polynomial/1", workspace=released)
    assert (found["tampered"], found["reproduced"]) == ({}, True)


def test_its_monitor_gives_what_it_gave_and_calls_for_recalibration(released, tmp_path):
    (tmp_path / "levels.csv").write_text("date,equity\n2025-12-31,100\n")
    champion = find_champion("example-monitor", Workspace(released))
    study, levels = (
        Study.model_validate(champion.settings),
        read_indices(Source(tmp_path / "levels.csv")),
    )
    found = follow_indices(study, champion.hashes, champion, levels).summary()
    for key in ("own_funds", "scr", "solvency_ratio"):
        assert found["dates"][0][key] == pytest.approx(champion.summary[key], rel=1e-12)
    (reason,) = found["reasons"]
    assert "corrected" in reason


def test_a_version_from_before_the_corrections_says_which_apply(released, serving):
    with serving():
        found = ownfunds.verify_proxy("example/1", workspace=released)
    assert (found["tampered"], found["reproduced"]) == ({}, False)
    assert {"own-funds", "capitalisation-reserve"} <= set(found["corrections"])
    assert found["reproduced_by"] == {"commit": "192612d", "format": 1}
    assert "Release 192612d (format 1) reproduces it" in "".join(map(str, verification(found)))


def test_it_is_sealed_as_its_files_say_and_only_once(tmp_path):
    with tarfile.open(FORMAT / "workspace.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    with connect(Workspace(tmp_path)) as client:
        client.set_model_version_tag("example", "2", "passed", "true")
        client.set_model_version_tag("example", "2", "decision.note", "A reviewer's")
        client.set_registered_model_alias("polynomial", "champion", "1")
        found = ownfunds.audit_proxies(workspace=tmp_path)
        assert (found["passed"], found["discrepancies"]) == (True, [])
        assert sum(proxy["versions"] for proxy in found["proxies"].values()) == 11
        assert "example/2, tag passed" in found["proxies"]["example"]["repairs"][0]["found"][0]
        assert not ownfunds.show_proxy("example/2", workspace=tmp_path)["passed"]
        moved = ownfunds.show_proxy("polynomial", workspace=tmp_path)["history"][-1]
        assert (moved["action"], moved["version"], moved["previous"]) == ("adopted", 1, 2)

        old = client.get_model_version("mine", "1")
        client.create_registered_model("late")
        client.create_model_version("late", old.source, old.run_id, old.tags)
    assert "late" not in {version["name"] for version in ownfunds.list_proxies(workspace=tmp_path)}
    assert ownfunds.promote_proxy("polynomial/2", "Later", workspace=tmp_path)["previous"] == 1


def test_it_can_be_read_where_it_cannot_be_sealed(tmp_path, monkeypatch):
    from mlflow import MlflowClient
    from mlflow.exceptions import MlflowException
    from mlflow.protos.databricks_pb2 import PERMISSION_DENIED

    def deny(*_):
        raise MlflowException("Read-only", PERMISSION_DENIED)

    with tarfile.open(FORMAT / "workspace.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    monkeypatch.setattr(MlflowClient, "set_registered_model_tag", deny)
    assert len(ownfunds.show_proxy("example", workspace=tmp_path)["history"]) == 3
    assert not list(tmp_path.rglob("*.trail"))
