"""`init` and `check`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.terminal import verdict


def init(
    options: Options, folder: Annotated[Path, typer.Argument(help="Where to write.")]
) -> Outcome:
    """Write the example study, commented, with its tables."""
    from ownfunds.api import studies

    path = studies.init(folder)
    return Outcome(
        {"study": path}, [f"Wrote {path} and its tables.", f"Next: ownfunds run {folder}"]
    )


def check(options: Options, study: StudyArgument = None) -> Outcome:
    """Read and check a study's inputs, and show their totals."""
    from ownfunds.api import studies

    result = studies.check(study, overrides=options.overrides)
    display: list[Any] = []
    for key, read in result["tables"].items():
        display.append(f"{key}: {read['rows']:,} rows in {read['file']}")
        totals = {name: total for name, total in read.items() if type(total) is float}
        display += [f"    {name:<14}{total:>22,.2f}" for name, total in totals.items()]
        for label, names in (("defaulted", "defaulted_columns"), ("not used", "unused_columns")):
            if read[names]:
                display.append(f"    {label}: {', '.join(read[names])}")
    display.append(verdict(True, f"{result['checks']} checks."))
    return Outcome(result, display)


COMMANDS = (init, check)
