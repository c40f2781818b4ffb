"""Everything that one run of the main job found."""

from dataclasses import dataclass
from typing import Any

from ownfunds.model.alm.balance_sheet import BalanceSheet
from ownfunds.model.capital.analysis import Analysis
from ownfunds.model.capital.scr import Capital
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.validation import Validation
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.summaries import (
    summarise_analysis,
    summarise_capital,
    summarise_methods,
    summarise_validation,
)

#: Leakage beyond this many standard errors is pointed out.
LEAKAGE_SCORE = 3.0
#: So is a share of real-world years outside the domain that could move the 0.5% quantile.
OUTSIDE_SHARE = 0.0005


@dataclass(frozen=True)
class Recalibration:
    setup: Setup
    today: BalanceSheet
    proxy: Proxy
    validation: Validation
    capital: Capital
    analysis: Analysis

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> list[str]:
        """Why it did not pass, and what to try."""
        reasons = [gate.failure for gate in self.validation.gates if not gate.passed]
        return self.setup.failures + reasons

    @property
    def warnings(self) -> list[str]:
        """What a reader must know, although no gate depends on it."""
        notes = self.setup.warnings
        today, distribution = self.today, self.capital.distribution
        if today.nav <= 0:
            notes.append("Own funds are not above zero: the fund is insolvent on this basis.")
        if abs(today.leakage) > LEAKAGE_SCORE * today.leakage_se + 1e-9:
            notes.append("Leakage is more than three standard errors from zero.")
        if not self.capital.correction.is_normal:
            notes.append(
                "The metamodel's residuals failed the normality test, even with points added, so "
                "the correction is less sure than its standard error says."
            )
        if distribution.outside > OUTSIDE_SHARE * distribution.draws:
            share = distribution.outside / distribution.draws
            notes.append(f"{share:.2%} of real-world years fall outside the fitted domain.")
        return notes

    def summary(self) -> dict[str, Any]:
        """The figures that the command prints and the registry keeps."""
        return {
            "passed": self.passed,
            "failures": self.failures,
            "warnings": self.warnings,
            **vars(self.today),
            **summarise_capital(self.capital),
            "factors": list(self.proxy.factors),
            **self.setup.summary(),
            "validation": summarise_validation(self.validation),
            "methods": summarise_methods(self.proxy),
            "analysis": summarise_analysis(self.analysis),
        }
