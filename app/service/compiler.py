"""Compiles the kernel in a child process while a first run starts: `python -m` this, with the
arithmetic. The run then finds it in the cache, or compiles it itself if the child has failed.
"""

import gc
import os
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from ownfunds.data_contracts.fund.inputs import InputSettings, load_inputs
from ownfunds.data_contracts.study.file import read_study
from ownfunds.data_contracts.suites.plain_passes import allowing_plain_passes
from ownfunds.model.alm.block import Block
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.year.kernel import advance
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.parallel import available_cores
from ownfunds.service.children import child, when_parent_ends


def compiling_ahead(arithmetic: str, threads: int | None) -> AbstractContextManager[object]:
    """Does nothing if there is a compiled kernel, or no core to spare."""
    cache = Path(advance.stats.cache_path)  # type: ignore[attr-defined]
    if any(cache.glob("kernel.advance-*.nbi")) or min(threads or 2, available_cores()) < 2:
        return nullcontext()
    return child("The compiler", "compiler", [arithmetic], {}, Path(os.devnull))


def compile_kernel(arithmetic: str) -> None:
    """On the example, since one compilation serves every fund."""
    example = read_study(Path(str(files("ownfunds"))) / "example").study
    with allowing_plain_passes():
        fund = load_inputs(InputSettings.of(example)).fund
    fund = replace(fund, single=arithmetic == "single")
    block = Block(fund, split=False, keep_accounts=False, traced=False)
    block.open()
    block.advance(fund.plan(0, PolicyShock()), Scenarios.allocate(fund.terms, real=block.real), 0)


if __name__ == "__main__":
    gc.set_threshold(100_000)
    when_parent_ends(lambda: os._exit(0))
    compile_kernel(sys.argv[1])
