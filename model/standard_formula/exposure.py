"""Which model points each life shock makes dearer. It applies to those alone."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Flags, Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.standard_formula.regulation import LifeRules
from ownfunds.model.standard_formula.twins import Twins
from ownfunds.model.valuation.engine import Engine

LIFE_SHOCKS = ("mortality", "longevity", "lapse_up", "lapse_down", "lapse_mass", "catastrophe")
#: The most paths on which the direction of each shock is first judged; and those for a close call.
PATHS, CLOSE_PATHS = 2048, 16_384
#: A call is close within this many standard errors. At most so many are made again, largest first.
CLOSE, MOST_CLOSE = 4.0, 128
#: Twins projected together, beside the fund, to bound memory.
BATCH = 2000
#: In a book that takes several batches, one block settles a call that is clear by so many errors.
#: Of the others, so many are made again: those where most would be lost by a wrong call.
CLEAR, MOST_DOUBTFUL = 5.0, 4000


@dataclass(frozen=True)
class LifeExposure:
    #: By shock, whether it raises each model point's best estimate.
    costs: dict[str, Flags]
    #: What would be paid if all died now, beyond each point's best estimate (article 251).
    capital_at_risk: float


#: It leaves the life module its expenses alone, and so gives a floor for the SCR at no cost.
NO_EXPOSURE = LifeExposure({}, 0.0)


def life_shock(rules: LifeRules, sizes: Mapping[str, Any]) -> PolicyShock:
    """Any of `LIFE_SHOCKS` together (articles 137, 138, 142 and 143).

    Each size is a multiple of the regulation's: one number, or one for each model point.
    """
    on = dict.fromkeys(LIFE_SHOCKS, 0.0) | dict(sizes)
    return PolicyShock(
        mortality=1 + rules.mortality * on["mortality"] - rules.longevity * on["longevity"],
        lapses=1 + rules.lapse * (1.0 * on["lapse_up"] - on["lapse_down"]),
        catastrophe=rules.catastrophe * on["catastrophe"],
        mass_lapse=rules.mass_lapse * on["lapse_mass"],
    )


def exposure_of(engine: Engine, rules: LifeRules, most: int = PATHS) -> LifeExposure:
    """On `most` paths, or fewer under a small budget for pilots."""
    return find_exposure(engine.fund, engine.source, rules, round(min(PATHS, most) * engine.pilots))


def find_exposure(
    fund: Fund, source: ScenarioSource, rules: LifeRules, paths: int = PATHS
) -> LifeExposure:
    """Try each shock on a twin of each point. Paths go to the calls that are in doubt."""
    points, twins = fund.portfolio.model_points, Twins(fund, source, partial(_by_number, rules))
    pairs = max(min(paths, PATHS) // LANES, 1) * PAIRS
    is_large = len(points) * (1 + len(LIFE_SHOCKS)) > BATCH
    tried = np.ones((len(points), len(LIFE_SHOCKS)), bool)
    tried[:, [name.startswith("lapse") for name in LIFE_SHOCKS]] = points.has("may_lapse")[:, None]
    found = np.zeros((3, *tried.shape))
    found[:, tried] = _in_batches(twins, tried, PAIRS if is_large else pairs)
    bases, costs, errors = found

    def within(multiple: float) -> Flags:
        return np.asarray((np.abs(costs) < multiple * errors) & (errors > rounding))

    base = bases[:, 0].copy()
    rounding = 1e-9 * (np.abs(base) + np.abs(costs).max(axis=1))[:, None]
    if is_large and pairs > PAIRS and (doubtful := within(CLEAR)).any():
        doubtful &= _most_at_stake(costs, errors * doubtful)
        found[:, doubtful] = _in_batches(twins, doubtful, pairs)
    close = np.flatnonzero(within(CLOSE))
    if len(close) and source.available_paths is None:
        close = close[np.argsort(-errors.flat[close], kind="stable")[:MOST_CLOSE]]
        rows, shocks = np.divmod(close, len(LIFE_SHOCKS))
        many = CLOSE_PATHS if pairs > PAIRS else CLOSE_PATHS // (4 if paths >= LANES else 16)
        costs[rows, shocks] = twins.precisely(many, (shocks, rows))
    at_risk = np.maximum(_paid_on_death(fund) - base, 0)[points.start == 0].sum()
    return LifeExposure(dict(zip(LIFE_SHOCKS, (costs > rounding).T, strict=True)), float(at_risk))


def _most_at_stake(costs: Floats, errors: Floats) -> Flags:
    """The `MOST_DOUBTFUL` calls with the largest expected cost on the other side of zero."""
    scores = np.abs(costs) / np.where(errors > 0, errors, np.inf)
    stakes = errors * (np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) - scores * ndtr(-scores))
    return np.asarray(stakes >= np.sort(stakes, axis=None)[-MOST_DOUBTFUL:][0])


def _by_number(rules: LifeRules, shocks: Integers) -> PolicyShock:
    return life_shock(rules, {name: shocks == k for k, name in enumerate(LIFE_SHOCKS)})


def _in_batches(twins: Twins, tried: Flags, pairs: int) -> Floats:
    """`Twins.roughly` wherever `tried`, shaped (model points, shocks), is set."""
    rows, shocks = np.nonzero(tried)
    size = BATCH if twins.host.pools else max(BATCH, len(tried))
    parts = np.array_split(np.arange(len(rows)), -(-len(rows) // size))
    batches, judge = [(shocks[part], rows[part]) for part in parts], partial(twins.roughly, pairs)
    return np.hstack([*map_projections(judge, batches)]) if parts[1:] else judge(batches[0])


def _paid_on_death(fund: Fund) -> Floats:
    points = fund.portfolio.model_points
    savings = points.reserve * points.in_euros + points.units
    if points.products is None:
        return savings
    return np.maximum(savings, points.products.benefit * points.has("pays_on_death"))
