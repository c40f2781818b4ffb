"""`fit`."""

from typing import Annotated, Any, Literal

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome
from ownfunds.commands.views.terminal import money, table
from ownfunds.commands.views.verdicts import (
    against_champion,
    closing,
    gates_table,
    how_to_use,
    registered,
)


def _file(text: str) -> Any:
    return typer.Option(help=text, metavar="FILE", show_default=False)


ValidationInputs = Annotated[str | None, _file("Other points. Default: hold out a fifth.")]
ValidationResults = Annotated[str | None, _file("Precise results at those points.")]
ValidationErrors = Annotated[str | None, _file("Their standard errors.")]
Targets = Annotated[
    list[str] | None,
    typer.Option(help="A column of the results; own funds first. Repeatable. Default: all."),
]


def fit(
    options: Options,
    inputs: Annotated[str, _file("The points: a label, then a column for each risk factor.")],
    results: Annotated[str, _file("The same labels, then a column for each target.")],
    name: Annotated[str, typer.Option(help="The proxy's name in the registry.")],
    validation_inputs: ValidationInputs = None,
    validation_results: ValidationResults = None,
    validation_errors: ValidationErrors = None,
    quantile_inputs: Annotated[str | None, _file("Points near the 0.5% quantile.")] = None,
    quantile_results: Annotated[str | None, _file("Precise results at those points.")] = None,
    quantile_errors: Annotated[str | None, _file("Their standard errors.")] = None,
    second_round: Annotated[
        bool,
        typer.Option("--second-round", help="Fit on three in four of them; the rest validate."),
    ] = False,
    factors: Annotated[str | None, _file("The risk factors' laws, for the SCR.")] = None,
    real_world: Annotated[str | None, _file("Or real-world draws of the factors.")] = None,
    own_funds: Annotated[float | None, typer.Option(help="Today's, for the SCR.")] = None,
    discount: Annotated[float, typer.Option(help="Today's price of 1 paid in a year.")] = 1.0,
    method: Annotated[
        Literal["auto", "polynomial", "curve-fitting", "replicating", "neural"] | None,
        typer.Option(help="Default: auto, which blends the others."),
    ] = None,
    target: Targets = None,
) -> Outcome:
    """Fit, validate and register a proxy on the results of your own model."""

    result = ownfunds.fit(
        inputs,
        results,
        name,
        validation_inputs=validation_inputs,
        validation_results=validation_results,
        validation_errors=validation_errors,
        quantile_inputs=quantile_inputs,
        quantile_results=quantile_results,
        quantile_errors=quantile_errors,
        second_round=second_round,
        factors=factors,
        real_world=real_world,
        method=method,
        targets=target,
        own_funds=own_funds,
        discount=discount,
        **options.tracking,
    )
    proxy = result["proxy"]
    display = [
        *registered(result),
        table(_figures(result), left=2),
        "",
        gates_table(result["validation"]),
        *against_champion(proxy["comparison"]),
        *closing(result),
        how_to_use(result, options, "predict POINTS.csv", "VALUES.csv"),
    ]
    return Outcome(result, display, result["passed"])


def _figures(result: dict[str, Any]) -> list[tuple[str, str]]:
    def shown(amount: float) -> str:
        return money(amount, result["validation"]["scale"])

    rows = [
        (target, ", ".join(f"{share:.0%} {method}" for method, share in found["shares"].items()))
        for target, found in result["methods"].items()
    ]
    for kind, errors in result["validation"]["errors"][result["targets"][0]].items():
        if kind != "all":
            figure = f"{shown(errors['mean_absolute_error'])} on {errors['points']:,} points"
            rows.append((f"Mean absolute error, {kind}", figure))
    if "scr" in result:
        rows.append(("Own funds", shown(result["nav"])))
        rows.append(("SCR", f"{shown(result['scr'])} +/- {shown(result['scr_se'])}"))
    return rows
