"""A proxy as a workbook whose formulas give its values, with no macro.

Every sheet has one row for each point, on the same row number, so filling down adds points.
"""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter as letter
from openpyxl.worksheet.worksheet import Worksheet

from ownfunds.data_contracts.faults import refuse
from ownfunds.model.arrays import Floats
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.polynomial import Polynomial
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.tasks.registry.comparing import term_names

#: Row 1 has names, and rows 2 and 3 have constants.
FIRST_ROW = 4
MOST_COLUMNS = 16_384
#: The member of degree n + 1 from x and the members p and q of degrees n and n - 1.
RECURRENCES = {
    "monomial": "{x}*{p}",
    "hermite": "{x}*{p}-{n}*{q}",
    "chebyshev": "2*{x}*{p}-{q}",
    "legendre": "((2*{n}+1)*{x}*{p}-{n}*{q})/({n}+1)",
    "laguerre": "((2*{n}+1-{x})*{p}-{n}*{q})/({n}+1)",
}


class Sheet:
    """Built column by column. In a formula, `#` stands for the point's row."""

    def __init__(self, book: Workbook, title: str, points: int) -> None:
        self.cells: Worksheet = book.create_sheet(title)
        self.rows, self.width = range(FIRST_ROW, FIRST_ROW + points), 0
        self.cells.freeze_panes = f"A{FIRST_ROW}"

    def add(self, name: str, formula: str, constants: Sequence[float] = ()) -> str:
        """Add a column, and return its cell. In `formula`, `@` stands for this column."""
        self.width += 1
        if self.width > MOST_COLUMNS:
            raise refuse("--out", "this proxy is too large for a sheet. Export it as .json.")
        column = letter(self.width)
        _text(self.cells[f"{column}1"], name).font = Font(bold=True)
        self.cells.column_dimensions[column].width = min(max(len(name) + 3, 16), 45)
        for row, constant in enumerate(constants, 2):
            self.cells[f"{column}{row}"] = float(constant)
        for row in self.rows:
            self.cells[f"{column}{row}"] = f"={formula}".replace("@", column).replace("#", str(row))
        return f"{column}#"

    def span(self, first: str, row: str = "#") -> str:
        """From the column of the cell `first` to the last one."""
        return f"{first.replace('#', row)}:{letter(self.width)}{row}"

    def outside(self, cell: str) -> str:
        return f"{self.cells.title}!{cell}"


def write_workbook(proxy: Proxy, points: Floats, about: dict[str, Any], path: Path) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    front = Sheet(book, "Proxy", len(points))
    inputs = [front.outside(front.add(name, "0")) for name in proxy.factors]
    for (row, column), value in np.ndenumerate(points):
        cell = front.cells.cell(FIRST_ROW + row, column + 1, float(value))
        cell.fill = PatternFill("solid", fgColor="FFF6DD")
    for number, (name, function) in enumerate(proxy.targets.items(), 1):
        if function.kind not in FORMULAS:
            cause = f'a proxy of kind "{function.kind}" has no formulas. Export it as .json.'
            raise refuse("--out", cause)
        sheet = Sheet(book, f"Target_{number}", len(points))
        value_cell = FORMULAS[function.kind](sheet, function, proxy.factors, inputs)
        front.add(name, sheet.outside(value_cell))
    sheet = Sheet(book, "Domain", len(points))
    front.add("in_domain", sheet.outside(_domain(sheet, proxy.domain, proxy.factors, inputs)))
    front.cells["A2"] = "Type in the shaded cells. For more points, fill down on every sheet."
    notes = book.create_sheet("About")
    notes.column_dimensions["A"].width = 16
    for row, (key, fact) in enumerate(about.items(), 1):
        _text(notes.cell(row, 1), key)
        _text(notes.cell(row, 2), str(fact))
    book.save(path)


def _polynomial(sheet: Sheet, f: Polynomial, factors: tuple[str, ...], inputs: list[str]) -> str:
    members = []
    for i, (name, source) in enumerate(zip(factors, inputs, strict=True)):
        x = sheet.add(f"{name}, scaled", f"({source}-@$2)/@$3", (f.centre[i], f.scale[i]))
        cells = ["1", f"(1-{x})" if f.basis == "laguerre" else x]
        for n in range(1, int(f.exponents[:, i].max())):
            formula = RECURRENCES[f.basis].format(x=x, n=n, p=cells[n], q=cells[n - 1])
            cells.append(sheet.add(f"{name}, {f.basis} {n + 1}", formula))
        members.append(cells)
    terms = [
        sheet.add(name, "*".join(members[i][n] for i, n in enumerate(row) if n) or "1", [weight])
        for name, row, weight in zip(
            term_names(f, factors), f.exponents, f.coefficients, strict=True
        )
    ]
    return sheet.add("value", f"SUMPRODUCT({sheet.span(terms[0], '$2')},{sheet.span(terms[0])})")


def _domain(sheet: Sheet, domain: Domain, factors: tuple[str, ...], inputs: list[str]) -> str:
    tests = [
        sheet.add(f"{name} in range", f"AND({source}>=@$2,{source}<=@$3)", (low, high))
        for name, source, low, high in zip(factors, inputs, domain.low, domain.high, strict=True)
    ]
    in_ranges = f"AND({sheet.span(tests[0])})"
    if (shape := domain.ellipsoid) is None:
        return sheet.add("in_domain", in_ranges)
    scores = []
    for name, source, law in zip(factors, inputs, shape.laws, strict=True):
        median = float(law.values(np.zeros(1))[0])
        offset = f"{source}-@$2" if law.family == "normal" else f"LN((1+{source})/(1+@$2))"
        scores.append(sheet.add(f"{name}, score", f"({offset})/@$3", (median, law.volatility)))
    apart = [
        sheet.add(
            f"independent score {i}",
            "+".join(f"({float(w)!r})*{s}" for w, s in zip(row[:i], scores, strict=False)),
        )
        for i, row in enumerate(np.linalg.inv(np.linalg.cholesky(shape.correlation)), 1)
    ]
    inside = f"SUMSQ({sheet.span(apart[0])})<=@$2*@$2"
    return sheet.add("in_domain", f"IF({in_ranges},{inside},FALSE)", [shape.radius])


def _text(cell: Any, text: str) -> Any:
    """A user's name for a factor is never a formula."""
    cell.value, cell.data_type = text, "s"
    return cell


#: By kind of function, what fills its sheet and returns the cell of its value.
FORMULAS: dict[str, Callable[[Sheet, Any, tuple[str, ...], list[str]], str]] = {
    Polynomial.kind: _polynomial
}
