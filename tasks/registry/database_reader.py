"""What a workspace's MLflow database shows, read without MLflow, which takes seconds to import.

It answers two searches and `get_run` as MLflow's client does, and can change nothing.
"""

import sqlite3
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple


class _ShownModel(NamedTuple):
    name: str
    tags: dict[str, str]
    aliases: dict[str, int]


class _ShownVersion(NamedTuple):
    name: str
    version: int
    run_id: str


class _NoSuchRunError(LookupError):
    error_code = "RESOURCE_DOES_NOT_EXIST"


class _OnlyPage(list[Any]):
    token = None


@dataclass(frozen=True)
class DatabaseReader:
    path: Path

    def search_registered_models(self, max_results: int) -> _OnlyPage:
        tags = "select key, value from registered_model_tags where name = ?"
        aliases = "select alias, version from registered_model_aliases where name = ?"
        return _OnlyPage(
            _ShownModel(name, dict(self._rows(tags, name)), dict(self._rows(aliases, name)))
            for (name,) in self._rows("select name from registered_models")
        )

    def search_model_versions(self, max_results: int, filter_string: str | None) -> _OnlyPage:
        """The only filter is `name = "..."`."""
        live = "select name, version, run_id from model_versions where current_stage != ?"
        every = map(_ShownVersion._make, self._rows(live, "Deleted_Internal"))
        return _OnlyPage(v for v in every if filter_string in (None, f'name = "{v.name}"'))

    def get_run(self, run_id: str) -> SimpleNamespace:
        """Only its `info.artifact_uri`."""
        if not (found := self._rows("select artifact_uri from runs where run_uuid = ?", run_id)):
            raise _NoSuchRunError(run_id)
        return SimpleNamespace(info=SimpleNamespace(artifact_uri=found[0][0]))

    def _rows(self, query: str, *values: str) -> list[Any]:
        with closing(sqlite3.connect(f"{self.path.as_uri()}?mode=ro", 60, uri=True)) as database:
            return database.execute(query, values).fetchall()
