"""Single precision, from the source that also gives double.

A compiled function works in single precision if every real number that it is given is single. It is
then about twice as fast, since a vector holds twice the paths and a block takes half the cache.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeVar, cast

import numpy as np
from numba import types
from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.extending import intrinsic

from ownfunds.model.compiling.by_address import Address

T = TypeVar("T")


@cache
def single_type(kind: np.dtype[Any]) -> np.dtype[Any]:
    """The same numbers or records, with each double made single."""
    if kind.names:
        return np.dtype([(name, single_type(kind[name])) for name in kind.names], align=True)
    if kind.subdtype:
        return np.dtype((single_type(kind.base), kind.shape))
    return np.dtype(np.float32) if kind == np.float64 else kind


def as_single(value: T) -> T:
    """An array, or every array in nested named tuples. One that is already single is not copied."""
    if isinstance(value, np.ndarray):
        return cast(T, value.astype(single_type(value.dtype), order="C", copy=False))
    return type(value)(*map(as_single, value)) if isinstance(value, tuple) else value


def is_single(arguments: tuple[Any, ...]) -> bool:
    """From their Numba types."""
    return {real for kind in arguments for real in _reals(kind)} == {types.float32}


def _reals(kind: Any) -> Iterator[Any]:
    if isinstance(kind, types.Float):
        yield kind
    elif isinstance(kind, types.Array):
        yield from _reals(kind.dtype)
    elif isinstance(kind, Address):
        yield from _reals(kind.target)
    elif isinstance(kind, types.Record | types.BaseTuple):
        parts = map(kind.typeof, kind.fields) if isinstance(kind, types.Record) else kind
        for part in parts:
            yield from _reals(part)


def _typed_rounding(_: Any, number: Any) -> Any:
    result = types.float32 if number == types.float64 else number

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.cast(builder, values[0], number, result)

    return result(number), lower


_rounded = intrinsic(_typed_rounding)


class StaySingle(FunctionPass):  # type: ignore[misc]
    """One double would make a whole expression double. They come from constants, which are rounded
    here, and from products and quotients with integers, which are rounded as they arise.
    """

    _name = "ownfunds_stay_single"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            block.body = [new for old in block.body for new in _in_single(old, block.scope)]
        return True


register_pass(mutates_CFG=False, analysis_only=False)(StaySingle)


def _in_single(statement: Any, scope: Any) -> list[Any]:
    value, place = statement.value if isinstance(statement, ir.Assign) else None, statement.loc
    if isinstance(value, ir.Const | ir.Global) and isinstance(value.value, float):
        statement.value = ir.Global("single", np.float32(value.value), place)
    if not (isinstance(value, ir.Expr) and value.op == "binop"):
        return [statement]
    if value.fn.__name__ not in ("mul", "truediv"):
        return [statement]
    exact, rounding = (scope.redefine(name, place) for name in ("$exact", "$rounding"))
    return [
        ir.Assign(value, exact, place),
        ir.Assign(ir.Global("rounded", _rounded, place), rounding, place),
        ir.Assign(ir.Expr.call(rounding, [exact], (), place), statement.target, place),
    ]
