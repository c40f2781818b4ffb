"""What a flow on a study hands to the registry."""

from pathlib import Path
from typing import Any

from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.submission import Submission
from ownfunds.tasks.setup import Setup


def study_submission(
    setup: Setup,
    name: str,
    proxy: Proxy,
    summary: dict[str, Any],
    report: Path,
    documents: dict[str, str] | None = None,
) -> Submission:
    study = setup.file.study
    return Submission(
        name=name,
        proxy=proxy,
        passed=summary["passed"],
        settings=study.model_dump(mode="json"),
        summary=summary,
        inputs=study.inputs.given(),
        hashes=setup.hashes,
        report=report,
        documents=documents or {},
        checks=setup.inputs.checks,
    )
