"""The study's `standard_formula` keys."""

from dataclasses import dataclass
from typing import Literal

from ownfunds.model.settings import setting

#: The charges that are amounts, and not scenarios.
CHARGES = ("default", "concentration", "currency")
PATHS = 40_000


@dataclass(frozen=True)
class StandardFormulaSettings:
    rules: Literal[2016, 2027] | None = setting(
        None, "The rules of 2016 or of 2027. Default: those in force at the valuation date."
    )
    paths: int = setting(PATHS, "Paths for every shock, before `budget`.", ge=64, le=10_000_000)
    symmetric_adjustment: float = setting(
        0.0, "EIOPA's adjustment to the equity shock at the valuation date.", ge=-0.13, le=0.13
    )
    default: float | None = setting(
        None,
        "The charge for counterparty default, as an amount. Default: from the lines, or 0.",
        ge=0,
    )
    concentration: float | None = setting(
        None, "The charge for concentration, as an amount. Default: from the lines, or 0.", ge=0
    )
    currency: float | None = setting(
        None, "The charge for currency risk, as an amount. Default: from the lines, or 0.", ge=0
    )
    earned_premiums: float | None = setting(
        None, "Last year's premiums, less unit-linked ones. Default: the model points'.", ge=0
    )
    previous_earned_premiums: float | None = setting(
        None, "The same for the year before. Default: no growth.", ge=0
    )
    recoverable_tax: float = setting(
        0.0,
        "The largest deferred tax asset that shown future profits support, after the SCR's loss.",
        ge=0,
    )
    mcr_floor: float | None = setting(
        None, "The MCR's absolute floor, in the inputs' unit. Default: the law's, in euros.", ge=0
    )
    required_capital: float = setting(
        1.0, "Capital held as a multiple of the SCR, for the embedded value.", ge=0, le=10
    )

    @property
    def share_of_usual_paths(self) -> float:
        return min(self.paths / PATHS, 1.0)

    @property
    def given(self) -> dict[str, float]:
        """Those of `CHARGES` that the study gives, in place of what the lines would."""
        return {name: getattr(self, name) for name in CHARGES if getattr(self, name) is not None}
