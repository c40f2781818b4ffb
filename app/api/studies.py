"""Starting a study, and checking one."""

import shutil
from itertools import groupby
from pathlib import Path
from textwrap import wrap
from typing import Any

from ownfunds.api.common import EXAMPLE, Overrides, StudyPath, open_study, read_inputs
from ownfunds.data_contracts.faults import Fault, InputError, refuse
from ownfunds.data_contracts.study_file import STUDY_FILE, read_study
from ownfunds.data_contracts.study_keys import Key, as_toml, study_keys


def init(folder: str | Path) -> Path:
    """Write the example in `folder`, replacing nothing, and return its study file."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise refuse(str(folder), "this is a file. Give a folder.")
    sources = [EXAMPLE / STUDY_FILE, *sorted(EXAMPLE.glob("*.csv"))]
    taken = [folder / source.name for source in sources if (folder / source.name).exists()]
    if taken:
        raise InputError(
            Fault(str(path), "it exists already. Choose another folder.") for path in taken
        )
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources[1:]:
        shutil.copyfile(source, folder / source.name)
    (folder / STUDY_FILE).write_text(_commented_example(), "utf-8")
    return folder / STUDY_FILE


def check(study: StudyPath = None, *, overrides: Overrides = None) -> dict[str, Any]:
    """Read and check every input. Returns the JSON of `ownfunds check`, or raises `InputError`."""
    inputs = read_inputs(open_study(study, overrides))
    return {
        "passed": True,
        "checks": len(inputs.checks),
        "tables": inputs.tables,
        "book_equity": inputs.fund.book_equity,
        "warnings": [str(warning) for warning in inputs.warnings],
    }


def _commented_example() -> str:
    """The example's file, then every key that it leaves out, commented at its default."""
    defaulted = read_study(EXAMPLE).defaulted
    keys = sorted((key for key in study_keys() if key.name in defaulted), key=_section)
    order = list(dict.fromkeys(_section(key) for key in study_keys()))
    notes = {name: "\n".join(map(_comment, group)) for name, group in groupby(keys, _section)}
    head, *sections = (EXAMPLE / STUDY_FILE).read_text("utf-8").split("\n[")
    given = {"": head} | {text.partition("]")[0]: f"[{text}" for text in sections}
    parts = (given.get(name, f"[{name}]\n") + notes.get(name, "") for name in order)
    return "\n".join(parts)


def _section(key: Key) -> str:
    return key.name.rpartition(".")[0]


def _comment(key: Key) -> str:
    value = "..." if key.default is None else as_toml(key.default)
    lines = [*wrap(key.help, 98), f"{key.name.rpartition('.')[2]} = {value}"]
    return "".join(f"# {line}\n" for line in lines)
