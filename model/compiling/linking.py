"""Machine code for a function that only runs as part of another.

Numba optimises each function and turns it into machine code, then does both again in every caller.
Leaving that to the outermost caller takes a third off the time to compile the kernel.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary


class _Part(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """Callers link a copy. The original is marked as defined elsewhere, so gives no code."""
        self._shared_module = self._final_module.clone()
        for function in self._final_module.functions:
            if not function.is_declaration:
                self._shared_module.get_function(function.name).linkage = "linkonce_odr"
                function.linkage = "available_externally"


def leave_to_callers(state: Any) -> None:
    """It leans on Numba's internals, so a version that it was not tried on compiles as usual."""
    if numba.version_info.short == (0, 68):
        state.library = _Part(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
