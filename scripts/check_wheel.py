"""Build the wheel, install it outside the checkout, and run a small study from it, read-only.

`--git` installs from this repository's URL instead. Dependencies come from uv's cache or the index.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
UV = [sys.executable, "-m", "uv", "--quiet"]
LAYERS = {"app": "", **{name: name for name in ("flows", "tasks", "data_contracts", "model")}}
SMALL = {"fund.years": 10, "fitting.points": 4096, "capital.draws": 65_536, "budget": 0.25}


def run(*words, **options):
    return subprocess.run(list(map(str, words)), check=True, text=True, **options).stdout


def build(scratch):
    """From a copy of the tracked files, so that nothing stale or ignored can get in."""
    for name in run("git", "ls-files", cwd=ROOT, stdout=subprocess.PIPE).splitlines():
        (scratch / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, scratch / "source" / name)
    run(*UV, "build", "--wheel", "--out-dir", scratch, scratch / "source")
    return next(scratch.glob("*.whl"))


def files(folder):
    found = (
        path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    )
    return {path.relative_to(folder) for path in found}


def main(scratch):
    wanted = f"git+{ROOT.as_uri()}" if "--git" in sys.argv else build(scratch)
    run(*UV, "venv", "--python", sys.executable, scratch / "env")
    scripts = scratch / "env" / ("Scripts" if os.name == "nt" else "bin")
    run(*UV, "pip", "install", "--python", scratch / "env", "-c", ROOT / "constraints.txt", wanted)
    package = next((scratch / "env").rglob("site-packages")) / "ownfunds"
    source = {
        Path(inside, file) for folder, inside in LAYERS.items() for file in files(ROOT / folder)
    }
    if missing := source - files(package):
        sys.exit(f"Not in the wheel: {sorted(map(str, missing))}")

    folders = [package, *(path for path in package.rglob("*") if path.is_dir())]
    for folder in folders:
        folder.chmod(0o555)
    try:
        options = [word for key, value in SMALL.items() for word in ("--set", f"{key}={value}")]
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        output = run(
            scripts / "ownfunds",
            "run",
            "--json",
            *options,
            cwd=scratch,
            env=clean,
            stdout=subprocess.PIPE,
        )
    finally:
        for folder in folders:
            folder.chmod(0o755)
    if written := files(package) - source or list(package.rglob("*.nb[ic]")):
        sys.exit(f"It wrote in site-packages: {written}")
    print(f"The installed package ran: SCR {json.loads(output)['scr']:,.0f}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
