"""Today's risk-neutral scenarios: their tests, their report, and their export."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ownfunds.api.common import (
    Overrides,
    StudyPath,
    check_paths,
    engine_on,
    open_study,
    read_inputs,
    settings_as_input,
)
from ownfunds.data_contracts.drafts import replacing
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.writing import check_destination, write_table
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.engine import Engine
from ownfunds.model.esg.basket import choose_basket
from ownfunds.model.esg.evidence import Evidence, gather_evidence
from ownfunds.model.esg.imported import ImportedScenarios
from ownfunds.model.esg.martingale import BOND_TERMS, generate
from ownfunds.model.esg.real_bonds import RealBonds
from ownfunds.model.esg.scenarios import REFERENCE_TERM, Scenarios
from ownfunds.tasks.summaries import plain

DEFAULT_PATHS = 2000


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
    inputs = read_inputs(settings)
    engine, calibration = engine_on(settings, inputs)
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
            write_table(Path(out), _tables(todays_blocks(engine, count), real))
    warnings = [*map(str, inputs.warnings), *(calibration.warnings if calibration else [])]
    if report:
        from ownfunds.tasks.report.scenarios import scenario_report  # Matplotlib is slow to import

        page = scenario_report(settings, engine.real_world, calibration, evidence, warnings)
        with replacing(Path(report)) as draft:
            draft.write_text(page, "utf-8")
    result = {
        **_summary(evidence),
        "warnings": warnings,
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


def scenario_frame(series: Mapping[str, Floats], first: int = 1) -> pd.DataFrame:
    """A row for each scenario and year, from series shaped (dates, paths)."""
    dates, paths = series["deflator"].shape
    return pd.DataFrame(
        {
            "scenario": np.repeat(first + np.arange(paths), dates),
            "year": np.tile(np.arange(dates), paths),
            **{name: values.T.ravel() for name, values in series.items()},
        }
    )


def named_series(block: Scenarios) -> dict[str, Floats]:
    """In the order of the exported columns."""
    series = {
        name: getattr(block, name) for name in ("deflator", "equity", "property", "inflation")
    }
    series |= {f"zc_{term}": block.prices[:, term] for term in range(1, block.prices.shape[1])}
    return series | {"other_equity": block.other_equity}


def _tables(
    blocks: Iterable[tuple[Scenarios, Integers]], real: RealBonds | None
) -> Iterator[pd.DataFrame]:
    written = 0
    for block, lanes in blocks:
        series = named_series(block)
        series |= {f"real_zc_{n}": x for n, x in real.prices(block).items()} if real else {}
        yield scenario_frame({name: x[:, lanes] for name, x in series.items()}, written + 1)
        written += len(lanes)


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
