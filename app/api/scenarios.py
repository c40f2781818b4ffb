"""Today's risk-neutral scenarios: their tests and export, and the risk in their calibration."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    check_paths,
    open_study,
    piloted_for,
    quick_setup,
    settings_as_input,
    with_findings,
)
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.market.scenario_export import scenario_tables
from ownfunds.data_contracts.writing.atomic import replacing
from ownfunds.data_contracts.writing.tables import check_destination, write_table
from ownfunds.model.arrays import Integers
from ownfunds.model.esg.calibration.basket import choose_basket
from ownfunds.model.esg.calibration.real_bonds import RealBonds
from ownfunds.model.esg.checks.evidence import Evidence, gather_evidence
from ownfunds.model.esg.checks.martingale import BOND_TERMS, generate
from ownfunds.model.esg.generator.settings import RatesModel
from ownfunds.model.esg.imported import ImportedScenarios
from ownfunds.model.esg.scenarios import REFERENCE_TERM, Scenarios
from ownfunds.model.parallel import using_threads
from ownfunds.model.valuation.calibration_risk import (
    Variant,
    compare_calibrations,
    replicating_hedges,
)
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.tasks.runtime.plain_json import plain

#: For `scenarios`, and for `calibration-risk`.
DEFAULT_PATHS, RISK_PATHS = 2000, 20_000


@with_findings
def scenarios(
    study: StudyPath = None,
    *,
    paths: int | None = None,
    out: str | Path | None = None,
    report: str | Path | None = None,
    overrides: Overrides = None,
) -> dict[str, Any]:
    """Calibrate, generate and test scenarios: the JSON of `ownfunds scenarios`.

    `out` is a table to write, in which each odd scenario is followed by its antithetic twin, and
    `report` an HTML file. A failed test is not an exception: look at `passed`.
    """
    settings = open_study(study, overrides)
    check_paths(DEFAULT_PATHS if paths is None else paths, least=4)
    check_report(report)
    setup = quick_setup(study, overrides)
    inputs, engine, calibration = setup.inputs, setup.engine, setup.calibration
    curve, years, quotes = engine.fund.curve, settings.fund.years, inputs.market.quotes
    count = paths_to_use(engine, paths, DEFAULT_PATHS)
    if out:
        check_destination(Path(out), count * (years + 1))
    with settings_as_input():
        economy = calibration.economy if calibration else None
        real = RealBonds(economy, curve, years, BOND_TERMS) if economy else None
        choice = (quotes.hedges, settings.esg.calibration, curve, inputs.basic_curve)
        basket = choose_basket(quotes.rates, *choice) if quotes.rates else None
        size = (years, exported_terms(engine))
        evidence = gather_evidence(
            todays_blocks(engine, count), curve, size, economy, real, basket, quotes.equities
        )
        if out:
            write_table(Path(out), scenario_tables(todays_blocks(engine, count), real))
    if report:
        from ownfunds.tasks.report.scenarios import scenario_report  # Matplotlib is slow to import

        page = scenario_report(settings, engine.real_world, calibration, evidence, setup.findings)
        with replacing(Path(report)) as draft:
            draft.write_text(page, "utf-8")
    result = {
        **_summary(evidence),
        "years": years,
        "calibration": calibration.summary() if calibration else {"rmse_bp": None},
        **engine.real_world.estimates(),
        "out": out,
        "report": report,
    }
    return dict(plain(result))


def check_report(report: str | Path | None) -> None:
    if report is None:
        return
    path = Path(report)
    if path.suffix.lower() != ".html" or path.is_dir() or not path.resolve().parent.is_dir():
        raise refuse(str(report), "give an .html file in a folder that exists.")


def paths_to_use(engine: Engine, asked: int | None, default: int) -> int:
    """By default, the whole of an imported table."""
    available = engine.source.available_paths
    if available is None:
        return asked or default
    if asked and asked > available:
        progress = logging.getLogger("ownfunds.progress")
        progress.warning("The imported table has only %d scenarios, which are all used.", available)
    return min(asked or available, available - available % 2)


def exported_terms(engine: Engine) -> int:
    if isinstance(engine.source, ImportedScenarios):
        return max(int(engine.source.prices.shape[1]) - 1, REFERENCE_TERM + 1)
    return max(int(engine.fund.terms.max()), *BOND_TERMS)


def todays_blocks(engine: Engine, paths: int) -> Iterator[tuple[Scenarios, Integers]]:
    fund, stream = engine.fund, engine.stream("scenarios")
    size = (fund.rules.years, exported_terms(engine), paths)
    return generate(engine.source, fund.curve, *size, stream, other_equity=True)


def _summary(evidence: Evidence) -> dict[str, Any]:
    tests = evidence.martingales
    return {
        "passed": not evidence.failures,
        "failures": evidence.failures,
        "paths": tests.paths,
        "martingale": {"tests": tests.score.size, "worst": tests.worst, "limit": tests.limit},
        "repricing": {
            "worst": evidence.repricing_worst,
            "limit": evidence.repricing_limit,
            **{kind: vars(options) for kind, options in evidence.options.items()},
        },
    }


@with_findings
def calibration_risk(
    study: StudyPath = None,
    *,
    models: Sequence[str] | None = None,
    paths: int | None = None,
    overrides: Overrides = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """The JSON of `ownfunds calibration-risk`. Changes are from the first row, the study's own."""
    settings, choices = open_study(study, overrides), get_args(RatesModel)
    paths = scaled_paths(RISK_PATHS, settings.budget) if paths is None else paths
    check_paths(paths, least=4)
    if unknown := set(models or ()) - set(choices):
        raise refuse("--model", f'"{min(unknown)}" is not one of: {", ".join(choices)}.')
    wanted = [model for model in choices if model in (models or choices)]
    ordered = list(dict.fromkeys([settings.esg.rates_model, *wanted]))
    setup = piloted_for(quick_setup(study, overrides), paths)
    inputs, engine, own = setup.inputs, setup.engine, setup.calibration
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
