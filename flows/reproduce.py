"""Runs again the flow that made a version, from its stored inputs alone and without the cache."""

import inspect
import tempfile
from pathlib import Path

from prefect import tags

from ownfunds.data_contracts.study.schema import Study
from ownfunds.flows.catalogue import flow_named
from ownfunds.tasks.registry.contents.dossier import Dossier
from ownfunds.tasks.registry.registering import intercepting
from ownfunds.tasks.registry.submission import Submission, substituted
from ownfunds.tasks.runtime.tracking import without_cache


def recompute(dossier: Dossier, threads: int | None) -> Submission:
    """What that flow submits today. Nothing is registered."""
    manifest = dossier.manifest
    flow = flow_named(manifest["flow"]["name"])
    copies = {f"input:{key}": source for key, source in dossier.input_sources().items()}
    settings = substituted(dossier.read("settings.json"), copies)
    if "strict" in settings:  # a finding that a later release adds must not stop the proof
        settings["strict"] = False
    if "fund" in settings:  # a version from before that key pooled only if it was flexed
        fund = settings["fund"]
        fund.setdefault("pooling", "always" if fund.get("flexing") else "never")
    with tempfile.TemporaryDirectory() as scratch:
        study = Path(scratch) / "study.toml"  # empty: every key is given, defaults included
        study.touch()
        ours = {
            "study": str(study),
            "overrides": {key: settings[key] for key in Study.model_fields if key in settings},
            "workspace": scratch,
            "threads": threads,
        }
        taken = inspect.signature(flow.fn).parameters
        parameters = substituted(manifest["flow"]["parameters"], copies)
        parameters |= {key: value for key, value in ours.items() if key in taken}
        with without_cache(), intercepting() as submissions, tags("verification"):
            flow.with_options(flow_run_name=f"verify {dossier.name}")(**parameters)
    return next(found for found in submissions if found.name == manifest["name"])
