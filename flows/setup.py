"""The steps that every flow on a fund starts with."""

from ownfunds.data_contracts.inputs import InputSettings, input_hashes
from ownfunds.data_contracts.study_file import StudyFile
from ownfunds.tasks.engine import (
    generate_scenarios,
    prepare_engine,
    validate_inputs,
)
from ownfunds.tasks.setup import Setup


def set_up(file: StudyFile) -> Setup:
    study, hashes = file.study, input_hashes(file.study.inputs)
    inputs = validate_inputs(InputSettings.of(study), hashes)
    fund = inputs.fund
    source, martingales = generate_scenarios(
        fund.curve, fund.rules.years, study.esg, inputs.scenarios, study.seed
    )
    engine = prepare_engine(fund, source, study.real_world, study.seed)
    return Setup(file, hashes, inputs, martingales, engine)
