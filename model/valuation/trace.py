"""One path, year by year; and how often a study's own rules are overruled."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.own_rules.catalogue import RULES
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.accounts import LINES, read_figure
from ownfunds.model.valuation.arithmetic import in_double
from ownfunds.model.valuation.blocks import Measure, Piece, Sampler, blocks
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.outer_points import InOneYear, Today
from ownfunds.model.valuation.projection import Projector

#: The most paths on which rules are watched: as many from today, and after a real-world year.
WATCHED_PATHS = 1024
_TERMS = ("guaranteed_rate", "loading", "profit_share", "target_spread", "exit_charge")
#: By name in a trace, the field of a group before its year, and after it.
_BEFORE = {"reserve": "reserve", "credited_rate": "credited_rate"}
_AFTER = {
    "dynamic_lapse": "dynamic_lapse",
    "target_rate": "target_rate",
    "staying_reserve": "staying",
    "new_credited_rate": "credited_rate",
    "closing_reserve": "reserve",
}


@dataclass(frozen=True)
class Trace:
    #: The `deflator` and each of `LINES`, by year.
    years: dict[str, Floats]
    #: By name, as (years, tariffs).
    tariffs: dict[str, Floats]


def trace_path(fund: Fund, source: ScenarioSource, stream: Stream, path: int) -> Trace:
    """Paths count from 1, in antithetic pairs. Path 0 is the certainty equivalent."""
    if path == 0:
        source, path = Economy.certain(source.expected_inflation), 1
    pair, half = divmod(path - 1, 2)
    first, lane = pair - pair % PAIRS, pair % PAIRS + half * PAIRS
    piece = Piece(slice(0, 1), range(first, pair + 1))
    projector = Projector(fund, source, fund.plan(0, PolicyShock()), 0, traced=True)
    states = [
        {field: state.groups[field][:, lane].copy() for field in _AFTER.values()}
        for state in projector.year_by_year(*next(blocks(fund, Today(), stream, piece)))
    ]
    tariffs = {name: projector.plan.tariffs[name] for name in _TERMS}
    for fields, dated in ((_BEFORE, states[:-1]), (_AFTER, states[1:])):
        tariffs |= {name: np.array([at[field] for at in dated]) for name, field in fields.items()}
    years = {name: read_figure(projector, name)[:, lane] for name in LINES}
    return Trace({"deflator": projector.market.deflator[1:, lane], **years}, tariffs)


def count_overrulings(engine: Engine) -> dict[str, dict[str, int]]:
    """For each of the study's rules, the times that it was `asked`, `overruled`, and `failed`."""
    fund = in_double(engine).fund  # so that no rounding counts as an overruling
    source, stream = engine.source, engine.stream("own rules")
    if fund.portfolio.own_rules is None:
        return {}
    paths = max(round(WATCHED_PATHS * engine.pilots), LANES)
    pairs = min(paths, source.available_paths or paths) // 2
    today = Sampler(fund, Today(), stream, partial(_counts, fund, source, 0))
    counts = 2 * pairs * today.means(pairs).sum(axis=1)
    if source.available_paths is None:
        world = engine.real_world
        points = InOneYear.numbered(world.names, world.draw(pairs, stream))
        later = Sampler(fund, points, stream, partial(_counts, fund, source, 1))
        counts += 2 * later.means(1).sum(axis=1)
    kinds = ("asked", "overruled", "failed")
    return {
        name: dict(zip(kinds, map(round, found.tolist()), strict=True))
        for name, found in zip(RULES, counts.reshape(len(kinds), -1).T, strict=True)
        if name in fund.portfolio.own_rules.names
    }


def _counts(fund: Fund, source: ScenarioSource, horizon: int) -> Measure:
    projector = Projector(fund, source, fund.plan(horizon, PolicyShock()), horizon)
    counts = projector.rule_counts.view(np.float64).reshape(-1, LANES)

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        counts.fill(0.0)
        projector.project(outlook, paths)
        asked = projector.rule_counts["asked"][0]
        asked[:] = asked[:, :1]
        return np.array(counts)

    return measure
