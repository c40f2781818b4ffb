"""What every flow on a fund starts from: checked inputs, tested scenarios and the engine."""

from dataclasses import dataclass
from typing import Any

from ownfunds.data_contracts.inputs import Inputs
from ownfunds.data_contracts.study_file import StudyFile
from ownfunds.model.engine import Engine
from ownfunds.model.esg.martingale import MartingaleTests


@dataclass(frozen=True)
class Setup:
    file: StudyFile
    hashes: dict[str, str]
    inputs: Inputs
    martingales: MartingaleTests
    engine: Engine

    @property
    def failures(self) -> list[str]:
        return [] if self.martingales.passed else [self.martingales.failure]

    @property
    def warnings(self) -> list[str]:
        return [str(warning) for warning in self.inputs.warnings]

    def summary(self) -> dict[str, Any]:
        tests = self.martingales
        return {"martingale": {"passed": tests.passed, "worst": tests.worst, "limit": tests.limit}}
