"""The report of the main job."""

import numpy as np
from markupsafe import Markup

from ownfunds.model.proxy.design import STRESS
from ownfunds.model.real_world.risk_factors import RISK_FACTORS
from ownfunds.model.valuation.engine import scaled_paths
from ownfunds.tasks.lsmc.result import LsmcRun
from ownfunds.tasks.registry.stored_proxy import fingerprint
from ownfunds.tasks.report import proxy_figures
from ownfunds.tasks.report.analysis_figures import analysis_figures
from ownfunds.tasks.report.fund import fund_sections
from ownfunds.tasks.report.page import Unit, name_of, render_page
from ownfunds.tasks.report.what_if import what_if_section
from ownfunds.tasks.runtime.steps import step

SECTIONS = (
    "own_funds",
    "standard_formula",
    "real_world",
    "fitting",
    "proxy",
    "validation",
    "capital",
    "analysis",
)


@step("Write the report")
def render(run: LsmcRun, change: str = "") -> str:
    """`change` is the section on the change since an earlier closing, if there is one."""
    study, world, unit = (
        run.setup.study,
        run.setup.engine.real_world,
        Unit.suited_to(run.today.assets),
    )
    down, median, up = world.from_scores(np.outer([-STRESS, 0, STRESS], np.ones(len(world.names))))
    figures = {
        "distribution": proxy_figures.distribution_figure(
            run.capital, unit, name_of(run.proxy.measured)
        ),
        "validation": proxy_figures.validation_figure(run.validation, unit),
        "correction": proxy_figures.correction_figure(run.capital.correction, unit),
        "response": proxy_figures.response_figure(run.proxy, median, run.validation, unit),
        **analysis_figures(run.analysis, unit, True, name_of(run.proxy.measured)),
    }
    descriptions = [RISK_FACTORS[name].description for name in world.names]
    return render_page(
        __file__,
        "report.html",
        unit,
        **vars(run),
        run=run,
        found=run.figures(),
        statement=run.statement,
        nav=run.today.nav,
        figures=figures,
        percent=True,
        sliders=what_if_section(run.proxy, median, unit),
        change=Markup(change),
        fingerprint=fingerprint(run.proxy),
        paths=lambda count: scaled_paths(count, study.budget),
        factors=zip(
            world.names, descriptions, down, median, up, world.low, world.high, strict=True
        ),
        **fund_sections(run.setup, unit, SECTIONS, run.today.pooling),
    )
