"""`analyse` and `compare-polynomials`."""

from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import OptionalOut, Options, Outcome, StudyArgument
from ownfunds.commands.outside import ValidationErrors, ValidationInputs, ValidationResults
from ownfunds.commands.views.terminal import money, table
from ownfunds.commands.views.verdicts import closing


def analyse(
    options: Options,
    proxy: Annotated[str, typer.Option(help="NAME@ALIAS or NAME/VERSION.")],
    loss: Annotated[
        list[float] | None, typer.Option(help="Find this loss's most likely cause. Repeatable.")
    ] = None,
) -> Outcome:
    """Read the capital by risk, the biting scenario and hedges off a registered proxy."""

    result = ownfunds.analyse(
        proxy, losses=loss or (), overrides=options.overrides, workspace=options.workspace
    )

    def shown(amount: float) -> str:
        return money(amount, max(abs(result["nav"]), abs(result["scr"])))

    parts, stresses = result["contributions"], result["reverse_stresses"]
    capital: list[tuple[str, ...]] = [
        (name, shown(alone), shown(parts[name])) for name, alone in result["standalone"].items()
    ]
    capital += [
        ("Diversification", shown(result["diversification"]), ""),
        ("Loss in the median year", *[shown(result["median_year"])] * 2),
        ("Residual correction", *[shown(result["correction"])] * 2),
        ("SCR", *[shown(result["scr"])] * 2),
    ]
    scenarios = [result["biting_scenario"], *(stress["scenario"] for stress in stresses)]
    years = [
        (name, *(f"{each['values'][name]:.4g}" if each else "" for each in scenarios))
        for name in parts
    ]
    years.append(("In the fitted domain", *map(_standing, scenarios)))
    display = [
        table(capital, ("Capital", "Alone", "Part")),
        "",
        table(years, ("Scenario", "Biting", *(f"Loses {shown(x['loss'])}" for x in stresses))),
        "",
        *(
            f"{x['description']}, on {shown(abs(x['notional']))}: SCR {shown(x['scr'])}."
            for x in result["hedges"].values()
        ),
        f"Report: {result['report']}",
    ]
    return Outcome(result, display)


def _standing(scenario: dict[str, Any] | None) -> str:
    return "out of reach" if scenario is None else "yes" if scenario["in_domain"] else "no"


def compare_polynomials(
    options: Options,
    study: StudyArgument = None,
    inputs: Annotated[str | None, typer.Option(help="As for fit, in place of a study.")] = None,
    results: Annotated[str | None, typer.Option(help="As for fit.")] = None,
    validation_inputs: ValidationInputs = None,
    validation_results: ValidationResults = None,
    validation_errors: ValidationErrors = None,
    target: Annotated[str | None, typer.Option(help="Default: the first.")] = None,
    out: OptionalOut = None,
) -> Outcome:
    """Compare five bases by four ways of selecting terms, in a table and a plot."""
    import pandas as pd

    from ownfunds.data_contracts.writing.tables import check_destination, write_table

    if out:
        check_destination(out)
    result = ownfunds.compare_polynomials(
        study,
        inputs=inputs,
        results=results,
        validation_inputs=validation_inputs,
        validation_results=validation_results,
        validation_errors=validation_errors,
        target=target,
        **options.tracking,
    )
    if out:
        write_table(out, [pd.DataFrame(result["rows"])])
    rows = [
        (
            row["basis"],
            row["selection"],
            f"{row['terms']:,}",
            *(money(row[key], result["scale"]) for key in ("net_rmse", "max_error")),
        )
        for row in result["rows"]
    ]
    display = [
        table(rows, ("Basis", "Selection", "Terms", "RMSE net of noise", "Largest error"), left=2),
        "Degree {degree}, scored on {validation_points:,} points.".format_map(result),
        *closing(result),
    ]
    return Outcome(result, display)
