"""Results as JSON, for the cache. Unlike a pickle, reading one never runs foreign code."""

import base64
import io
import json
from dataclasses import fields, is_dataclass
from datetime import date
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel


def dumps(value: Any) -> bytes:
    """Encode the package's dataclasses and models, arrays, dates, paths and plain containers."""
    return json.dumps(_encode(value), separators=(",", ":")).encode()


def loads(content: bytes) -> Any:
    return json.loads(content, object_hook=_decode)


def _encode(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encode(item) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value))}
    if isinstance(value, dict):
        return {"dict": [[_encode(key), _encode(item)] for key, item in value.items()]}
    if isinstance(value, np.ndarray):
        buffer = io.BytesIO()
        np.save(buffer, np.asarray(value, order="C"), allow_pickle=False)
        return {"array": base64.b64encode(buffer.getvalue()).decode()}
    if isinstance(value, date):
        return {"date": value.isoformat()}
    if isinstance(value, Path):
        return {"path": str(value)}
    if is_dataclass(value):
        members = {field.name: getattr(value, field.name) for field in fields(value)}
    elif isinstance(value, BaseModel):
        members = dict(value)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be cached.")
    return {"object": [type(value).__module__, type(value).__name__, _encode(members)]}


def _decode(tagged: dict[str, Any]) -> Any:
    ((tag, content),) = tagged.items()
    match tag:
        case "tuple":
            return tuple(content)
        case "dict":
            return dict(content)
        case "array":
            return np.load(io.BytesIO(base64.b64decode(content)), allow_pickle=False)
        case "date":
            return date.fromisoformat(content)
        case "path":
            return Path(content)
    module, name, members = content
    kind = getattr(import_module(module), name) if module.startswith("ownfunds.") else None
    if not (isinstance(kind, type) and (is_dataclass(kind) or issubclass(kind, BaseModel))):
        raise ValueError(f"{module}.{name} is not one of this package's records.")
    return kind(**members)
