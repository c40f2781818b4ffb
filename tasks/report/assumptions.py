"""The assumptions that a report lists."""

from collections.abc import Collection
from typing import Any

from ownfunds.data_contracts.study_keys import as_toml, study_keys
from ownfunds.tasks.setup import Setup

#: The sections that every projection of a fund depends on.
COMMON = ("curve", "fund", "esg")


def assumption_rows(setup: Setup, sections: Collection[str]) -> list[dict[str, Any]]:
    """The keys of these sections and the common ones, with each value and if it is a default."""
    resolved = setup.file.study.model_dump(mode="json")
    resolved["fund"]["last_credited_rate"] = round(setup.inputs.fund.last_credited_rate, 6)
    rows = []
    for key in study_keys():
        if key.name.partition(".")[0] in (*COMMON, *sections):
            value: Any = resolved
            for part in key.name.split("."):
                value = value[part]
            shown = "automatic" if value is None else as_toml(value)
            rows.append({"key": key, "value": shown, "defaulted": key.name in setup.file.defaulted})
    return rows
