"""Own funds under each rate model and each choice of quotes."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, get_args

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    check_paths,
    engine_on,
    open_study,
    read_inputs,
    settings_as_input,
)
from ownfunds.data_contracts.faults import refuse
from ownfunds.model.engine import scaled_paths
from ownfunds.model.esg.calibration_risk import Variant, compare_calibrations, replicating_hedges
from ownfunds.model.esg.settings import RatesModel
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.summaries import plain

DEFAULT_PATHS = 20_000


def calibration_risk(
    study: StudyPath = None,
    *,
    models: Sequence[str] | None = None,
    paths: int | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """The JSON of `ownfunds calibration-risk`. Changes are from the first row, the study's own."""
    settings, known = open_study(study, overrides), get_args(RatesModel)
    paths = scaled_paths(DEFAULT_PATHS, settings.budget) if paths is None else paths
    check_paths(paths, least=4)
    if unknown := set(models or ()) - set(known):
        raise refuse("--model", f'"{min(unknown)}" is not one of: {", ".join(known)}.')
    wanted = [model for model in known if model in (models or known)]
    ordered = list(dict.fromkeys([settings.esg.rates_model, *wanted]))
    inputs = read_inputs(settings)
    engine, own = engine_on(settings, inputs)
    if own is None or own.fit is None:
        cause = "this needs inputs.swaptions or inputs.caps, and no imported scenarios."
        raise refuse("The study", cause)
    quotes, variants = own.quotes, []
    with using_threads(threads), settings_as_input():
        hedges = quotes.hedges or replicating_hedges(engine, own.economy, own.fit.basket)
        market = (replace(quotes, hedges=hedges), inputs.basic_curve)
        for variant in compare_calibrations(engine, settings.esg, *market, ordered, paths):
            model = variant.calibration.rates_model
            logging.getLogger("ownfunds.progress").info("%s, %s", model, variant.choice)
            variants.append(variant)
    rows = [_row(variant, variants[0].today.nav) for variant in variants]
    origin = "inputs.hedges" if quotes.hedges else "replication"
    result = {
        "nav": rows[0]["nav"],
        "lowest": min(row["nav"] for row in rows),
        "highest": max(row["nav"] for row in rows),
        "paths": paths,
        "calibrations": rows,
        "hedges": hedges and {"source": origin, **vars(hedges)},
    }
    return dict(plain(result))


def _row(variant: Variant, reference: float) -> dict[str, Any]:
    fit, today = variant.calibration.summary(), variant.today
    return {
        "rates_model": fit["rates_model"],
        "choice": variant.choice,
        "quotes": fit["quotes"],
        "rmse_bp": fit["rmse_bp"],
        "study_rmse_bp": variant.study_rmse_bp,
        **{name: getattr(today, name) for name in ("nav", "nav_se", "best_estimate", "tvog")},
        "change": (today.nav - reference) / abs(reference) if reference else None,
        "parameters": fit["parameters"],
    }
