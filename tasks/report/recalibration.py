"""The report of the main job."""

from typing import Any

import numpy as np

from ownfunds.data_contracts.study_keys import as_toml, study_keys
from ownfunds.model.engine import scaled_paths
from ownfunds.model.esg.risk_factors import RISK_FACTORS
from ownfunds.model.proxy.design import STRESS
from ownfunds.tasks.recalibration import Recalibration
from ownfunds.tasks.registry.stored_proxy import fingerprint
from ownfunds.tasks.report import proxy_figures
from ownfunds.tasks.report.page import Unit, render_page
from ownfunds.tasks.report.scenarios import scenario_section


def render(run: Recalibration) -> str:
    study, world, unit = (
        run.setup.file.study,
        run.setup.engine.real_world,
        Unit.suited_to(run.today.assets),
    )
    down, median, up = world.from_scores(np.outer([-STRESS, 0, STRESS], np.ones(len(world.names))))
    figures = {
        "distribution": proxy_figures.distribution_figure(run.capital, unit),
        "validation": proxy_figures.validation_figure(run.validation, unit),
        "correction": proxy_figures.correction_figure(run.capital.correction, unit),
        "response": proxy_figures.response_figure(run.proxy, median, run.validation, unit),
    }
    descriptions = [RISK_FACTORS[name].description for name in world.names]
    return render_page(
        "recalibration.html",
        unit,
        **vars(run),
        **vars(run.setup),
        run=run,
        study=study,
        fund=run.setup.inputs.fund,
        figures=figures,
        fingerprint=fingerprint(run.proxy),
        scenarios=scenario_section(run.setup, unit),
        paths=lambda count: scaled_paths(count, study.budget),
        factors=zip(
            world.names, descriptions, down, median, up, world.low, world.high, strict=True
        ),
        assumptions=_assumptions(run),
    )


def _assumptions(run: Recalibration) -> list[dict[str, Any]]:
    """Every study key but the files, with its value and whether that is a default."""
    resolved = run.setup.file.study.model_dump(mode="json")
    resolved["fund"]["last_credited_rate"] = round(run.setup.inputs.fund.last_credited_rate, 6)
    rows = []
    for key in study_keys():
        value: Any = resolved
        for part in key.name.split("."):
            value = value[part]
        if not key.name.startswith("inputs.") and "." in key.name:
            shown = "automatic" if value is None else as_toml(value)
            rows.append(
                {"key": key, "value": shown, "defaulted": key.name in run.setup.file.defaulted}
            )
    return rows
