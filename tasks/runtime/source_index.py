"""A module's source, read without running it: what each top-level name is, and what it uses."""

import ast
import hashlib
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import psutil

from ownfunds.data_contracts.user_cache import keep, read_kept

#: The name under which statements are kept that define nothing, but run on import.
ON_IMPORT = ""
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
#: What is kept of a module holds for one version of this file and of Python.
_PARSER = Path(__file__).read_bytes() + sys.version.encode()


@dataclass
class Definition:
    source: str = ""
    #: Dotted paths, such as `numpy.linalg.inv` or `ownfunds.model.engine.Engine`.
    uses: set[str] = field(default_factory=set)


@cache
def source_file(module: str) -> Path | None:
    """Where a module of this package is; None for any other name."""
    if module == "ownfunds" or module in sys.modules:
        file = getattr(sys.modules.get(module), "__file__", None)
        return Path(file) if file else None
    parent, _, last = module.rpartition(".")
    package = source_file(parent) if parent else None
    if package is None or package.name != "__init__.py":
        return None
    folder = package.parent
    # Exact names: on some systems `Engine.py` would open `engine.py`.
    names = {path.name for path in folder.iterdir()}
    if f"{last}.py" in names:
        return folder / f"{last}.py"
    inner = folder / last / "__init__.py"
    return inner if last in names and inner.is_file() else None


@cache
def definitions(module: str) -> dict[str, Definition]:
    path = source_file(module)
    assert path is not None
    found = defaultdict(Definition, _kept_or_parsed(module, path.read_text("utf-8")))
    # What is running may be older than a file that was edited since, so nothing may match it.
    started = psutil.Process().create_time()
    if started + 2 < path.stat().st_mtime <= time.time():
        found[ON_IMPORT].source += f"edited under the process of {started}"
    return dict(found)


def _kept_or_parsed(module: str, text: str) -> dict[str, Definition]:
    name, digest = f"source/{module}", hashlib.sha256(_PARSER + text.encode()).hexdigest()
    if (kept := read_kept(name).get(digest)) is None:
        kept = {key: (x.source, sorted(x.uses)) for key, x in _parse(module, text).items()}
        keep(name, {digest: kept})
    return {key: Definition(source, set(uses)) for key, (source, uses) in kept.items()}


def _parse(module: str, text: str) -> dict[str, Definition]:
    lines, found = text.splitlines(keepends=True), defaultdict[str, Definition](Definition)
    for statement in _top_level(ast.parse(text).body):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for name, target in _imports(statement, module):
                found[name].uses.add(target)
            continue
        first = min(node.lineno for node in [statement, *getattr(statement, "decorator_list", [])])
        uses = _uses(statement, module)
        for name in _defined(statement):
            found[name].source += "".join(lines[first - 1 : statement.end_lineno])
            found[name].uses |= uses
    return found


def _top_level(statements: list[ast.stmt]) -> Iterator[ast.stmt]:
    for statement in statements:
        if isinstance(statement, ast.If) and ast.unparse(statement.test) == "TYPE_CHECKING":
            yield from statement.body
        elif not (isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)):
            yield statement


def _imports(statement: ast.Import | ast.ImportFrom, module: str) -> Iterator[tuple[str, str]]:
    """Each name that the statement binds, and the dotted path that it stands for."""
    for alias in statement.names:
        if isinstance(statement, ast.ImportFrom):
            if statement.level:
                raise ValueError(f"{module}: cache keys cannot follow a relative import.")
            yield alias.asname or alias.name, f"{statement.module}.{alias.name}"
        else:
            root = alias.name.partition(".")[0]
            yield alias.asname or root, alias.name if alias.asname else root


def _defined(statement: ast.stmt) -> list[str]:
    if isinstance(statement, _DEFINITIONS):
        registers = any("register" in ast.unparse(line) for line in statement.decorator_list)
        return [statement.name, ON_IMPORT] if registers else [statement.name]
    targets: list[ast.expr] = []
    if isinstance(statement, ast.Assign):
        targets = statement.targets
    elif isinstance(statement, ast.AnnAssign | ast.AugAssign):
        targets = [statement.target]
    parts = [part for target in targets for part in getattr(target, "elts", [target])]
    return [part.id if isinstance(part, ast.Name) else ON_IMPORT for part in parts] or [ON_IMPORT]


def _uses(statement: ast.stmt, module: str) -> set[str]:
    """A function's annotations are left out, since they change nothing that it does."""
    paths: set[str] = set()
    imported: dict[str, str] = {}
    waiting: list[ast.AST] = [statement]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Import | ast.ImportFrom):
            imported.update(_imports(node, module))
        elif path := _dotted(node):
            paths.add(path)
        elif not isinstance(node, ast.arg):
            returns = getattr(node, "returns", None)
            waiting += [child for child in ast.iter_child_nodes(node) if child is not returns]
    heads = [path.partition(".") for path in paths]
    local = {imported[head] + dot + rest for head, dot, rest in heads if head in imported}
    return local | {f"{module}.{path}" for path in paths}


def _dotted(node: ast.AST) -> str | None:
    if isinstance(node, ast.Attribute) and (start := _dotted(node.value)):
        return f"{start}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else None
