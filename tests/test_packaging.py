import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def test_every_package_is_listed_for_the_wheel():
    found = {
        ".".join([name, *path.parent.relative_to(ROOT / folder).parts])
        for name, folder in SETUP["package-dir"].items()
        for path in (ROOT / folder).rglob("__init__.py")
    }
    assert found == set(SETUP["packages"])


def test_lower_layers_never_import_the_application():
    layers = {name for name in SETUP["package-dir"] if name != "ownfunds"}
    for layer in layers:
        for path in (ROOT / SETUP["package-dir"][layer]).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            modules = [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
            ours = {".".join(m.split(".")[:2]) for m in modules if m.startswith("ownfunds")}
            assert ours <= layers, path
