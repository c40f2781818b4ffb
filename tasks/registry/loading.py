"""Finding a registered version and reading its proxy."""

import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.client import connect, tracking_uri
from ownfunds.tasks.registry.stored_proxy import PROXY_FILE, read_proxy
from ownfunds.tasks.workspace import Workspace

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion


def find_version(client: "MlflowClient", reference: str) -> "ModelVersion":
    """The version named `NAME@ALIAS` or `NAME/VERSION`; a bare name is its champion."""
    from mlflow.exceptions import MlflowException

    parts = re.fullmatch(r"([^@/]+)(?:@([\w-]+)|/([0-9]{1,9}))?", reference)
    if not parts:
        raise refuse(reference, "name a proxy as NAME@ALIAS or NAME/VERSION.")
    name, alias, version = parts.groups()
    try:
        if version:
            return client.get_model_version(name, version)
        return client.get_model_version_by_alias(name, alias or "champion")
    except MlflowException as error:
        if error.error_code not in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
            raise
    known = [f"{found.name}/{found.version}" for found in client.search_model_versions()]
    raise refuse(
        reference, f"no such proxy is registered. Found: {', '.join(known[:20]) or 'none'}."
    )


def load_registered(reference: str, workspace: Workspace) -> Proxy:
    if tracking_uri(workspace).endswith("/mlflow.db") and not workspace.root.exists():
        raise refuse(reference, f"there is no workspace at {workspace.root}. Give --workspace.")
    from mlflow.artifacts import download_artifacts

    with connect(workspace) as client, tempfile.TemporaryDirectory() as scratch:
        version = find_version(client, reference)
        folder = client.get_model_version_download_uri(version.name, version.version)
        path = download_artifacts(f"{folder}/artifacts/{PROXY_FILE}", dst_path=scratch)
        return read_proxy(Path(path))
