"""Numba's compiler, with this package's two changes."""

from typing import Any

from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.untyped_passes import ReconstructSSA

from ownfunds.model.compiling.linking import leave_to_callers
from ownfunds.model.compiling.single import StaySingle, is_single


class Pipeline(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state = self.state
        passes = DefaultPassBuilder.define_nopython_pipeline(state)
        if is_single(state.args):
            passes.add_pass_after(StaySingle, ReconstructSSA)
            passes.finalize()
            # With no fused multiply-add, every processor rounds alike, so a version can be
            # reproduced on any of them.
            state.flags.fastmath = False
            state.targetctx = state.targetctx.subtarget(fastmath=state.flags.fastmath)
        if state.flags.no_cpython_wrapper:
            leave_to_callers(state)
        return [passes]
