"""A fund's instruments, marked to the study's scenarios; and its spreads, read from its bonds."""

from dataclasses import replace

import numpy as np
import scipy

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.ladder import build_ladder, margins
from ownfunds.model.alm.tables.portfolio import ISSUERS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.generator.credit import Credit
from ownfunds.model.esg.scenarios import ScenarioSource


def marked(fund: Fund, source: ScenarioSource, basic: Curve) -> Fund:
    """With every margin, market value and book value that the tables leave out.

    They come from the curve without the volatility adjustment, which no market knows of, and then
    stay as they are on any other curve.
    """
    fund = fund.priced_in(source)
    portfolio = fund.portfolio
    if portfolio.bonds.are("floating").any():
        bonds = replace(portfolio.bonds, margin=margins(portfolio.bonds, basic))
        portfolio = replace(portfolio, bonds=bonds)
    if portfolio.derivatives and (book := replace(fund, curve=basic).hedges):
        lines = replace(
            portfolio.derivatives, market_value=book.market_value, book_value=book.book_value
        )
        portfolio = replace(portfolio, derivatives=lines)
    return fund if portfolio is fund.portfolio else replace(fund, portfolio=portfolio)


def implied_spread(fund: Fund, issuer: str, basic: Curve) -> float | None:
    """The one spread over `basic`, continuously compounded, at which the bonds of a class are worth
    their market value. None if the fund holds none.
    """
    bonds, years = fund.portfolio.bonds, np.arange(len(basic.log_discounts))
    held = (bonds.issuer == ISSUERS.index(issuer)) & (bonds.market_value > 0)

    def excess(spread: float) -> float:
        risky = Curve(basic.log_discounts - spread * years)
        scale = build_ladder(bonds, risky, (), fund.ladder.price_index, basic).scale[held]
        return float(bonds.market_value[held] @ (1 / scale - 1))

    return float(scipy.optimize.brentq(excess, -2.0, 5.0, xtol=1e-14)) if held.any() else None


def fitted_credit(credit: Credit, fund: Fund, basic: Curve) -> Credit:
    """With the spreads that the study leaves out, for the classes that the fund holds."""
    missing = (name for name in ISSUERS if getattr(credit, f"{name}_spread") is None)
    found = {f"{name}_spread": implied_spread(fund, name, basic) for name in missing}
    return replace(credit, **found)  # type: ignore[arg-type]
