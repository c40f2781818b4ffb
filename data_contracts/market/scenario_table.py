"""From the series of an imported scenario table to a source of paths that suits the fund."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ownfunds.data_contracts.faults import Check, InputError, refuse
from ownfunds.data_contracts.market.scenario_layouts import ScenarioSeries, read_series
from ownfunds.data_contracts.market.scenario_settings import ScenarioSettings
from ownfunds.data_contracts.reading.columns import Table
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve
from ownfunds.model.esg.checks.martingale import check_source
from ownfunds.model.esg.imported import ImportedScenarios, complete_prices, implied_curve
from ownfunds.model.streams import Stream

#: How far the table's spot rates at date 0 may be from those of the study's curve.
CURVE_TOLERANCE = 0.0002


@dataclass(frozen=True)
class ScenarioFile:
    #: The deflator and the indices that it has, as (dates, paths) from 1 at date 0.
    indices: dict[str, Floats]
    #: By term. Date 0 is NaN if the table starts in year 1.
    prices: dict[int, Floats]
    #: Its frame has a row for each scenario.
    table: Table

    def own_curve(self) -> Curve:
        if any(np.isnan(prices[0]).any() for prices in self.prices.values()):
            raise refuse(self.table.label, "it has no zero-coupons in year 0. Give inputs.curve.")
        self.table.notes.append("Today's curve is the table's own.")
        return implied_curve(self.indices["deflator"], self.prices)


def read_scenarios(
    source: Source, today: date, settings: ScenarioSettings, years: int, *, paired: bool = True
) -> ScenarioFile:
    """The table up to `years`. If `paired`, it must have enough scenarios for a valuation."""
    found, parts = read_series(source, today, settings.economy)
    table = _summary(source.label, parts)
    series: dict[tuple[str, float], ScenarioSeries] = {}
    for one in found:
        if (other := series.setdefault((one.name, one.term), one)) is not one:
            raise _fault(one, f"{other.table.label} has this series too, as {other.column}.")
    curves = {int(t): x for (name, t), x in series.items() if name == "zero_coupon" and t % 1 == 0}
    curves = {term: one for term, one in curves.items() if 0 < term <= LONGEST_MATURITY}
    if ("deflator", 0) not in series or not curves:
        raise _lacks(table, "zero_coupon" if ("deflator", 0) in series else "deflator", "")
    labels = pd.Index(series["deflator", 0].figures["scenario"].unique().tolist())
    if not len(labels) or (paired and (len(labels) < 4 or len(labels) % 2)):
        cause = f"it has {len(labels)} scenarios, which are valued two by two."
        raise refuse(table.label, f"{cause} Give an even number, and at least 4.")
    table.frame = pd.DataFrame(index=labels)
    indices = {
        name: _levels(one, _grid(one, labels, years), settings.indices, table.notes)
        for (name, _), one in series.items()
        if name != "zero_coupon"
    }
    if "inflation" not in indices:
        if settings.inflation is None:
            raise _lacks(table, "inflation", " For a fixed rate, set scenarios.inflation.")
        growth = (1 + settings.inflation) ** np.arange(years + 1.0)
        indices["inflation"] = np.repeat(growth[:, None], len(labels), axis=1)
        table.notes.append(f"inflation: {settings.inflation:.2%} a year, from the study.")
    grids = {term: _grid(one, labels, years) for term, one in curves.items()}
    kind = settings.zero_coupons
    if kind == "auto":
        kind = "prices" if np.median(grids[min(grids)][1]) > 0.5 else "rates"
    prices = {term: _prices(curves[term], grid, kind) for term, grid in grids.items()}
    table.notes.append(f"zero-coupons: {kind}, for {len(prices)} terms up to {max(prices)} years.")
    if len(prices) < max(prices):
        table.notes.append("The terms between them are interpolated.")
    return ScenarioFile(indices, prices, table)


def to_source(file: ScenarioFile, fund: Fund) -> ImportedScenarios:
    """Refuse a table that lacks what `fund` needs, and warn of one that fails its tests."""
    table, curve, indices = file.table, fund.curve, file.indices
    if max(file.prices) < fund.terms.max():
        raise refuse(
            table.label,
            f"its zero-coupons stop at {max(file.prices)} years, but the fund needs "
            f"{fund.terms.max()}: for its longest bond, fund.reinvestment_term or reference_term.",
        )
    in_units = fund.portfolio.model_points.any_units
    for name in ("equity", "property"):
        held = fund.may_hold(name) or (name == "equity" and in_units)
        if held and name not in indices:
            raise _lacks(table, name, " The fund needs it.")
    for term, given in file.prices.items():
        gaps = np.nan_to_num(np.abs(np.log(given[0]) - curve.log_discount(term)) / term)
        if gaps.max() > CURVE_TOLERANCE:
            raise refuse(
                table.label,
                f"in year 0 its {term}-year rate is {1e4 * gaps.max():.1f} basis points from "
                "today's curve. Give the curve that it was made from, or leave out inputs.curve.",
            )
        given[0] = np.where(np.isnan(given[0]), curve.discount(term), given[0])
    cash = 1 / indices["deflator"]
    source = ImportedScenarios(
        curve,
        indices["deflator"],
        indices.get("equity", cash),
        indices.get("other_equity", indices.get("equity", cash)),
        indices.get("property", cash),
        indices["inflation"],
        complete_prices(file.prices, curve),
    )
    paths, years = source.available_paths, fund.rules.years
    tests = check_source(source, curve, years, paths, Stream(0, "scenarios"), other_equity=False)
    table.checks.append(Check(table.label, "Martingale tests", paths, int(not tests.passed)))
    if not tests.passed:
        table.warn("not-martingale", tests.failure)
    return source


def _summary(label: str, parts: list[Table]) -> Table:
    table = Table(label, pd.DataFrame(), {}, [], form=parts[0].form if len(parts) == 1 else {})
    for part in parts:
        table.headers |= part.headers
        table.unused += part.unused
        table.warnings += part.warnings
        table.notes += [f"{part.label}: {len(part.frame):,} rows."] * (len(parts) > 1) + part.notes
    return table


def _grid(series: ScenarioSeries, labels: pd.Index, years: int) -> Floats:
    """Its figures as (dates, paths), up to `years`. Date 0 is NaN if it has none."""
    figures = series.figures
    path, year = labels.get_indexer(pd.Index(figures["scenario"])), figures["year"].to_numpy()
    for wrong, cause in (
        (path < 0, "the deflator has no such scenario."),
        ((year % 1 != 0) | (year < 0), "dates must be whole years from the valuation date."),
        (pd.Index(year * len(labels) + path).duplicated(), "this scenario and year come twice."),
    ):
        if wrong.any():
            raise _fault(series, cause, int(figures.index[int(wrong.argmax())]))
    if year.max() < years:
        cause = f"it ends in year {year.max():g}, but fund.years is {years}. Lower fund.years."
        raise _fault(series, cause)
    grid, used = np.full((years + 1, len(labels)), np.nan), year <= years
    grid[year[used].astype(np.int64), path[used]] = figures["value"].to_numpy()[used]
    gaps = np.isnan(grid)
    gaps[0] &= not gaps[0].all()
    for date_, at in np.argwhere(gaps)[:1]:
        raise _fault(series, f'scenario "{labels[at]}" has no figure for year {date_}.')
    return grid


def _levels(series: ScenarioSeries, grid: Floats, kind: str, notes: list[str]) -> Floats:
    """An index from 1 at date 0. Whether figures are levels or returns shows in year 1."""
    start, first = np.nan_to_num(grid[0], nan=1.0), float(np.median(grid[1]))
    told = kind != "auto" and series.name != "deflator"
    if not told:
        kind = "returns" if abs(first) < 0.4 and series.name != "deflator" else "levels"
    if kind == "levels":
        any_base = series.name not in ("deflator", "inflation") or told or (start == 100).all()
        levels = np.vstack([start, grid[1:]]) / np.where(start > 0, start, np.nan)
        leap = 0.15 if series.name in ("deflator", "inflation") and not told else 0.5
        if not (any_base or (start == 1).all()) or not abs(np.median(levels[1]) - 1) < leap:
            cause = f"at {first:g} in year 1, it is neither an index from 1 nor a yearly return."
            raise _fault(series, f"{cause} Give year 0, and rates as decimals.")
    else:
        growth = np.exp(grid[1:]) if kind == "log-returns" else 1 + grid[1:]
        levels = np.cumprod(np.vstack([np.ones_like(start), growth]), axis=0)
    notes.append(f"{series.name}: {kind}, from {series.column}.")
    return _positive(series, levels)


def _prices(series: ScenarioSeries, grid: Floats, kind: str) -> Floats:
    if kind == "prices":
        return _positive(series, grid)
    if np.median(np.abs(grid[1])) > 0.3:
        raise _fault(series, "these are not rates as decimals: 2.5% is 0.025.")
    growth = np.exp(grid) if kind == "continuous-rates" else _positive(series, 1 + grid)
    return _positive(series, growth**-series.term)


def _positive(series: ScenarioSeries, values: Floats) -> Floats:
    for date_, at in np.argwhere((values <= 0) | np.isinf(values))[:1]:
        cause = f"in year {date_} of scenario number {at + 1}, it gives a price of "
        raise _fault(series, f"{cause}{values[date_, at]:g}, which must be above zero.")
    return values


def _fault(series: ScenarioSeries, cause: str, row: int | None = None) -> InputError:
    term = f"for the term {series.term:g}, " if series.term else ""
    return refuse(series.table.label, term + cause, row, series.column)


def _lacks(table: Table, name: str, more: str) -> InputError:
    unused = f" Not used so far: {', '.join(table.unused)}." if table.unused else ""
    mend = f"If it has another name, give that as tables.scenarios.columns.{name}."
    return refuse(table.label, f"it has no series for {name}.{more} {mend}{unused}")
