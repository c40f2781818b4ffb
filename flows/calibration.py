"""Least-squares Monte Carlo, from the engine to a validated proxy and its SCR."""

from ownfunds.model.capital.analysis import check_settings
from ownfunds.tasks import calibration as lsmc
from ownfunds.tasks.engine import value_balance_sheet
from ownfunds.tasks.recalibration import Recalibration
from ownfunds.tasks.setup import Setup


def calibrate(setup: Setup) -> Recalibration:
    study, engine, budget = setup.file.study, setup.engine, setup.file.study.budget
    engine.require_generator()
    market = lsmc.market_of(engine, study.esg.equity_volatility)
    check_settings(study.analysis, engine.real_world.names)
    today = value_balance_sheet(engine, study.capital.today_paths, budget)

    fitting = lsmc.project_fitting_points(engine, study.fitting, budget)
    proxy = lsmc.calibrate_proxy(fitting, study.proxy.build(market, study.fitting.points))
    own_funds = lsmc.simulate_own_funds(engine, proxy, study.capital.draws)
    references = lsmc.project_validation_points(engine, own_funds, study.validation, budget)
    quantile = engine.discount * own_funds.quantile
    validation = lsmc.validate_proxy(proxy, references, today, quantile, study.validation)
    capital = lsmc.correct_quantile(engine, today, own_funds, validation, study.capital, budget)
    analysis = lsmc.analyse_risks(engine, market, proxy, capital, study.analysis)
    return Recalibration(setup, today, proxy, validation, capital, analysis)
