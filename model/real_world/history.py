"""What history says of the risk factors: their overlapping one-year moves, and laws to fit them."""

from dataclasses import dataclass, field
from functools import reduce
from typing import Literal

import numpy as np
import scipy
from scipy.special import ndtri, stdtrit

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.real_world.risk_factors import COMPONENTS, steepening
from ownfunds.model.settings import SettingError, setting

#: The fewest one-year moves, a month apart, that an estimate may rest on.
LEAST_MOVES = 36
#: The degrees of freedom among which the likeliest is chosen.
DEGREES = (3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0)


@dataclass(frozen=True)
class Series:
    """Each month's last figures (months, columns). A month is 12 x its year + its number - 1."""

    months: Integers
    values: Floats

    def yearly_moves(self) -> "Series":
        """From each month to the same month of the next year, dated by their end."""
        months, end, start = np.intersect1d(self.months, self.months + 12, return_indices=True)
        return Series(months, self.values[end] - self.values[start])


@dataclass(frozen=True)
class History:
    #: Spot rates, with a column for each of `maturities`.
    rates: Series | None = None
    maturities: tuple[float, ...] = ()
    #: Logarithms of index levels, by risk factor.
    indices: dict[str, Series] = field(default_factory=dict)


@dataclass(frozen=True)
class HistorySettings:
    components: int = setting(
        3,
        "Principal components of inputs.rate_history that replace rate_level and rate_slope. "
        "With 0, those two are kept and estimated.",
        ge=0,
        le=len(COMPONENTS),
    )
    margins: Literal["normal", "student", "empirical"] = setting(
        "normal", "The margins of the factors that have a history."
    )
    equity_income: float = setting(
        0.0, "Yearly dividends that inputs.equity_history leaves out.", ge=0, le=0.2
    )
    property_income: float = setting(
        0.0, "Yearly rent that inputs.property_history leaves out.", ge=0, le=0.2
    )


@dataclass(frozen=True)
class Observed:
    """One-year moves by risk factor: of rates, or of an index's logarithm."""

    moves: dict[str, Series] = field(default_factory=dict)
    #: Each component's move in spot rates for 1, 2, 3... years. Its root mean square is 1.
    components: tuple[tuple[float, ...], ...] = ()
    #: The share of the variance of rate moves that each explains.
    explained: tuple[float, ...] = ()

    def ranks(self, names: list[str]) -> Floats:
        """The factors' ranks between 0 and 1, in the months that all have: (months, factors)."""
        series = [self.moves[name] for name in names]
        shared = reduce(np.intersect1d, (each.months for each in series))
        _check_length(len(shared), "The histories have in common")
        table = np.hstack([each.values[np.isin(each.months, shared)] for each in series])
        ranks: Floats = scipy.stats.rankdata(table, axis=0) / (len(shared) + 1)
        return ranks

    def correlation(self, names: list[str]) -> Floats:
        """Of normal scores, which no margin and no outlier distorts."""
        return np.atleast_2d(np.corrcoef(ndtri(self.ranks(names)).T)).astype(np.float64)

    def margin_degrees(self, name: str) -> float:
        sample = scipy.stats.zscore(self.moves[name].values[:, 0])
        return max(
            DEGREES, key=lambda n: scipy.stats.t.logpdf(sample, n, 0, np.sqrt(1 - 2 / n)).sum()
        )

    def copula_degrees(self, names: list[str]) -> float:
        ranks, shape = self.ranks(names), self.correlation(names)

        def likelihood(degrees: float) -> float:
            points = stdtrit(degrees, ranks)
            joint = scipy.stats.multivariate_t.logpdf(points, shape=shape, df=degrees)
            return float(joint.sum() - scipy.stats.t.logpdf(points, degrees).sum())

        return max(DEGREES, key=likelihood)


def observe(history: History, settings: HistorySettings) -> Observed:
    moves = {name: _moves(series, name) for name, series in history.indices.items()}
    if history.rates is None:
        return Observed(moves)
    rates, maturities = _moves(history.rates, "rate"), np.array(history.maturities)
    centred = rates.values - rates.values.mean(axis=0)
    needed = settings.components or 2
    if np.linalg.matrix_rank(centred) < needed:
        raise SettingError(
            f"inputs.rate_history has fewer than {needed} maturities that move apart. Give more, "
            "or lower real_world.history.components."
        )
    if settings.components:
        names: tuple[str, ...] = COMPONENTS[:needed]
        shapes, explained = _principal_components(centred, needed)
        years = np.arange(1, np.ceil(maturities[-1]) + 1)
        components = tuple(tuple(np.interp(years, maturities, x).tolist()) for x in shapes.T)
    else:
        names, components, explained = ("rate_level", "rate_slope"), (), ()
        shapes = np.column_stack([np.ones_like(maturities), steepening(maturities)])
    sizes = np.linalg.lstsq(shapes, centred.T)[0]
    on_rates = {n: Series(rates.months, x[:, None]) for n, x in zip(names, sizes, strict=True)}
    return Observed(on_rates | moves, components, explained)


def _principal_components(centred: Floats, count: int) -> tuple[Floats, tuple[float, ...]]:
    """Signed so that the first raises rates, the second steepens, and the third lifts the ends."""
    _, spread, axes = np.linalg.svd(centred, full_matrices=False)
    position = np.linspace(-1, 1, centred.shape[1])
    patterns = np.polynomial.legendre.legvander(position, count - 1)
    shapes = axes[:count].T * np.sqrt(len(position))
    shapes *= np.copysign(1.0, (shapes * patterns).sum(axis=0))
    return shapes, tuple((spread[:count] ** 2 / (spread**2).sum()).tolist())


def _moves(series: Series, name: str) -> Series:
    moves = series.yearly_moves()
    _check_length(len(moves.months), f"inputs.{name}_history has")
    if moves.values.std(axis=0).max() < 1e-10:
        raise SettingError(f"inputs.{name}_history moves by the same amount every year. Check it.")
    return moves


def _check_length(count: int, subject: str) -> None:
    if count < LEAST_MOVES:
        raise SettingError(
            f"{subject} {count} one-year moves, and an estimate needs {LEAST_MOVES}: give at "
            "least four years of monthly figures."
        )
