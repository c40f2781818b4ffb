"""What every flow on a fund starts from: checked inputs, tested scenarios and the engine."""

from dataclasses import dataclass
from typing import Any

from ownfunds.data_contracts.inputs import Inputs
from ownfunds.data_contracts.study_file import StudyFile
from ownfunds.model.engine import Engine
from ownfunds.model.esg.calibration import Calibration
from ownfunds.model.esg.martingale import MartingaleTests


@dataclass(frozen=True)
class Setup:
    file: StudyFile
    hashes: dict[str, str]
    inputs: Inputs
    martingales: MartingaleTests
    engine: Engine
    #: None for an imported table of scenarios.
    calibration: Calibration | None = None

    @property
    def failures(self) -> list[str]:
        return [] if self.martingales.passed else [self.martingales.failure]

    @property
    def warnings(self) -> list[str]:
        on_fit = self.calibration.warnings if self.calibration else []
        return [*map(str, self.inputs.warnings), *on_fit]

    def summary(self) -> dict[str, Any]:
        tests = self.martingales
        return {
            "martingale": {"passed": tests.passed, "worst": tests.worst, "limit": tests.limit},
            "calibration": self.calibration.summary() if self.calibration else {"rmse_bp": None},
            **self.engine.real_world.estimates(),
        }
