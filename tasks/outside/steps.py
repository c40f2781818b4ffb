"""The steps of `fit`, on an outside model's results."""

from ownfunds.data_contracts.outside.files import OutsideFiles, load_outside
from ownfunds.model.analysis.risk_profile import RiskProfile
from ownfunds.model.analysis.risks import Analysis, analyse
from ownfunds.model.analysis.settings import AnalysisSettings
from ownfunds.model.capital import outside
from ownfunds.model.capital.outside import OutsideData
from ownfunds.model.capital.scr import Capital
from ownfunds.model.proxy.outside_validation import validate_outside
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.validation import Validation, ValidationSettings
from ownfunds.tasks.runtime.steps import step

calibrate_proxy = step("Calibrate the proxy")(outside.calibrate)
simulate_own_funds = step("Simulate the real-world year")(outside.distribution_of)
fit_correction = step("Fit the metamodel")(outside.fit_correction)
find_capital = step("Find the SCR")(outside.find_capital)


@step("Read and pair the results")
def read_files(
    files: OutsideFiles, hashes: dict[str, str], targets: list[str], seed: int, second_round: bool
) -> OutsideData:
    """`hashes` ties the cached result to the files' content."""
    return load_outside(files, targets, seed, second_round)


@step("Validate the proxy")
def validate_proxy(
    data: OutsideData, proxy: Proxy, capital: Capital | None, settings: ValidationSettings
) -> Validation:
    references = outside.gather_references(data, proxy)
    return validate_outside(proxy, references, capital.scr_proxy if capital else None, settings)


@step("Analyse the risks")
def analyse_risks(
    data: OutsideData, proxy: Proxy, capital: Capital, settings: AnalysisSettings
) -> Analysis:
    exposure = RiskProfile.of(capital, data.tabulated_law(), data.market(capital.discount))
    return analyse(proxy, exposure, settings)
