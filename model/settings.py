"""How a part of the model declares a study key: default, meaning and bounds, in one place."""

from dataclasses import field
from typing import Any, TypeVar

T = TypeVar("T")


class SettingError(ValueError):
    """Settings that are each valid, but that the model cannot work with. The user can mend it."""


def setting(default: T, description: str, **bounds: float) -> T:
    """A dataclass field that the study schema checks against `bounds` (ge, gt, le, lt)."""
    metadata = {"description": description, **bounds}
    if isinstance(default, dict):
        return field(default_factory=default.copy, metadata=metadata)  # type: ignore[return-value]
    return field(default=default, metadata=metadata)


def required(description: str) -> Any:
    """A field with no default."""
    return field(metadata={"description": description})
