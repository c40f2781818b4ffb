"""The way into a registry, for those who read it and for those who change it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, cast

from ownfunds.data_contracts.faults import refuse
from ownfunds.tasks.registry.adoption import adopt_once
from ownfunds.tasks.registry.client import connect
from ownfunds.tasks.registry.database_reader import DatabaseReader
from ownfunds.tasks.registry.display import mirror
from ownfunds.tasks.registry.trail.chain import Trail
from ownfunds.tasks.registry.trail.folder import TrailFolder
from ownfunds.tasks.registry.trail.ledger import AuditLedger
from ownfunds.tasks.workspace.addresses import is_shared
from ownfunds.tasks.workspace.folder import Workspace
from ownfunds.tasks.workspace.mlflow_database import database_file, prepare, registry_home
from ownfunds.tasks.workspace.upgrades import is_known_current

if TYPE_CHECKING:
    from mlflow import MlflowClient

progress = logging.getLogger("ownfunds.progress")


@contextmanager
def open_registry(workspace: Workspace) -> Iterator[AuditLedger]:
    with connect(workspace) as client:
        ledger = AuditLedger(client, TrailFolder.of(workspace))
        adopt_once(ledger)
        ledger.refresh()
        yield ledger


@contextmanager
def open_existing(workspace: Workspace) -> Iterator[AuditLedger]:
    """For commands that only look: a mistyped folder must not become a workspace."""
    if not is_shared() and not workspace.root.exists():
        raise refuse(str(workspace.root), "there is no workspace here. Give --workspace.")
    with open_registry(workspace) as ledger:
        yield ledger


@contextmanager
def glance_at(workspace: Workspace) -> Iterator[AuditLedger]:
    """`open_existing` for listing versions and loading a proxy, without MLflow where it can be."""
    folder, home = TrailFolder.of(workspace), registry_home(workspace)
    if home and folder.adopted.exists() and is_known_current("mlflow", database_file(home)):
        prepare(home)
        ledger = AuditLedger(cast("MlflowClient", DatabaseReader(database_file(home))), folder)
        ledger.refresh()
        yield ledger
    else:
        with open_existing(workspace) as ledger:
            yield ledger


def keep_trails(workspace: Workspace) -> None:
    """Bring the registry up to this release, and our copy of its trails up to date."""
    with open_registry(workspace) as ledger:
        for name in ledger.names():
            ledger.examine(name)


@contextmanager
def changing(ledger: AuditLedger, name: str) -> Iterator[Trail]:
    """One writer at a time. MLflow is put right before the block, and brought up to date after."""
    with ledger.folder.lock(name):
        ledger.refresh()
        ledger.trail(name)
        for found in mirror.repair(ledger, name, list(mirror.drifts(ledger, name))):
            if found.fault:
                progress.warning("%s. It has been put back, and that is recorded.", found)
        yield ledger.trail(name)
        mirror.reflect(ledger, name)
