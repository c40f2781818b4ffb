"""The standard formula on a small fund, without files."""

from ownfunds.data_contracts.rules.regulation import load_regulation
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.standard_formula.calculation import assess, project_shocks
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.model.valuation.engine import Engine

RULES, CERTAIN, WORLD = load_regulation(2016), Economy.certain(0.0), RealWorldSettings().build()


def solve(fund, source=CERTAIN, rules=RULES, seed=1, controls=None, own_funds=None, **settings):
    engine = Engine(fund, source, WORLD, seed, controls)
    settings = StandardFormulaSettings(**{"paths": 128, "mcr_floor": 0.0} | settings)
    exposure = find_exposure(fund, source, rules.life)
    given = (engine, fund.curve, rules, exposure)
    losses = project_shocks(*given, settings, 1.0)
    return assess(*given, losses, settings, 1.0, own_funds or OwnFundsSettings())
