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
    from ownfunds.api.proxies import predict
    from ownfunds.api.running import run
    from ownfunds.api.studies import check, init
    from ownfunds.api.valuing import design, value, value_at
    from ownfunds.data_contracts.faults import InputError

__all__ = ["InputError", "check", "design", "init", "predict", "run", "value", "value_at"]

_MODULES = {
    "InputError": "data_contracts.faults",
    "check": "api.studies",
    "design": "api.valuing",
    "init": "api.studies",
    "predict": "api.proxies",
    "run": "api.running",
    "value": "api.valuing",
    "value_at": "api.valuing",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'ownfunds' has no attribute '{name}'")
    return getattr(import_module(f"ownfunds.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
