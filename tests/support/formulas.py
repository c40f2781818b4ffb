"""A plain evaluator for the few spreadsheet functions that an exported workbook uses."""

import math
import re
from functools import cache

from openpyxl import load_workbook

FUNCTIONS = {
    "SUMPRODUCT": lambda a, b: math.fsum(x * y for x, y in zip(a, b, strict=True)),
    "SUMSQ": lambda values: math.fsum(x * x for x in values),
    "AND": lambda *tests: all(tests[0] if isinstance(tests[0], list) else tests),
    "IF": lambda test, yes, no: yes if test else no,
    "LN": lambda x: math.log(x) if x > 0 else math.nan,
    "NORMSDIST": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    "PI": lambda: math.pi,
    **{name.upper(): getattr(math, name) for name in ("exp", "sqrt", "tanh")},
    **{function.__name__.upper(): function for function in (sum, min, max)},
    "FALSE": False,
}
REFERENCE = re.compile(r"(?:(\w+)!)?\b([A-Z]{1,3}\$?\d+)(?::([A-Z]{1,3}\$?\d+))?")


def calculate(path, typed=None):
    """The first sheet's columns by name, after typing `typed` (cell to value) into it."""
    book = load_workbook(path)
    front = book.worksheets[0]
    for cell, value in (typed or {}).items():
        front[cell] = value

    @cache
    def value(sheet, first, last=None):
        if last:
            return [value(sheet, c.coordinate) for row in book[sheet][first:last] for c in row]
        content = book[sheet][first].value
        if not isinstance(content, str):
            return content
        code = REFERENCE.sub(lambda m: f"value{(m[1] or sheet, m[2], m[3])}", content[1:])
        return eval(code.replace("$", ""), {**FUNCTIONS, "value": value})

    return {
        column[0].value: [value(front.title, cell.coordinate) for cell in column[3:]]
        for column in front.columns
    }
