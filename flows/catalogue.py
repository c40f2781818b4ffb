"""Finds a flow by its name in Prefect, which is what deployments and stored versions know it by."""

import pkgutil
from importlib import import_module
from typing import Any

from prefect import Flow

import ownfunds.flows as flows
from ownfunds.data_contracts.faults import refuse


def flow_named(name: str) -> Flow[..., Any]:
    modules = [found.name for found in pkgutil.iter_modules(flows.__path__)]
    # The likeliest first, since some are slow to import or need an extra.
    for module in sorted(modules, key=lambda module: module[:3] != name[:3]):
        for member in vars(import_module(f"{flows.__name__}.{module}")).values():
            if isinstance(member, Flow) and member.name == name:
                return member
    raise refuse(name, "this release of ownfunds has no flow of that name.")
