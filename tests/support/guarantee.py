"""An outside model with a kink, whose SCR is known in closed form.

From Boumezoued, Cherchali, Lemaire, Pagès and Truc (arXiv 2510.18995). A reserve of 1,000 is backed
by 1,000 of one Black-Scholes stock. Each year it is credited with 85% of the log return if that is
positive; then 2% of it is paid, and all of it in year 10. Own funds are the value of what is left.
"""

import numpy as np
from scipy.stats import norm

from ownfunds.model.capital import outside
from ownfunds.model.capital.distribution import quantile_design
from ownfunds.model.proxy.design import FittingSettings, fitting_design
from ownfunds.model.proxy.validation import QUANTILE
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.real_world.laws import Law
from ownfunds.model.streams import Stream

DRIFT, VOLATILITY, RATE, SHARE, EXITS, YEARS = 0.08, 0.15, 0.05, 0.85, 0.02, 10
#: Their figure: own funds today less the 0.5% quantile of next year's, undiscounted.
SCR = 252.7587
NEUTRAL = RATE - VOLATILITY**2 / 2
LAW = Law("lognormal", np.expm1(DRIFT), VOLATILITY)
WORLD = RealWorld(("stock",), (LAW,), np.eye(1), *LAW.values(np.array([[-4.5], [4.5]])))


def liability(years):
    """The value of a reserve of 1 with so many years to run."""
    d = NEUTRAL / VOLATILITY
    growth = np.exp(-RATE) * (1 + SHARE * VOLATILITY * (norm.pdf(d) + d * norm.cdf(d)))
    paid = np.r_[np.full(years - 1, EXITS), 1.0]
    return paid @ ((1 - EXITS) ** np.arange(years) * growth ** np.arange(1, years + 1))


TODAY = 1000 * (1 - liability(YEARS))


def exact(move):
    """Own funds in a year, after this relative move of the stock."""
    reserve = 1000 * (1 + SHARE * np.maximum(np.log1p(move), 0))
    return 1000 * (1 + move) - reserve * (EXITS + (1 - EXITS) * liability(YEARS - 1))


def simulated(points, paths, generator):
    """The same from plain paths, with no variance reduction: `paths` in all."""
    assets, reserve = np.full((2, len(points), paths // len(points)), 1000.0)
    for year in range(1, YEARS + 1):
        log = np.log1p(points) if year == 1 else generator.normal(NEUTRAL, VOLATILITY, assets.shape)
        reserve = reserve * (1 + SHARE * np.maximum(log, 0))
        paid = reserve * (EXITS if year < YEARS else 1)
        assets, reserve = assets * np.exp(log) - paid, reserve - paid
    values, labels = np.exp(-RATE * (YEARS - 1)) * assets, np.arange(len(points)).astype(str)
    errors = values.std(axis=1, ddof=1) / np.sqrt(values.shape[1])
    return outside.ValuedPoints(points, labels, {"nav": values.mean(axis=1)}, {"nav": errors})


def estimate(seed, count, paths, second_paths, settings, draws=2**18):
    """The capital from `design` and `fit`; with `second_paths`, after a second round."""
    generator = np.random.default_rng(seed)
    points = fitting_design(WORLD, FittingSettings(points=count), Stream(seed, "fitting design"))
    fitting = simulated(points, paths, generator)
    data = outside.OutsideData(WORLD.names, fitting, {}, [], world=WORLD)
    proxy = outside.calibrate(data, settings, 1.0)
    if second_paths:
        near = quantile_design(proxy, WORLD, 128, Stream(seed, "quantile design"))
        data.references[QUANTILE] = simulated(near, second_paths, generator)
        data = data.as_second_round()
        proxy = outside.calibrate(data, settings, 1.0)
    drawn, local = (
        outside.distribution_of(data, proxy, draws, seed),
        outside.fit_correction(data, proxy, seed),
    )
    return outside.find_capital(data, proxy, drawn, local, TODAY, 1.0)
