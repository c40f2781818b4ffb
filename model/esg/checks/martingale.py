"""Martingale tests: every discounted price must average to its price today."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import ndtri

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.checks.risky_bonds import risky_over_safe
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.scenarios import Scenarios, ScenarioSource
from ownfunds.model.parallel import ordered_map
from ownfunds.model.streams import Paths, Stream

#: The chance that a correct generator fails any of the tests (Bonferroni's bound).
FAMILY_ERROR = 0.001
#: Added to each standard error, so that a series with no randomness passes when it is exact.
ROUNDING = 1e-12
#: The same for an imported table, whose figures were rounded when it was written.
TABLE_ROUNDING = 1e-5
#: The zero-coupon bonds that are tested at each date, by years left.
BOND_TERMS = (1, 5, 10, 20, 30)
#: Paths in one thread's piece of work.
PIECE = 32 * LANES

Blocks: TypeAlias = Iterable[tuple[Scenarios, Integers]]
More: TypeAlias = Callable[[Scenarios], dict[str, Floats]]


@dataclass(frozen=True)
class MartingaleTests:
    """Arrays are (series, years), for years 1, 2, 3..."""

    series: tuple[str, ...]
    #: The mean discounted price over today's price, less 1; and its standard error.
    gap: Floats
    error: Floats
    paths: int

    @property
    def score(self) -> Floats:
        return self.gap / self.error

    @property
    def limit(self) -> float:
        return float(-ndtri(FAMILY_ERROR / (2 * self.score.size)))

    @property
    def worst(self) -> float:
        return float(np.abs(self.score).max())

    @property
    def passed(self) -> bool:
        return self.worst <= self.limit

    @property
    def failure(self) -> str:
        series, year = np.unravel_index(np.abs(self.score).argmax(), self.score.shape)
        return (
            f"Martingale test: {self.series[series]} is {self.gap[series, year]:+.2%} from today's "
            f"price in year {year + 1}, {self.worst:.1f} standard errors; the limit is "
            f"{self.limit:.1f}."
        )


def generate(
    source: ScenarioSource,
    curve: Curve,
    years: int,
    terms: int,
    paths: int,
    stream: Stream,
    other_equity: bool = False,
    done: int = 0,
) -> Iterator[tuple[Scenarios, Integers]]:
    """Today's paths block by block, each overwriting the last, with the lanes that count.

    The lanes are in the order of the paths: each is followed by its antithetic twin. The first
    `done` paths are left out.
    """
    block = Scenarios.allocate(np.full(years + 1, terms), other_equity)
    start, point = Conditions.today(curve, years + terms, LANES), np.zeros(PAIRS, dtype=np.int64)
    lanes = np.arange(LANES).reshape(2, PAIRS).T.ravel()
    for first in range(done // 2, paths // 2, PAIRS):
        source.fill(block, start, Paths(stream, point, first + np.arange(PAIRS)))
        yield block, lanes[: paths - 2 * first]


def check_martingales(
    blocks: Blocks, curve: Curve, more: More | None = None, imported: bool = False
) -> MartingaleTests:
    """Test the deflator, the indices and zero-coupon bonds at every date.

    `more` gives further discounted prices over today's, from year 1.
    """
    return _judge([_add_up(blocks, curve, more)], imported)


def check_source(
    source: ScenarioSource, curve: Curve, years: int, paths: int, stream: Stream, other_equity: bool
) -> MartingaleTests:
    """The same on a source's own paths, which threads share out."""

    def piece(done: int) -> _Sums:
        size = years, max(BOND_TERMS), min(done + PIECE, paths)
        return _add_up(generate(source, curve, *size, stream, other_equity, done), curve, None)

    pieces = list(ordered_map(piece, range(0, paths - 1, PIECE)))
    return _judge(pieces, imported=source.available_paths is not None)


class _Sums(NamedTuple):
    series: tuple[str, ...]
    pairs: int
    #: Over pairs, of the gap, of its square and of minus the logs: (3, series, years).
    totals: Floats


def _add_up(blocks: Blocks, curve: Curve, more: More | None) -> _Sums:
    sums = _Sums((), 0, np.zeros((3, 1, 1)))
    for block, lanes in blocks:
        ratios = _discounted_over_today(block, curve) | (more(block) if more else {})
        table = np.stack(list(ratios.values()))
        first, second = table[..., lanes[::2]], table[..., lanes[1::2]]
        gaps, logs = (first + second) / 2 - 1, np.log(first * second)
        added = np.array([gaps.sum(-1), (gaps * gaps).sum(-1), -logs.sum(-1)])
        sums = _Sums(tuple(ratios), sums.pairs + len(lanes) // 2, sums.totals + added)
    return sums


def _judge(pieces: list[_Sums], imported: bool) -> MartingaleTests:
    pairs = sum(piece.pairs for piece in pieces)
    mean, square, log_variance = np.sum([piece.totals for piece in pieces], axis=0) / pairs
    # Discounted prices are very skewed at long dates. A sample that misses the rare high paths has
    # both a low mean and a low variance, and would raise a false alarm. So the variance is at
    # least that of an antithetic pair of lognormal martingales, whose log-variance is minus twice
    # their mean log.
    sampled = (square - mean**2) * pairs / max(pairs - 1, 1)
    variance = np.maximum(sampled, np.cosh(log_variance) - 1)
    error = np.sqrt(variance / pairs) + (TABLE_ROUNDING if imported else ROUNDING)
    return MartingaleTests(pieces[0].series, mean, error, 2 * pairs)


def _discounted_over_today(block: Scenarios, curve: Curve) -> dict[str, Floats]:
    deflator, years = block.deflator[1:], np.arange(1, len(block.terms))[:, None]
    ratios = {
        "deflator": deflator / curve.discount(years),
        "equity": deflator * block.equity[1:],
        "property": deflator * block.property[1:],
    }
    if block.other_equity is not block.equity:
        ratios["other_equity"] = deflator * block.other_equity[1:]
    for term in BOND_TERMS:
        if term <= block.terms.min():
            ratios[f"zc_{term}"] = deflator * block.prices[1:, term] / curve.discount(years + term)
    for (issuer, term), over_safe in risky_over_safe(block).items():
        if (safe := f"zc_{term}" if term else "deflator") in ratios:
            ratios[f"{issuer}_zc_{term}"] = ratios[safe] * over_safe
    return ratios
