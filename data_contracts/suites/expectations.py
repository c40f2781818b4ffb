"""Runs the Great Expectations suites of this folder on a table, and turns failures into faults.

Each expectation's `description` states its rule for the report. Its `meta.cause` words the fault,
with the fields of the failing row and `{value}`; `meta.column` names the column to blame when it is
not the one tested. `{mend}` says how to write a rate that is too high, going by `meta.usual`, the
highest that is usual. One whose severity is "warning" gives findings, under its `meta.code`.
"""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from ownfunds.data_contracts import limits
from ownfunds.data_contracts.faults import Check, Fault
from ownfunds.data_contracts.reading.columns import Table
from ownfunds.data_contracts.suites.plain_passes import plainly_passes
from ownfunds.data_contracts.suites.remembered import key_of, recall, remember


def run_suite(
    name: str, table: Table, frame: pd.DataFrame | None = None, package: str = __package__
) -> None:
    """Check `frame`, by default the table's own, and add the outcome to `table`.

    Its index holds row numbers in the file, or 0 for a rule about the whole table.

    An expectation on a column that the frame lacks is skipped: the reader has already refused a
    table without a required column, and reported every missing cell.
    """
    frame = table.frame if frame is None else frame
    stored = json.loads(files(package).joinpath(f"{name}.json").read_text("utf-8"))["expectations"]
    rules = [rule for rule in stored if rule["kwargs"].get("column", "") in ("", *frame.columns)]
    keys = [key_of(rule, frame) for rule in rules]
    answers = {
        key: {"failures": 0} if plainly_passes(rule, frame) else recall(key)
        for key, rule in zip(keys, rules, strict=True)
    }
    if new := {key: rule for key, rule in zip(keys, rules, strict=True) if answers[key] is None}:
        answers |= _validate(name, new, frame)
    for key, rule in zip(keys, rules, strict=True):
        faults = _faults(table, frame, rule, answers[key])
        if rule.get("severity") == "warning":
            for fault in faults:
                table.warn(rule["meta"]["code"], fault.cause, fault.row, fault.column)
        else:
            table.faults += faults
        table.checks.append(
            Check(table.label, rule["description"], len(frame), answers[key]["failures"])
        )


def _validate(name: str, rules: dict[str, Any], frame: pd.DataFrame) -> dict[str, Any]:
    """By key: how many `failures`; the positions of the first `rows`, or what was `observed`."""
    import great_expectations as gx  # slow to import

    suite = gx.ExpectationSuite(name, [{**x, "meta": {"key": key}} for key, x in rules.items()])
    batch = _batch_definition().get_batch({"dataframe": frame.reset_index(drop=True)})
    answers = {}
    for outcome in batch.validate(suite, result_format="COMPLETE").results:
        expectation, found = outcome.expectation_config, outcome.result
        if not outcome.success and not found:
            raise RuntimeError(f"{expectation.description} could not run: {outcome.exception_info}")
        answer: dict[str, Any] = {
            "failures": 0 if outcome.success else int(found.get("unexpected_count", 1))
        }
        if "unexpected_index_list" in found and not outcome.success:
            answer |= {
                "rows": list(map(int, found["unexpected_index_list"][: limits.LISTED_FAULTS]))
            }
        elif not outcome.success:
            answer |= {"observed": found.get("observed_value")}
        answers[expectation.meta["key"]] = answer
        remember(expectation.meta["key"], answer)
    return answers


@cache
def _batch_definition() -> Any:
    import great_expectations as gx
    from great_expectations.data_context.types import base

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        progress_bars=base.ProgressBarsConfig(globally=False),
        analytics_enabled=False,
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("inputs").add_dataframe_asset("table")
    return asset.add_batch_definition_whole_dataframe("whole")


def _faults(table: Table, frame: pd.DataFrame, rule: Any, answer: Any) -> list[Fault]:
    tested, cause, count = rule["kwargs"].get("column"), rule["meta"]["cause"], answer["failures"]
    blamed, is_finding = rule["meta"].get("column", tested), rule.get("severity") == "warning"
    if "rows" not in answer:
        return [table.fault(cause.format(value=answer["observed"]), column=blamed)] if count else []
    # Where most of a column fails, the cause is the column's and not each row's.
    few = is_finding or count > len(frame) / 2
    failing = frame.iloc[answer["rows"][: limits.LISTED_ALIKE if few else None]]
    faults = []
    for row, fields in zip(failing.index, failing.to_dict("records"), strict=True):
        words = {**fields, "value": fields[tested]}
        if "{mend}" in cause:
            words["mend"] = _mend(table, frame[tested], words["value"], rule, count)
        column = (blamed or "").format_map(words) or None
        faults.append(table.fault(cause.format_map(words), row or None, column))
    if count > len(faults):
        rest = f"and likewise on {count - len(faults):,} more rows."
        faults.append(replace(faults[-1], cause=rest, row=None if is_finding else faults[-1].row))
    return faults


def _mend(table: Table, column: pd.Series, value: float, rule: Any, failures: int) -> str:
    """For a rate that is too high: the unit that would make it usual, if there is one."""
    usual, whole = (
        rule["meta"].get("usual", rule["kwargs"]["max_value"]),
        failures > len(column) / 2,
    )
    for sign, size in (("%", 100), (" bp", 10_000)):
        if (column.median() if whole else value) / size <= usual:
            scale = table.or_set(f"scale.{column.name} = {1 / size:g}") if whole else "."
            return f"Write {value / size:g} or {value:g}{sign}{scale}"
    return "Is it in the right column?"
