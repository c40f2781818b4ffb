"""`nested`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table
from ownfunds.commands.views.verdicts import closing


def nested(
    options: Options,
    study: StudyArgument = None,
    outer: Annotated[int, typer.Option(help="Real-world years.")] = 5000,
    inner: Annotated[int, typer.Option(help="Risk-neutral paths after each.")] = 1000,
    accelerate: Annotated[
        Literal["norm", "sensitivity", "forward", "proxy"] | None,
        typer.Option(help="Value only the years that this ranking finds worst."),
    ] = None,
    search: Annotated[
        Literal["iterative", "annealing"], typer.Option(help="How --accelerate uses the ranking.")
    ] = "iterative",
    proxy: Annotated[
        str | None, typer.Option(help="NAME@ALIAS or NAME/VERSION to rank by. Default: fit one.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Write the years that were valued.")] = None,
) -> Outcome:
    """Find the SCR by nested simulation. Run it again to resume."""

    result = ownfunds.nested(
        study,
        outer=outer,
        inner=inner,
        accelerate=accelerate,
        search=search,
        proxy=proxy,
        out=out,
        **options.tracking,
    )

    def shown(key: str) -> str:
        return money(result[key], max(abs(result["nav"]), abs(result["scr"])))

    measured = "That value" if result["measure"] == "nav" else "Own funds"
    rows = [
        ("Own funds", shown("own_funds"), f"+/- {shown('own_funds_se')}"),
        ("Value to the shareholder", shown("nav"), f"+/- {shown('nav_se')}"),
        (f"{measured} in a year, at rank {result['rank']:,} of {outer:,}", shown("quantile"), ""),
        ("SCR", shown("scr"), f"+/- {shown('scr_se')}"),
        ("Of which due to inner noise, about", shown("inner_bias"), ""),
        ("Solvency ratio", percent(result["solvency_ratio"]), ""),
    ]
    earlier = f", {result['resumed']:,} of them from an earlier run" if result["resumed"] else ""
    display = [
        table(rows),
        f"{result['valuations']:,} valuations of {inner:,} paths{earlier}.",
        *(
            ["The ranking took {ranking_paths:,} more paths.".format_map(result)]
            * bool(result["ranking_paths"])
        ),
        *closing(result),
    ]
    return Outcome(result, display, result["passed"])
