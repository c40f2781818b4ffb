"""The risk margin on few paths, for jobs that need own funds and not the whole formula."""

from dataclasses import replace

import numpy as np

from ownfunds.model.compiled import LANES
from ownfunds.model.curves.curve import Curve
from ownfunds.model.own_funds.basic import Company
from ownfunds.model.own_funds.position import Measured, Position
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.standard_formula.aggregation import aggregate
from ownfunds.model.standard_formula.calculation import (
    BATCHES,
    describe_business,
    estimate,
    jackknifed,
    standard_error,
)
from ownfunds.model.standard_formula.exposure import exposure_of
from ownfunds.model.standard_formula.lines.charges import charge_amounts
from ownfunds.model.standard_formula.losses import ShockRuns
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.model.standard_formula.shocks import given_shocks, life_shocks
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.model.valuation.outer_points import Today

#: Model points times paths, to find where each life shock costs: a large fund gets one block.
EXPOSURE_WORK = 100_000
#: Gross losses reach the risk margin only through two caps, so this share of the paths will do,
#: and the pools alone.
GROSS_SHARE = 1 / 16


def find_position(
    engine: Engine,
    basic_curve: Curve,
    rules: Regulation,
    settings: StandardFormulaSettings,
    own_funds: OwnFundsSettings,
    paths: int,
    measured: Measured,
) -> Position:
    """The risk margin bears no market risk, so only the life and default shocks are run.

    They leave the market as it is, so an imported table will do. It is not cut into batches, and
    its risk margin has no standard error.
    """
    fund, source, table = engine.fund, engine.source, engine.source.available_paths
    count = len(fund.portfolio.model_points)
    few = min(max(EXPOSURE_WORK // count, LANES), paths, table or paths)
    exposure = exposure_of(engine, rules.life, few)
    default = {"default": charge_amounts(fund, rules, settings)["default"]}
    shocks = life_shocks(rules.life, exposure) | given_shocks(fund, default)
    batches = Today(np.arange(1 if table else BATCHES))
    each = min(table, paths) if table else scaled_paths(paths, 1 / BATCHES)
    stream = engine.stream("risk margin")
    runs = ShockRuns(fund, source, batches, shocks, each, stream, engine.controls, given=default)
    rough = scaled_paths(each, 1 if table else GROSS_SHARE)
    gross = replace(runs, fund=fund.in_pools, paths=rough).losses().gross
    losses = replace(replace(runs, gross=False).losses(), gross=gross)
    losses = losses if table else jackknifed(losses)
    certain = certain_accounts(fund, source.expected_inflation)
    business = describe_business(fund, basic_curve, rules, exposure, certain, own_funds)
    margin = aggregate(losses, business, rules, settings).risk_margin
    return Position(
        company=Company(own_funds, business.tax_rate, settings.recoverable_tax),
        risk_margin=estimate(margin),
        risk_margin_se=0.0 if table else standard_error(margin),
        tax_value=estimate(losses.central["tax_value"]),
        ppb=estimate(losses.central["ppb"]),
        measured=measured,
    )
