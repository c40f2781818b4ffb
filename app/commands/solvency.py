"""`standard-formula`, `cashflows` and `flex`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ownfunds.commands.common import Options, Outcome, OutOption, PathsOption, StudyArgument
from ownfunds.commands.terminal import money, table

LINES = {
    "bscr": "Basic SCR",
    "operational": "Operational risk",
    "adjustment_benefits": "Absorbed by discretionary benefits",
    "adjustment_tax": "Absorbed by deferred tax",
    "scr": "SCR",
    "mcr": "MCR",
    "risk_margin": "Risk margin",
    "own_funds": "Own funds",
}


def standard_formula(
    options: Options,
    study: StudyArgument = None,
    rules: Annotated[
        int | None, typer.Option(metavar="2016|2027", help="Default: those of the valuation date.")
    ] = None,
    compare: Annotated[bool, typer.Option("--compare", help="Show the other rules too.")] = False,
) -> Outcome:
    """Find the Solvency II balance sheet, SCR, MCR and embedded value by the standard formula."""
    from ownfunds.api import solvency

    result = solvency.standard_formula(
        study,
        rules=rules,
        compare=compare,
        overrides=options.overrides,
        workspace=options.workspace,
        threads=options.threads,
    )
    columns = [result, *filter(None, [result["other_rules"]])]

    def row(label: str, amounts: list[Any]) -> list[str]:
        return [label, *(money(amount, result["assets"]) for amount in amounts)]

    ratios = (column["solvency_ratio"] for column in columns)
    rows = [
        *(row(f"{m.title()} risk", [c[m]["total"] for c in columns]) for m in ("market", "life")),
        *(row(label, [column[key] for column in columns]) for key, label in LINES.items()),
        ["Solvency ratio", *("n/a" if ratio is None else f"{ratio:.1%}" for ratio in ratios)],
    ]
    display = [
        "",
        table(rows, ["", *(f"Rules of {column['rules']}" for column in columns)]),
        *(f"Failed: {reason}" for reason in result["failures"]),
        *(f"Warning: {warning}" for warning in result["warnings"]),
        "",
        f"Report: {result['report']}",
    ]
    return Outcome(result, display, result["passed"])


def cashflows(
    options: Options, out: OutOption, study: StudyArgument = None, paths: PathsOption = 10_000
) -> Outcome:
    """Write the projected cash flows and accounts, year by year."""
    from ownfunds.api import solvency
    from ownfunds.data_contracts.writing import check_destination, write_table

    check_destination(out)
    rows = solvency.cashflows(
        study, paths=paths, overrides=options.overrides, threads=options.threads
    )
    write_table(out, [rows])
    data = {"rows": len(rows), "columns": list(rows.columns), "out": out}
    return Outcome(data, [f"Wrote {rows['year'].max()} years on three bases to {out}."])


def flex(
    options: Options,
    study: StudyArgument = None,
    liabilities: Annotated[
        str | None, typer.Option(help="Another model's projection of the pools, to flex.")
    ] = None,
    paths: PathsOption = 10_000,
    out: Annotated[Path | None, typer.Option(help="Write the pools' projection here.")] = None,
) -> Outcome:
    """Value the fund by flexing, and show its error against the full projection."""
    from ownfunds.api import solvency

    result = solvency.flex(
        study,
        liabilities=liabilities,
        paths=paths,
        out=out,
        overrides=options.overrides,
        threads=options.threads,
    )
    runs, size = (result["flexed"], result["full"]), result["full"]["best_estimate"]
    rows = [
        ["Best estimate", *(money(run["best_estimate"], size) for run in runs)],
        ["Own funds", *(money(run["nav"], size) for run in runs)],
        ["Seconds", *(f"{run['seconds']:.2f}" for run in runs)],
    ]
    header = ["", f"{result['pools']:,} pools", f"{result['model_points']:,} model points"]
    error = f"Flexing moves the best estimate by {result['best_estimate_error']:+.4%}."
    return Outcome(result, [table(rows, header), error])
