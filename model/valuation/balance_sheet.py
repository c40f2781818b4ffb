"""Today's economic balance sheet."""

from dataclasses import dataclass

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.outer_points import Today


@dataclass(frozen=True)
class PoolingError:
    """What the pools got wrong in today's best estimate, which has been corrected for it."""

    pools: int
    #: The rows' best estimate less the pools'.
    difference: float
    difference_se: float


@dataclass(frozen=True)
class BalanceSheet:
    assets: float
    #: Benefits, expenses and social levies, less premiums.
    best_estimate: float
    best_estimate_se: float
    #: The shareholder's flows, after tax and before any risk margin.
    nav: float
    nav_se: float
    tax: float
    tax_se: float
    #: The time value of options and guarantees: `nav` in the certainty equivalent, less `nav`.
    tvog: float
    #: (assets - best estimate - nav - tax) / assets, on the raw flows, with no control variate.
    leakage: float
    leakage_se: float
    paths: int
    #: None if the rows were projected as they stand.
    pooling: PoolingError | None = None


def value_today(
    fund: Fund, source: ScenarioSource, paths: int, stream: Stream, controls: Floats | None
) -> BalanceSheet:
    estimates = value(fund, source, Today(), paths, stream, controls)
    mean = {name: float(values[0]) for name, values in estimates.mean.items()}
    error = {name: float(values[0]) for name, values in estimates.error.items()}
    economy = source if isinstance(source, Economy) else Economy.certain(source.expected_inflation)
    certain = value(fund, economy.without_risk(), Today(), 2, stream)
    pooling, name = None, "best_estimate"
    if added := estimates.correction:
        pooling = PoolingError(
            fund.pool_count, float(added.mean[name][0]), float(added.error[name][0])
        )
    return BalanceSheet(
        assets=fund.assets,
        best_estimate=mean["best_estimate"],
        best_estimate_se=error["best_estimate"],
        nav=mean["nav"],
        nav_se=error["nav"],
        tax=mean["tax"],
        tax_se=error["tax"],
        tvog=float(certain.mean["nav"][0]) - mean["nav"],
        leakage=mean["leakage"] / fund.assets,
        leakage_se=error["leakage"] / fund.assets,
        paths=paths,
        pooling=pooling,
    )
