"""`standard-formula`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import ownfunds
from ownfunds.commands.common import Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, pooling_note, table
from ownfunds.commands.views.verdicts import closing

LINES = {
    "bscr": "Basic SCR",
    "operational": "Operational risk",
    "adjustment_benefits": "Absorbed by discretionary benefits",
    "adjustment_tax": "Absorbed by deferred tax",
    "scr": "SCR",
    "mcr": "MCR",
    "risk_margin": "Risk margin",
    "deferred_tax": "Deferred tax",
    "own_funds": "Own funds",
}


def standard_formula(
    options: Options,
    study: StudyArgument = None,
    rules: Annotated[
        int | None, typer.Option(metavar="2016|2027", help="Default: those of the valuation date.")
    ] = None,
    compare: Annotated[
        bool,
        typer.Option("--compare", help="Bridge the 2016 ratio to the 2027 one, cause by cause."),
    ] = False,
    qrt: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the life templates: .xlsx or .csv.")
    ] = None,
) -> Outcome:
    """Find the Solvency II balance sheet, SCR, MCR and embedded value by the standard formula."""

    result = ownfunds.standard_formula(
        study, rules=rules, compare=compare, qrt=qrt, **options.tracking
    )
    columns = [result, *filter(None, [result["other_rules"]])]

    def row(label: str, amounts: list[Any]) -> list[str]:
        return [label, *(money(amount, result["assets"]) for amount in amounts)]

    ratios = (column["solvency_ratio"] for column in columns)
    rows = [
        *(row(f"{m.title()} risk", [c[m]["total"] for c in columns]) for m in ("market", "life")),
        *(row(label, [column[key] for column in columns]) for key, label in LINES.items()),
        ["Solvency ratio", *(percent(ratio) for ratio in ratios)],
        ["MCR ratio", *(percent(column["mcr_ratio"]) for column in columns)],
    ]
    display = [
        "",
        table(rows, ["", *(f"Rules of {column['rules']}" for column in columns)]),
        *pooling_note(result),
        *(
            _bridge(result["rules_bridge"], result["assets"])
            or _adjustment(result.get("volatility_adjustment"))
        ),
        *_filed(result["qrt"]),
        *closing(result),
    ]
    return Outcome(result, display, result["passed"])


def _bridge(bridge: dict[str, Any] | None, assets: float) -> list[Any]:
    if bridge is None:
        return []

    def level(end: dict[str, Any]) -> list[str]:
        amounts = (money(end[key], assets) for key in ("own_funds", "scr"))
        return [f"Rules of {end['rules']}", *amounts, percent(end["solvency_ratio"])]

    def change(step: dict[str, Any]) -> list[str]:
        amounts = ("+" * (step[key] > 0) + money(step[key], assets) for key in ("own_funds", "scr"))
        return [f"  {step['label']}", *amounts, percent(step["solvency_ratio"], "+.1")]

    rows = [level(bridge["opening"]), *map(change, bridge["steps"]), level(bridge["closing"])]
    shown = ["", table(rows, ["", "Own funds", "SCR", "Ratio"])]
    return shown + _adjustment(bridge["volatility_adjustment"])


def _adjustment(own: dict[str, Any] | None) -> list[str]:
    if own is None:
        return []
    ratio = f"a sensitivity ratio of {own['sensitivity_ratio']:.3f}"
    return ["", f"The insurer's own volatility adjustment is {own['rate']:.2%}, with {ratio}."]


def _filed(qrt: dict[str, Any] | None) -> list[str]:
    if qrt is None:
        return []
    where = "its sheet Empty cells" if qrt["empty_file"] == qrt["file"] else qrt["empty_file"]
    return [
        "",
        f"Wrote {qrt['cells']:,} cells to {qrt['file']}. Those left empty are listed in {where}.",
    ]
