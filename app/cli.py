"""The `ownfunds` command."""

import atexit
import gc
import io
import pkgutil
import sys
from importlib import import_module

import typer

from ownfunds import commands
from ownfunds.commands.common import command

app = typer.Typer(
    help="Solvency II proxy modelling for life insurers.\n\n"
    "Exit status: 0 done, 2 bad input, 3 a quality gate failed, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
# A module of `commands` lists its functions in COMMANDS, and may put them under a GROUP: its name
# and help.
for found in pkgutil.iter_modules(commands.__path__):
    module, parent = import_module(f"{commands.__name__}.{found.name}"), app
    if hasattr(module, "GROUP"):
        parent = typer.Typer(help=module.GROUP[1], no_args_is_help=True)
        app.add_typer(parent, name=module.GROUP[0])
    for function in getattr(module, "COMMANDS", ()):
        parent.command(function.__name__.rstrip("_").replace("_", "-"))(command(function))


def main() -> None:
    # The libraries hold a million objects for good. Collecting at the usual pace, and once more on
    # the way out, would cost seconds.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a Windows pipe cannot carry every name
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="ownfunds")
