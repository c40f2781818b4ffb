"""Small runs of the main job, each in a process of its own, and what Prefect keeps of them."""

import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import psutil

from support.commands import SMALL, as_options

DESCRIPTION = "<script>alert(1)</script>"
OVERRIDES = SMALL | {"description": DESCRIPTION}
#: What two runs of one study must agree on, to the last digit.
RESULTS = ("nav", "scr", "scr_proxy", "scr_se", "validation", "metamodel")


@contextmanager
def started(command, workspace, *words, env=None, **overrides):
    options = [*as_options(OVERRIDES | overrides), "--json", "--workspace", workspace]
    line = [sys.executable, "-m", "ownfunds", command, *map(str, [*words, *options])]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(line, text=True, env=env, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def finished(process, status=0):
    output, errors = process.communicate(timeout=900)
    assert process.returncode == status, errors
    assert "Traceback" not in errors
    return json.loads(output)


def run(workspace, *words, status=0, **options):
    with started("run", workspace, *words, **options) as process:
        return finished(process, status)


def results(found):
    return {key: found[key] for key in RESULTS}


def records(workspace, query):
    with closing(sqlite3.connect(workspace / "prefect" / "prefect.db", timeout=30)) as database:
        return database.execute(query).fetchall()


def events(workspace, name):
    found = records(workspace, f"select payload from events where event = '{name}'")
    return [json.loads(payload) for (payload,) in found]


def eventually(look, seconds=600):
    """The first answer of `look` that is not empty."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.1)
    return found


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
