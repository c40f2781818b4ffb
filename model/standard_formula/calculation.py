"""Today's Solvency II balance sheet under the standard formula."""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import Curve
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.own_funds.statement import Statement, draw_up
from ownfunds.model.standard_formula.aggregation import Business, Requirement, aggregate
from ownfunds.model.standard_formula.exposure import LifeExposure
from ownfunds.model.standard_formula.lines.charges import charge_amounts, line_risks
from ownfunds.model.standard_formula.losses import Losses, ShockRuns
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.standard_formula.run_off import (
    EmbeddedValue,
    embedded_value,
    risk_margin_factor,
    run_off_pattern,
)
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.model.standard_formula.shocks import given_shocks, standard_shocks
from ownfunds.model.valuation.accounts import Accounts, certain_accounts
from ownfunds.model.valuation.balance_sheet import PoolingError
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.model.valuation.outer_points import Today

#: The paths are cut into independent batches, and each is left out in turn for the standard errors.
BATCHES = 32


@dataclass(frozen=True)
class StandardFormula:
    """In every array, element 0 uses all the paths, and the others each leave out one batch."""

    rules: Regulation
    central: dict[str, Floats]
    requirement: Requirement
    statement: Statement
    embedded_value: EmbeddedValue
    paths: int
    #: Unlike the rest, one element for each batch.
    losses: Losses
    #: None if the rows were projected as they stand.
    pooling: PoolingError | None = None


def jackknifed(batches: Losses) -> Losses:
    """The mean of all the batches, then of all but each one."""
    count = len(batches.central["nav"])
    weights = np.column_stack([np.ones(count), 1 - np.eye(count)])
    return batches.combined(weights / weights.sum(axis=0))


def estimate(values: Floats) -> float:
    return float(values[0])


def standard_error(values: Floats) -> float:
    """By the jackknife, which follows the formula through its square roots and maxima."""
    return float(np.sqrt(len(values) - 2) * values[1:].std())


def project_shocks(
    engine: Engine,
    basic_curve: Curve,
    rules: Regulation,
    exposure: LifeExposure,
    settings: StandardFormulaSettings,
    budget: float,
    purpose: str = "standard formula",
) -> Losses:
    """The losses in each batch."""
    engine.require_generator()
    fund, batches = engine.fund, Today(np.arange(BATCHES))
    shocks = standard_shocks(fund, basic_curve, rules, settings.symmetric_adjustment, exposure)
    amounts = charge_amounts(fund, rules, settings)
    shocks |= given_shocks(fund, amounts)
    paths, stream = _batch_paths(settings, budget), engine.stream(purpose)
    return ShockRuns(
        fund, engine.source, batches, shocks, paths, stream, engine.controls, given=amounts
    ).losses()


def assess(
    engine: Engine,
    basic_curve: Curve,
    rules: Regulation,
    exposure: LifeExposure,
    losses: Losses,
    settings: StandardFormulaSettings,
    budget: float,
    own_funds: OwnFundsSettings,
) -> StandardFormula:
    fund = engine.fund
    certain = certain_accounts(fund, engine.source.expected_inflation)
    means = jackknifed(losses)
    business = describe_business(fund, basic_curve, rules, exposure, certain, own_funds)
    needed = aggregate(means, business, rules, settings)
    capital = settings.required_capital * estimate(needed.scr)
    nav, margin = estimate(means.central["nav"]), estimate(needed.risk_margin)
    value = embedded_value(fund, certain, nav, capital, margin)
    paths = BATCHES * _batch_paths(settings, budget)
    valued = {name: estimate(values) for name, values in means.central.items()}
    statement = draw_up(fund, own_funds, valued, needed.funds, estimate(needed.scr))
    pooling = None
    if (added := means.correction.get("best_estimate")) is not None:
        pooling = PoolingError(fund.pool_count, estimate(added), standard_error(added))
    return StandardFormula(rules, means.central, needed, statement, value, paths, losses, pooling)


def describe_business(
    fund: Fund,
    basic_curve: Curve,
    rules: Regulation,
    exposure: LifeExposure,
    certain: Accounts,
    own_funds: OwnFundsSettings,
) -> Business:
    points, costs = fund.portfolio.model_points, fund.rules
    units, general = (
        (points.start == 0) & points.holds_units,
        (points.start == 0) & ~points.holds_units,
    )
    per_policy = points.clause("expense_per_policy", costs.expense_per_policy)
    pattern = run_off_pattern(certain, fund.curve)
    return Business(
        tax_rate=costs.tax_rate,
        premiums=float((points.premium * (1 - points.clause("unit_premium_share")))[general].sum()),
        unit_linked_expenses=float(points.policies @ (units * per_policy))
        + costs.expense_rate * fund.units
        + float(points.units @ points.clause("commission_rate")),
        capital_at_risk=exposure.capital_at_risk,
        risk_margin_factor=risk_margin_factor(pattern, basic_curve, rules.risk_margin),
        own_funds=own_funds,
        **line_risks(fund, rules).charges,
    )


def _batch_paths(settings: StandardFormulaSettings, budget: float) -> int:
    return scaled_paths(settings.paths, budget / BATCHES)
