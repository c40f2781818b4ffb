"""From a study to the situation that the board's questions start from."""

from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.model.board.situation import Situation
from ownfunds.model.valuation.arithmetic import in_double
from ownfunds.tasks.fund.setup import Setup


def situation_of(setup: Setup) -> Situation:
    study, inputs = setup.study, setup.inputs
    setup.engine.require_generator()
    rules = regulation_at(study.valuation_date, study.standard_formula.rules)
    formula = (
        in_double(setup.engine),
        inputs.basic_curve,
        rules,
        study.standard_formula,
        study.own_funds,
    )
    return Situation(*formula, study.esg, inputs.market.quotes, study.budget)
