"""`monitor`."""

from typing import Annotated

import typer

import ownfunds
from ownfunds.commands.common import OptionalOut, Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table
from ownfunds.commands.views.verdicts import closing

SHOWN_DATES = 14


def monitor(
    options: Options,
    study: StudyArgument = None,
    indices: Annotated[str | None, typer.Option(help="A table of date and index levels.")] = None,
    backtest: Annotated[
        list[str] | None,
        typer.Option(metavar="DATE", help="Also calculate this date in full. Repeatable."),
    ] = None,
    recalibrate: Annotated[
        bool, typer.Option("--recalibrate", help="Fit a new proxy first.")
    ] = False,
    out: OptionalOut = None,
) -> Outcome:
    """Follow the solvency ratio from index levels, without a model run."""
    from ownfunds.data_contracts.writing.tables import check_destination

    if out:
        check_destination(out)
    result = ownfunds.monitor(
        study, indices=indices, backtest=backtest or (), recalibrate=recalibrate, **options.tracking
    )
    dates = result["dates"]
    if out and dates:
        import pandas as pd

        from ownfunds.data_contracts.writing.tables import write_table

        write_table(out, [pd.json_normalize(dates, sep="_")])
    rows = [
        (
            row["date"],
            *(money(row[key], dates[0]["scr"]) for key in ("own_funds", "scr")),
            percent(row["solvency_ratio"]),
        )
        if row["in_domain"]
        else (row["date"], "", "", "outside the domain")
        for row in dates[-SHOWN_DATES:]
    ]
    tests = [
        f"Back-test on {test['date']}: {percent(test['solvency_ratio']['proxy'])} by the proxy, "
        f"{percent(test['solvency_ratio']['full'])} in full."
        for test in result.get("backtests", ())
    ]
    calls = [f"Recalibrate: {reason}" for reason in result["reasons"] if result["passed"]]
    display = [table(rows, ("Date", "Own funds", "SCR", "Ratio")), *tests, *calls]
    return Outcome(result, ["", *display * bool(dates), *closing(result)], result["passed"])
