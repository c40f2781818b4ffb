"""`exposure.json`: the real-world law and today's figures, kept with a version for its analyses."""

import json

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.capital.exposure import Exposure
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.client import connect_to_existing
from ownfunds.tasks.registry.dossier import open_dossier
from ownfunds.tasks.registry.loading import find_version
from ownfunds.tasks.workspace import Workspace

EXPOSURE_FILE = "exposure.json"


def exposure_document(exposure: Exposure) -> dict[str, str]:
    return {EXPOSURE_FILE: json.dumps(exposure.to_dict())}


def load_exposure(reference: str, workspace: Workspace) -> tuple[str, Proxy, Exposure]:
    """The version's `NAME/VERSION`, its proxy and its exposure."""
    with (
        connect_to_existing(workspace) as client,
        open_dossier(client, find_version(client, reference)) as dossier,
    ):
        if (stored := dossier.intact().read(EXPOSURE_FILE)) is None:
            raise refuse(
                reference,
                "this version has no real-world law. Analyse one from `run`, or from `fit` with "
                "--factors or --real-world.",
            )
        return dossier.name, dossier.proxy, Exposure.from_dict(stored)
