"""Reading a study file, with any overrides from the command line."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar, cast

from pydantic import ValidationError, create_model
from pydantic_core import ErrorDetails

from ownfunds.data_contracts.faults import Fault, InputError, refuse
from ownfunds.data_contracts.reading.decoding import decode
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.study import Study
from ownfunds.data_contracts.study_keys import study_keys

T = TypeVar("T")

STUDY_FILE = "study.toml"


@dataclass(frozen=True)
class StudyFile:
    path: Path
    study: Study
    #: The keys that neither the file nor an override gave, with the value that they took.
    defaulted: dict[str, Any]


def read_study(location: Path, overrides: Mapping[str, Any] | None = None) -> StudyFile:
    """Read the study at `location`, a file or its folder. `overrides` has dotted keys."""
    path = (location / STUDY_FILE if location.is_dir() else location).resolve()
    try:
        data = tomllib.loads(decode(Source(path).read_bytes(), path.name)[0])
    except tomllib.TOMLDecodeError as error:
        raise refuse(path.name, f"this is not valid TOML: {error}.") from None
    overrides = overrides or {}
    for key, value in overrides.items():
        _override(data, key, value)
    try:
        study = Study.model_validate(data)
    except ValidationError as error:
        raise InputError(_fault(path.name, e, overrides) for e in error.errors()) from None
    absolute = {
        key: _locate(text, path.parent, f"inputs.{key}" in overrides)
        for key, text in study.inputs.given().items()
    }
    study = study.model_copy(update={"inputs": replace(study.inputs, **absolute)})
    defaulted = {key.name: key.default for key in study_keys() if not _is_given(data, key.name)}
    return StudyFile(path, study, defaulted)


def read_section(name: str, kind: type[T], overrides: Mapping[str, Any]) -> T:
    """One section of a study from `overrides` alone, for a command that takes no study."""
    data: dict[str, Any] = {name: {}}
    for key, value in overrides.items():
        _override(data, key, value)
    fields: dict[str, Any] = dict.fromkeys(Study.model_fields, (Any, None)) | {name: (kind, ...)}
    try:
        section = create_model("Section", __config__=Study.model_config, **fields)(**data)
    except ValidationError as error:
        raise InputError(_fault("--set", e, overrides) for e in error.errors()) from None
    return cast(T, getattr(section, name))


def parse_overrides(assignments: list[str]) -> dict[str, Any]:
    """From `KEY=VALUE` texts. A value is read as TOML, or else as plain text."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise refuse("--set", f'"{assignment}" should read KEY=VALUE, such as seed=7.')
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key] = text
    return overrides


def _locate(text: str, folder: Path, overridden: bool) -> str:
    """A path is relative to the study; one typed as an override may be relative to the caller."""
    source = Source.parse(text, folder)
    if overridden and not source.path.exists() and Source.parse(text).path.exists():
        return str(Source.parse(text))
    return str(source)


def _override(data: dict[str, Any], key: str, value: Any) -> None:
    *sections, last = key.split(".")
    for section in sections:
        data = data.setdefault(section, {})
        if not isinstance(data, dict):
            raise refuse("--set", f'"{section}" is a value, not a section.', column=key)
    data[last] = str(value) if isinstance(value, Path) else value


def _is_given(data: dict[str, Any], key: str) -> bool:
    section, dot, rest = key.partition(".")
    return section in data and (not dot or _is_given(data[section], rest))


def _fault(file: str, error: ErrorDetails, overrides: Mapping[str, Any]) -> Fault:
    key = ".".join(map(str, error["loc"]))
    if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
        cause = f'there is no such key. Did you mean "{_nearest_key(key, error["input"])}"?'
    elif error["type"] == "missing":
        cause = "this key is required."
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    else:
        expected = error["msg"].replace("Input should", "it should")
        cause = f"{error['input']!r} will not do: {expected}."
        if error["type"].startswith("less_than") and max(error["ctx"].values()) <= 1:
            cause += " Rates and shares are decimals: 2.5% is 0.025."
    overridden = any(f"{given}.".startswith(f"{key}.") for given in overrides) and (
        key in overrides or error["type"] == "extra_forbidden"
    )
    return Fault("--set" if overridden else file, cause, column=key)


def _nearest_key(key: str, value: Any) -> str:
    """The same key in another section if there is one, or else the nearest in spelling."""
    names = [known.name for known in study_keys()]
    if isinstance(value, dict):
        names = sorted({name.rpartition(".")[0] for name in names} - {""})
    elsewhere = [name for name in names if name.split(".")[-1] == key.split(".")[-1]]
    return get_close_matches(key, elsewhere or names, n=1, cutoff=0)[0]
