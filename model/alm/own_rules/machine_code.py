"""From a rule's steps to a loop over one block of paths, in machine code.

The kernel calls it by its address, so editing a rule never compiles the kernel again. Only numbers
and fixed operations reach the compiler: no text from the file does.
"""

import struct
import threading
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from ownfunds.model.alm.own_rules.catalogue import BUILT_IN, RULES, Rule
from ownfunds.model.alm.own_rules.parsing import Program, parse_rules
from ownfunds.model.alm.plan import POCKET_TERMS
from ownfunds.model.alm.state import ACCOUNTS, GROUP, NOTES, WORK
from ownfunds.model.alm.tables.portfolio import RuleFile
from ownfunds.model.alm.tariffs import TARIFF
from ownfunds.model.arrays import Integers
from ownfunds.model.compiled import LANES
from ownfunds.model.compiling.single import single_type

#: Paths that each turn of the loop takes.
_WIDTH = 8
#: `REAL` becomes `double` or `float`, once the text is whole.
_VECTOR, _MASK = f"<{_WIDTH} x REAL>", f"<{_WIDTH} x i1>"
_ARITHMETIC = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}
_COMPARISONS = {"<": "olt", "<=": "ole", ">": "ogt", ">=": "oge", "==": "oeq", "!=": "une"}
_LIBRARY = {"abs": "fabs", "**": "pow"} | {name: name for name in ("exp", "log", "sqrt", "floor")}
_SUBJECTS = {"tariff": (GROUP, TARIFF), "model point": (WORK, POCKET_TERMS)}
_LOCK = threading.Lock()


def addresses(file: RuleFile | None, single: bool) -> Integers:
    """For each of `RULES`, its code in this process, or 0 if the file does not give it."""
    if file is None:
        return np.zeros(len(RULES), np.int64)
    with _LOCK:
        return np.array(_compiled(file.text, single)[1], np.int64)


@cache
def _compiled(text: str, single: bool) -> tuple[Any, list[int]]:
    """The cache keeps the engine alive, and with it the code."""
    programs = parse_rules(text)
    functions = [_function(name, programs[name], single) for name in RULES if name in programs]
    declared = [
        f"declare {_VECTOR} @llvm.{name}({', '.join([_VECTOR] * (1 + (op == '**')))})"
        for op, name in _LIBRARY.items()
    ]
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    assembly = "\n".join(functions + declared).replace("REAL", "float" if single else "double")
    module = llvm.parse_assembly(assembly)
    module.triple = llvm.get_process_triple()
    module.verify()
    machine = llvm.Target.from_triple(module.triple).create_target_machine(
        llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), opt=2, jit=True
    )
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    engine = llvm.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return engine, [engine.get_function_address(f"rule_{x}") if x in programs else 0 for x in RULES]


def _function(name: str, program: Program, single: bool) -> str:
    """It takes the addresses that `calling.propose` passes, and writes `notes.proposed`."""
    steps = [_step(f"%v{at}", step, RULES[name], single) for at, step in enumerate(program.steps)]
    body = "\n".join(line for lines in steps for line in lines)
    return f"""
define void @rule_{name}(ptr %accounts, ptr %notes, ptr %subject, ptr %terms, ptr %built_in) {{
entry:
br label %loop
loop:
%lane = phi i64 [0, %entry], [%next, %loop]
{body}
%field = getelementptr i8, ptr %notes, i64 {_place(NOTES, "proposed", single)[1]}
%out = getelementptr REAL, ptr %field, i64 %lane
store {_VECTOR} %v{program.result}, ptr %out, align 4
%next = add i64 %lane, {_WIDTH}
%more = icmp ult i64 %next, {LANES}
br i1 %more, label %loop, label %done
done:
ret void
}}"""


def _step(to: str, step: tuple[Any, ...], rule: Rule, single: bool) -> list[str]:
    operation, *operands = step
    if operation == "number":
        with np.errstate(over="ignore"):
            number = np.float32(operands[0]) if single else operands[0]
        return _repeated(to, f"0x{struct.pack('>d', number).hex()}")
    if operation == "argument":
        return _load(to, operands[0], rule, single)
    first, second, third = (f"%v{at}" for at in (*operands, 0, 0)[:3])
    if operation in _ARITHMETIC:
        return [f"{to} = {_ARITHMETIC[operation]} {_VECTOR} {first}, {second}"]
    if operation in _COMPARISONS:
        return [
            f"{to}.is = fcmp {_COMPARISONS[operation]} {_VECTOR} {first}, {second}",
            *_repeated(f"{to}.one", "1.0"),
            _choice(to, f"{to}.is", f"{to}.one", "zeroinitializer"),
        ]
    if operation == "choose":
        test = f"{to}.if = fcmp une {_VECTOR} {first}, zeroinitializer"
        return [test, _choice(to, f"{to}.if", second, third)]
    if operation in ("min", "max"):  # neither hides a value that is not a number
        first, second = second, first  # the second is often a constant, which needs no such test
        return [
            f"{to}.if = fcmp {'olt' if operation == 'min' else 'ogt'} {_VECTOR} {first}, {second}",
            _choice(f"{to}.best", f"{to}.if", first, second),
            f"{to}.nan = fcmp uno {_VECTOR} {first}, {first}",
            _choice(to, f"{to}.nan", first, f"{to}.best"),
        ]
    arguments = ", ".join(f"{_VECTOR} %v{at}" for at in operands)
    return [f"{to} = call {_VECTOR} @llvm.{_LIBRARY[operation]}({arguments})"]


def _choice(to: str, test: str, yes: str, no: str) -> str:
    return f"{to} = select {_MASK} {test}, {_VECTOR} {yes}, {_VECTOR} {no}"


def _repeated(to: str, number: str) -> list[str]:
    return [
        f"{to}.first = insertelement {_VECTOR} poison, REAL {number}, i32 0",
        f"{to} = shufflevector {_VECTOR} {to}.first, {_VECTOR} poison, "
        f"<{_WIDTH} x i32> zeroinitializer",
    ]


def _place(record: np.dtype[Any], field: str, single: bool, row: int = 0) -> tuple[bool, int]:
    """Whether it has a number for each path, and its offset in bytes."""
    fields = (single_type(record) if single else record).fields
    assert fields is not None
    kind, offset, *_ = fields[field]
    assert kind.base.kind == "f"
    return bool(kind.shape), offset + row * LANES * kind.base.itemsize


def _load(to: str, name: str, rule: Rule, single: bool) -> list[str]:
    record, by_path, offset = BUILT_IN, True, 0
    if name != BUILT_IN:
        figure, (subject, terms) = rule.arguments[name], _SUBJECTS[rule.subject or "tariff"]
        layouts = {"accounts": ACCOUNTS, "notes": NOTES, "subject": subject, "terms": terms}
        record = figure.record
        by_path, offset = _place(layouts[record], figure.field, single, figure.row or 0)
    lines = [f"{to}.field = getelementptr i8, ptr %{record}, i64 {offset}"]
    if not by_path:
        return [*lines, f"{to}.x = load REAL, ptr {to}.field, align 1", *_repeated(to, f"{to}.x")]
    lines.append(f"{to}.at = getelementptr REAL, ptr {to}.field, i64 %lane")
    return [*lines, f"{to} = load {_VECTOR}, ptr {to}.at, align 4"]
