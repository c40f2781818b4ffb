"""What every command shares: its options, its output and its exit status."""

import inspect
import json
import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ownfunds.commands.views.terminal import show, show_faults, showing_progress
from ownfunds.data_contracts.acceptance import FindingsLog, Policy, keeping_findings
from ownfunds.data_contracts.faults import InputError
from ownfunds.tasks.workspace.failures import ServiceError, lacked_space, without_credentials

if TYPE_CHECKING:
    import pandas as pd

BAD_INPUT, GATE_FAILED = 2, 3

StudyArgument = Annotated[
    Path | None,
    typer.Argument(
        help="A study file or its folder. Default: the built-in example.", show_default=False
    ),
]
OutOption = Annotated[Path, typer.Option(help="The file to write: .csv, .parquet or .xlsx.")]
OptionalOut = Annotated[
    Path | None, typer.Option(help="Also write a table: .csv, .parquet or .xlsx.")
]
_PATHS = typer.Option(help="Counting both halves of a pair.")
PathsOption = Annotated[int, _PATHS]
OptionalPaths = Annotated[int | None, _PATHS]
DaskOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler. Default: DASK_SCHEDULER_ADDRESS."),
]


@dataclass(frozen=True)
class Options:
    assignments: list[str]
    threads: int | None
    workspace: Path | None
    strict: bool = False

    @property
    def overrides(self) -> dict[str, Any]:
        from ownfunds.data_contracts.study.file import parse_overrides

        return parse_overrides(self.assignments) | ({"strict": True} if self.strict else {})

    @property
    def policy(self) -> Policy:
        return Policy.of(self.overrides) if self.assignments else Policy(self.strict)

    @property
    def computing(self) -> dict[str, Any]:
        """As the keywords of a function that projects."""
        return {"overrides": self.overrides, "threads": self.threads}

    @property
    def tracking(self) -> dict[str, Any]:
        """And of one that also uses the workspace."""
        return self.computing | {"workspace": self.workspace}


@dataclass(frozen=True)
class Outcome:
    """A command's result for scripts, and for people: text, or anything that Rich can print."""

    data: dict[str, Any]
    display: list[Any] = field(default_factory=list)
    passed: bool = True


def _shared(
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object, and nothing else.")
    ] = False,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a study key. Repeatable."),
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, help="Default: all cores.")] = None,
    workspace: Annotated[
        Path | None, typer.Option(help="Default: OWNFUNDS_HOME, or ./.ownfunds.")
    ] = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Stop on a finding that the study has not accepted.")
    ] = False,
) -> None:
    """Its parameters are added to every command."""


def command(function: Callable[..., Outcome]) -> Callable[..., None]:
    """Turn `function(options, ...)` into a Typer command with the shared options."""

    def run(
        as_json: bool,
        assignments: list[str] | None,
        threads: int | None,
        workspace: Path | None,
        strict: bool,
        **own: Any,
    ) -> None:
        options, log = Options(assignments or [], threads, workspace, strict), FindingsLog(Policy())
        try:
            with (
                redirect_stdout(sys.stderr),
                showing_progress(),
                keeping_findings(options.policy) as log,
            ):
                outcome = function(options, **own)
        except InputError as error:
            show_faults(error.faults)
            faults = [asdict(fault) for fault in error.faults]
            data = {"error": "bad input", "faults": faults, **log.summary()}
            _finish(as_json, Outcome(data), BAD_INPUT)
        except Exception as error:
            if os.environ.get("OWNFUNDS_DEBUG"):
                raise
            _finish(as_json, Outcome({"error": _explain(error)}), 1)
        else:
            added = {key: x for key, x in log.summary().items() if key not in outcome.data}
            outcome = replace(outcome, data=outcome.data | added)
            _finish(as_json, outcome, 0 if outcome.passed else GATE_FAILED)

    parameters = [*inspect.signature(function).parameters.values()][1:]
    parameters += inspect.signature(_shared).parameters.values()
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__name__, run.__doc__ = function.__name__, function.__doc__
    return run


def _explain(error: Exception) -> str:
    if isinstance(error, ServiceError):
        message, advice = str(error), ""
    elif lacked_space(error):
        message, advice = "The disk is full. Free some space and run again.", ""
    else:
        message = without_credentials(f"{type(error).__name__}: {error}")
        advice = "\nSet OWNFUNDS_DEBUG=1 to see where."
    print(message + advice, file=sys.stderr)
    return message


def _finish(as_json: bool, outcome: Outcome, status: int) -> None:
    if as_json:
        from ownfunds.tasks.runtime.plain_json import plain

        print(json.dumps(plain(outcome.data), indent=2))
    else:
        show(outcome.display)
    raise typer.Exit(status)


def written(rows: "pd.DataFrame", out: Path) -> Outcome:
    from ownfunds.data_contracts.writing.tables import check_destination, write_table

    check_destination(out, len(rows))
    write_table(out, [rows])
    data = {"rows": len(rows), "columns": list(rows.columns), "out": out}
    return Outcome(data, [f"Wrote {len(rows):,} rows to {out}."])
