"""The step that gives a job its risk margin, and the figures that every such job shows."""

from typing import Any

from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.model.arrays import Floats
from ownfunds.model.findings import Finding
from ownfunds.model.own_funds.position import Position
from ownfunds.model.own_funds.statement import Statement
from ownfunds.model.standard_formula import margin
from ownfunds.model.standard_formula.calculation import (
    assess,
    estimate,
    project_shocks,
    standard_error,
)
from ownfunds.model.standard_formula.exposure import NO_EXPOSURE, PATHS, LifeExposure, exposure_of
from ownfunds.model.valuation.balance_sheet import BalanceSheet
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.tasks.fund.result import summarise_pooling
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.runtime.steps import step

#: If the limits on tiers are not reached at this share of a rough SCR, which takes that share of
#: the paths, the SCR itself is not needed.
ROUGH_MARGIN, ROUGH_SHARE = 0.85, 1 / 32

find_risk_margin = step("Find the risk margin")(margin.find_position)


def find_position(setup: Setup, more: float = 1.0) -> Position:
    """On `more` times the study's paths."""
    study, formula = setup.study, setup.study.standard_formula
    return find_risk_margin(
        setup.engine,
        setup.inputs.basic_curve,
        regulation_at(study.valuation_date, formula.rules),
        formula,
        study.own_funds,
        scaled_paths(study.capital.margin_paths, more * study.budget),
        study.capital.measured,
    )


def without_scr(
    setup: Setup, position: Position, today: BalanceSheet, share: float = 1.0
) -> Statement:
    """For a job with no SCR of its own: the standard formula's, if the limits on tiers need one.

    It takes that `share` of the study's paths. An imported table of scenarios gives none, and the
    eligible amounts are then NaN.
    """
    engine, study = setup.engine, setup.study
    unlimited = position.statement(engine.fund, today, float("inf"))
    if not unlimited.tiers["tier2"] + unlimited.tiers["tier3"]:
        return unlimited
    if engine.source.available_paths is not None:
        return position.statement(engine.fund, today, float("nan"))
    settings = study.standard_formula
    rules = regulation_at(study.valuation_date, settings.rules)

    def scr(engine: Engine, share: float, exposure: LifeExposure | None = None) -> Floats:
        exposure = exposure or exposure_of(engine, rules.life, round(share * PATHS))
        given, budget = (engine, setup.inputs.basic_curve, rules, exposure), share * study.budget
        losses = project_shocks(*given, settings, budget)
        return assess(*given, losses, settings, budget, study.own_funds).requirement.scr

    for exposure in (NO_EXPOSURE, None):
        rough = scr(engine.in_pools, min(ROUGH_SHARE, share), exposure)
        least = ROUGH_MARGIN * estimate(rough) - 4 * standard_error(rough)
        if least > 0 and position.statement(engine.fund, today, least).tiers == unlimited.tiers:
            return unlimited
    return position.statement(engine.fund, today, estimate(scr(engine, share)))


def summarise_today(
    today: BalanceSheet, position: Position, statement: Statement
) -> dict[str, Any]:
    errors = {
        "own_funds_se": position.own_funds_se(today),
        "risk_margin_se": position.risk_margin_se,
    }
    figures = {name: figure for name, figure in vars(today).items() if name != "pooling"}
    return figures | vars(statement) | errors | summarise_pooling(today.pooling)


def remarks_on(position: Position, statement: Statement) -> list[Finding]:
    """For a job whose SCR is the measured figure's loss."""
    notes = []
    if statement.own_funds <= 0:
        cause = "Own funds are not above zero: the fund is insolvent on this basis."
        notes.append(Finding("insolvent", cause))
    if position.measured == "nav":
        cause = (
            "The SCR is a loss in the value to the shareholder, which all future tax cushions. "
            "The solvency ratio is therefore higher than one that could be filed."
        )
        notes.append(Finding("scr-of-nav", cause))
    return notes


def solvency_ratio(statement: Statement, scr: float) -> float:
    return statement.own_funds / scr if scr > 0 else float("nan")
