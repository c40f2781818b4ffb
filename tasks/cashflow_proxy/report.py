"""The report on a cash-flow proxy."""

from typing import Any

from ownfunds.model.cashflow_proxy.batches import GROUP, GROUPS
from ownfunds.model.cashflow_proxy.capital import relative_gap
from ownfunds.model.cashflow_proxy.descent import SHARES
from ownfunds.model.proxy.recurrent.predictor import SITUATION
from ownfunds.tasks.cashflow_proxy import figures
from ownfunds.tasks.cashflow_proxy.result import CashflowRun, OnEngine
from ownfunds.tasks.registry.stored_proxy import fingerprint
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import Unit, render_page
from ownfunds.tasks.runtime.steps import step

#: The standard formula's lines, by module and key.
LINES = {
    "market": {
        "interest_up": "Rates up",
        "interest_down": "Rates down",
        "equity": "Equity",
        "property": "Property",
        "spread": "Spread",
        "total": "Market risk",
    },
    "life": {
        "mortality": "Mortality",
        "longevity": "Longevity",
        "lapse_up": "Lapses up",
        "lapse_down": "Lapses down",
        "lapse_mass": "Mass lapse",
        "expense": "Expense",
        "catastrophe": "Catastrophe",
        "total": "Life risk",
    },
}


@step("Write the report", cached=False)
def render(run: CashflowRun) -> str:
    network, source, runs = run.function.network, run.source, run.validation
    unit, names = Unit.suited_to(network.encoding.unit), (*network.encoding.shocks, *SITUATION)
    context: dict[str, Any]
    if isinstance(source, OnEngine):
        context = {
            **fund_sections(source.setup, unit, ["cashflow", "standard_formula"]),
            "pools": 0,  # each case is another fund on a few paths, so pools would save no time
            "shock_figure": figures.sweep_figure(source.sweeps, unit),
        }
    else:
        context = {"study": None, "shock_figure": figures.scatter_figure(runs, names)}
    return render_page(
        __file__,
        "report.html",
        unit,
        **context,
        run=run,
        source=source,
        network=network,
        summary=run.summary(),
        lines=LINES,
        gap=relative_gap,
        batch=GROUP * GROUPS * SHARES,
        domain=zip(names, network.low, network.high, strict=True),
        fingerprint=fingerprint(run.proxy),
        learning_figure=figures.learning_figure(run.learning, runs, unit),
        flows_figure=figures.flows_figure(runs, unit),
    )
