"""`exposure.json`: the real-world law and today's figures, kept with a version for its analyses."""

import json
import tempfile
from pathlib import Path

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.capital.exposure import Exposure
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.client import connect
from ownfunds.tasks.registry.loading import find_version, load_registered
from ownfunds.tasks.workspace import Workspace

EXPOSURE_FILE = "exposure.json"


def exposure_document(exposure: Exposure) -> dict[str, str]:
    return {EXPOSURE_FILE: json.dumps(exposure.to_dict())}


def load_exposure(reference: str, workspace: Workspace) -> tuple[str, Proxy, Exposure]:
    """The version's `NAME/VERSION`, its proxy and its exposure."""
    proxy = load_registered(reference, workspace)
    with connect(workspace) as client, tempfile.TemporaryDirectory() as scratch:
        version = find_version(client, reference)
        run = str(version.run_id)
        if EXPOSURE_FILE not in [file.path for file in client.list_artifacts(run)]:
            raise refuse(
                reference,
                "this version has no real-world law. Analyse one from `run`, or from `fit` with "
                "--factors or --real-world.",
            )
        path = Path(client.download_artifacts(run, EXPOSURE_FILE, scratch))
        exposure = Exposure.from_dict(json.loads(path.read_bytes()))
    return f"{version.name}/{version.version}", proxy, exposure
