"""The frontier and the best allocation. The surface proposes, and a full calculation decides."""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.board.allocate.choices import Choices
from ownfunds.model.board.allocate.returns import Returns, expected_credited_rate, expected_returns
from ownfunds.model.board.allocate.search import RatioSurface
from ownfunds.model.board.allocate.settings import WEIGHTED, AllocateSettings
from ownfunds.model.board.allocate.trades import reallocated, trades_to
from ownfunds.model.board.paired import PairedRuns
from ownfunds.model.board.sales import Sale
from ownfunds.model.board.situation import Situation, Solvency
from ownfunds.model.progress import counted
from ownfunds.model.standard_formula.calculation import estimate, standard_error

#: The share of the paths behind the surface, and the times that it is refined.
SHARE, ROUNDS = 1 / 16, 4
#: In standard errors of the ratio: how far above the limit the best aims, and must land.
AIM, KEEP = 2.0, 1.0
MOST_TRIES = 4
#: The standard error wanted on a ratio, and the full calculations that may be added to reach it.
PRECISION, SPARE = 0.005, 22.0
#: The change in an index's expected return whose effect on the answer is shown.
DOUBT = 0.01


@dataclass(frozen=True)
class Candidate:
    #: By `WEIGHTED`.
    weights: Floats
    #: None for today's rules, which may mix terms.
    term: int | None
    expected_return: float
    credited_rate: float
    solvency: Solvency
    trades: dict[str, float]
    sale: Sale | None

    @property
    def assured_ratio(self) -> float:
        return self.solvency.ratio - KEEP * standard_error(self.solvency.solvency_ratio)


@dataclass(frozen=True)
class Frontier:
    choices: Choices
    returns: Returns
    current: Candidate
    #: By rising ratio and falling return.
    points: tuple[Candidate, ...]
    #: None if nothing within the bounds keeps the limit.
    best: Candidate | None
    #: By the assumption that is changed: the best allocation then, and its return then.
    alternatives: dict[str, Candidate]
    rough_calculations: int
    full_calculations: int


def find_frontier(base: Situation, settings: AllocateSettings, min_ratio: float) -> Frontier:
    choices, returns = Choices.of(settings, base.fund.portfolio), expected_returns(base, settings)
    runs = PairedRuns(base)

    def roughly(choice: Floats) -> tuple[float, float]:
        found = runs.on(reallocated(base, choice[:-1], int(choice[-1]))[0], SHARE, in_pools=True)
        return estimate(found.own_funds), estimate(found.scr)

    surface = RatioSurface(choices, roughly, base.engine.stream("allocations"))
    error = standard_error(runs.today.solvency_ratio)
    aim, doubts = min_ratio + AIM * error, _doubts(base, settings, returns)
    for _ in range(ROUNDS):
        surface.learn([surface.best(returns, aim), *surface.frontier(returns, settings.points)])
    for _ in range(2):
        surface.learn([surface.best(each, aim) for each in (returns, *doubts.values())])

    confirmed = _Confirmed(base, settings, returns, SPARE if error <= PRECISION else 0.0)
    for _ in range(MOST_TRIES):
        choice = surface.best(returns, aim)
        found, expected = confirmed.at(choice), float(surface.ratio(choice[None])[0])
        spare = found.assured_ratio - min_ratio
        if 0 <= spare <= 3 * error + 0.002:
            break
        aim = min_ratio + AIM * error + expected - found.solvency.ratio
    along = surface.frontier(returns, settings.points)
    for choice in counted(along, len(along)):
        confirmed.at(choice)
    current, found_so_far = _current(base, settings, returns, runs.today), confirmed.all
    allowed = found_so_far + [current] * choices.admits(current.weights)
    keeping = [each for each in allowed if each.assured_ratio >= min_ratio]
    best = max(keeping, key=lambda each: each.expected_return, default=None)
    alternatives = {}
    for name, doubted in doubts.items() if best else ():
        choice = surface.best(doubted, aim)
        earned = float(doubted.of(choice[None])[0])
        alternatives[name] = replace(confirmed.at(choice), expected_return=earned)
    counts = surface.calculations, len(confirmed.all) + 1
    return Frontier(
        choices, returns, current, _efficient(found_so_far), best, alternatives, *counts
    )


class _Confirmed:
    """Each allocation is calculated in full once, on paths that nothing else has used.

    A high ratio is noisier, so it gets more paths than the study's while `spare` lasts.
    """

    def __init__(
        self, base: Situation, settings: AllocateSettings, returns: Returns, spare: float
    ) -> None:
        self._spare = spare
        self._base, self._years, self._returns = base, settings.years, returns
        self._found: list[tuple[Floats, Candidate]] = []

    @property
    def all(self) -> list[Candidate]:
        return [candidate for _, candidate in self._found]

    def _precisely(self, situation: Situation, purpose: str) -> Solvency:
        found = Solvency.of(situation.calculate(purpose=purpose))
        noise = standard_error(found.solvency_ratio) / PRECISION
        if not noise > 1 or (share := min(1.3 * noise**2, self._spare)) <= 1:
            return found
        self._spare -= share
        return Solvency.of(situation.calculate(share, purpose))

    def at(self, choice: Floats) -> Candidate:
        for known, candidate in self._found:
            if np.abs(known - choice).max() < 2e-5:
                return candidate
        weights, term = choice[:-1], int(choice[-1])
        situation, sale = reallocated(self._base, weights, term)
        solvency = self._precisely(situation, f"allocation {len(self._found)}")
        earned = float(self._returns.of(choice[None])[0])
        credited = expected_credited_rate(situation, self._years)
        trades = trades_to(self._base, weights)
        self._found.append(
            (choice, Candidate(weights, term, earned, credited, solvency, trades, sale))
        )
        return self._found[-1][1]


def _current(
    base: Situation, settings: AllocateSettings, returns: Returns, today: Solvency
) -> Candidate:
    terms, shares = np.transpose(base.fund.rules.purchases)
    earned = shares @ returns.of(np.array([[*returns.today, term] for term in terms]))
    credited, term = expected_credited_rate(base, settings.years), int(terms[0])
    only = term if len(terms) == 1 else None
    return Candidate(returns.today, only, float(earned), credited, today, {}, None)


def _doubts(base: Situation, settings: AllocateSettings, returns: Returns) -> dict[str, Returns]:
    """The expected returns under other assumptions, each of which makes one class earn less."""
    doubts = {}
    for name in ("equity", "property"):
        less = DOUBT * np.equal(WEIGHTED, name)
        lower = replace(returns, held=returns.held - less, bought=returns.bought - less)
        doubts[f"{name}_return"] = lower
    return doubts | {
        "credit_loss": expected_returns(base, replace(settings, credit_loss_share=1.0))
    }


def _efficient(found: list[Candidate]) -> tuple[Candidate, ...]:
    """Those that no other beats on both counts."""
    kept: list[Candidate] = []
    for each in sorted(found, key=lambda each: (-each.expected_return, -each.solvency.ratio)):
        if not kept or each.solvency.ratio > kept[-1].solvency.ratio:
            kept.append(each)
    return tuple(kept)
