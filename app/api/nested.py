"""The SCR by nested simulation, with no proxy between the projections and the quantile."""

import hashlib
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from ownfunds.api.common import Overrides, StudyPath, build_engine, open_study, settings_as_input
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.study import Study
from ownfunds.data_contracts.writing import check_destination, write_table
from ownfunds.model import lsmc
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.capital.accelerators import Valuations
from ownfunds.model.capital.distribution import LEVEL
from ownfunds.model.capital.nested import (
    NestedCapital,
    Search,
    outer_normals,
    rank_scenarios,
    read_capital,
    search_worst,
)
from ownfunds.model.capital.rankings import PILOT_PATHS, Ranking
from ownfunds.model.engine import Engine, scaled_paths
from ownfunds.model.parallel import available_cores, using_threads
from ownfunds.model.proxy.proxy import Function
from ownfunds.tasks import codec
from ownfunds.tasks.checkpoints import checkpointed
from ownfunds.tasks.code_version import layers_hash
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace

#: Paths for each thread between two checkpoints: a second or two of work.
SAVED_EVERY = 100_000
MOST_OUTER, MOST_INNER = 2**22, 10_000_000
progress = logging.getLogger("ownfunds.progress")


def nested(
    study: StudyPath = None,
    *,
    outer: int = 5000,
    inner: int = 1000,
    accelerate: Ranking | None = None,
    search: Search = "iterative",
    proxy: str | None = None,
    out: str | Path | None = None,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """The JSON of `ownfunds nested`. `out` gets the points that were valued, the worst first."""
    settings, home = open_study(study, overrides), Workspace.locate(workspace)
    _check_options(outer, inner, accelerate, search, proxy)
    if out:
        check_destination(Path(out), 0 if accelerate else outer)
    engine = build_engine(settings)
    with using_threads(threads), settings_as_input():
        engine = engine.with_controls()
        normals = outer_normals(engine, outer)
        points = engine.real_world.from_normals(normals)

        def value(rows: Integers) -> tuple[Floats, Floats]:
            estimates = engine.in_one_year(points[rows], inner, "value", rows + 1)
            return estimates.mean["nav"], estimates.error["nav"]

        key = hashlib.sha256(codec.dumps([layers_hash(("model",)), engine, outer, inner]))
        together = max(SAVED_EVERY * (threads or available_cores()) // inner, 1)
        with checkpointed(value, outer, together, key.hexdigest()[:32], home) as checkpoint:
            valuations, spent = Valuations(outer, checkpoint), 0
            if accelerate is None:
                valuations.at(np.arange(outer))
            else:
                function = _ranker(proxy, settings, engine, home) if accelerate == "proxy" else None
                scores, spent = rank_scenarios(engine, normals, accelerate, inner, function)
                progress.info("Search for the worst years", extra={"stage": "started"})
                generator = engine.stream("annealing").generator()
                search_worst(valuations, scores, normals, accelerate, search, generator)
        progress.info("Value today's balance sheet", extra={"stage": "started"})
        today = engine.today(scaled_paths(settings.capital.today_paths, settings.budget))
    capital = read_capital(valuations, today.nav, today.nav_se, engine.discount)
    names, rows = engine.real_world.names, valuations.rows
    if out:
        columns = {"scenario": rows + 1, **dict(zip(names, points[rows].T, strict=True))}
        found = {"nav": valuations.values[rows], "nav_se": valuations.errors[rows]}
        write_table(Path(out), [pd.DataFrame(columns | found)])
    shown = ("scr", "scr_se", "inner_bias", "nav", "nav_se", "discount", "quantile", "rank")
    result = {
        **{name: getattr(capital, name) for name in shown},
        "valuations": len(rows) + spent,
        "ranking_paths": _ranking_paths(settings, accelerate, proxy, outer),
        "resumed": checkpoint.resumed,
        "outer": outer,
        "inner": inner,
        "accelerate": accelerate,
        "search": accelerate and search,
        "scenario": capital.row + 1,
        "factors": dict(zip(names, points[capital.row], strict=True)),
        "warnings": _warnings(capital, outer, accelerate),
    }
    return dict(plain(result))


def _check_options(
    outer: int, inner: int, accelerate: str | None, search: str, proxy: str | None
) -> None:
    if not 10 <= outer <= MOST_OUTER:
        raise refuse("--outer", f"give from 10 to {MOST_OUTER:,} points; 5,000 is usual.")
    if not 2 <= inner <= MOST_INNER or inner % 2:
        cause = f"paths come in antithetic pairs: give an even number, from 2 to {MOST_INNER:,}."
        raise refuse("--inner", cause)
    if accelerate not in (None, *get_args(Ranking)):
        raise refuse("--accelerate", f"choose one of: {', '.join(get_args(Ranking))}.")
    if search not in get_args(Search) or (search == "annealing" and not accelerate):
        raise refuse("--search", "choose iterative or annealing, together with --accelerate.")
    if proxy and accelerate != "proxy":
        raise refuse("--proxy", "it ranks the years, and goes with --accelerate proxy.")


def _ranker(reference: str | None, study: Study, engine: Engine, home: Workspace) -> Function:
    """The registered proxy that is named; or else the study's polynomial, fitted anew."""
    if reference is None:
        progress.info("No --proxy was named, so one is fitted to rank the years")
        fitting = lsmc.project_fitting_set(engine, study.fitting, study.budget)
        own_funds = replace(fitting, values={"nav": fitting.values["nav"]})
        return lsmc.calibrate(own_funds, study.proxy.polynomial).own_funds
    from ownfunds.tasks.registry.loading import load_registered  # MLflow is slow to import

    proxy = load_registered(reference, home)
    if proxy.factors != engine.real_world.names:
        theirs, ours = ", ".join(proxy.factors), ", ".join(engine.real_world.names)
        raise refuse(reference, f"its factors are {theirs}, and the study's are {ours}.")
    return proxy.own_funds


def _ranking_paths(study: Study, accelerate: str | None, proxy: str | None, outer: int) -> int:
    """The paths that the ranking took, beside the valuations."""
    if accelerate == "proxy" and proxy is None:
        return study.fitting.points * scaled_paths(study.fitting.paths, study.budget)
    return outer * (1 + PILOT_PATHS) if accelerate == "forward" else 0


def _warnings(capital: NestedCapital, outer: int, accelerate: str | None) -> list[str]:
    notes = []
    if outer * LEVEL < 5:
        notes.append(
            f"{outer:,} outer points say little of a 0.5% quantile: both the SCR and its standard "
            "error are rough. Give --outer 1000 or more."
        )
    if not capital.inner_bias <= 0.01 * abs(capital.scr):
        notes.append("Inner noise may raise this SCR by more than 1%. Raise --inner.")
    if accelerate in ("norm", "sensitivity"):
        notes.append(
            f"Ranking by {accelerate} can miss some of the worst years, which would understate "
            "the SCR. Ranking by forward or proxy is surer."
        )
    return notes
