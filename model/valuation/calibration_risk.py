"""How own funds depend on the rate model and on the quotes that it is fitted to.

This is the study of Vedani's chapter 5. Every row is a calibration that could be called market
consistent, valued on the same random numbers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.calibration.basket import Basket, choose_basket
from ownfunds.model.esg.calibration.market_fit import Calibration, calibrate
from ownfunds.model.esg.calibration.rate_fit import RateFit
from ownfunds.model.esg.checks.martingale import generate
from ownfunds.model.esg.checks.repricing import swaption_payoffs
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import EsgSettings, RatesModel
from ownfunds.model.esg.quotes import Hedges, MarketQuotes, QuoteChoice, RateQuotes
from ownfunds.model.esg.swaptions import Swaptions
from ownfunds.model.valuation.balance_sheet import BalanceSheet
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.path_sets import collect, path_values

#: The paths on which the fund is replicated by swaptions.
HEDGE_PATHS = 4096
#: Long enough for every date in a table.
ALL_DATES = 1_000_000


@dataclass(frozen=True)
class Variant:
    choice: str
    calibration: Calibration
    #: On the study's own quotes, which is the one measure that all variants share.
    study_rmse_bp: float
    today: BalanceSheet


def quote_choices(own: QuoteChoice, quotes: RateQuotes, hedged: bool) -> dict[str, QuoteChoice]:
    """The study's choice, then each usual alternative that the quotes allow and that differs."""
    base = QuoteChoice("swaptions", max_expiry=100, max_tenor=100, average_days=own.average_days)
    short = replace(base, max_expiry=10, max_tenor=10)
    usual = {
        "whole surface": base,
        "up to 10 x 10": short,
        "5-year cross": replace(short, cross=5),
        "10-year cross": replace(short, cross=10),
        "from 10 x 10": replace(base, min_expiry=10, min_tenor=10),
        "caps": replace(base, instruments="caps"),
        "latest date": replace(own, average_days=0),
        "all dates": replace(own, average_days=ALL_DATES),
    }
    choices = {"study": own}
    for name, choice in usual.items():
        rows = choice.admits(quotes)
        same = (
            c.weights == choice.weights and (c.admits(quotes) == rows).all()
            for c in choices.values()
        )
        if quotes.weight[rows].any() and not any(same):
            choices[name] = choice
    if hedged and own.weights != "hedges" and quotes.weight[base.admits(quotes)].any():
        choices["hedges"] = replace(base, weights="hedges")
    return choices


def replicating_hedges(engine: Engine, economy: Economy, basket: Basket) -> Hedges | None:
    """The bought swaptions that best offset own funds when rates alone move. None if none does.

    The fit is on means of antithetic pairs, which cancel what plain swaps would hedge. So payers
    and receivers are alike to it.
    """
    fund, quotes = engine.fund, basket.quotes
    years, terms = fund.rules.years, int(max(fund.terms.max(), quotes.tenor.max()))
    usable = quotes.take(~quotes.is_cap & np.isin(quotes.expiry, np.arange(1, years + 1)))
    if not len(usable.expiry):
        return None
    source, stream = economy.with_rates_alone(), engine.stream("hedges")
    blocks = generate(source, fund.curve, years, terms, HEDGE_PATHS, stream)
    table = collect(blocks, fund.curve, HEDGE_PATHS)
    options = Swaptions.on(fund.curve, usable.expiry, usable.tenor)
    payoffs = swaption_payoffs(options, table.deflator, table.prices)
    sample = np.vstack([payoffs, -path_values(fund.in_pools, table)["nav"] / fund.assets])
    pairs = (sample[:, ::2] + sample[:, 1::2]).T
    pairs -= pairs.mean(axis=0)
    share = scipy.optimize.nnls(pairs[:, :-1], pairs[:, -1], maxiter=50 * len(payoffs))[0]
    held = share > 1e-9
    tenor = usable.tenor[held].astype(float)
    return Hedges(usable.expiry[held], tenor, share[held] * fund.assets) if held.any() else None


def compare_calibrations(
    engine: Engine,
    esg: EsgSettings,
    quotes: MarketQuotes,
    basic: Curve,
    models: Sequence[RatesModel],
    paths: int,
) -> Iterator[Variant]:
    """Control variates are learnt once for each model: they are unbiased under any calibration."""
    assert quotes.rates is not None
    curve, hedges = engine.fund.curve, quotes.hedges
    own = choose_basket(quotes.rates, hedges, esg.calibration, curve, basic)
    for model in models:
        controls = None
        for name, choice in quote_choices(esg.calibration, quotes.rates, bool(hedges)).items():
            found = calibrate(
                replace(esg, rates_model=model, calibration=choice), quotes, curve, basic
            )
            economy = replace(found.economy, credit=getattr(engine.source, "credit", None))
            valuer = replace(engine, source=economy, controls=controls)
            if controls is None:
                valuer = valuer.with_controls()
                controls = valuer.controls
            yield Variant(
                name, found, RateFit.of(found.economy.rates, own).rmse_bp, valuer.today(paths)
            )
