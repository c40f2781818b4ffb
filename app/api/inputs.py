"""Starting a study and checking it, and what ownfunds reads in one file."""

import math
from dataclasses import replace
from datetime import date
from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any, Literal

from ownfunds.api.common import EXAMPLE, File, Overrides, StudyPath, study_path, with_findings
from ownfunds.data_contracts.acceptance import screen, tell
from ownfunds.data_contracts.faults import Fault, InputError, refuse
from ownfunds.data_contracts.fund.inputs import InputSettings, load_inputs
from ownfunds.data_contracts.fund.mortality import read_mortality
from ownfunds.data_contracts.fund.own_rules import built_in_rules
from ownfunds.data_contracts.fund.review import review_rates
from ownfunds.data_contracts.market.curve_settings import CurveSettings
from ownfunds.data_contracts.market.curves import read_curve
from ownfunds.data_contracts.market.eiopa import WITH_VA, read_eiopa
from ownfunds.data_contracts.reading.files.layout import Layout
from ownfunds.data_contracts.reading.files.source import ALONE, Source
from ownfunds.data_contracts.reading.inspection import inspect_file
from ownfunds.data_contracts.review.assumptions import review_mortality
from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.data_contracts.study.file import STUDY_FILE, StudyFile, read_section, read_study
from ownfunds.data_contracts.study.keys import Key, as_toml, study_keys
from ownfunds.data_contracts.suites.plain_passes import allowing_plain_passes
from ownfunds.model.curves.curve import LONGEST_MATURITY
from ownfunds.model.curves.shocks import Direction, shocked_curve
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.tasks.fund.earlier_inputs import against_champion
from ownfunds.tasks.fund.instruments import checked_instruments
from ownfunds.tasks.fund.review import review_study
from ownfunds.tasks.workspace.folder import Workspace

ExampleName = Literal["savings", "mutual"]
_EXAMPLES = {"savings": EXAMPLE, "mutual": EXAMPLE / "mutual"}
_STRICT = """\
# Stop on any doubt about the inputs. To accept one, give its code and your reason under [accept].
strict = true
"""


def init(folder: str | Path, *, example: ExampleName = "savings", rules: bool = False) -> Path:
    """Write an example in `folder`, replacing nothing, and return its study file.

    With `rules`, the built-in rules are written too, as a file to start one's own from.
    """
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise refuse(str(folder), "this is a file. Give a folder.")
    if example not in _EXAMPLES:
        raise refuse("--example", f"choose {' or '.join(_EXAMPLES)}.")
    file = read_study(_EXAMPLES[example], {"strict": True})
    sources = [Path(source) for source in file.study.inputs.given().values()]
    contents = {source.name: source.read_bytes() for source in sources}
    contents[STUDY_FILE] = _commented(file).encode()
    if rules:
        contents["built_in.rules"] = built_in_rules(file.study.fund).encode()
    if taken := [folder / name for name in sorted(contents) if (folder / name).exists()]:
        raise InputError(
            Fault(str(path), "it exists already. Choose another folder.") for path in taken
        )
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    return folder / STUDY_FILE


@with_findings
@allowing_plain_passes()
def check(
    study: StudyPath = None, *, overrides: Overrides = None, workspace: str | Path | None = None
) -> dict[str, Any]:
    """Read and check every input. Returns the JSON of `ownfunds check`, or raises `InputError`.

    If the champion in `workspace` is of an earlier date, the inputs are compared with its own.
    """
    file = read_study(study_path(study), overrides)
    inputs = load_inputs(InputSettings.of(file.study))
    with Workspace.locate(workspace).in_use():
        tell(review_study(file, inputs, [against_champion]))
    inputs = checked_instruments(file, inputs)
    return {
        "passed": True,
        "checks": len(inputs.checks),
        "tables": inputs.tables,
        "book_equity": inputs.fund.book_equity,
    }


def _commented(file: StudyFile) -> str:
    """The example's file, then every key that it leaves out, commented at its default."""
    keys = sorted((key for key in study_keys() if key.name in file.defaulted), key=_section)
    order = list(dict.fromkeys(_section(key) for key in study_keys()))
    notes = {name: "\n".join(map(_comment, group)) for name, group in groupby(keys, _section)}
    head, *sections = file.path.read_text("utf-8").replace('"../', '"').split("\n[")
    given = {"": head + _STRICT} | {text.partition("]")[0]: f"[{text}" for text in sections}
    parts = (given.get(name, f"[{name}]\n") + notes.get(name, "") for name in order)
    return "\n".join([*parts, given["accept"]])


def _section(key: Key) -> str:
    return key.name.rpartition(".")[0]


def _comment(key: Key) -> str:
    value = "..." if key.default is None else as_toml(key.default)
    lines = [*wrap(key.help, 98), f"{key.name.rpartition('.')[2]} = {value}"]
    return "".join(f"# {line}\n" for line in lines)


def _alone(file: File, overrides: Overrides) -> Source:
    """A file that no study names, with the layout that `tables.file` gives it."""
    keys = {key: x for key, x in (overrides or {}).items() if key.partition(".")[0] == "tables"}
    layouts = read_section("tables", dict[str, Layout], keys) if keys else {}
    for name in set(layouts) - {ALONE}:
        raise refuse("--set", f"with no study, write tables.{ALONE}.", column=f"tables.{name}")
    return replace(Source.parse(file), layout=layouts.get(ALONE, Layout()), key=ALONE)


@with_findings
def inspect(file: File, *, overrides: Overrides = None) -> dict[str, Any]:
    """How each sheet of a file reads: the JSON of `ownfunds inspect`."""
    return {"sheets": inspect_file(_alone(file, overrides))}


@with_findings
def curve(
    file: File, *, va: bool = False, shock: Direction | None = None, overrides: Overrides = None
) -> dict[str, Any]:
    """Spot rates for 1 to 150 years, shocked "up" or "down": the JSON of `ownfunds curve`."""
    if shock not in (None, "up", "down"):
        raise refuse("--shock", 'give "up" or "down".')
    keys = {**(overrides or {}), **({"curve.va": True} if va else {})}
    settings, day = read_section("curve", CurveSettings, keys), keys.get("valuation_date")
    if not isinstance(day, date | None):
        raise refuse("--set", "write a date as 2027-12-31.", column="valuation_date")
    chosen = read_section("standard_formula", StandardFormulaSettings, keys).rules
    source = _alone(file, keys)
    if not (day or chosen):
        published = read_eiopa(source, replace(settings, va=source.sheet == WITH_VA))
        day = published.published if published else None
    regulation = regulation_at(day or date.min, chosen)
    settings, rules = settings.under(regulation.year), regulation.interest
    if settings.spreads and settings.sensitivity_ratio is None:
        cause = "give it, since there is no fund here to work it out on."
        raise refuse("--set", cause, column="curve.sensitivity_ratio")
    read = read_curve(source, settings, day)
    review_rates(read)
    tell(screen(read.table.warnings))
    shown = shocked_curve(read.curve, read.basic, shock, rules) if shock else read.curve
    spot = shown.spot(range(1, LONGEST_MATURITY + 1)).round(14).tolist()
    return {"spot": spot, "alpha": shown.alpha, "date": read.published, "notes": read.table.notes}


@with_findings
def mortality(
    source: File,
    *,
    generation: int | None = None,
    sex: Literal["male", "female"] | None = None,
    year: int | str | None = None,
    table: str | None = None,
    overrides: Overrides = None,
) -> dict[str, Any]:
    """A table's death rates by age: the JSON of `ownfunds mortality`.

    `year` chooses among calendar years, and `table` among tables side by side.
    """
    if sex not in (None, "male", "female"):
        raise refuse("--sex", 'give "male" or "female".')
    chosen = {f"tables.{ALONE}.{key}": x for key, x in (("year", year), ("table", table)) if x}
    read = read_mortality(_alone(source, {**(overrides or {}), **chosen}), sex and sex[0].upper())
    review_mortality(read.table, read.mortality)
    tell(screen(read.table.warnings))
    first, rates = read.mortality.first_generation, read.mortality.qx
    row = 0
    if first is not None:
        last = first + len(rates) - 1
        if generation is None or not first <= generation <= last:
            cause = f"this table is by generation. Give --generation, from {first} to {last}."
            raise refuse(read.table.label, cause)
        row = generation - first
    return {"qx": {age: qx for age, qx in enumerate(rates[row].tolist()) if not math.isnan(qx)}}
