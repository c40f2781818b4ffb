"""Hashes of code: all of it for the audit trail, and just what a step uses for its cache key."""

import hashlib
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from pathlib import Path

from ownfunds.tasks.runtime.source_index import ON_IMPORT, definitions, source_file

#: The layers that results depend on.
LAYERS = ("model", "data_contracts", "tasks", "flows")
_DISTRIBUTIONS = {"PIL": "pillow", "yaml": "pyyaml"}
#: Running a step is no part of what it computes.
_MACHINERY = "ownfunds.tasks.runtime.steps"
_READS_DATA = ("__file__", "importlib.resources")


@cache
def layers_hash(layers: tuple[str, ...] = LAYERS) -> str:
    """Of every file of these layers."""
    folders = [Path(str(files(f"ownfunds.{layer}"))) for layer in layers]
    return _hash(part for folder in folders for part in _files(folder, code=True))


@cache
def closure_hash(roots: frozenset[str]) -> str:
    return _hash(f"{name}\n{text}" for name, text in sorted(closure(roots).items()))


def closure(roots: Iterable[str]) -> dict[str, str]:
    """All that the dotted names `roots` reach: definitions, data files and library versions.

    A class counts with all its methods. A module that looks for files beside itself brings in
    every data file of its folder, and one that imports by name brings in the whole package.
    """
    found = {"python": "{}.{}".format(*sys.version_info), "ownfunds": version("ownfunds")}
    waiting, seen = [(root, "ownfunds") for root in roots], set()
    while waiting:
        if (item := waiting.pop()) in seen:
            continue
        seen.add(item)
        path, user = item
        library = path.partition(".")[0]
        if path.startswith("importlib.import_module"):
            found["everything"] = layers_hash()
        elif any(mark in path for mark in _READS_DATA):
            found[f"data of {user.rpartition('.')[0]}"] = _data_hash(user)
        elif library == "ownfunds":
            sources, uses = _follow(path)
            found |= sources
            waiting += uses
        elif library not in sys.stdlib_module_names:
            found[library] = _version(library)
    return found


@cache
def _follow(path: str) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """The definition at `path`, by name; and what it uses, each with its module."""
    (module, *rest), found, uses = path.split("."), dict[str, str](), list[tuple[str, str]]()
    while rest and source_file(f"{module}.{rest[0]}"):
        module += f".{rest.pop(0)}"
    if module == _MACHINERY:
        return found, uses
    defined = definitions(module)
    for name in [rest[0], ON_IMPORT] if rest else defined:
        if name not in defined:  # a local variable or a builtin
            continue
        definition = defined[name]
        if definition.source:
            found[f"{module}.{name}"] = definition.source
        onward = rest[1:] if name and not definition.source else []  # through an import
        uses += [(".".join([use, *onward]), module) for use in definition.uses]
    return found, uses


@cache
def _version(library: str) -> str:
    try:
        return version(_DISTRIBUTIONS.get(library, library))
    except PackageNotFoundError:
        return "absent"


@cache
def _data_hash(module: str) -> str:
    path = source_file(module)
    assert path is not None
    return _hash(_files(path.parent, code=False))


def _files(folder: Path, code: bool) -> Iterator[str]:
    for path in sorted(folder.rglob("*.*")):
        if path.is_file() and "__pycache__" not in path.parts and (code or path.suffix != ".py"):
            content = path.read_bytes().replace(b"\r\n", b"\n")
            yield f"{path.relative_to(folder).as_posix()} {hashlib.sha256(content).hexdigest()}"


def _hash(parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()
