"""`scenarios`."""

from pathlib import Path
from typing import Annotated

import typer

from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.terminal import verdict


def scenarios(
    options: Options,
    study: StudyArgument = None,
    paths: Annotated[int, typer.Option(help="Counting both halves of a pair.")] = 2000,
    out: Annotated[Path | None, typer.Option(help="The file to write, if any.")] = None,
) -> Outcome:
    """Generate risk-neutral scenarios and run the martingale tests."""
    from ownfunds.api.scenarios import export_scenarios

    result = export_scenarios(study, options.overrides, paths, out)
    text = (
        "{tests} martingale tests: the worst is {worst:.1f} standard errors, the limit {limit:.1f}."
    )
    display = [
        verdict(result["passed"], text.format_map(result["martingale"])),
        *result["failures"],
    ]
    if out:
        display.append(f"Wrote {paths:,} scenarios over {result['years']} years to {out}.")
    return Outcome(result, display, result["passed"])


COMMANDS = (scenarios,)
