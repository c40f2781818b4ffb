"""`scenarios`, `aggregate` and `calibration-risk`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.terminal import verdict

PathsOption = Annotated[int | None, typer.Option(help="Counting both halves of a pair.")]
OptionalOut = Annotated[Path | None, typer.Option(help="The table to write, if any.")]


def scenarios(
    options: Options,
    study: StudyArgument = None,
    paths: PathsOption = None,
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


COMMANDS = (scenarios,)
