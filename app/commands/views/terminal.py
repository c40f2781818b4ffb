"""What people see in the terminal. Text is never read as markup, since users' names are in it."""

import logging
import re
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rich.console import Console
from rich.status import Status
from rich.table import Table
from rich.text import Text

from ownfunds.data_contracts.faults import Fault
from ownfunds.data_contracts.limits import LISTED_ALIKE

#: A log file has no spinner, so it gets a line on the time left after this long with no other.
QUIET_SECONDS = 10.0


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show(items: Iterable[Any]) -> None:
    console = _console()
    for item in items:
        console.print(item, soft_wrap=isinstance(item, str | Text))


def show_faults(faults: Sequence[Fault]) -> None:
    count = "1 fault" if len(faults) == 1 else f"{len(faults)} faults"
    lines = [*_folded(faults), f"{count} in the input. Nothing was computed."]
    print(*lines, sep="\n", file=sys.stderr)


def _folded(faults: Sequence[Fault]) -> Iterator[Fault]:
    """Of many that differ only in their row and their figures, the first few, then the rows."""
    alike: dict[tuple[str, str | None, str], list[Fault]] = {}
    for fault in faults:
        wording = re.sub(r'"[^"]*"|-?\d[\d.,]*', "", fault.cause) if fault.row else fault.cause
        alike.setdefault((fault.file, fault.column, wording), []).append(fault)
    for group in alike.values():
        if len(group) <= 2 * LISTED_ALIKE or not group[0].row:
            yield from group
        else:
            yield from group[:LISTED_ALIKE]
            rows = ", ".join(str(fault.row) for fault in group[LISTED_ALIKE:])
            yield replace(group[0], row=None, cause=f"and likewise on rows {rows}.")


def verdict(passed: bool, text: str) -> Text:
    word = ("PASSED", "bold green") if passed else ("FAILED", "bold red")
    return Text.assemble(word, f"  {text}")


def table(rows: Iterable[Sequence[str]], header: Sequence[str] = (), left: int = 1) -> Table:
    """A plain table, whose columns after the first `left` are figures."""
    grid = Table(*header, box=None, show_header=bool(header), padding=(0, 2))
    for row in rows:
        grid.add_row(*row)
    for position, column in enumerate(grid.columns):
        column.justify, column.overflow = "left" if position < left else "right", "fold"
    return grid


def money(amount: float | None, scale: float) -> str:
    """In whole units, or with decimals when `scale`, the largest amount around, is small."""
    return "n/a" if amount is None else f"{amount:,.{0 if abs(scale) >= 1e5 else 4}f}"


def pooling_note(result: Mapping[str, Any]) -> list[str]:
    """A line on the pools behind a command's figures, if there were any."""
    if not (found := result.get("pooling")):
        return []
    change, error = (money(found[x], result["assets"]) for x in ("difference", "difference_se"))
    pools = f"{found['pools']} pools" if found["pools"] > 1 else "one pool"
    return [
        f"Projected in {pools}. The rows corrected the best estimate by {change} "
        f"+/- {error}, which the figures include."
    ]


class _Progress(logging.Handler):
    def __init__(self, console: Console, status: Status) -> None:
        super().__init__()
        self.console, self.status, self.printed = console, status, time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        stage, now = getattr(record, "stage", None), time.monotonic()
        is_due = not self.console.is_terminal and now > self.printed + QUIET_SECONDS
        if stage == "started" or (stage == "under way" and not is_due):
            self.status.update(Text(message))
            return
        self.printed = now
        if record.levelno >= logging.WARNING:
            self.console.print(f"Warning: {message}", style="yellow", soft_wrap=True)
        else:
            self.console.print(f"  {message}", style="dim", soft_wrap=True)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show the `ownfunds.progress` log on standard error, with a spinner for the current step."""
    console, log = _console(stderr=True), logging.getLogger("ownfunds.progress")
    with console.status("") as status:
        handler = _Progress(console, status)
        log.addHandler(handler)
        log.setLevel(logging.INFO)
        log.propagate = False
        # Prefect would print a traceback for each log line that a full disk keeps it from storing.
        noisy, logging.raiseExceptions = logging.raiseExceptions, False
        try:
            yield
        finally:
            log.removeHandler(handler)
            logging.raiseExceptions = noisy


def percent(share: float | None, form: str = ".1") -> str:
    return "n/a" if share is None else f"{share:{form}%}"
