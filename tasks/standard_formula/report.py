"""The report of the standard formula."""

import numpy as np

from ownfunds.model.standard_formula.calculation import (
    StandardFormula,
    estimate,
    jackknifed,
    standard_error,
)
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import (
    BLUE,
    GREEN,
    INK,
    Unit,
    embed,
    label,
    panels,
    render_page,
)
from ownfunds.tasks.runtime.steps import step
from ownfunds.tasks.standard_formula.result import SolvencyRun, summarise

MARKET = {
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "equity_type_1": "Equity, type 1",
    "equity_type_2": "Equity, type 2",
    "property": "Property",
    "spread": "Spread",
    "concentration": "Concentration",
    "currency": "Currency",
}
LIFE = {
    "mortality": "Mortality",
    "longevity": "Longevity",
    "lapse_up": "Lapses up",
    "lapse_down": "Lapses down",
    "lapse_mass": "Mass lapse",
    "expense": "Expenses",
    "catastrophe": "Catastrophe",
}


@step("Write the report")
def render(run: SolvencyRun) -> str:
    setup = run.setup
    unit = Unit.suited_to(setup.inputs.fund.assets)
    columns = [summarise(result) for result in (run.result, run.other) if result]
    return render_page(
        __file__,
        "report.html",
        unit,
        run=run,
        lines=run.lines,
        main=columns[0],
        statement=run.result.statement,
        nav=columns[0]["nav"],
        columns=columns,
        modules={"market": MARKET, "life": LIFE},
        errors={
            name: standard_error(values)
            for name, values in (
                run.result.requirement.net.market | run.result.requirement.net.life
            ).items()
        },
        figure=_waterfall(run.result, unit),
        **fund_sections(setup, unit, ["own_funds", "standard_formula"], run.result.pooling),
        corrections=_corrections(run.result),
        like_for_like=_after_tax(run.result),
    )


def _corrections(result: StandardFormula) -> dict[str, tuple[float, float]]:
    """By shock, what the rows added to the pools' net loss, and the standard error of that."""
    added = jackknifed(result.losses).correction
    return {
        name: (estimate(added[key]), standard_error(added[key]))
        for key, name in (MARKET | LIFE).items()
        if key in added and added[key].any()
    }


def _after_tax(result: StandardFormula) -> dict[str, float]:
    """Net charges less the overall rate of tax relief, as a proxy's losses are."""
    needed = result.requirement
    before_tax = estimate(needed.scr - needed.by_tax)
    kept = estimate(needed.scr) / before_tax if before_tax else 1.0
    charges = {name: estimate(v) for name, v in (needed.net.market | needed.net.life).items()}
    charges["mortality"] = max(charges["mortality"], charges["longevity"])
    return {name: kept * charge for name, charge in charges.items()}


def _waterfall(result: StandardFormula, unit: Unit) -> str:
    needed = result.requirement
    gross = needed.gross
    parts = {"Market": gross.market["total"], "Life": gross.life["total"], "Default": gross.default}
    parts |= {
        "Diversification": gross.bscr - sum(parts.values()),
        "Operational": needed.operational,
        "Absorbed by\nprofit sharing": needed.by_benefits,
        "Absorbed\nby tax": needed.by_tax,
    }
    heights = np.array([*map(estimate, parts.values()), estimate(needed.scr)]) / unit.size
    bottoms = np.r_[0, np.cumsum(heights[:-2]), 0]
    figure, (axis,) = panels(1, 1, 2.8)
    colours = [*(BLUE if height > 0 else GREEN for height in heights[:-1]), INK]
    bars = axis.bar([*parts, "SCR"], heights, bottom=bottoms, color=colours, width=0.6)
    axis.bar_label(bars, [unit.show(h * unit.size) for h in heights], fontsize=8.5, color=INK)
    axis.use_sticky_edges = False
    axis.set_ylim(0, 1.12 * max(float((bottoms + heights).max()), 1e-9))
    axis.grid(axis="x", visible=False)
    label(axis, "From the modules to the SCR", y=unit.name)
    return embed(figure)
