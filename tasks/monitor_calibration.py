"""The steps that fit and validate a monitoring proxy, and what they hand to the registry."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.indices import read_indices
from ownfunds.data_contracts.inputs import InputSettings
from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.data_contracts.study import Study
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.settings import SettingError
from ownfunds.model.solvency import monitor_proxy
from ownfunds.model.solvency.monitor_proxy import FullCalculation, Monitor
from ownfunds.model.solvency.monitor_settings import INDICES
from ownfunds.model.solvency.monitoring import ProbableMoves, probable_moves
from ownfunds.tasks.registry.submission import Submission
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.steps import step
from ownfunds.tasks.study_submission import study_submission
from ownfunds.tasks.summaries import summarise_validation

project_market_moves = step("Project the market moves")(monitor_proxy.project_moves)
fit_monitor = step("Fit the central and shocked proxies")(monitor_proxy.fit_monitor)
validate_monitor = step("Validate against full calculations")(monitor_proxy.validate_monitor)


def monitor_name(study: Study) -> str:
    return f"{study.name}-monitor"


def full_calculation(setup: Setup) -> FullCalculation:
    study, settings = setup.file.study, setup.file.study.standard_formula
    setup.engine.require_generator()
    rules = regulation_at(study.valuation_date, settings.rules)
    return FullCalculation(setup.engine, setup.inputs.basic_curve, rules, settings)


def find_probable_moves(study: Study) -> ProbableMoves:
    if study.inputs.monitor_history is None:
        return probable_moves(study.monitor.ranges)
    history = read_indices(InputSettings.of(study).source("monitor_history"), any_order=True)
    try:
        return probable_moves(study.monitor.ranges, history.days, history.levels)
    except SettingError as error:
        raise refuse(history.label, str(error)) from None


@dataclass(frozen=True)
class MonitorCalibration:
    setup: Setup
    probable: ProbableMoves
    monitor: Monitor
    validation: Validation

    @property
    def failures(self) -> list[str]:
        gates = self.validation.gates
        return self.setup.failures + [gate.failure for gate in gates if not gate.passed]

    def summary(self) -> dict[str, Any]:
        """`monitor` reads `monitoring` beside the proxy, so those keys are a stored format."""
        monitor, domain = self.monitor, self.probable.domain
        today = monitor.requirement(0 * domain.low[None])
        return {
            "passed": not self.failures,
            "failures": self.failures,
            "warnings": self.setup.warnings,
            **{key: getattr(today, key)[0] for key in ("own_funds", "scr", "solvency_ratio")},
            "ranges": {
                name: ends for name, *ends in zip(INDICES, domain.low, domain.high, strict=True)
            },
            "validation": summarise_validation(self.validation),
            "monitoring": {
                "rules": monitor.rules.year,
                "business": vars(monitor.business),
                "covariance": self.probable.covariance,
            },
        }

    def submission(self, report: Path) -> Submission:
        name = monitor_name(self.setup.file.study)
        return study_submission(self.setup, name, self.monitor.proxy, self.summary(), report)


@step("Write the calibration report")
def render_report(run: MonitorCalibration) -> str:
    from ownfunds.tasks.report.monitoring import render_calibration  # Matplotlib is slow to import

    return render_calibration(run)
