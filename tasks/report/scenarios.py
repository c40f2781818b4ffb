"""The section of a report that is about the scenarios."""

from markupsafe import Markup

from ownfunds.model.esg.martingale import FAMILY_ERROR
from ownfunds.tasks.report.page import Unit, render_page
from ownfunds.tasks.report.scenario_figures import martingale_figure
from ownfunds.tasks.setup import Setup


def scenario_section(setup: Setup, unit: Unit) -> Markup:
    tests = setup.martingales
    context = {
        "martingales": tests,
        "figure": martingale_figure(tests),
        "family_error": FAMILY_ERROR,
    }
    return Markup(render_page("scenarios.html", unit, **context))
