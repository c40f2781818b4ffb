"""`scenarios`, `aggregate` and `calibration-risk`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from ownfunds.commands.common import OptionalOut, OptionalPaths, Options, Outcome, StudyArgument
from ownfunds.commands.terminal import money, table, verdict


def scenarios(
    options: Options,
    study: StudyArgument = None,
    paths: OptionalPaths = None,
    out: OptionalOut = None,
    report: Annotated[Path | None, typer.Option(help="The HTML report to write, if any.")] = None,
) -> Outcome:
    """Calibrate and generate risk-neutral scenarios, and test them. Default: 2,000 paths."""
    from ownfunds.api import scenarios as api

    result = api.scenarios(study, paths=paths, out=out, report=report, overrides=options.overrides)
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


def aggregate(
    options: Options,
    study: StudyArgument = None,
    count: Annotated[int, typer.Option(help="How many paths to keep.")] = 100,
    paths: Annotated[int | None, typer.Option(help="The full set. Default: 10,000.")] = None,
    method: Annotated[
        Literal[
            "weighted",
            "weighted-market",
            "mean-final",
            "median-final",
            "mean-yearly",
            "median-yearly",
        ],
        typer.Option(help="Whole paths with weights, or the means or medians of groups."),
    ] = "weighted",
    out: OptionalOut = None,
) -> Outcome:
    """Reduce many scenarios to a few weighted ones, and show the error that this makes."""
    from ownfunds.api import aggregating

    shared: dict[str, Any] = {"overrides": options.overrides, "threads": options.threads}
    result = aggregating.aggregate(
        study, count=count, paths=paths, method=method, out=out, **shared
    )
    scale = result["checks"]["central"]["best_estimate"]["full"]
    rows: list[tuple[str, ...]] = []
    for check, by_name in result["checks"].items():
        rows.append((check.replace("_", " ").capitalize(),))
        for name, label in (("best_estimate", " Best estimate"), ("nav", " Own funds")):
            amounts = (money(by_name[name][key], scale) for key in ("full", "full_se", "reduced"))
            rows.append((label, *amounts, _share(by_name[name]["error"])))
    header = ("", f"{result['paths']:,} paths", "+/-", f"{count:,} paths", "Error")
    written = [f"Wrote them to {out}. Average results by its `weight` column."] if out else []
    return Outcome(result, [table(rows, header), *written])


def calibration_risk(
    options: Options,
    study: StudyArgument = None,
    model: Annotated[
        list[str] | None, typer.Option(help="Beside the study's. Repeatable. Default: all.")
    ] = None,
    paths: OptionalPaths = None,
    out: OptionalOut = None,
) -> Outcome:
    """Value own funds under each rate model and each choice of swaptions, side by side."""
    import pandas as pd

    from ownfunds.api import calibration_risk as api
    from ownfunds.data_contracts.writing import check_destination, write_table

    if out:
        check_destination(out)
    shared: dict[str, Any] = {"overrides": options.overrides, "threads": options.threads}
    result = api.calibration_risk(study, models=model, paths=paths, **shared)
    if out:
        write_table(out, [pd.json_normalize(result["calibrations"])])
    scale = result["calibrations"][0]["best_estimate"]
    rows = [
        (
            row["rates_model"],
            row["choice"],
            f"{row['rmse_bp']:.1f}",
            *(money(row[key], scale) for key in ("nav", "nav_se")),
            _share(row["change"]),
        )
        for row in result["calibrations"]
    ]
    header = ("Model", "Quotes", "RMSE", "Own funds", "+/-", "Change")
    low, high = (money(result[key], scale) for key in ("lowest", "highest"))
    closing = f"Own funds run from {low} to {high}. RMSE is in bp, on the row's own quotes."
    return Outcome(result, [table(rows, header, left=2), closing])


def _share(share: float | None) -> str:
    return "n/a" if share is None else f"{share:+z.2%}"
