"""Small JSON documents in the user's cache folder, which may be read-only or deleted."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

from platformdirs import user_cache_path


def read_kept(name: str) -> dict[str, Any]:
    """Empty if it is missing or damaged."""
    try:
        return dict(json.loads(_file(name).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def keep(name: str, document: dict[str, Any]) -> None:
    """If it cannot be written, the next run works it out again."""
    path = _file(name)
    draft = path.with_suffix(f".{uuid4().hex}")
    with suppress(OSError, TypeError):
        text = json.dumps(document)
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, "utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def _file(name: str) -> Path:
    return user_cache_path("ownfunds") / f"{name}.json"
