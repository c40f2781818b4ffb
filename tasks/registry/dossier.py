"""Reading back the folder that a version keeps, and telling whether it is still as it was."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.evidence import FORMAT, MANIFEST, MODEL, file_hashes
from ownfunds.tasks.registry.loading import label
from ownfunds.tasks.registry.stored_proxy import PROXY_FILE, read_proxy

if TYPE_CHECKING:
    from mlflow import MlflowClient
    from mlflow.entities.model_registry import ModelVersion

VALIDATION = "validation.csv"


@dataclass(frozen=True)
class Dossier:
    name: str
    folder: Path
    #: The SHA-256 of the manifest, as the registry's database has it.
    seal: str

    def read(self, file: str) -> Any:
        """A JSON document, or None if the version has none of that name."""
        path = self.folder / file
        return json.loads(path.read_bytes()) if path.exists() else None

    @property
    def manifest(self) -> dict[str, Any]:
        found: dict[str, Any] = self.read(MANIFEST)
        if found["format"] > FORMAT:
            raise refuse(self.name, f"format {found['format']} needs a newer release of ownfunds.")
        return found

    @property
    def proxy(self) -> Proxy:
        return read_proxy(self.folder / MODEL / "artifacts" / PROXY_FILE)

    @property
    def validation(self) -> pd.DataFrame | None:
        path = self.folder / VALIDATION
        return pd.read_csv(path) if path.exists() else None

    def input_sources(self) -> dict[str, str]:
        """By input key, the stored copy as `path` or `path#sheet`."""
        return {
            key: f"{self.folder / given['file']}" + (f"#{given['sheet']}" if given["sheet"] else "")
            for key, given in self.manifest["inputs"].items()
        }

    def tampered(self) -> dict[str, str]:
        """The files that are `changed`, `missing` or `added`."""
        found = file_hashes(self.folder)
        if (seal := found.pop(MANIFEST, None)) != self.seal:
            return {MANIFEST: "changed" if seal else "missing"}
        listed = self.manifest["files"]
        return {
            file: "added" if file not in listed else "changed" if file in found else "missing"
            for file in sorted({*found, *listed})
            if found.get(file) != listed.get(file)
        }

    def intact(self) -> "Dossier":
        if tampered := self.tampered():
            files = ", ".join(f"{file} ({what})" for file, what in tampered.items())
            raise refuse(self.name, f"it is not as it was registered: {files}. Restore a backup.")
        return self


@contextmanager
def open_dossier(client: "MlflowClient", version: "ModelVersion") -> Iterator[Dossier]:
    """A copy of the version's files, which lasts for the block."""
    from mlflow.artifacts import download_artifacts

    # The folder around the model that is really served, wherever the version's run may point.
    model = client.get_model_version_download_uri(version.name, version.version)
    with tempfile.TemporaryDirectory() as scratch:
        folder = scratch
        if version.run_id and client.list_artifacts(version.run_id):
            folder = download_artifacts(model.removesuffix(f"/{MODEL}"), dst_path=scratch)
        yield Dossier(label(version), Path(folder), version.tags.get("manifest_sha256", ""))
