"""The standard formula from the network's best estimates, beside the engine's on the same paths.

Assets at the horizon need no run-off, so both sides take their exact values.
"""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.cashflow.assessment import blocks, scenario_years
from ownfunds.model.cashflow.cases import rising_rates
from ownfunds.model.cashflow.histories import Flows, Histories
from ownfunds.model.cashflow.proxy import CashflowProxy
from ownfunds.model.cashflow.teacher import Bench, Case, Teacher
from ownfunds.model.solvency.aggregation import Business, Modules, aggregate
from ownfunds.model.solvency.losses import Losses
from ownfunds.model.solvency.settings import StandardFormulaSettings
from ownfunds.model.streams import Stream

#: Every amount is a pair, in this order.
SIDES = ("engine", "proxy")


@dataclass(frozen=True)
class Capital:
    year: int
    best_estimate: Floats
    gross: Modules
    net: Modules
    #: With operational risk and the absorption by bonuses, but not by tax.
    scr_before_tax: Floats


def relative_gap(pair: Floats) -> float:
    """The proxy's amount over the engine's, less 1."""
    engine, proxy = map(float, pair)
    return (proxy - engine) / abs(engine) if engine else 0.0 if proxy == 0 else float("inf")


def shock_losses(
    proxy: CashflowProxy, teacher: Teacher, case: Case, count: int, stream: Stream
) -> Losses:
    """Each scenario's loss at the horizon of `case`, which has one run and no shock."""
    bench, ids = Bench(teacher), np.zeros(1, np.int64)

    def worth(paths: Histories, *sides: Floats) -> Floats:
        return np.array([paths.value(flows).mean() for flows in sides])

    def project(
        case: Case, repeated: Flows | None = None
    ) -> tuple[Histories, Flows, Flows, Floats]:
        """The proxy repeats its own bonuses, never the engine's."""
        sample = bench.project(replace(case, frozen=repeated is not None), stream, ids, count)
        paths = sample.histories.repeating(repeated.bonuses) if repeated else sample.histories
        predicted = proxy.predict(paths)
        surplus = bench.assets[0] - worth(paths, sample.flows.liability, predicted.liability)
        return paths, sample.flows, predicted, surplus

    paths, flows, predicted, surplus = project(case)
    best_estimate, nothing = bench.assets[0] - surplus, np.zeros(len(SIDES))
    central = {
        "best_estimate": best_estimate,
        "guaranteed": best_estimate - worth(paths, flows.bonuses, predicted.bonuses),
        "unit_linked": nothing + bench.units[0],
        "nav": surplus,
        "tax": nothing,
        "protection": nothing,
    }
    # Repeating its own bonuses leaves the engine where it was, and the proxy nearly so.
    repeated = project(case, predicted)[-1]
    net, gross, start = {}, {}, case.outlook.start.log_discounts
    curves = {f"interest_{way}": teacher.rate_shock(way)(start) for way in ("up", "down")}
    for name, sizes in teacher.book.standard().items():
        shocked = replace(case, shocks=sizes, curve=curves.get(name))
        net[name] = surplus - project(shocked)[-1]
        gross[name] = repeated - project(shocked, predicted)[-1]
    return Losses(central, net, gross)


def compare_capital(
    proxy: CashflowProxy,
    teacher: Teacher,
    business: Business,
    formula: StandardFormulaSettings,
    paths: int,
) -> list[Capital]:
    """Today on `paths` paths, and on a quarter of them after each year of rising rates."""
    found, stream = [], teacher.engine.stream("cashflow capital")
    for year in scenario_years(teacher):
        case, count = Case(rising_rates(teacher, year)), blocks(paths / 4 if year else paths)
        losses = shock_losses(proxy, teacher, case, count, stream)
        needed = aggregate(losses, business, teacher.book.rules, formula)
        amounts = losses.central["best_estimate"], needed.gross, needed.net
        found.append(Capital(year, *amounts, needed.scr - needed.by_tax))
    return found
