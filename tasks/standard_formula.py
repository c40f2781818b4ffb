"""The steps of the standard formula, and its result as plain keys."""

from dataclasses import dataclass
from typing import Any

from ownfunds.model.arrays import Floats
from ownfunds.model.engine import Engine
from ownfunds.model.solvency import standard_formula as formula
from ownfunds.model.solvency.aggregation import Modules
from ownfunds.model.solvency.exposure import Exposure, find_exposure
from ownfunds.model.solvency.regulation import LifeRules
from ownfunds.model.solvency.stand_alone import stand_alone_capital
from ownfunds.model.solvency.standard_formula import StandardFormula, estimate, standard_error
from ownfunds.tasks.champion import Champion
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.steps import step

project_shocks = step("Project the shocks")(formula.project_shocks)
aggregate_modules = step("Aggregate the modules")(formula.assess)


@step("Find where each life shock costs")
def find_exposed_policies(engine: Engine, rules: LifeRules) -> Exposure:
    engine.require_generator()
    return find_exposure(engine.fund, engine.source, rules, engine.stream("exposure"))


@dataclass(frozen=True)
class ProxyCapital:
    """The champion's SCR, and its stand-alone capital by risk, after tax."""

    version: str
    scr: float | None
    risks: dict[str, float]


def proxy_capital(champion: Champion | None, setup: Setup) -> ProxyCapital | None:
    """None unless the champion stands for this very fund."""
    engine = setup.engine
    if champion is None or champion.changes(setup.file.study, setup.hashes, ["real_world"]):
        return None
    risks = stand_alone_capital(champion.proxy, engine.real_world, engine.discount)
    return ProxyCapital(champion.label, champion.summary.get("scr"), risks)


@dataclass(frozen=True)
class SolvencyRun:
    setup: Setup
    exposure: Exposure
    result: StandardFormula
    #: The same under the other set of rules, if asked for.
    other: StandardFormula | None
    proxy: ProxyCapital | None

    @property
    def warnings(self) -> list[str]:
        needed, notes = self.result.requirement, self.setup.warnings
        if estimate(needed.own_funds) < estimate(needed.mcr):
            notes.append("Own funds do not cover the MCR.")
        if standard_error(needed.scr) > 0.005 * estimate(needed.scr):
            notes.append("The SCR's standard error is above 0.5% of it. Raise `budget`.")
        if estimate(needed.mcr) > estimate(needed.scr):
            notes.append(
                "The MCR's absolute floor, in euros, is above the SCR. If the inputs are in "
                "another unit, set standard_formula.mcr_floor."
            )
        return notes

    def summary(self) -> dict[str, Any]:
        return {
            "passed": not self.setup.failures,
            "failures": self.setup.failures,
            "warnings": self.warnings,
            **summarise(self.result),
            "exposed_model_points": {
                name: rows.sum() for name, rows in self.exposure.costs.items()
            },
            "other_rules": self.other and summarise(self.other),
            "proxy": self.proxy and vars(self.proxy),
            **self.setup.summary(),
        }


@step("Write the report")
def render_report(run: SolvencyRun) -> str:
    from ownfunds.tasks.report.standard_formula import render  # Matplotlib is slow to import

    return render(run)


def summarise(result: StandardFormula) -> dict[str, Any]:
    needed, central = result.requirement, result.central
    amounts: dict[str, Floats] = {
        "operational": needed.operational,
        "adjustment": needed.by_benefits + needed.by_tax,
        "adjustment_benefits": needed.by_benefits,
        "adjustment_tax": needed.by_tax,
        "scr": needed.scr,
        "mcr": needed.mcr,
        "risk_margin": needed.risk_margin,
        "own_funds": needed.own_funds,
        "solvency_ratio": needed.solvency_ratio,
        **{name: central[name] for name in ("assets", "best_estimate", "tax", "nav")},
        "guaranteed_benefits": central["guaranteed"],
        "discretionary_benefits": needed.discretionary,
    }
    return {
        "rules": result.rules.year,
        **_modules(needed.gross),
        "net": _modules(needed.net),
        **{name: estimate(values) for name, values in amounts.items()},
        **{f"{name}_se": standard_error(amounts[name]) for name in ("scr", "own_funds")},
        "embedded_value": {**vars(result.embedded_value), "total": result.embedded_value.total},
        "paths": result.paths,
    }


def _modules(modules: Modules) -> dict[str, Any]:
    return {
        "market": {name: estimate(values) for name, values in modules.market.items()},
        "life": {name: estimate(values) for name, values in modules.life.items()},
        "default": estimate(modules.default),
        "bscr": estimate(modules.bscr),
    }
