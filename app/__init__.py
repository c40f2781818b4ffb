"""Solvency II proxy modelling for life insurers.

The public API is what `__all__` lists; every other name is private. Each name is imported on
first use, so that `import ownfunds` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ownfunds import environment

environment.switch_telemetry_off()
environment.place_compiled_code()

if TYPE_CHECKING:
    from ownfunds.api.aggregating import aggregate
    from ownfunds.api.analysing import analyse, compare_polynomials
    from ownfunds.api.audit import (
        compare_proxies,
        export_proxy,
        list_proxies,
        promote_proxy,
        rollback_proxy,
        show_proxy,
        verify_proxy,
    )
    from ownfunds.api.calibration_risk import calibration_risk
    from ownfunds.api.cashflow import cashflow_proxy, predict_cashflows
    from ownfunds.api.grouping import group
    from ownfunds.api.nested import nested
    from ownfunds.api.orsa import monitor, orsa
    from ownfunds.api.outside import fit
    from ownfunds.api.proxies import predict
    from ownfunds.api.running import run
    from ownfunds.api.scenarios import scenarios
    from ownfunds.api.serving import prune, serve
    from ownfunds.api.solvency import cashflows, flex, standard_formula
    from ownfunds.api.studies import check, init
    from ownfunds.api.tables import curve, inspect, mortality
    from ownfunds.api.valuing import design, value, value_at
    from ownfunds.data_contracts.faults import InputError
    from ownfunds.model.alm.guarantee import euro_guarantee_value

__all__ = [
    "InputError",
    "aggregate",
    "analyse",
    "calibration_risk",
    "cashflow_proxy",
    "cashflows",
    "check",
    "compare_polynomials",
    "compare_proxies",
    "curve",
    "design",
    "euro_guarantee_value",
    "export_proxy",
    "fit",
    "flex",
    "group",
    "init",
    "inspect",
    "list_proxies",
    "monitor",
    "mortality",
    "nested",
    "orsa",
    "predict",
    "predict_cashflows",
    "promote_proxy",
    "prune",
    "rollback_proxy",
    "run",
    "scenarios",
    "serve",
    "show_proxy",
    "standard_formula",
    "value",
    "value_at",
    "verify_proxy",
]

_MODULES = {
    "InputError": "data_contracts.faults",
    "aggregate": "api.aggregating",
    "analyse": "api.analysing",
    "calibration_risk": "api.calibration_risk",
    "cashflow_proxy": "api.cashflow",
    "cashflows": "api.solvency",
    "check": "api.studies",
    "compare_polynomials": "api.analysing",
    "compare_proxies": "api.audit",
    "curve": "api.tables",
    "design": "api.valuing",
    "euro_guarantee_value": "model.alm.guarantee",
    "export_proxy": "api.audit",
    "fit": "api.outside",
    "flex": "api.solvency",
    "group": "api.grouping",
    "init": "api.studies",
    "inspect": "api.tables",
    "list_proxies": "api.audit",
    "monitor": "api.orsa",
    "mortality": "api.tables",
    "nested": "api.nested",
    "orsa": "api.orsa",
    "predict": "api.proxies",
    "predict_cashflows": "api.cashflow",
    "promote_proxy": "api.audit",
    "prune": "api.serving",
    "rollback_proxy": "api.audit",
    "run": "api.running",
    "scenarios": "api.scenarios",
    "serve": "api.serving",
    "show_proxy": "api.audit",
    "standard_formula": "api.solvency",
    "value": "api.valuing",
    "value_at": "api.valuing",
    "verify_proxy": "api.audit",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'ownfunds' has no attribute '{name}'")
    return getattr(import_module(f"ownfunds.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
