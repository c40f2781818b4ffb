"""The study's `registry` keys."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RegistrySettings:
    """How a new version is promoted."""
