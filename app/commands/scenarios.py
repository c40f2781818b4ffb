"""`scenarios` and `calibration-risk`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import OptionalOut, OptionalPaths, Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table, verdict


def scenarios(
    options: Options,
    study: StudyArgument = None,
    paths: OptionalPaths = None,
    out: OptionalOut = None,
    report: Annotated[Path | None, typer.Option(help="The HTML report to write, if any.")] = None,
) -> Outcome:
    """Calibrate and generate risk-neutral scenarios, and test them. Default: 2,000 paths."""

    result = ownfunds.scenarios(
        study, paths=paths, out=out, report=report, overrides=options.overrides
    )
    scores = "the worst is {worst:.1f} standard errors, the limit {limit:.1f}."
    text = f"{{tests}} martingale tests: {scores}".format_map(result["martingale"])
    display = [verdict(result["passed"], text)]
    lines = [*result["failures"], _fit(result["calibration"])]
    if result["repricing"]["worst"] is not None:
        lines.append(f"Options repriced by simulation: {scores.format_map(result['repricing'])}")
    if out:
        lines.append(f"Wrote {result['paths']:,} scenarios over {result['years']} years to {out}.")
    if report:
        lines.append(f"Report: {report}")
    return Outcome(result, display + lines, result["passed"])


def _fit(fit: dict[str, Any]) -> str:
    if "parameters" not in fit:
        return "The scenarios are imported."
    parameters = ", ".join(f"{name} {value:.4g}" for name, value in fit["parameters"].items())
    if fit["rmse_bp"] is None:
        return (
            f"{fit['rates_model']} is not calibrated, for want of inputs.swaptions: {parameters}."
        )
    text = "{rates_model} fits {quotes} quotes with an RMSE of {rmse_bp:.2f} bp".format_map(fit)
    return f"{text}: {parameters}."


def calibration_risk(
    options: Options,
    study: StudyArgument = None,
    model: Annotated[
        list[str] | None, typer.Option(help="Beside the study's. Repeatable. Default: all.")
    ] = None,
    paths: OptionalPaths = None,
    out: OptionalOut = None,
) -> Outcome:
    """Find the value to the shareholder under each rate model and each choice of swaptions."""
    import pandas as pd

    from ownfunds.data_contracts.writing.tables import check_destination, write_table

    if out:
        check_destination(out)
    result = ownfunds.calibration_risk(study, models=model, paths=paths, **options.computing)
    if out:
        write_table(out, [pd.json_normalize(result["calibrations"])])
    scale = result["calibrations"][0]["best_estimate"]
    rows = [
        (
            row["rates_model"],
            row["choice"],
            f"{row['rmse_bp']:.1f}",
            *(money(row[key], scale) for key in ("nav", "nav_se")),
            percent(row["change"], "+z.2"),
        )
        for row in result["calibrations"]
    ]
    header = ("Model", "Quotes", "RMSE", "Value", "+/-", "Change")
    low, high = (money(result[key], scale) for key in ("lowest", "highest"))
    extent = f"The value to the shareholder runs from {low} to {high}. "
    extent += "RMSE is in bp, on the row's own quotes."
    return Outcome(result, [table(rows, header, left=2), extent])
