"""`monitor` and `orsa`."""

from typing import Annotated, Any

import typer

from ownfunds.commands.common import OptionalOut, Options, Outcome, StudyArgument
from ownfunds.commands.terminal import money, table, verdict

SHOWN_DATES = 14
CONSTRAINTS = {
    "cs1": "1. Own funds above zero, year by year",
    "cs2": "2. Own funds above zero, on whole paths",
    "cs3": "3. The ratio, year by year",
    "cs4": "4. The ratio, on whole paths",
    "cs5": "5. The ratio, on the stress paths",
}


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
    from ownfunds.api import orsa as api
    from ownfunds.data_contracts.writing import check_destination

    if out:
        check_destination(out)
    result = api.monitor(
        study, indices=indices, backtest=backtest or (), recalibrate=recalibrate, **_shared(options)
    )
    dates = result["dates"]
    if out and dates:
        import pandas as pd

        from ownfunds.data_contracts.writing import write_table

        write_table(out, [pd.json_normalize(dates, sep="_")])
    rows = [
        (
            row["date"],
            *(money(row[key], dates[0]["scr"]) for key in ("own_funds", "scr")),
            _percent(row["solvency_ratio"]),
        )
        if row["in_domain"]
        else (row["date"], "", "", "outside the domain")
        for row in dates[-SHOWN_DATES:]
    ]
    tests = [
        f"Back-test on {test['date']}: {_percent(test['solvency_ratio']['proxy'])} by the proxy, "
        f"{_percent(test['solvency_ratio']['full'])} in full."
        for test in result.get("backtests", ())
    ]
    calls = [f"Recalibrate: {reason}" for reason in result["reasons"] if result["passed"]]
    display = [table(rows, ("Date", "Own funds", "SCR", "Ratio")), *tests, *calls]
    return Outcome(result, ["", *display * bool(dates), *_closing(result)], result["passed"])


def orsa(options: Options, study: StudyArgument = None, out: OptionalOut = None) -> Outcome:
    """Project own funds and the SCR for up to five years, and find the capital needed."""
    from ownfunds.api import orsa as api
    from ownfunds.data_contracts.writing import check_destination

    if out:
        check_destination(out)
    result = api.orsa(study, **_shared(options))
    if out:
        import pandas as pd

        from ownfunds.data_contracts.writing import write_table

        paths = pd.read_parquet(result["paths"])
        check_destination(out, len(paths))
        write_table(out, [paths])
    scale, proxy = result["scr"], result["proxy"]
    needs = [
        (text, money(result["needs"][key], scale), money(result["to_add"][key], scale))
        for key, text in CONSTRAINTS.items()
    ]
    years = [
        (
            str(year["year"]),
            *(_percent(year["solvency_ratio"][level]) for level in ("0.05", "0.5", "0.95")),
            _percent(year["breach_probability"]),
        )
        for year in result["years"]
    ]
    today = (
        f"own funds {money(result['own_funds'], scale)}, ratio {_percent(result['solvency_ratio'])}"
    )
    display = [
        "",
        verdict(result["passed"], f"{proxy['name']}/{proxy['version']}. Today: {today}."),
        table(needs, ("Constraint", "Needed", "To add")),
        "",
        table(years, ("Year", "Ratio: 5%", "Median", "95%", "Breach")),
    ]
    return Outcome(result, [*display, *_closing(result)], result["passed"])


def _shared(options: Options) -> dict[str, Any]:
    return {
        "overrides": options.overrides,
        "workspace": options.workspace,
        "threads": options.threads,
    }


def _percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.1%}"


def _closing(result: dict[str, Any]) -> list[str]:
    return [
        *(f"Failed: {reason}" for reason in result["failures"]),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        "",
        f"Report: {result['report']}",
    ]
