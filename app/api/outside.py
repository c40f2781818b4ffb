"""Proxies of a model that is not ours."""

from math import isfinite
from pathlib import Path
from typing import Any

from ownfunds.api.common import File, Overrides, settings_as_input
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.outside.files import FitSettings, OutsideFiles
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.study.schema import plain_name
from ownfunds.service.tracking import tracked
from ownfunds.tasks.workspace.folder import Workspace


def fit(
    inputs: File,
    results: File,
    name: str,
    *,
    validation_inputs: File | None = None,
    validation_results: File | None = None,
    validation_errors: File | None = None,
    quantile_inputs: File | None = None,
    quantile_results: File | None = None,
    quantile_errors: File | None = None,
    second_round: bool = False,
    factors: File | None = None,
    real_world: File | None = None,
    method: str | None = None,
    targets: list[str] | None = None,
    own_funds: float | None = None,
    discount: float = 1.0,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Fit, validate and register a proxy of the `results` that a model gave at `inputs`.

    Returns the JSON of `ownfunds fit`. A failed gate is not an exception: look at `passed`.
    With `second_round`, the proxy learns from three quarters of the points near the quantile.
    """
    files = locate_files(
        inputs=inputs,
        results=results,
        validation_inputs=validation_inputs,
        validation_results=validation_results,
        validation_errors=validation_errors,
        quantile_inputs=quantile_inputs,
        quantile_results=quantile_results,
        quantile_errors=quantile_errors,
        factors=factors,
        real_world=real_world,
    )
    settings = {**(overrides or {}), **({"proxy.method": method} if method else {})}
    _check_options(name, own_funds, discount)
    FitSettings.read(settings)  # a fault in a key or a path need not wait for the server
    files.check_round(second_round)
    files.hashes()
    home = Workspace.locate(workspace)
    with tracked(home), settings_as_input("fit"):
        from ownfunds.flows.fit import fit as flow

        chosen = list(targets or ())
        given = name, files.given(), chosen, own_funds, discount, settings
        return flow(*given, str(home.root), threads, second_round)


def locate_files(**given: File | None) -> OutsideFiles:
    return OutsideFiles(**{key: str(Source.parse(x)) for key, x in given.items() if x is not None})


def _check_options(name: str, own_funds: float | None, discount: float) -> None:
    try:
        plain_name(name)
    except ValueError as error:
        raise refuse("--name", str(error)) from None
    if len(name) > 80:
        raise refuse("--name", "use at most 80 characters.")
    if own_funds is not None and not isfinite(own_funds):
        raise refuse("--own-funds", "give a number, in the unit of the results.")
    if not 0.5 <= discount <= 1.1:
        raise refuse("--discount", "give today's price of 1 paid in a year, such as 0.98.")
