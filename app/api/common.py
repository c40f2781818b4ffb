"""What the public functions share: finding the study, and the engine that it describes."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ownfunds.data_contracts import limits
from ownfunds.data_contracts.faults import refuse
from ownfunds.model.settings import SettingError

if TYPE_CHECKING:
    from ownfunds.data_contracts.inputs import Inputs
    from ownfunds.data_contracts.study import Study
    from ownfunds.model.engine import Engine
    from ownfunds.model.esg.calibration import Calibration
    from ownfunds.model.esg.real_world import RealWorld

#: A study file or its folder; None for the built-in example.
StudyPath: TypeAlias = str | Path | None
#: A table: `path`, or `path#sheet`.
File: TypeAlias = str | Path
#: Study keys and the values that replace the file's, such as {"fund.tax_rate": 0.25}.
Overrides: TypeAlias = Mapping[str, Any] | None

EXAMPLE = Path(str(files("ownfunds"))) / "example"


def study_path(study: StudyPath) -> Path:
    return EXAMPLE if study is None else Path(study).resolve()


def open_study(study: StudyPath, overrides: Overrides) -> "Study":
    from ownfunds.data_contracts.study_file import read_study

    return read_study(study_path(study), overrides).study


def read_inputs(study: "Study") -> "Inputs":
    """The checked inputs. Warnings about them are logged."""
    from ownfunds.data_contracts.inputs import InputSettings, load_inputs

    inputs = load_inputs(InputSettings.of(study))
    for warning in inputs.warnings:
        logging.getLogger("ownfunds.progress").warning("%s", warning)
    return inputs


def build_engine(study: "Study") -> "Engine":
    """The study's engine, without control variates yet."""
    return engine_on(study, read_inputs(study))[0]


def engine_on(study: "Study", inputs: "Inputs") -> tuple["Engine", "Calibration | None"]:
    """The same on inputs already read, with its calibration unless scenarios are imported."""
    from ownfunds.model.engine import Engine
    from ownfunds.model.esg.calibration import calibrate

    source, calibration, market = inputs.scenarios, None, inputs.market
    with settings_as_input():
        if source is None:
            calibration = calibrate(study.esg, market.quotes, inputs.fund.curve, inputs.basic_curve)
            source = calibration.economy
            for warning in calibration.warnings:
                logging.getLogger("ownfunds.progress").warning("%s", warning)
        world = study.real_world.build(market.history)
    return Engine(inputs.fund, source, world, study.seed), calibration


def real_world(study: "Study") -> "RealWorld":
    """The law of the study's risk factors. The fund's tables are not read."""
    from ownfunds.data_contracts.market import read_history

    history = read_history(study.inputs, study.valuation_date, study.tables)
    with settings_as_input():
        return study.real_world.build(history)


@contextmanager
def settings_as_input(source: str = "The study") -> Iterator[None]:
    """Report settings that the model cannot work with as bad input."""
    try:
        yield
    except SettingError as error:
        raise refuse(source, str(error)) from None


def check_paths(paths: int, least: int = 2) -> None:
    if paths < least or paths % 2:
        raise refuse(
            "--paths", f"paths come in antithetic pairs: give an even number, at least {least}."
        )
    if paths > limits.PATHS:
        raise refuse("--paths", f"the limit is {limits.PATHS:,} paths.")
