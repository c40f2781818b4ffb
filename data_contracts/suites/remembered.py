"""What Great Expectations answered, kept by a hash of the expectation and of the values it saw.

Inputs that have not changed are then checked without importing it. Only row positions and counts
are kept, in the user's cache folder, which may be deleted at any time.
"""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from typing import Any

import pandas as pd

from ownfunds.data_contracts.user_cache import keep, read_kept

#: Of the answers as they are stored.
_FORMAT = 1
#: In each of 256 documents. The oldest give way.
_KEPT = 64


def key_of(expectation: dict[str, Any], frame: pd.DataFrame) -> str:
    kwargs = expectation["kwargs"]
    one_column = "column" in kwargs and "row_condition" not in kwargs
    names = [kwargs["column"]] if one_column else list(frame)
    names = [] if expectation["type"].startswith("expect_table_row_count") else names
    kinds = [(name, str(frame[name].dtype)) for name in names]
    asked = [_FORMAT, _release(), expectation["type"], kwargs, len(frame), kinds]
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode())
    for name in names:
        digest.update(pd.util.hash_pandas_object(frame[name], index=False).to_numpy().tobytes())
    return digest.hexdigest()


def recall(key: str) -> Any:
    """None if it is not known."""
    return read_kept(_document(key)).get(key)


def remember(key: str, answer: Any) -> None:
    name = _document(key)
    keep(name, dict([*read_kept(name).items(), (key, answer)][-_KEPT:]))


def _document(key: str) -> str:
    return f"checks/{key[:2]}"


@cache
def _release() -> str:
    return version("great-expectations")
