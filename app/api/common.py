"""What the public functions share: finding the study, and the engine that it describes."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import wraps
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeAlias, cast

from ownfunds.data_contracts import limits
from ownfunds.data_contracts.acceptance import (
    Policy,
    keeping_findings,
    screen,
    summarise_findings,
    tell,
)
from ownfunds.data_contracts.faults import refuse
from ownfunds.model.findings import Finding
from ownfunds.model.settings import SettingError
from ownfunds.tasks.workspace.folder import Workspace

if TYPE_CHECKING:
    from ownfunds.data_contracts.fund.inputs import Inputs
    from ownfunds.data_contracts.study.schema import Study
    from ownfunds.model.real_world.joint_law import RealWorld
    from ownfunds.tasks.fund.setup import Setup

#: A study file or its folder; None for the built-in example.
StudyPath: TypeAlias = str | Path | None
#: A table: `path`, or `path#sheet`.
File: TypeAlias = str | Path
#: Study keys and the values that replace the file's, such as {"fund.tax_rate": 0.25}.
Overrides: TypeAlias = Mapping[str, Any] | None

P = ParamSpec("P")

EXAMPLE = Path(str(files("ownfunds"))) / "example"


def study_path(study: StudyPath) -> Path:
    return EXAMPLE if study is None else Path(study).resolve()


def open_study(study: StudyPath, overrides: Overrides) -> "Study":
    from ownfunds.data_contracts.study.file import read_study

    return read_study(study_path(study), overrides).study


def with_findings(function: Callable[P, dict[str, Any]]) -> Callable[P, dict[str, Any]]:
    """Add `warnings` and `findings` to a function's JSON, from all that is screened as it runs."""

    @wraps(function)
    def run(*args: P.args, **kwargs: P.kwargs) -> dict[str, Any]:
        with keeping_findings(Policy.of(cast(Overrides, kwargs.get("overrides")))) as log:
            return function(*args, **kwargs) | summarise_findings(log.findings or ())

    return run


def read_inputs(study: "Study") -> "Inputs":
    """The checked inputs. The readers' findings are screened and logged."""
    from ownfunds.data_contracts.fund.inputs import InputSettings, load_inputs

    inputs = load_inputs(InputSettings.of(study))
    tell(screen(inputs.warnings, study.policy))
    return inputs


def quick_setup(study: StudyPath, overrides: Overrides, nested: bool = False) -> "Setup":
    """The route that flows take, untracked and with no control variate yet. Findings are logged."""
    from ownfunds.data_contracts.study.file import read_study
    from ownfunds.tasks.fund.setup import set_up

    with settings_as_input():
        setup = set_up(read_study(study_path(study), overrides), quick=True, nested=nested)
    tell(setup.findings)
    # An imported table that fails its tests is already among the findings.
    for failure in setup.failures if setup.calibration else []:
        tell(screen([Finding("not-martingale", failure)], setup.study.policy))
    return setup


def piloted_for(setup: "Setup", paths: int) -> "Setup":
    """With pilots that shrink with `paths`, so that a few paths give a quick look."""
    share = min(paths / setup.study.capital.today_paths, setup.study.budget, 1.0)
    return replace(setup, engine=replace(setup.engine, pilots=share))


def real_world(study: "Study") -> "RealWorld":
    """The law of the study's risk factors. The fund's tables are not read."""
    from ownfunds.data_contracts.market.tables import read_history

    history, findings = read_history(study.inputs, study.valuation_date, study.tables)
    screen(findings, study.policy)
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


def run_flow(
    name: str,
    study: StudyPath,
    overrides: Overrides,
    workspace: str | Path | None,
    threads: int | None,
    dask: str | None = None,
    **own: Any,
) -> dict[str, Any]:
    """Run the flow of that name, recorded in Prefect. `own` are its other parameters."""
    from ownfunds.service.tracking import tracked

    home = Workspace.locate(workspace)
    open_study(study, overrides)  # a fault in the study file need not wait for the server
    with tracked(home), settings_as_input():
        from ownfunds.flows.catalogue import flow_named
        from ownfunds.tasks.runtime.cluster import using_cluster

        where = {"workspace": str(home.root), "threads": threads}
        with using_cluster(dask):
            flow: Any = flow_named(name)
            return dict(flow(str(study_path(study)), dict(overrides or {}), **where, **own))
