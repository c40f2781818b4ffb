"""The steps that every flow on a fund starts with: its inputs, its scenarios, its value today."""

from ownfunds.data_contracts.inputs import Inputs, InputSettings, load_inputs
from ownfunds.model.alm.balance_sheet import BalanceSheet
from ownfunds.model.alm.fund import Fund
from ownfunds.model.curves.curve import Curve
from ownfunds.model.engine import Engine, scaled_paths
from ownfunds.model.esg.economy import Economy, EsgSettings
from ownfunds.model.esg.martingale import BOND_TERMS, MartingaleTests, check_martingales, generate
from ownfunds.model.esg.real_world import RealWorldSettings
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Stream
from ownfunds.tasks.steps import step

#: Enough to see a drift of 10 basis points a year in an index with a volatility of 20%.
MARTINGALE_PATHS = 65_536


@step("Validate the inputs")
def validate_inputs(settings: InputSettings, hashes: dict[str, str]) -> Inputs:
    """`hashes` ties the cached result to the files' content."""
    return load_inputs(settings)


@step("Generate and test the scenarios")
def generate_scenarios(
    curve: Curve, years: int, esg: EsgSettings, imported: ScenarioSource | None, seed: int
) -> tuple[ScenarioSource, MartingaleTests]:
    source, stream = imported or Economy.from_settings(esg), Stream(seed, "scenarios")
    paths = source.available_paths or MARTINGALE_PATHS
    blocks = generate(source, curve, years, max(BOND_TERMS), paths, stream)
    return source, check_martingales(blocks, curve)


@step("Learn the control variates")
def prepare_engine(
    fund: Fund, source: ScenarioSource, real_world: RealWorldSettings, seed: int
) -> Engine:
    return Engine(fund, source, real_world.build(), seed).with_controls()


@step("Value today's balance sheet")
def value_balance_sheet(engine: Engine, paths: int, budget: float) -> BalanceSheet:
    return engine.today(scaled_paths(paths, budget))
