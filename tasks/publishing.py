"""The main job's last steps: its report, and what it hands to the registry."""

import json
from pathlib import Path

import pandas as pd

from ownfunds.model.proxy.validation import Validation
from ownfunds.tasks.exposure import exposure_document
from ownfunds.tasks.recalibration import Recalibration
from ownfunds.tasks.registry.registering import Submission
from ownfunds.tasks.steps import step
from ownfunds.tasks.study_submission import study_submission
from ownfunds.tasks.summaries import plain


@step("Write the report")
def render_report(run: Recalibration) -> str:
    from ownfunds.tasks.report.recalibration import render  # Matplotlib is slow to import

    return render(run)


def submission(run: Recalibration, report: Path) -> Submission:
    name = run.setup.file.study.name
    metamodel = plain(vars(run.capital.correction.metamodel))
    documents = {
        "metamodel.json": json.dumps(metamodel, indent=2),
        "validation.csv": validation_table(run.validation, run.proxy.factors),
        **exposure_document(run.analysis.exposure),
    }
    return study_submission(run.setup, name, run.proxy, run.summary(), report, documents)


def validation_table(validation: Validation, factors: tuple[str, ...]) -> str:
    """Each validation point with its reference values and the proxy's, as CSV."""
    references = validation.references
    columns = {"kind": references.kinds, "label": references.labels}
    figures = dict(zip(factors, references.points.T, strict=True))
    for target, predicted in validation.predictions.items():
        figures[target] = references.values[target]
        figures[f"{target}_se"] = references.errors[target]
        figures[f"{target}_proxy"] = predicted
    return pd.DataFrame({**columns, **figures}).to_csv(index=False, lineterminator="\n")
