"""What every job on a fund starts from: checked inputs, tested scenarios and the engine."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ownfunds.data_contracts.acceptance import screen
from ownfunds.data_contracts.fund.inputs import Inputs, InputSettings, input_hashes
from ownfunds.data_contracts.study.file import StudyFile
from ownfunds.data_contracts.study.schema import Study
from ownfunds.model.esg.calibration.market_fit import Calibration
from ownfunds.model.esg.checks.martingale import MartingaleTests
from ownfunds.model.findings import Finding
from ownfunds.model.valuation.engine import Engine
from ownfunds.tasks.fund import steps
from ownfunds.tasks.fund.earlier_inputs import against_champion
from ownfunds.tasks.fund.instruments import review_instruments, with_credit, with_prices
from ownfunds.tasks.fund.own_adjustment import OwnAdjustment, with_own_adjustment
from ownfunds.tasks.fund.own_rules import rule_findings
from ownfunds.tasks.fund.review import Review, review_study

#: Enough to see a drift of 10 basis points a year in an index with a volatility of 20%; and for a
#: quick command, enough to see a gross fault.
MARTINGALE_PATHS, QUICK_MARTINGALE_PATHS = 65_536, 2048


@dataclass(frozen=True)
class Setup:
    file: StudyFile
    hashes: dict[str, str]
    inputs: Inputs
    martingales: MartingaleTests
    engine: Engine
    #: None for an imported table of scenarios.
    calibration: Calibration | None = None
    #: On the inputs, the study and the calibration, marked where the study accepts them.
    findings: tuple[Finding, ...] = ()
    #: The insurer's own volatility adjustment, if the study asks for it.
    adjustment: OwnAdjustment | None = None
    #: For each of the study's own rules, the times that it was asked, overruled and failed.
    rule_counts: dict[str, dict[str, int]] = field(default_factory=dict)

    @property
    def study(self) -> Study:
        return self.file.study

    @property
    def failures(self) -> list[str]:
        return [] if self.martingales.passed else [self.martingales.failure]

    def summary(self) -> dict[str, Any]:
        tests = self.martingales
        return {
            "arithmetic": "single" if self.engine.fund.single else "double",
            "martingale": {"passed": tests.passed, "worst": tests.worst, "limit": tests.limit},
            "calibration": self.calibration.summary() if self.calibration else {"rmse_bp": None},
            **self.engine.real_world.estimates(),
            **({"own_rules": self.rule_counts} if self.rule_counts else {}),
            **({"volatility_adjustment": self.adjustment.summary()} if self.adjustment else {}),
        }


def set_up(
    file: StudyFile,
    quick: bool = False,
    reviews: Sequence[Review] = (),
    nested: bool = False,
    anchored: bool = False,
) -> Setup:
    """With `quick`: few paths test the scenarios, and there is no control variate or workspace.

    `reviews` add the findings that matter to one job alone. A `nested` job values the fund at many
    outer points, and does so in the study's `arithmetic`; any other works in double precision.
    One that is `anchored` must repeat the standard formula's figures, so it takes the same pilots.
    """
    study, hashes = file.study, input_hashes(file.study.inputs)
    inputs = steps.validate_inputs(InputSettings.of(study), hashes)
    findings = review_study(file, inputs, reviews if quick else (*reviews, against_champion))
    inputs, adjustment = with_own_adjustment(study, inputs)
    fund, market = inputs.fund, inputs.market
    source, calibration = inputs.scenarios, None
    if source is None:
        calibration = steps.calibrate_scenarios(
            study.esg, market.quotes, fund.curve, inputs.basic_curve
        )
        calibration = with_credit(calibration, inputs)
        source = calibration.economy
        findings += screen(calibration.findings, study.policy)
    findings += screen(review_instruments(file, inputs, source), study.policy)
    inputs = with_prices(inputs, source)
    fund = inputs.fund
    paths = QUICK_MARTINGALE_PATHS if quick else MARTINGALE_PATHS
    martingales = steps.generate_scenarios(
        source, fund.curve, fund.rules.years, fund.other_equity_share > 0, paths, study.seed
    )
    parts = (fund, source, study.real_world, market.history, study.seed)
    single = nested and study.arithmetic == "single"
    share = 1.0 if nested and not anchored else study.standard_formula.share_of_usual_paths
    pilots = min(study.budget * share, 1.0)
    engine = steps.prepare_engine(*parts, controlled=not quick, single=single, pilots=pilots)
    counts = {}
    if own_rules := fund.portfolio.own_rules:
        counts = steps.watch_rules(engine)
        findings += screen(rule_findings(own_rules, counts), study.policy)
    tested = (martingales, engine, calibration, findings, adjustment, counts)
    return Setup(file, hashes, inputs, *tested)
