"""Listing and predicting read MLflow's database themselves."""

import subprocess
import sys

from ownfunds.tasks.registry.contents.dossier import files_uri
from ownfunds.tasks.registry.database_reader import DatabaseReader
from ownfunds.tasks.registry.opening import glance_at, open_registry
from ownfunds.tasks.workspace.folder import Workspace

SCRIPT = """
import sys, ownfunds, pandas
print(len(ownfunds.list_proxies(workspace=sys.argv[1])), end=" ")
print(ownfunds.predict(pandas.DataFrame({"x": [0.5]}), "line", workspace=sys.argv[1])["nav"][0])
print(*{"mlflow", "numba", "prefect"} & set(sys.modules))
"""


def seen_by(ledger):
    versions = sorted((v.name, int(v.version), v.run_id) for v in ledger.shown_versions("line"))
    files = [files_uri(ledger.client, run) for run in (versions[0][2], "0" * 32)]
    return ledger.names(), versions, ledger.published("line"), ledger.shown_aliases("line"), files


def test_it_sees_what_mlflow_does_after_edits_there(registry):
    home = Workspace(registry.root)
    for slope in (1.0, 2.0, 3.0):
        registry.register(slope)
    with open_registry(home) as ledger:
        ledger.client.delete_model_version("line", "2")
        ledger.client.set_registered_model_alias("line", "bookmark", "1")
        ledger.client.create_registered_model("another team's")
        ledger.refresh()
        expected = seen_by(ledger)
    with glance_at(home) as ledger:
        assert isinstance(ledger.client, DatabaseReader)
        assert seen_by(ledger) == expected
    assert [number for _, number, _ in expected[1]] == [1, 3]


def test_neither_waits_for_a_slow_import(registry):
    registry.register(4.0)
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, registry.root], text=True)
    assert output.split() == ["1", "2.0"]
