"""What every report on a study's fund has: its data checks, scenarios and assumptions."""

from collections.abc import Collection
from typing import Any

from ownfunds.data_contracts.study.keys import as_toml, study_keys
from ownfunds.model.valuation.balance_sheet import PoolingError
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.report.page import Unit
from ownfunds.tasks.report.scenarios import scenario_section

#: The sections that every projection of a fund depends on.
COMMON = ("curve", "fund", "esg")


def fund_sections(
    setup: Setup, unit: Unit, keys: Collection[str], pooling: PoolingError | None = None
) -> dict[str, Any]:
    """For the shared templates. `keys` are the study's sections to list beside the common ones.

    `pooling` is the correction in the report's own figure for today's best estimate.
    """
    return vars(setup) | {
        "pools": setup.engine.fund.pool_count,
        "pooling": pooling,
        "study": setup.study,
        "fund": setup.inputs.fund,
        "scenarios": scenario_section(setup, unit),
        "assumptions": _assumption_rows(setup, keys),
    }


def _assumption_rows(setup: Setup, sections: Collection[str]) -> list[dict[str, Any]]:
    """The keys of these sections and the common ones, with each value and if it is a default."""
    resolved = setup.study.model_dump(mode="json")
    resolved["fund"]["last_credited_rate"] = round(setup.inputs.fund.last_credited_rate, 6)
    resolved["fund"]["last_expected_rate"] = round(setup.inputs.fund.last_expected_rate, 6)
    own_rules = setup.inputs.fund.portfolio.own_rules
    resolved["fund"]["rules"] = own_rules and own_rules.label
    rows = []
    for key in study_keys():
        if (section := key.name.partition(".")[0]) in (*COMMON, *sections):
            value: Any = resolved
            for part in key.name.split("."):
                value = value[part]
            shown = "automatic" if value is None else as_toml(value)
            defaulted = key.name in setup.file.defaulted
            rows.append({"key": key, "section": section, "value": shown, "defaulted": defaulted})
    return rows
