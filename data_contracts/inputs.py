"""From a study's files to a fund, or to the list of everything that is wrong with them."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, TypeVar

from ownfunds.data_contracts import assets, cross_checks, policies
from ownfunds.data_contracts.curve_settings import CurveSettings
from ownfunds.data_contracts.curves import read_curve
from ownfunds.data_contracts.faults import Check, Fault, InputError
from ownfunds.data_contracts.market import MarketData, read_market
from ownfunds.data_contracts.mortality import read_mortality
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import Table
from ownfunds.data_contracts.study import InputFiles, Study
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.portfolio import Portfolio
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.scenarios import ScenarioSource

T = TypeVar("T")

#: The columns that are totalled, for reconciliation with the accounts.
TOTALLED = ("policies", "reserve", "premium", "nominal", "market_value", "book_value")


@dataclass(frozen=True)
class InputSettings:
    """The part of a study that reading its files depends on."""

    files: InputFiles
    today: date
    curve: CurveSettings
    rules: FundRules

    @classmethod
    def of(cls, study: Study) -> "InputSettings":
        return cls(study.inputs, study.valuation_date, study.curve, study.fund)


@dataclass(frozen=True)
class Inputs:
    fund: Fund
    #: The curve without the volatility adjustment.
    basic_curve: Curve
    market: MarketData
    #: An imported table, which takes the place of the generator.
    scenarios: ScenarioSource | None
    #: By input key: its file, rows, totals, and the columns that were defaulted or not used.
    tables: dict[str, dict[str, Any]]
    checks: tuple[Check, ...]
    warnings: tuple[Fault, ...]


def load_inputs(settings: InputSettings) -> Inputs:
    """Read and check every table, and raise `InputError` with all the faults of all of them."""
    files, today, rules = settings.files, settings.today, settings.rules
    faults: list[Fault] = []

    def attempt(read: Callable[..., T], source: str, *arguments: object) -> T | None:
        try:
            return read(Source.parse(source), *arguments)
        except InputError as error:
            faults.extend(error.faults)
            return None

    points = attempt(policies.read_model_points, files.model_points, today, rules)
    bonds = attempt(assets.read_bonds, files.bonds, today)
    holdings = attempt(assets.read_assets, files.assets)
    lapses = attempt(policies.read_lapses, files.lapses)
    rates = attempt(read_curve, files.curve, settings.curve)
    male = attempt(read_mortality, files.mortality_male)
    female = attempt(read_mortality, files.mortality_female)
    try:
        market, market_tables = read_market(files, today)
    except InputError as error:
        faults.extend(error.faults)

    if points and bonds and holdings and not (points.faults or bonds.faults or holdings.faults):
        cross_checks.check_balance_sheet(points, [bonds, holdings], rules)
    if points:
        cross_checks.check_cover_by_tables(points, lapses, {"M": male, "F": female}, today)
    if rates:
        cross_checks.check_curve_date(rates, today)
    for table in filter(None, (lapses, holdings, bonds, points)):
        faults[:0] = sorted(table.faults, key=lambda fault: fault.row or 0)
    if faults or not (points and bonds and holdings and lapses and rates and male and female):
        raise InputError(dict.fromkeys(faults))

    portfolio = Portfolio(
        policies.to_model_points(points.frame),
        assets.to_bonds(bonds.frame),
        assets.to_holdings(holdings.frame),
        policies.to_lapse_rates(lapses.frame),
        male.mortality,
        female.mortality,
        today.year,
    )
    tables = {
        "model_points": points,
        "bonds": bonds,
        "assets": holdings,
        "lapses": lapses,
        "curve": rates.table,
        "mortality_male": male.table,
        "mortality_female": female.table,
        **market_tables,
    }
    return Inputs(
        Fund(portfolio, rules, rates.curve),
        rates.basic,
        market,
        None,
        {key: _describe(table) for key, table in tables.items()},
        tuple(check for table in tables.values() for check in table.checks),
        tuple(warning for table in tables.values() for warning in table.warnings),
    )


def input_hashes(files: InputFiles) -> dict[str, str]:
    """The SHA-256 of each input file; empty for one that `load_inputs` will report unreadable."""

    def digest(source: str) -> str:
        try:
            return Source.parse(source).sha256()
        except InputError:
            return ""

    return {key: digest(source) for key, source in files.given().items()}


def _describe(table: Table) -> dict[str, Any]:
    frame = table.frame
    return {
        "file": table.label,
        "rows": len(frame),
        **{name: float(frame[name].sum()) for name in TOTALLED if name in table.headers},
        "defaulted_columns": [name for name in frame if name not in (*table.headers, "id")],
        "unused_columns": table.unused,
    }
