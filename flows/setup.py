"""The steps that every flow on a fund starts with."""

from ownfunds.data_contracts.inputs import InputSettings, input_hashes
from ownfunds.data_contracts.study_file import StudyFile
from ownfunds.tasks.engine import (
    calibrate_scenarios,
    generate_scenarios,
    prepare_engine,
    validate_inputs,
)
from ownfunds.tasks.setup import Setup


def set_up(file: StudyFile) -> Setup:
    study, hashes = file.study, input_hashes(file.study.inputs)
    inputs = validate_inputs(InputSettings.of(study), hashes)
    fund, market = inputs.fund, inputs.market
    source, calibration = inputs.scenarios, None
    if source is None:
        calibration = calibrate_scenarios(study.esg, market.quotes, fund.curve, inputs.basic_curve)
        source = calibration.economy
    martingales = generate_scenarios(
        source, fund.curve, fund.rules.years, fund.other_equity_share > 0, study.seed
    )
    engine = prepare_engine(fund, source, study.real_world, market.history, study.seed)
    return Setup(file, hashes, inputs, martingales, engine, calibration)
