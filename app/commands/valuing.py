"""`value`, `design` and `predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from ownfunds.commands.common import OptionalPaths, Options, Outcome, OutOption, StudyArgument
from ownfunds.commands.terminal import money, table
from ownfunds.data_contracts.faults import refuse

if TYPE_CHECKING:
    import pandas as pd


def value(
    options: Options,
    study: StudyArgument = None,
    paths: OptionalPaths = None,
    at: Annotated[str | None, typer.Option(help="Value in one year at these points.")] = None,
    out: Annotated[Path | None, typer.Option(help="The file to write, with --at.")] = None,
) -> Outcome:
    """Value the fund by full projection: today, or in one year at given points."""
    from ownfunds.api import valuing
    from ownfunds.data_contracts.writing import check_destination

    shared: dict[str, Any] = {"overrides": options.overrides, "threads": options.threads}
    if at and out:
        check_destination(out)
        return _written(valuing.value_at(at, study, paths=paths, **shared), out)
    if at or out:
        raise refuse("--at" if at else "--out", "--at and --out go together.")
    result = valuing.value(study, paths=paths, **shared)

    def row(label: str, key: str) -> tuple[str, ...]:
        error = result.get(f"{key}_se")
        spread = "" if error is None else f"+/- {money(error, result['assets'])}"
        return label, money(result[key], result["assets"]), spread

    error = result["leakage_se"]
    rows = [
        row("Assets", "assets"),
        row("Best estimate", "best_estimate"),
        row("Tax", "tax"),
        row("Own funds", "nav"),
        row("Time value of options and guarantees", "tvog"),
        ("Leakage", f"{result['leakage']:.4%}", "" if error is None else f"+/- {error:.4%}"),
    ]
    size = "{model_points:,} model points, {years} years, {paths:,} paths.".format_map(result)
    return Outcome(result, [table(rows), size])


def design(
    options: Options,
    kind: Annotated[Literal["fitting", "validation", "real-world"], typer.Option()],
    count: Annotated[int, typer.Option(help="How many points.")],
    out: OutOption,
    study: StudyArgument = None,
    factors: Annotated[
        str | None, typer.Option(help="A table of your own risk factors, in place of a study.")
    ] = None,
) -> Outcome:
    """Write outer points, one column for each risk factor."""
    from ownfunds.api import valuing
    from ownfunds.data_contracts.writing import check_destination

    check_destination(out, count)
    points = valuing.design(
        study, kind=kind, count=count, factors=factors, overrides=options.overrides
    )
    return _written(points, out)


def predict(
    options: Options,
    points: Annotated[str, typer.Argument(help="A table with a column for each risk factor.")],
    proxy: Annotated[str, typer.Option(help="NAME@ALIAS or NAME/VERSION.")],
    out: OutOption,
) -> Outcome:
    """Evaluate a registered proxy."""
    from ownfunds.api import proxies
    from ownfunds.data_contracts.writing import check_destination

    check_destination(out)
    values = proxies.predict(points, proxy, workspace=options.workspace)
    outside, outcome = int((~values["in_domain"]).sum()), _written(values, out)
    notes = [f"{outside:,} are outside the fitted domain: see in_domain."] if outside else []
    return Outcome({**outcome.data, "outside_domain": outside}, [*outcome.display, *notes])


def _written(rows: "pd.DataFrame", out: Path) -> Outcome:
    from ownfunds.data_contracts.writing import check_destination, write_table

    check_destination(out, len(rows))
    write_table(out, [rows])
    data = {"rows": len(rows), "columns": list(rows.columns), "out": out}
    return Outcome(data, [f"Wrote {len(rows):,} rows to {out}."])
