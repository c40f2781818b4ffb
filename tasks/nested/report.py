"""The report of a nested simulation."""

from ownfunds.tasks.nested.result import NestedRun
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import Unit, render_page
from ownfunds.tasks.runtime.steps import step


@step("Write the report", cached=False)
def render(run: NestedRun) -> str:
    unit = Unit.suited_to(run.setup.inputs.fund.assets)
    keys = ["own_funds", "standard_formula", "real_world"]
    sections = fund_sections(run.setup, unit, keys, run.today.pooling)
    sections |= {"statement": run.statement, "nav": run.today.nav}
    return render_page(__file__, "report.html", unit, **sections, found=run.summary())
