"""The same fund on another curve, to measure what the curve is worth."""

from dataclasses import replace

from ownfunds.model.curves.curve import Curve
from ownfunds.tasks.fund.instruments import with_credit
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.fund.steps import calibrate_scenarios


def on_curve(setup: Setup, curve: Curve, basic: Curve) -> Setup:
    """Market values stay, and the generator is calibrated again. The control variates and the
    pools are kept: they are unbiased on any curve.
    """
    fund, quotes = replace(setup.inputs.fund, curve=curve), setup.inputs.market.quotes
    calibration = calibrate_scenarios(setup.study.esg, quotes, curve, basic)
    calibration = with_credit(calibration, setup.inputs)
    fund = fund.priced_in(calibration.economy)
    engine = replace(setup.engine, fund=fund, source=calibration.economy)
    return replace(
        setup,
        inputs=replace(setup.inputs, fund=fund, basic_curve=basic),
        engine=engine.piloted_as(setup.engine),
        calibration=calibration,
    )
