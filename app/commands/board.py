"""`stress`, `explain` and `allocate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, table
from ownfunds.commands.views.verdicts import closing

WorkbookOption = Annotated[
    Path | None, typer.Option(help="The workbook, as .xlsx. Default: beside the report.")
]
_CLOSING = "A study or its folder; or a registered version, such as example/3."
_PRICE = "The change in its price, such as -0.08. Default: from the market and book values."


def stress(
    options: Options,
    study: StudyArgument = None,
    pack: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table of stresses. Default: the usual sensitivities."),
    ] = None,
    limit: Annotated[
        float, typer.Option(help="Find the size of each stress that leads to this ratio.")
    ] = 1.0,
    precision: Annotated[
        float, typer.Option(help="The standard error of each change in the ratio; 0 for all paths.")
    ] = 0.005,
    out: WorkbookOption = None,
) -> Outcome:
    """Find own funds, the SCR and the ratio after each of a pack of instant stresses."""
    result = ownfunds.stress(
        study, pack=pack, limit=limit, precision=precision, out=out, **options.tracking
    )

    def row(name: str, found: dict[str, Any], change: str = "") -> list[str]:
        amounts = (money(found[key], result["scr"]) for key in ("own_funds", "scr"))
        return [name, *amounts, percent(found["solvency_ratio"]), change]

    stresses = result["stresses"]
    rows = [row(x["name"], x, _points(x["change"]["solvency_ratio"])) for x in stresses]
    reached = [f"  {x['name']}: {x['breach']['description']}" for x in stresses if x["breach"]]
    if (result["solvency_ratio"] or 0) <= limit:
        reached = ["  It is there today."]
    display = [
        table([row("Today", result), *rows], ["", "Own funds", "SCR", "Ratio", "Points"]),
        "",
        f"What takes the ratio to {limit:.0%}:",
        *(reached or ["  None of these, within its range."]),
    ]
    return _outcome(result, display)


def explain(
    options: Options,
    old: Annotated[str, typer.Argument(help=_CLOSING, show_default=False)],
    new: Annotated[
        str, typer.Argument(help="The same, for the later closing.", show_default=False)
    ],
    equity: Annotated[float | None, typer.Option(help=_PRICE)] = None,
    property: Annotated[float | None, typer.Option(help=_PRICE)] = None,
    capital: Annotated[
        float, typer.Option(help="Paid in by shareholders meanwhile, less dividends paid.")
    ] = 0.0,
    out: WorkbookOption = None,
) -> Outcome:
    """Explain the change in own funds, the SCR and the ratio between two closings."""
    result = ownfunds.explain(
        old, new, equity=equity, property=property, capital=capital, out=out, **options.tracking
    )
    falls, scale = (
        [result[x] for x in ("own_funds", "scr", "solvency_ratio")],
        result["scr"]["closing"],
    )

    def level(end: str, side: str) -> list[str]:
        *amounts, ratio = (fall[end] for fall in falls)
        return [result[side]["valuation_date"], *(money(x, scale) for x in amounts), percent(ratio)]

    def change(label: str, funds: float, scr: float, ratio: float | None) -> list[str]:
        amounts = ("+" * (x > 0) + money(x, scale) for x in (funds, scr))
        return [f"  {label}", *amounts, _points(ratio)]

    steps = zip(*(fall["steps"] for fall in falls), strict=True)
    rows = [
        level("opening", "old"),
        *(change(step[0]["label"], *(x["change"] for x in step)) for step in steps),
        change("Unexplained", *(fall["unexplained"] for fall in falls)),
        level("closing", "new"),
    ]
    display = [
        table(rows, ["", "Own funds", "SCR", "Ratio"]),
        "",
        "The order of the steps matters.",
    ]
    if test := result["proxy_test"]:
        predicted, true = (money(test[key], scale) for key in ("predicted", "true"))
        display.append(
            f"From the markets' moves, {test['version']} predicted {predicted}, for {true}."
        )
    return _outcome(result, display)


def allocate(
    options: Options,
    min_ratio: Annotated[float, typer.Option(help="The solvency ratio to keep: 1.5 is 150%.")],
    study: StudyArgument = None,
    out: WorkbookOption = None,
) -> Outcome:
    """Find the frontier of expected return against the solvency ratio, and the best allocation."""
    result = ownfunds.allocate(study, min_ratio=min_ratio, out=out, **options.tracking)

    def row(name: str, found: dict[str, Any]) -> list[str]:
        weights = "/".join(f"{100 * x:.0f}" for x in (*found["weights"].values(), found["cash"]))
        rates = (percent(found[key], ".2") for key in ("expected_return", "credited_rate"))
        return [
            name,
            weights,
            str(found["term"] or "mix"),
            *rates,
            percent(found["solvency_ratio"]),
        ]

    named = [("Today", result["current"]), ("Best", result["best"])]
    named += [("Frontier", each) for each in result["frontier"]]
    header = ["", "Weights", "Term", "Return", "Credited", "Ratio"]
    display = [
        table((row(name, found) for name, found in named if found), header),
        "",
        "Weights are in %: equity, property, sovereign, corporate, cash.",
        *(f"The best has {bound}." for bound in result["binding"]),
    ]
    return _outcome(result, display)


def _points(change: float | None) -> str:
    return "n/a" if change is None else f"{100 * change:+z.1f}"


def _outcome(result: dict[str, Any], display: list[Any]) -> Outcome:
    ending = [*closing(result), f"Workbook: {result['workbook']}"]
    return Outcome(result, ["", *display, *ending], result["passed"])
