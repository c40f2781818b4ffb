"""Compiles the kernel in a child process while a first `run` starts: `python -m` this.

The run then finds it in the cache. If the child has failed, or the study asks for double precision,
the run compiles for itself.
"""

import gc
import os
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from ownfunds.service.children import child, when_parent_ends


def compiling_ahead(threads: int | None) -> AbstractContextManager[object]:
    """Does nothing if there is a compiled kernel, or no core to spare."""
    cache = Path(os.environ.get("NUMBA_CACHE_DIR", os.devnull))
    if any(cache.glob("*/kernel.advance-*.nbi")) or min(threads or 2, os.cpu_count() or 1) < 2:
        return nullcontext()
    return child("The compiler", "compiler", [], {}, Path(os.devnull))


def compile_kernel() -> None:
    """On the example, since one compilation serves every fund."""
    # Imported here, so that the parent starts the child before it loads them itself.
    from ownfunds.data_contracts.fund.inputs import InputSettings, load_inputs
    from ownfunds.data_contracts.study.file import read_study
    from ownfunds.data_contracts.suites.plain_passes import allowing_plain_passes
    from ownfunds.model.alm.block import Block
    from ownfunds.model.alm.schedule import PolicyShock
    from ownfunds.model.esg.scenarios import Scenarios

    example = read_study(Path(str(files("ownfunds"))) / "example").study
    with allowing_plain_passes():
        fund = replace(load_inputs(InputSettings.of(example)).fund, single=True)
    block = Block(fund, split=False, keep_accounts=False, traced=False)
    block.open()
    block.advance(fund.plan(0, PolicyShock()), Scenarios.allocate(fund.terms, real=block.real), 0)


if __name__ == "__main__":
    gc.set_threshold(100_000)
    when_parent_ends(lambda: os._exit(0))
    compile_kernel()
