"""What the standard formula found."""

from dataclasses import dataclass
from typing import Any

from ownfunds.model.arrays import Floats
from ownfunds.model.findings import Finding
from ownfunds.model.standard_formula.aggregation import Modules
from ownfunds.model.standard_formula.calculation import StandardFormula, estimate, standard_error
from ownfunds.model.standard_formula.exposure import LifeExposure
from ownfunds.model.standard_formula.lines.charges import line_risks
from ownfunds.tasks.fund.result import FundResult, summarise_pooling
from ownfunds.tasks.standard_formula.bridge import RulesBridge
from ownfunds.tasks.standard_formula.line_risks import summarise_lines


@dataclass(frozen=True)
class ProxyCapital:
    """The champion's SCR, and its stand-alone capital by risk, after tax."""

    version: str
    scr: float | None
    risks: dict[str, float]


@dataclass(frozen=True)
class SolvencyRun(FundResult):
    exposure: LifeExposure
    result: StandardFormula
    #: From one set of rules to the other, if asked for.
    bridge: RulesBridge | None
    proxy: ProxyCapital | None

    @property
    def other(self) -> StandardFormula | None:
        return self.bridge.beside(self.result) if self.bridge else None

    @property
    def lines(self) -> dict[str, Any]:
        return summarise_lines(line_risks(self.setup.inputs.fund, self.result.rules))

    @property
    def remarks(self) -> list[Finding]:
        needed, notes = self.result.requirement, super().remarks
        notes += [each for each in self.bridge.findings if each not in notes] if self.bridge else []
        if estimate(needed.mcr_ratio) < 1:
            notes.append(Finding("mcr-not-covered", "Own funds do not cover the MCR."))
        if estimate(needed.funds.surplus_funds) > 0 > estimate(needed.discretionary):
            cause = (
                "Surplus funds exceed the value of discretionary benefits, so the best estimate is "
                "below what is guaranteed. Lower own_funds.surplus_share."
            )
            notes.append(Finding("surplus-funds", cause))
        if standard_error(needed.scr) > 0.005 * estimate(needed.scr):
            cause = "The SCR's standard error is above 0.5% of it. Raise `budget`."
            notes.append(Finding("scr-noise", cause))
        if estimate(needed.mcr) > estimate(needed.scr):
            cause = (
                "The MCR's absolute floor, in euros, is above the SCR. If the inputs are in "
                "another unit, set standard_formula.mcr_floor."
            )
            notes.append(Finding("mcr-floor", cause))
        return notes

    def figures(self) -> dict[str, Any]:
        return {
            **summarise(self.result),
            "exposed_model_points": {
                name: rows.sum() for name, rows in self.exposure.costs.items()
            },
            "lines": self.lines,
            "other_rules": self.other and summarise(self.other),
            "rules_bridge": self.bridge and self.bridge.summary(),
            "proxy": self.proxy and vars(self.proxy),
            **self.setup.summary(),
        }


def summarise(result: StandardFormula) -> dict[str, Any]:
    needed, central = result.requirement, result.central
    amounts: dict[str, Floats] = {
        "operational": needed.operational,
        "adjustment": needed.by_benefits + needed.by_tax,
        "adjustment_benefits": needed.by_benefits,
        "adjustment_tax": needed.by_tax,
        "scr": needed.scr,
        "mcr": needed.mcr,
        "mcr_own_funds": needed.mcr_own_funds,
        "mcr_ratio": needed.mcr_ratio,
        "own_funds": needed.own_funds,
        "solvency_ratio": needed.solvency_ratio,
        **{name: central[name] for name in ("assets", "tax", "nav")},
        "guaranteed_benefits": central["guaranteed"],
        "discretionary_benefits": needed.discretionary,
    }
    return {
        "rules": result.rules.year,
        **_modules(needed.gross),
        "net": _modules(needed.net),
        **{name: estimate(values) for name, values in amounts.items()},
        **vars(result.statement),
        **{f"{name}_se": standard_error(amounts[name]) for name in ("scr", "own_funds")},
        "embedded_value": {**vars(result.embedded_value), "total": result.embedded_value.total},
        "paths": result.paths,
        **summarise_pooling(result.pooling),
    }


def _modules(modules: Modules) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    for suffix, measure in (("", estimate), ("_se", standard_error)):
        figures |= {
            f"market{suffix}": {name: measure(values) for name, values in modules.market.items()},
            f"life{suffix}": {name: measure(values) for name, values in modules.life.items()},
            f"default{suffix}": measure(modules.default),
            f"bscr{suffix}": measure(modules.bscr),
        }
    return figures
