"""Exporting today's risk-neutral scenarios, with their martingale tests."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ownfunds.api.common import Overrides, StudyPath, build_engine, check_paths, open_study
from ownfunds.data_contracts.writing import check_destination, write_table
from ownfunds.model.arrays import Integers
from ownfunds.model.esg.martingale import BOND_TERMS, check_martingales, generate
from ownfunds.model.esg.scenarios import Scenarios

SERIES = ("deflator", "equity", "property", "inflation")


def export_scenarios(
    study: StudyPath, overrides: Overrides, paths: int, out: Path | None
) -> dict[str, Any]:
    """Test `paths` scenarios and write them to `out`. Each odd one is followed by its twin."""
    settings = open_study(study, overrides)
    check_paths(paths, least=4)
    years = settings.fund.years
    if out:
        check_destination(out, paths * (years + 1))
    engine = build_engine(settings)
    curve, terms = engine.fund.curve, max(int(engine.fund.terms[0]), *BOND_TERMS)

    def blocks() -> Iterator[tuple[Scenarios, Integers]]:
        return generate(engine.source, curve, years, terms, paths, engine.stream("scenarios"))

    tests = check_martingales(blocks(), curve)
    if out:
        write_table(out, _tables(blocks()))
    return {
        "passed": tests.passed,
        "failures": [] if tests.passed else [tests.failure],
        "paths": paths,
        "years": years,
        "martingale": {"tests": tests.score.size, "worst": tests.worst, "limit": tests.limit},
        "calibration": {"rmse_bp": None},
        "out": out,
    }


def _tables(blocks: Iterator[tuple[Scenarios, Integers]]) -> Iterator[pd.DataFrame]:
    written = 0
    for block, lanes in blocks:
        dates, terms, _ = block.prices.shape
        series = {name: getattr(block, name) for name in SERIES}
        series |= {f"zc_{term}": block.prices[:, term] for term in range(1, terms)}
        yield pd.DataFrame(
            {
                "scenario": np.repeat(written + np.arange(1, len(lanes) + 1), dates),
                "year": np.tile(np.arange(dates), len(lanes)),
                **{name: values[:, lanes].T.ravel() for name, values in series.items()},
            }
        )
        written += len(lanes)
