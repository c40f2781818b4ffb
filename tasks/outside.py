"""The steps of `fit`, on an outside model's results."""

import json
from dataclasses import asdict
from pathlib import Path

from ownfunds.data_contracts.outside import OutsideFiles, load_outside
from ownfunds.model import outside
from ownfunds.model.capital.analysis import Analysis, analyse
from ownfunds.model.capital.analysis_settings import AnalysisSettings
from ownfunds.model.capital.exposure import Exposure
from ownfunds.model.capital.scr import Capital
from ownfunds.model.outside import OutsideData
from ownfunds.model.proxy.outside_validation import validate_outside
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.proxy.validation import Validation, ValidationSettings
from ownfunds.tasks.exposure import exposure_document
from ownfunds.tasks.outside_fit import OutsideFit
from ownfunds.tasks.publishing import validation_table
from ownfunds.tasks.registry.registering import Submission
from ownfunds.tasks.steps import step
from ownfunds.tasks.summaries import plain

calibrate_proxy = step("Calibrate the proxy")(outside.calibrate)
simulate_own_funds = step("Simulate the real-world year")(outside.distribution_of)
fit_correction = step("Fit the metamodel")(outside.fit_correction)
find_capital = step("Find the SCR")(outside.find_capital)


@step("Read and pair the results")
def read_files(
    files: OutsideFiles, hashes: dict[str, str], targets: list[str], seed: int
) -> OutsideData:
    """`hashes` ties the cached result to the files' content."""
    return load_outside(files, targets, seed)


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
    exposure = Exposure.of(capital, data.tabulated_law(), data.market(capital.discount))
    return analyse(proxy, exposure, settings)


@step("Write the report")
def render_report(fit: OutsideFit) -> str:
    from ownfunds.tasks.report.outside import render  # Matplotlib is slow to import

    return render(fit)


def submission(fit: OutsideFit, report: Path) -> Submission:
    documents = {"validation.csv": validation_table(fit.validation, fit.proxy.factors)}
    if fit.local:
        documents["metamodel.json"] = json.dumps(plain(vars(fit.local.metamodel)), indent=2)
    if fit.analysis:
        documents |= exposure_document(fit.analysis.exposure)
    options = {"name": fit.name, "own_funds": fit.own_funds, "discount": fit.discount}
    return Submission(
        name=fit.name,
        proxy=fit.proxy,
        passed=fit.passed,
        settings={**options, **asdict(fit.settings)},
        summary=fit.summary(),
        inputs=fit.files.given(),
        hashes=fit.hashes,
        report=report,
        documents=documents,
    )
