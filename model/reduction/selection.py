"""A weighted selection of whole paths that prices a set of payoffs as the full set does.

Paths are clustered by those payoffs, and one is drawn from each cluster. The clusters' sizes are
then tilted, as little as can be in relative entropy, until the payoffs' means are met.
"""

import warnings

import numpy as np
import scipy
from scipy.special import logsumexp, softmax

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.esg.imported import ImportedScenarios
from ownfunds.model.esg.scenarios import REFERENCE_TERM
from ownfunds.model.reduction.aggregation import yearly_growth
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.path_sets import path_values

#: The mean lives, in years, of the amounts on which market payoffs are earned.
LIVES = (3.0, 8.0, 20.0)
#: Strikes of floors on the reference rate, from its mean.
STRIKES = (-0.015, 0.0, 0.015)
#: Two other versions of the fund. The fund itself is never matched, so its error is a real test.
GUIDES = (
    {"lapses": 0.7, "mortality": 1.1, "equity": 1.1, "other_equity": 1.1},
    {"lapses": 1.4, "mortality": 0.9, "equity": 0.9, "other_equity": 0.9},
)
#: How much more a guide counts than a market payoff.
EMPHASIS = 4.0
#: Lets means be missed slightly, where meeting them would put all the weight on a few paths.
RIDGE = 0.01


def market_payoffs(table: ImportedScenarios) -> Floats:
    """Discounted, as (payoffs, paths): gains by class of assets, annuities, and floors on rates."""
    opening, closing = table.deflator[:-1], table.deflator[1:]
    growth = yearly_growth(table)
    yearly = [closing * growth[name] - opening for name in ("equity", "property", "bonds")]
    yearly += [closing, closing * table.inflation[1:]]
    rate = -np.log(table.prices[1:, REFERENCE_TERM]) / REFERENCE_TERM
    yearly += [closing * np.maximum(rate.mean() + strike - rate, 0) for strike in STRIKES]
    amounts = np.exp(-np.outer(1 / np.array(LIVES), np.arange(len(closing))))
    return np.vstack([amounts @ flows for flows in yearly])


def guide_payoffs(fund: Fund, table: ImportedScenarios) -> Floats:
    values = [path_values(fund.in_pools, table, moves) for moves in GUIDES]
    return np.array([each[name] for each in values for name in ("best_estimate", "nav")])


def select_paths(
    market: Floats, guides: Floats | None, count: int, stream: Stream
) -> tuple[Integers, Floats]:
    """The chosen paths in rising order, and their weights, which are above 0 and add up to 1."""
    scores = _scores(market)
    if guides is not None:
        scores = np.hstack([scores, EMPHASIS * _scores(guides)])
    generator = stream.generator()
    clusters = _clusters(scores, count, generator)
    chosen = np.array([generator.choice(members) for members in clusters])
    weights = _tilt(scores[chosen], np.array([len(members) for members in clusters]))
    order = np.argsort(chosen)
    return chosen[order], weights[order]


def _scores(payoffs: Floats) -> Floats:
    """(paths, payoffs), with mean 0 and variance 1; 0 for a payoff that is certain."""
    deviation = payoffs.std(axis=1)
    varies = deviation > 1e-12 * (1 + np.abs(payoffs).max(axis=1))
    scores: Floats = (payoffs.T - payoffs.mean(axis=1)) / np.where(varies, deviation, np.inf)
    return scores


def _clusters(scores: Floats, count: int, generator: np.random.Generator) -> list[Integers]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "One of the clusters is empty")
        labels = scipy.cluster.vq.kmeans2(scores, count, minit="points", rng=generator)[1]
    clusters = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    while len(clusters) < count:
        clusters.sort(key=len)
        clusters += np.array_split(clusters.pop(), 2)
    return clusters


def _tilt(scores: Floats, sizes: Integers) -> Floats:
    """Weights in proportion to size x exp(scores . tilt), by the dual of the entropy problem."""
    prior = np.log(sizes / sizes.sum())

    def dual(tilt: Floats) -> tuple[float, Floats]:
        logs = prior + scores @ tilt
        return logsumexp(logs) + RIDGE * tilt @ tilt / 2, softmax(logs) @ scores + RIDGE * tilt

    tilt = scipy.optimize.minimize(
        dual, np.zeros(scores.shape[1]), jac=True, options={"gtol": 1e-9}
    ).x
    weights: Floats = softmax(prior + scores @ tilt)
    return weights
