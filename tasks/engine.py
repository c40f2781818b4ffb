"""The steps that every flow on a fund starts with: its inputs, its scenarios, its value today."""

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.inputs import Inputs, InputSettings, input_hashes, load_inputs
from ownfunds.model.alm.balance_sheet import BalanceSheet
from ownfunds.model.alm.fund import Fund
from ownfunds.model.curves.curve import Curve
from ownfunds.model.engine import Engine, scaled_paths
from ownfunds.model.esg.calibration import Calibration, calibrate
from ownfunds.model.esg.history import History
from ownfunds.model.esg.martingale import BOND_TERMS, MartingaleTests, check_martingales, generate
from ownfunds.model.esg.quotes import MarketQuotes
from ownfunds.model.esg.real_world import RealWorldSettings
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.esg.settings import EsgSettings
from ownfunds.model.streams import Stream
from ownfunds.tasks.steps import step

#: Enough to see a drift of 10 basis points a year in an index with a volatility of 20%.
MARTINGALE_PATHS = 65_536


@step("Validate the inputs")
def validate_inputs(settings: InputSettings, hashes: dict[str, str]) -> Inputs:
    """`hashes` ties the cached result to the files' content."""
    inputs = load_inputs(settings)
    if input_hashes(settings.files) != hashes:
        raise refuse("The inputs", "a file changed while it was being read. Run again.")
    return inputs


@step("Calibrate the scenarios to the market")
def calibrate_scenarios(
    esg: EsgSettings, quotes: MarketQuotes, curve: Curve, basic: Curve
) -> Calibration:
    return calibrate(esg, quotes, curve, basic)


@step("Generate and test the scenarios")
def generate_scenarios(
    source: ScenarioSource, curve: Curve, years: int, other_equity: bool, seed: int
) -> MartingaleTests:
    paths, stream = source.available_paths or MARTINGALE_PATHS, Stream(seed, "scenarios")
    blocks = generate(source, curve, years, max(BOND_TERMS), paths, stream, other_equity)
    return check_martingales(blocks, curve, imported=source.available_paths is not None)


@step("Learn the control variates")
def prepare_engine(
    fund: Fund, source: ScenarioSource, real_world: RealWorldSettings, history: History, seed: int
) -> Engine:
    return Engine(fund, source, real_world.build(history), seed).with_controls()


@step("Value today's balance sheet")
def value_balance_sheet(engine: Engine, paths: int, budget: float) -> BalanceSheet:
    return engine.today(scaled_paths(paths, budget))
