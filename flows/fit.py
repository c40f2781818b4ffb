"""From an outside model's results to a validated, registered proxy."""

from functools import partial
from typing import Any

from ownfunds.data_contracts.outside import FitSettings, OutsideFiles
from ownfunds.flows.turns import taking_turn
from ownfunds.model.capital.analysis import check_settings
from ownfunds.tasks import outside
from ownfunds.tasks.jobs import job
from ownfunds.tasks.outside_fit import OutsideFit


@job("fit", steps=9)
def fit(
    name: str,
    files: dict[str, str],
    targets: list[str],
    own_funds: float | None,
    discount: float,
    settings: dict[str, Any],
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """`files` has the fields of `OutsideFiles`, and `settings` dotted study keys."""
    given, keys = OutsideFiles(**files), FitSettings.read(settings)
    with taking_turn(name, workspace, threads) as turn:
        hashes = given.hashes()
        data = outside.read_files(given, hashes, targets, keys.seed)
        check_settings(keys.analysis, data.factors)
        proxy = outside.calibrate_proxy(data, keys.proxy, discount)
        local = outside.fit_correction(data, proxy, keys.seed)
        capital = analysis = None
        if drawn := outside.simulate_own_funds(data, proxy, keys.capital.draws, keys.seed):
            capital = outside.find_capital(proxy, drawn, local, own_funds, discount)
            analysis = outside.analyse_risks(data, proxy, capital, keys.analysis)
        validation = outside.validate_proxy(data, proxy, capital, keys.validation)
        found = data, proxy, validation, local, capital, analysis
        run = OutsideFit(name, given, hashes, keys, own_funds, discount, *found)
        return turn.publish(outside.render_report(run), partial(outside.submission, run))
