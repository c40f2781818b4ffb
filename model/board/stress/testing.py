"""Each stress's own funds and SCR, and the size of it that takes the ratio to a limit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ownfunds.model.board.paired import ROUGH, PairedRuns
from ownfunds.model.board.situation import Situation, Solvency
from ownfunds.model.board.stress.pack import Stress
from ownfunds.model.board.stress.stressed import Surrenders, stressed
from ownfunds.model.progress import counted
from ownfunds.model.settings import SettingError

#: A large stress may lift the ratio again, so these shares of its range are tried in turn.
SCAN = (1 / 3, 2 / 3, 1.0)
#: The search stops this near the limit, or after this many more calculations.
NEAR, MOST_TRIES = 0.004, 4
#: The share of the paths on which the size that it finds is corrected and checked.
AT_LIMIT = 1 / 8


@dataclass(frozen=True)
class Breach:
    #: A multiple of the stress.
    size: float
    #: Calculated at that size.
    solvency: Solvency


@dataclass(frozen=True)
class StressOutcome:
    stress: Stress
    solvency: Solvency
    symmetric_adjustment: float
    surrenders: Surrenders | None
    #: None if no size up to `searched` reaches the limit.
    breach: Breach | None
    searched: float


@dataclass(frozen=True)
class StressTest:
    today: Solvency
    outcomes: tuple[StressOutcome, ...]


def run_pack(
    base: Situation, pack: Sequence[Stress], limit: float, precision: float, single: bool = False
) -> StressTest:
    """`precision` is the standard error wanted on each change in the ratio. With 0, each stress is
    calculated just as today is, even with `single`: see `PairedRuns`.
    """
    runs, outcomes = PairedRuns(base, single and precision > 0), []
    for stress in counted(pack, len(pack)):
        try:
            situation, surrenders = stressed(base, stress)
            found = runs.within(situation, precision)
        except SettingError as error:
            raise SettingError(f'Under the stress "{stress.name}": {error}') from None
        breach, searched = _find_breach(runs, stress, found, limit, precision)
        adjustment = situation.settings.symmetric_adjustment
        outcomes.append(StressOutcome(stress, found, adjustment, surrenders, breach, searched))
    return StressTest(runs.today, tuple(outcomes))


def _find_breach(
    runs: PairedRuns, stress: Stress, once: Solvency, limit: float, precision: float
) -> tuple[Breach | None, float]:
    """On few paths, until the limit is crossed; then the crossing is found on more."""
    if runs.today.ratio <= limit:
        return Breach(0.0, runs.today), 0.0
    largest, gaps = stress.largest_size(runs.base), {0.0: runs.today.ratio - limit}
    gaps[1.0] = once.ratio - limit

    def at(size: float) -> Situation:
        return stressed(runs.base, stress.times(size))[0]

    for size in (share * largest for share in SCAN if share * largest > 1):
        if min(gaps.values()) <= 0:
            break
        try:
            gaps[size] = runs.on(at(size), ROUGH, in_pools=True).ratio - limit
        except SettingError:  # no curve can be drawn that far: `searched` says where it stopped
            break
    searched = max(gaps)
    if not min(gaps.values()) <= 0:
        return None, searched
    for _ in range(MOST_TRIES):
        size, slope = _crossing(gaps)
        gaps[size] = runs.on(at(size), ROUGH, in_pools=True).ratio - limit
        if abs(gaps[size]) < NEAR:
            break
    share = AT_LIMIT if precision else 1.0
    found = runs.on(at(size), share)
    if abs(found.ratio - limit) > NEAR:
        size = float(np.clip(size - (found.ratio - limit) / slope, size / 2, largest))
        found = runs.on(at(size), share)
    return Breach(size, found), searched


def _crossing(gaps: dict[float, float]) -> tuple[float, float]:
    """Where the first bracket's chord meets zero, and its slope. A parabola through a third size
    takes its place if it stays in the bracket, since the ratio bends.
    """
    high = min(size for size, gap in gaps.items() if gap <= 0)
    low = max(size for size in gaps if size < high)
    slope = (gaps[high] - gaps[low]) / (high - low)
    size = low - gaps[low] / slope
    others = sorted(set(gaps) - {low, high}, key=lambda other: abs(other - size))
    if others:
        known = [low, high, others[0]]
        roots = np.roots(np.polyfit(known, [gaps[x] for x in known], 2))
        size = next((float(x.real) for x in roots if not x.imag and low < x.real < high), size)
    return size, slope
