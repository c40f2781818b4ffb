"""The steps that every job on a fund starts with: its inputs, its scenarios, its value today."""

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.fund.inputs import Inputs, InputSettings, input_hashes, load_inputs
from ownfunds.model.alm.fund import Fund
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.calibration.market_fit import calibrate
from ownfunds.model.esg.checks.martingale import MartingaleTests, check_source
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.real_world.history import History
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.arithmetic import in_single_if_safe
from ownfunds.model.valuation.balance_sheet import BalanceSheet
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.model.valuation.trace import count_overrulings
from ownfunds.tasks.runtime.steps import step

calibrate_scenarios = step("Calibrate the scenarios to the market")(calibrate)
watch_rules = step("Watch the study's own rules")(count_overrulings)


@step("Validate the inputs")
def validate_inputs(settings: InputSettings, hashes: dict[str, str]) -> Inputs:
    """`hashes` ties the cached result to the files' content."""
    inputs = load_inputs(settings)
    if input_hashes(settings.files) != hashes:
        raise refuse("The inputs", "a file changed while it was being read. Run again.")
    return inputs


@step("Generate and test the scenarios")
def generate_scenarios(
    source: ScenarioSource, curve: Curve, years: int, other_equity: bool, paths: int, seed: int
) -> MartingaleTests:
    paths, stream = source.available_paths or paths, Stream(seed, "scenarios")
    return check_source(source, curve, years, paths, stream, other_equity)


@step("Learn the control variates")
def prepare_engine(
    fund: Fund,
    source: ScenarioSource,
    real_world: RealWorldSettings,
    history: History,
    seed: int,
    controlled: bool,
    single: bool,
    pilots: float,
) -> Engine:
    engine = Engine(fund, source, real_world.build(history), seed, pilots=pilots)
    engine = in_single_if_safe(engine) if single else engine
    return engine.with_controls() if controlled else engine


@step("Value today's balance sheet")
def value_balance_sheet(engine: Engine, paths: int, budget: float) -> BalanceSheet:
    return engine.today(scaled_paths(paths, budget))
