"""A portfolio's derivatives and linkers, priced in the study's scenarios."""

import numpy as np

from ownfunds.model.alm.tables.portfolio import Portfolio
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.instruments.breakeven import Breakeven
from ownfunds.model.instruments.derivatives import DerivativeTerms
from ownfunds.model.instruments.hedges import HedgeBook
from ownfunds.model.instruments.pricing import pricer_for


def hedge_book(
    portfolio: Portfolio, source: ScenarioSource | None, curve: Curve, dividend_yield: float
) -> HedgeBook | None:
    if (lines := portfolio.derivatives) is None or not len(lines.kind):
        return None
    terms = DerivativeTerms(*(getattr(lines, name) for name in DerivativeTerms._fields))
    values = lines.market_value, lines.book_value
    return HedgeBook(terms, *values, pricer_for(source, curve), curve, dividend_yield)


def breakeven_for(portfolio: Portfolio, source: ScenarioSource | None, curve: Curve) -> Breakeven:
    """Out to the last maturity of its inflation-linked bonds."""
    bonds = portfolio.bonds
    if not (years := int(np.ceil(bonds.maturity[bonds.are("inflation")].max(initial=0)))):
        return Breakeven(np.zeros((1, 1)), np.zeros(1), np.zeros(1))
    return pricer_for(source, curve).breakeven(years)
