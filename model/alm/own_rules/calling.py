"""How a rule is asked: it proposes, and the kernel holds it to the law and the books."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ownfunds.model.alm.state import HUGE
from ownfunds.model.arrays import Floats, Integers, Record
from ownfunds.model.compiled import LANES, inline, routine


class Asking(NamedTuple):
    """What a rule is asked with, in one year."""

    #: By rule; 0 where the built-in one stands.
    addresses: Integers
    accounts: Record
    notes: Record
    #: A `RULE_COUNTS` record, added to.
    counts: Record


def _jump(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address, *records, array = values
    data = context.make_array(signature.args[-1])(context, builder, array).data
    pointer = ir.IntType(8).as_pointer()
    function = ir.FunctionType(ir.VoidType(), [pointer] * 5)
    pointers = [builder.bitcast(each, pointer) for each in (*records, data)]
    builder.call(builder.inttoptr(address, function.as_pointer()), pointers)
    return context.get_dummy_value()


def _typed(_: Any, address: Any, year: Any, notes: Any, subject: Any, terms: Any, old: Any) -> Any:
    return types.none(address, year, notes, subject, terms, old), _jump


_call = intrinsic(_typed)


@inline
def propose(asking: Asking, rule: int, subject: Record, terms: Record, built_in: Floats) -> None:
    """Fill `notes.proposed`. A rule about the whole fund reads neither `subject` nor `terms`."""
    _call(asking.addresses[rule], asking.accounts, asking.notes, subject, terms, built_in)
    asking.counts.asked[rule, 0] += 1.0


@inline
def _held(asking: Asking, rule: int, built_in: float, least: float, most: float, i: int) -> float:
    """Where the rule gives no finite number, the built-in figure stands."""
    proposed = asking.notes.proposed[i]
    finite = abs(proposed) < HUGE
    held: float = min(max(proposed, least), most) if finite else built_in
    beyond = abs(held - proposed) > 1e-9 * (1.0 + abs(held))
    asking.counts.overruled[rule, i] += 1.0 if finite & beyond else 0.0
    asking.counts.failed[rule, i] += 0.0 if finite else 1.0
    return held


@routine
def adopt_rate(asking: Asking, rule: int, values: Floats, least: float) -> None:
    """Replace `values` by what was proposed, held between `least` and 1."""
    proposed, outside = asking.notes.proposed, 0
    for i in range(LANES):
        outside += 0 if (proposed[i] >= least) & (proposed[i] <= 1.0) else 1
    if outside:
        for i in range(LANES):
            values[i] = _held(asking, rule, values[i], least, 1.0, i)
    else:
        for i in range(LANES):
            values[i] = proposed[i]


@routine
def ask_amount(asking: Asking, rule: int, values: Floats) -> None:
    """Replace `values` by the rule's, held between `notes.least` and `notes.most`."""
    notes = asking.notes
    propose(asking, rule, notes, notes, values)
    for i in range(LANES):
        values[i] = _held(asking, rule, values[i], notes.least[i], notes.most[i], i)
