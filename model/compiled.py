"""What all compiled code shares: the block size, the decorators that compile it, and `exp`."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.extending import overload, register_jitable
from numpy.typing import DTypeLike, NDArray

from ownfunds.model.arrays import Floats
from ownfunds.model.compiling.pipeline import Pipeline
from ownfunds.model.compiling.prefetch import LINE

F = TypeVar("F", bound=Callable[..., Any])

#: Paths in a block. They are the innermost axis of everything, so every loop over them vectorises.
LANES = 256
#: Antithetic pairs in a block: path `i` is mirrored by path `i + PAIRS`.
PAIRS = LANES // 2

# Without Numba's runtime a function can neither allocate nor count references, and threads that
# share an array do not fight over its counter.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
    "pipeline_class": Pipeline,
    "_nrt": False,
}
_PART = _OPTIONS | {"no_cpython_wrapper": True}

# LLVM would test for overlap once around an outer loop, find that rows t and t + 1 of an array
# overlap over all t, and fall back to scalar code.
llvmlite.binding.set_option("ownfunds", "-hoist-runtime-checks=false")


def zeros(shape: int | tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """`np.zeros` that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    memory = np.zeros(size + LINE, np.uint8)
    start = -memory.ctypes.data % LINE
    return memory[start : start + size].view(dtype).reshape(shape)


def routine(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, numba.njit(**_PART)(function))


def entry(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    return cast(F, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))


def inline(function: F) -> F:
    """Compile a scalar formula into the loop that calls it. Python cannot call it."""
    return cast(F, numba.njit(forceinline=True, **_PART)(function))


def formula(function: F) -> F:
    """Like `inline`, for a formula that plain Python also calls, on numbers or on arrays."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


@entry
def fill_rows(values: Floats, rows: Floats) -> None:
    """Each of `rows`, with its value on every path. NumPy takes three times as long."""
    for index in range(len(values)):
        row, value = rows[index], values[index]
        for i in range(LANES):
            row[i] = value


def exp(x: float) -> float:
    """e**x. Unlike the C library's, the compiled version vectorises."""
    return math.exp(x)


def _compiled_exp(x: Any) -> Any:
    return _single_exp if x == numba.float32 else _double_exp


overload(exp, jit_options={"forceinline": True, **_OPTIONS}, strict=False)(_compiled_exp)

_LOG2_E = 1.4426950408889634
#: Adding one of these leaves the nearest integer in the low bits.
_DOUBLE_ROUNDER, _SINGLE_ROUNDER = 1.5 * 2.0**52, 1.5 * 2.0**23


def _double_exp(x: float) -> float:
    """To 1e-14 relative for |x| <= 700."""
    x = min(max(x, -700.0), 700.0)
    shifted = x * _LOG2_E + _DOUBLE_ROUNDER
    k = shifted - _DOUBLE_ROUNDER
    r = x - k * 0.693147180369123816490 - k * 1.90821492927058770002e-10  # log 2, in two parts
    r2 = r * r
    even = 1 + r2 * (1 / 2 + r2 * (1 / 24 + r2 * (1 / 720 + r2 * (1 / 40320 + r2 * (1 / 3628800)))))
    odd = 1 + r2 * (
        1 / 6 + r2 * (1 / 120 + r2 * (1 / 5040 + r2 * (1 / 362880 + r2 * (1 / 39916800))))
    )
    power_of_two = np.int64((np.float64(shifted).view(np.int64) + 1023) << 52).view(np.float64)
    return (even + r * odd) * power_of_two


def _single_exp(x: float) -> Any:
    """To 1e-7 relative for |x| <= 80. The 1 is added last, so that its rounding has no bias."""
    x = min(max(x, -80.0), 80.0)
    shifted = x * _LOG2_E + _SINGLE_ROUNDER
    k = shifted - _SINGLE_ROUNDER
    r = x - k * 0.693359375 + k * 2.12194440e-4
    r2 = r * r
    higher = 1 / 2 + r * (1 / 6) + r2 * (1 / 24 + r * (1 / 120) + r2 * (1 / 720 + r * (1 / 5040)))
    power_of_two = np.int32((np.float32(shifted).view(np.int32) + 127) << 23).view(np.float32)
    return (1.0 + (r + r2 * higher)) * power_of_two
