"""A pack of instant stresses, each a whole standard-formula calculation."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.file import read_study
from ownfunds.data_contracts.study.stress_pack import read_pack
from ownfunds.model.board.stress.pack import default_pack
from ownfunds.tasks.board.publishing import check_workbook, publish_with_workbook
from ownfunds.tasks.board.situation import situation_of
from ownfunds.tasks.board.stress import StressRun, render, run_pack
from ownfunds.tasks.fund.flattering import review_formula
from ownfunds.tasks.fund.setup import set_up
from ownfunds.tasks.runtime.jobs import job, running


@job("stress", steps=6)
def stress(
    study: str,
    overrides: dict[str, Any] | None = None,
    pack: str | None = None,
    limit: float = 1.0,
    precision: float = 0.005,
    out: str | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Find own funds, the SCR and the ratio after each stress.

    Args:
        pack: A table of stresses. Default: the usual sensitivities.
        limit: The ratio for which the size of each stress is found.
        precision: The standard error wanted on each change in the ratio; 0 for all the paths.
        out: The workbook. Default: beside the report.
    """
    file = read_study(Path(study), overrides)
    own, findings = read_pack(Source.parse(pack)) if pack else ((), [])
    check_workbook(out)
    with running(workspace, threads) as home:
        setup = set_up(file, reviews=[review_formula, lambda *_: findings])
        today = situation_of(setup)
        single = setup.study.arithmetic == "single"
        test = run_pack(today, own or default_pack(today), limit, precision, single)
        result = StressRun(setup, test, limit, precision)
        return publish_with_workbook(result, render(result), home, "stress", out)
