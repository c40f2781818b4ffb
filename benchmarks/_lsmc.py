"""The main job's steps without Prefect, and a folder that keeps what is slow to compute."""

import os
from dataclasses import replace
from pathlib import Path

from _funds import study_of

from ownfunds.api.common import quick_setup
from ownfunds.model.capital import lsmc
from ownfunds.tasks.lsmc.rounds import work_in_rounds
from ownfunds.tasks.lsmc.steps import market_of
from ownfunds.tasks.own_funds.steps import find_position
from ownfunds.tasks.runtime import codec

_KEPT = {}


def kept(name, compute):
    """`compute()` once; or not at all, if BENCHMARK_KEEP names a folder that has its result."""
    if not (folder := os.environ.get("BENCHMARK_KEEP")):
        return _KEPT[name] if name in _KEPT else _KEPT.setdefault(name, compute())
    path = Path(folder) / f"{name}.json"
    if not path.exists():
        path.write_bytes(codec.dumps(compute()))
    return codec.loads(path.read_bytes())


def setup_of(fund, **overrides):
    setup = quick_setup(study_of(fund), overrides, nested=True)
    return replace(setup, engine=setup.engine.with_controls())


def open_fund(fund, **overrides):
    setup = setup_of(fund, **overrides)
    return setup.study, setup.engine


def position_of(fund, **overrides):
    return find_position(setup_of(fund, **overrides))


def fitting_set(fund, study, engine):
    return kept(
        f"{fund}-fitting-{study.seed}-{study.budget:g}",
        lambda: lsmc.project_fitting_set(engine, study.fitting, study.budget),
    )


def last_round(fund, **overrides):
    """The proxy, the validation and the capital that `ownfunds run` would find."""
    setup = setup_of(fund, **overrides)
    market = market_of(setup.engine, setup.study.esg.equity_volatility)
    return work_in_rounds(setup, setup.study.proxy.build(market, setup.study.fitting.points))
