"""A first run compiles the kernel in a child process, and waits for it."""

import threading
from types import SimpleNamespace

from filelock import FileLock

from ownfunds.api.common import quick_setup
from ownfunds.model.alm.year.kernel import advance
from ownfunds.model.compiling import in_turn
from ownfunds.service.compiler import compile_kernel, compiling_ahead


def test_the_child_compiles_the_very_kernel_that_a_run_calls():
    quick_setup(None, None, nested=True).engine.today(256)
    needed = list(advance.signatures)
    compile_kernel()
    assert advance.signatures == needed
    with compiling_ahead(None) as child:
        assert child is None


def test_the_child_starts_on_an_empty_cache_and_ends_with_its_parent(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("os.cpu_count", lambda: 2)
    with compiling_ahead(1) as child:
        assert child is None
    with compiling_ahead(None) as child:
        child.check()
    assert child.process.returncode == 0


def test_one_compiles_at_a_time_but_nobody_waits_for_ever(tmp_path, monkeypatch):
    compiled, stats = [], SimpleNamespace(cache_path=tmp_path)
    kernel = in_turn.compiled_in_turn(SimpleNamespace(compile=compiled.append, stats=stats))
    kernel.compile("single")
    name = in_turn.hashlib.sha256(b"single").hexdigest()[:16]
    waiting = threading.Thread(target=kernel.compile, args=["single"])
    with FileLock(tmp_path / f"{name}.lock"):
        waiting.start()
        kernel.compile("double")
        waiting.join(0.2)
        assert compiled == ["single", "double"]
        monkeypatch.setattr(in_turn, "PATIENCE_SECONDS", 0.01)
        kernel.compile("single")
    waiting.join()
    assert compiled == ["single", "double", "single", "single"]
