"""The `ownfunds` command."""

import atexit
import gc

import typer

from ownfunds.commands import running, scenarios, studies, tables, valuing
from ownfunds.commands.common import command

COMMANDS = (
    running.run,
    studies.init,
    studies.check,
    tables.curve,
    tables.mortality,
    scenarios.scenarios,
    valuing.value,
    valuing.design,
    valuing.predict,
)

app = typer.Typer(
    help="Solvency II proxy modelling for life insurers.\n\n"
    "Exit status: 0 done, 2 bad input, 3 a quality gate failed, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for function in COMMANDS:
    app.command()(command(function))


def main() -> None:
    # The libraries hold a million objects for good. Collecting at the usual pace, and once more on
    # the way out, would cost seconds.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app(prog_name="ownfunds")
