"""`run`."""

from typing import Any

import ownfunds
from ownfunds.commands.common import DaskOption, Options, Outcome, StudyArgument
from ownfunds.commands.views.terminal import money, percent, pooling_note, table
from ownfunds.commands.views.verdicts import (
    against_champion,
    closing,
    gates_table,
    how_to_use,
    registered,
)


def run(options: Options, study: StudyArgument = None, dask: DaskOption = None) -> Outcome:
    """Calibrate, validate and register a proxy, and find the SCR."""

    result = ownfunds.run(
        study,
        **options.tracking,
        dask=dask,
    )
    proxy, ratio = result["proxy"], result["solvency_ratio"]
    display = [
        *registered(result),
        table([*_amounts(result), ("Solvency ratio", percent(ratio))]),
        *pooling_note(result),
        "",
        gates_table(result["validation"]),
        *against_champion(proxy["comparison"]),
        *closing(result),
        how_to_use(result, options, "predict POINTS.csv", "VALUES.csv"),
    ]
    return Outcome(result, display, result["passed"])


def _amounts(result: dict[str, Any]) -> list[tuple[str, ...]]:
    def shown(key: str) -> str:
        return money(result[key], result["assets"])

    return [
        ("Assets", shown("assets")),
        ("Best estimate", shown("best_estimate"), f"+/- {shown('best_estimate_se')}"),
        ("Risk margin", shown("risk_margin"), f"+/- {shown('risk_margin_se')}"),
        ("Deferred tax", shown("deferred_tax")),
        ("Own funds", shown("own_funds"), f"+/- {shown('own_funds_se')}"),
        ("Value to the shareholder", shown("nav"), f"+/- {shown('nav_se')}"),
        ("SCR", shown("scr"), f"+/- {shown('scr_se')}"),
    ]
