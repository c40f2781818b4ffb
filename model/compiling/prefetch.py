"""Asking the processor for a record, or one of its fields, before it is needed.

A model point's fields are too short for the processor to see a pattern in, so a loop over thousands
of them would wait for memory at each one.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

#: Bytes in a cache line.
LINE = 64


def _fetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    byte, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [byte, number, number, number])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    wanted, start = signature.args[0], values[0]
    if isinstance(wanted, types.NestedArray):
        start = context.make_array(wanted)(context, builder, start).data
    start = builder.bitcast(start, byte)
    for offset in range(0, wanted.size, LINE):
        # To be read, kept near, and as data.
        builder.call(function, [builder.gep(start, [number(offset)]), *map(number, (0, 2, 1))])
    return context.get_dummy_value()


def _typed(_: Any, record: Any) -> Any:
    return types.none(record), _fetch


prefetch = intrinsic(_typed)
