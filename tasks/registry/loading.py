"""Finding a sealed version and reading it. The trail says which; MLflow only stores the files."""

import hashlib
import logging
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.request import url2pathname

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.contents.dossier import Dossier, copy_of_files, files_uri
from ownfunds.tasks.registry.contents.mlflow_model import MODEL
from ownfunds.tasks.registry.opening import glance_at
from ownfunds.tasks.registry.stored_proxy import PROXY_FILE, read_proxy
from ownfunds.tasks.registry.trail.ledger import AuditLedger
from ownfunds.tasks.registry.trail.records import Version
from ownfunds.tasks.workspace.folder import Workspace

progress = logging.getLogger("ownfunds.progress")


def find_version(ledger: AuditLedger, reference: str) -> Version:
    """The version named `NAME@ALIAS` or `NAME/VERSION`; a bare name is its champion."""
    parts = re.fullmatch(r"([^@/]+)(?:@([\w-]+)|/([0-9]{1,9}))?", reference)
    if not parts:
        raise refuse(reference, "name a proxy as NAME@ALIAS or NAME/VERSION.")
    name, alias, number = parts.groups()
    if name in ledger.names():
        wanted = int(number) if number else _holder(ledger, name, alias or "champion")
        if wanted and (found := ledger.trail(name).versions.get(wanted)):
            return found
        if wanted in [int(shown.version) for shown in ledger.shown_versions(name)]:
            raise refuse(reference, "it has no seal, so it is not used. Run its study again.")
    labels = [v.label for each in ledger.names() for v in ledger.examine(each).versions.values()]
    raise refuse(
        reference, f"no such proxy is registered. Found: {', '.join(labels[-20:]) or 'none'}."
    )


def aliases(ledger: AuditLedger, name: str) -> dict[str, int]:
    """Champion and challenger are the trail's. Any other alias is a reviewer's bookmark."""
    merged = ledger.shown_aliases(name) | ledger.trail(name).aliases
    return {alias: number for alias, number in merged.items() if number}


def _holder(ledger: AuditLedger, name: str, alias: str) -> int | None:
    if alias == "latest":  # as MLflow reads it
        return max(ledger.trail(name).versions, default=None)
    true, shown = aliases(ledger, name).get(alias), ledger.shown_aliases(name).get(alias)
    if shown not in (None, true):
        text = "MLflow's alias %s@%s is on version %s, with no decision behind it. It is ignored."
        progress.warning(text, name, alias, shown)
    return true


@contextmanager
def open_dossier(ledger: AuditLedger, version: Version) -> Iterator[Dossier]:
    """A copy of the version's files, which lasts for the block."""
    added = ledger.examine(version.name).about(version.version, "attachment")
    attached = {entry.body["file"]: entry.body["sha256"] for entry in added}
    with copy_of_files(ledger.client, version.run_id) as folder:
        yield Dossier(version.label, folder, version.manifest_sha256, attached)


def load_proxy(ledger: AuditLedger, version: Version) -> Proxy:
    """Refuses a file that is not the one that was sealed."""
    folder = files_uri(ledger.client, version.run_id)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, PROXY_FILE)
        if not (folder and _fetch(f"{folder}/{MODEL}/artifacts/{PROXY_FILE}", file)):
            raise refuse(version.label, f"its {PROXY_FILE} is missing from {folder or 'MLflow'}.")
        if hashlib.sha256(file.read_bytes()).hexdigest() != version.sha256:
            cause = f"its {PROXY_FILE} has changed since it was registered. Restore a backup."
            raise refuse(version.label, cause)
        return read_proxy(file)


def _fetch(uri: str, copy: Path) -> bool:
    """False if there is no such file. One on this machine needs no MLflow."""
    if uri.startswith("file:///"):
        path = Path(url2pathname(uri.removeprefix("file://")))
        return path.is_file() and bool(shutil.copyfile(path, copy))
    from mlflow.artifacts import download_artifacts
    from mlflow.exceptions import MlflowException

    try:
        return bool(download_artifacts(uri, dst_path=str(copy.parent)))
    except (MlflowException, FileNotFoundError):
        return False


def load_registered(reference: str, workspace: Workspace) -> Proxy:
    with glance_at(workspace) as ledger:
        return load_proxy(ledger, find_version(ledger, reference))
