"""Least-squares Monte Carlo, from the engine to a validated proxy and its SCR."""

from ownfunds.tasks import calibration as lsmc
from ownfunds.tasks.engine import (
    value_balance_sheet,
)
from ownfunds.tasks.recalibration import Recalibration
from ownfunds.tasks.setup import Setup


def calibrate(setup: Setup) -> Recalibration:
    study, engine, budget = setup.file.study, setup.engine, setup.file.study.budget
    today = value_balance_sheet(engine, study.capital.today_paths, budget)

    fitting = lsmc.project_fitting_points(engine, study.fitting, budget)
    proxy = lsmc.calibrate_proxy(fitting, study.proxy)
    own_funds = lsmc.simulate_own_funds(engine, proxy, study.capital.draws)
    references = lsmc.project_validation_points(engine, own_funds, study.validation, budget)
    quantile = engine.discount * own_funds.quantile
    validation = lsmc.validate_proxy(proxy, references, today, quantile, study.validation)
    capital = lsmc.correct_quantile(engine, today, own_funds, validation, study.capital, budget)
    return Recalibration(setup, today, proxy, validation, capital)
