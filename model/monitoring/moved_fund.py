"""A fund as its tables would read after the markets had moved, with nothing else changed."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.ladder import build_ladder, margins
from ownfunds.model.alm.state import TINY
from ownfunds.model.alm.tables.portfolio import ISSUERS, Bonds, Derivatives
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve
from ownfunds.model.curves.smith_wilson import smith_wilson


def moved_curve(curve: Curve, change: float, ufr_change: float = 0.0) -> Curve:
    """Liquid spot rates shift in parallel, and the rest is extrapolated again to the UFR."""
    if change == 0 and ufr_change == 0:
        return curve
    if curve.smoothing:
        shifted = curve.smoothing.shifted(change)
        return curve.rebuilt(replace(shifted, ufr=shifted.ufr + ufr_change))
    years, liquid = (
        np.arange(LONGEST_MATURITY + 1),
        np.arange(1.0, int(max(curve.last_liquid_point, 1)) + 1),
    )
    ufr = float(np.expm1(curve.log_discount(years[-2]) - curve.log_discount(years[-1])))
    before = smith_wilson(liquid, curve.spot(liquid), ufr)
    after = smith_wilson(liquid, curve.spot(liquid) + change, ufr + ufr_change)
    logs = curve.log_discount(years) + after.log_discounts - before.log_discounts
    return replace(curve, log_discounts=logs)


def moved_fund(fund: Fund, moves: Mapping[str, float]) -> Fund:
    """`moves` has a change for each of the monitored indices."""
    portfolio, curve = fund.portfolio, moved_curve(fund.curve, moves["rate"])
    holdings, points = portfolio.holdings, portfolio.model_points
    growth = 1 + np.select(
        [holdings.kind == k for k in ("equity", "property")], [moves["equity"], moves["property"]]
    )
    portfolio = replace(
        portfolio,
        holdings=replace(holdings, market_value=holdings.market_value * growth),
        bonds=_repriced(fund, curve, moves),
        model_points=points.with_units_moved(moves["equity"]),
    )
    credited, expected = fund.last_credited_rate, fund.last_expected_rate
    rules = replace(fund.rules, last_credited_rate=credited, last_expected_rate=expected)
    moved = replace(fund, portfolio=portfolio, rules=rules, curve=curve)
    portfolio = replace(portfolio, derivatives=revalued(fund, moved, 1 + moves["equity"]))
    adjustment = rules.volatility_adjustment.change(*(moves[f"{x}_spread"] for x in ISSUERS))
    return replace(moved, portfolio=portfolio, curve=_adjusted(curve, float(adjustment)))


def _adjusted(curve: Curve, change: float) -> Curve:
    """With that much more volatility adjustment."""
    if change and curve.smoothing:
        return curve.adjusted(curve.smoothing.volatility_adjustment + change)
    return moved_curve(curve, change)


def revalued(fund: Fund, moved: Fund, equity: float) -> Derivatives | None:
    """Each line keeps the yearly amount by which its market value differed from the model's."""
    lines, before = fund.portfolio.derivatives, fund.hedges
    if lines is None or before is None:
        return lines
    growth = np.where(lines.kind == "put", max(equity, TINY), 1.0)
    lines = replace(lines, notional=lines.notional * growth, strike=lines.strike / growth)
    after = replace(moved, portfolio=replace(moved.portfolio, derivatives=lines)).hedges or before
    gap = (before.market_value - before.model_price) / before.annuity * after.annuity
    return replace(lines, market_value=after.model_price + gap, book_value=before.book_value)


def _repriced(fund: Fund, curve: Curve, moves: Mapping[str, float]) -> Bonds:
    bonds, years = fund.portfolio.bonds, np.arange(len(curve.log_discounts))
    values, index = bonds.market_value.copy(), fund.ladder.price_index
    if bonds.are("floating").any():
        bonds = replace(bonds, margin=margins(bonds, fund.curve))
    for code, issuer in enumerate(ISSUERS):
        risky = Curve(curve.log_discounts - moves[f"{issuer}_spread"] * years)
        ratio = fund.ladder.scale / build_ladder(bonds, risky, (), index, curve).scale
        values = np.where(bonds.issuer == code, values * ratio, values)
    return replace(bonds, market_value=values)
