"""`design`."""

from typing import Annotated, Literal

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, OutOption, StudyArgument, written


def design(
    options: Options,
    kind: Annotated[Literal["fitting", "validation", "real-world", "quantile"], typer.Option()],
    out: OutOption,
    study: StudyArgument = None,
    count: Annotated[
        int | None, typer.Option(help="How many points. Needed but for quantile, which takes 128.")
    ] = None,
    factors: Annotated[
        str | None, typer.Option(help="A table of your own risk factors, in place of a study.")
    ] = None,
    proxy: Annotated[
        str | None, typer.Option(help="For quantile: NAME@ALIAS or NAME/VERSION.")
    ] = None,
) -> Outcome:
    """Write outer points, one column for each risk factor."""
    from ownfunds.data_contracts.writing.tables import check_destination

    check_destination(out, count or 0)
    points = ownfunds.design(
        study,
        kind=kind,
        count=count,
        factors=factors,
        proxy=proxy,
        overrides=options.overrides,
        workspace=options.workspace,
    )
    outcome = written(points, out)
    if proxy:
        advice = f"Run your model there, then add to `fit`: --second-round --quantile-inputs {out}"
        outcome.display.append(f"{advice} --quantile-results RESULTS.csv")
    return outcome
