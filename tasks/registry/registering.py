"""Logging a proxy to MLflow as a run and a registered version."""

import json
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import version as installed
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.client import connect, tracking_uri
from ownfunds.tasks.registry.stored_proxy import PROXY_FILE, dump_proxy, fingerprint
from ownfunds.tasks.steps import step
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace

if TYPE_CHECKING:
    from mlflow import MlflowClient

CHAMPION = "champion"
# ownfunds itself is left out: it is not on a package index, where the name could be anyone's.
_REQUIREMENTS = ("mlflow", "numpy", "pandas", "scipy")


@dataclass(frozen=True)
class Submission:
    """A proxy with the evidence for it. Every flow that registers one hands this over."""

    name: str
    proxy: Proxy
    passed: bool
    #: The resolved study or options, and the command's JSON. Both may nest.
    settings: dict[str, Any]
    summary: dict[str, Any]
    #: By input key, `path` or `path#sheet`; and the SHA-256 of that file.
    inputs: dict[str, str]
    hashes: dict[str, str]
    report: Path
    #: More artifacts, by file name.
    documents: dict[str, str]


@step("Register the proxy", cached=False)
def register_proxy(submission: Submission, workspace: Workspace) -> dict[str, Any]:
    """Register a version, and make it champion if it passed. Returns the `proxy` JSON keys."""
    import mlflow

    name = submission.name
    with connect(workspace) as client, tempfile.TemporaryDirectory() as scratch:
        with mlflow.start_run(experiment_id=_experiment(client, name, workspace)) as run:
            _log_evidence(submission, Path(scratch))
            model_uri = _log_model(submission.proxy, Path(scratch))
        tags = {"passed": str(submission.passed).lower(), "sha256": fingerprint(submission.proxy)}
        if not client.search_registered_models(f"name = '{name}'"):
            client.create_registered_model(name)
        model_id = model_uri.removeprefix("models:/")
        version = client.create_model_version(
            name, model_uri, run.info.run_id, tags=tags, model_id=model_id
        ).version
        client.update_run(run.info.run_id, name=f"{name} v{version}")
        if submission.passed:
            client.set_registered_model_alias(name, CHAMPION, version)
    return {
        "name": name,
        "version": int(version),
        "terms": submission.proxy.own_funds.terms,
        "champion": submission.passed,
        "run_id": run.info.run_id,
    }


def _experiment(client: "MlflowClient", name: str, workspace: Workspace) -> str:
    with workspace.lock("mlflow"):
        if found := client.get_experiment_by_name(name):
            return str(found.experiment_id)
        served = tracking_uri(workspace).startswith("http")
        location = None if served else workspace.folder("artifacts").as_uri()
        return client.create_experiment(name, location)


def _log_evidence(submission: Submission, scratch: Path) -> None:
    import mlflow

    summary, settings = plain(submission.summary), plain(submission.settings)
    mlflow.log_params(dict(_flatten(settings)))
    mlflow.log_params({f"sha256.{key}": digest for key, digest in submission.hashes.items()})
    mlflow.log_metrics({k: float(v) for k, v in _flatten(summary) if isinstance(v, int | float)})
    mlflow.set_tags({"passed": str(submission.passed).lower(), "ownfunds": installed("ownfunds")})
    folder = scratch / "evidence"
    folder.mkdir()
    documents = {
        "summary.json": json.dumps(summary, indent=2),
        "settings.json": json.dumps(settings, indent=2),
        "report.html": submission.report.read_text("utf-8"),
        **submission.documents,
    }
    for name, text in documents.items():
        (folder / name).write_text(text, "utf-8")
    mlflow.log_artifacts(str(folder))


def _log_model(proxy: Proxy, scratch: Path) -> str:
    import mlflow.pyfunc
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, Schema

    (scratch / PROXY_FILE).write_bytes(dump_proxy(proxy))
    outputs = [
        *(ColSpec("double", name) for name in proxy.targets),
        ColSpec("boolean", "in_domain"),
    ]
    inputs = [ColSpec("double", name) for name in proxy.factors]
    model = mlflow.pyfunc.log_model(
        name="proxy",
        python_model=str(Path(__file__).with_name("pyfunc_model.py")),
        artifacts={"proxy": str(scratch / PROXY_FILE)},
        signature=ModelSignature(Schema([*inputs]), Schema([*outputs])),
        pip_requirements=[f"{name}=={installed(name)}" for name in _REQUIREMENTS],
    )
    return str(model.model_uri)


def _flatten(data: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
