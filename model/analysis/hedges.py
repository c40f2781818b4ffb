"""The SCR with a put or a swap, bought at its fair price and held by the shareholder.

The hedge stands outside the fund: its result is neither shared with policyholders nor taxed.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ownfunds.model.analysis.risk_profile import RiskProfile
from ownfunds.model.analysis.settings import AnalysisSettings, PutSettings
from ownfunds.model.arrays import Floats
from ownfunds.model.capital.distribution import LEVEL
from ownfunds.model.options import PUT, black
from ownfunds.model.proxy.market import Market
from ownfunds.model.settings import SettingError


@dataclass(frozen=True)
class Hedge:
    instrument: str
    description: str
    notional: float
    #: Whether the notional was searched for, and not given.
    optimised: bool
    premium: float
    scr: float
    scr_unhedged: float


def put_result(market: Market, points: Floats, put: PutSettings) -> tuple[float, Floats]:
    """For a notional of 1: the premium, and the payoff less the premium with its interest."""
    volatility = put.volatility or market.equity_volatility
    cost = float(black(PUT, 1 / market.discount, put.strike, volatility))
    payoff = np.maximum(put.strike - 1 - market.factor("equity", points), 0.0)
    return market.discount * cost, payoff - cost


def swap_result(market: Market, points: Floats, term: int) -> tuple[float, Floats]:
    """For a notional of 1: the par rate, and what receiving it is worth after a year."""
    forward = np.exp(market.log_discounts[:term])
    rate = float((1 / market.discount - forward[-1]) / forward.sum())
    bonds = market.bonds(points, slice(term))
    return rate, rate * bonds.sum(axis=1) + bonds[:, -1] - 1 / market.discount


def study_hedges(
    exposure: RiskProfile, points: Floats, own_funds: Floats, settings: AnalysisSettings
) -> tuple[Hedge, ...]:
    """Each hedge whose market is among the factors, on real-world `points` and their own funds."""
    market, put, swap, hedges = exposure.market, settings.put, settings.swap, []
    unhedged = np.quantile(own_funds, LEVEL)

    def best(result: Floats, given: float | None, may_sell: bool) -> tuple[float, float]:
        """The notional and its SCR. The same draws on both sides make the difference precise."""

        def scr(notional: float) -> float:
            gain = np.quantile(own_funds + notional * result, LEVEL) - unhedged
            return float(exposure.scr - market.discount * gain)

        if given is not None:
            return given, scr(given)
        most = 2 * float(own_funds.std() / result.std()) if np.ptp(result) else 0.0
        bounds, options = (-most if may_sell else 0.0, most), {"xatol": most / 200}
        found = (
            float(scipy.optimize.minimize_scalar(scr, bounds=bounds, options=options).x)
            if most
            else 0.0
        )
        return min((0.0, exposure.scr), (found, scr(found)), key=lambda pair: pair[1])

    if "equity" in market.roles:
        premium, result = put_result(market, points, put)
        notional, scr = best(result, put.notional, may_sell=False)
        text = f"One-year equity put struck at {put.strike:.0%}"
        searched = put.notional is None
        hedges.append(Hedge("put", text, notional, searched, notional * premium, scr, exposure.scr))
    elif put.notional:
        raise SettingError("analysis.put needs a risk factor whose name or role is equity.")
    if market.has_rates:
        rate, result = swap_result(market, points, swap.term)
        notional, scr = best(result, swap.notional, may_sell=True)
        text = f"{swap.term}-year swap that {'pays' if notional < 0 else 'receives'} {rate:.2%}"
        hedges.append(Hedge("swap", text, notional, swap.notional is None, 0.0, scr, exposure.scr))
    elif swap.notional:
        raise SettingError("analysis.swap needs a risk factor whose name or role is rate_level.")
    return tuple(hedges)
