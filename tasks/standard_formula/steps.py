"""The steps of the standard formula."""

from ownfunds.model.standard_formula import calculation as formula
from ownfunds.model.standard_formula.calculation import StandardFormula
from ownfunds.model.standard_formula.exposure import LifeExposure, exposure_of
from ownfunds.model.standard_formula.losses import Losses
from ownfunds.model.standard_formula.regulation import LifeRules, Regulation
from ownfunds.model.standard_formula.stand_alone import stand_alone_capital
from ownfunds.model.valuation.engine import Engine
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.registry.champion import Champion
from ownfunds.tasks.runtime.steps import step
from ownfunds.tasks.standard_formula.result import ProxyCapital

project_shocks = step("Project the shocks")(formula.project_shocks)
aggregate_modules = step("Aggregate the modules")(formula.assess)


@step("Find where each life shock costs")
def find_exposed_policies(engine: Engine, rules: LifeRules) -> LifeExposure:
    engine.require_generator()
    return exposure_of(engine, rules)


def proxy_capital(champion: Champion | None, setup: Setup) -> ProxyCapital | None:
    """None unless the champion stands for this very fund."""
    engine = setup.engine
    if champion is None or champion.changes(
        setup.study, setup.hashes, ["real_world", "own_funds", "standard_formula.recoverable_tax"]
    ):
        return None
    risks = stand_alone_capital(champion.proxy, engine.real_world, engine.discount)
    return ProxyCapital(champion.label, champion.summary.get("scr"), risks)


def apply_rules(setup: Setup, rules: Regulation, exposure: LifeExposure) -> StandardFormula:
    study, given = setup.study, (setup.engine, setup.inputs.basic_curve, rules, exposure)
    losses = project_shocks(*given, study.standard_formula, study.budget)
    return assess_losses(setup, rules, exposure, losses)


def assess_losses(
    setup: Setup, rules: Regulation, exposure: LifeExposure, losses: Losses
) -> StandardFormula:
    study, given = setup.study, (setup.engine, setup.inputs.basic_curve, rules, exposure)
    return aggregate_modules(*given, losses, study.standard_formula, study.budget, study.own_funds)
