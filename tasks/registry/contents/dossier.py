"""Reading back the folder that a version keeps, and telling whether it is still as it was."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.writing.inert import unguarded
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.contents.evidence import FORMAT, MANIFEST, file_hashes
from ownfunds.tasks.registry.contents.mlflow_model import MODEL
from ownfunds.tasks.registry.stored_proxy import PROXY_FILE, read_proxy

if TYPE_CHECKING:
    from mlflow import MlflowClient

VALIDATION = "validation.csv"


@dataclass(frozen=True)
class Dossier:
    name: str
    folder: Path
    #: The SHA-256 of the manifest, and of each file attached since, as the trail has them.
    seal: str
    attached: dict[str, str] = field(default_factory=dict)

    def read(self, file: str) -> Any:
        """A JSON document, or None if the version was sealed with none of that name."""
        return json.loads((self.folder / file).read_bytes()) if self._holds(file) else None

    def _holds(self, file: str) -> bool:
        return file == MANIFEST or file in self.attached or file in self.manifest["files"]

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
        if not self._holds(VALIDATION):
            return None
        return pd.read_csv(self.folder / VALIDATION).rename(columns=unguarded)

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
        listed = self.manifest["files"] | self.attached
        return {
            file: "added" if file not in listed else "changed" if file in found else "missing"
            for file in sorted({*found, *listed})
            if found.get(file) != listed.get(file)
        }

    def damage(self) -> dict[str, str]:
        return {file: how for file, how in self.tampered().items() if matters(file, how)}

    def intact(self) -> "Dossier":
        if damage := self.damage():
            files = ", ".join(f"{file} ({how})" for file, how in damage.items())
            raise refuse(self.name, f"it is not as it was registered: {files}. Restore a backup.")
        return self


def matters(file: str, how: str) -> bool:
    """A reviewer's note beside the report is never read, so it does not stop the version's use."""
    return how != "added" or file.startswith((f"{MODEL}/", "inputs/"))


def files_uri(client: "MlflowClient", run_id: str) -> str | None:
    """Where a run keeps its files, even once deleted. None if `mlflow gc` has removed it."""
    try:
        return str(client.get_run(run_id).info.artifact_uri)
    except Exception as error:  # naming MLflow's own class would import MLflow
        if getattr(error, "error_code", None) != "RESOURCE_DOES_NOT_EXIST":
            raise
    return None


@contextmanager
def copy_of_files(client: "MlflowClient", run_id: str) -> Iterator[Path]:
    """It lasts for the block. What is checked is then what is read, whoever uploads meanwhile."""
    from mlflow.artifacts import download_artifacts

    with tempfile.TemporaryDirectory() as scratch:
        uri = files_uri(client, run_id)
        exists = uri and client.list_artifacts(run_id)
        yield Path(download_artifacts(uri, dst_path=scratch) if exists else scratch)
