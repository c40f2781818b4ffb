"""The connection to MLflow: the workspace's own SQLite database, unless the user names a server."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ownfunds.tasks.workspace import Workspace

if TYPE_CHECKING:
    from mlflow import MlflowClient


def tracking_uri(workspace: Workspace) -> str:
    embedded = f"sqlite:///{(workspace.root / 'mlflow.db').as_posix()}"
    return os.environ.get("MLFLOW_TRACKING_URI") or embedded


@contextmanager
def connect(workspace: Workspace) -> Iterator["MlflowClient"]:
    """Point MLflow at the workspace inside the block, then restore the user's settings."""
    import mlflow  # slow to import

    for chatty in ("mlflow", "alembic"):
        logging.getLogger(chatty).setLevel(logging.ERROR)
    uri, environment = tracking_uri(workspace), os.environ.get("MLFLOW_TRACKING_URI")
    previous = mlflow.get_tracking_uri() if mlflow.is_tracking_uri_set() else None  # type: ignore[no-untyped-call]
    with workspace.lock("mlflow"):  # two processes that both create the database would crash
        client = mlflow.MlflowClient(uri, uri)
        client.search_registered_models(max_results=1)
    mlflow.set_tracking_uri(uri)
    try:
        yield client
    finally:
        mlflow.set_tracking_uri(previous)  # type: ignore[arg-type]
        if environment is None:
            os.environ.pop("MLFLOW_TRACKING_URI", None)
