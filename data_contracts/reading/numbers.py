"""From a column's cells to numbers, however they are written.

Reading takes two steps, since "1,234" means nothing until the decimal mark is known: `survey`
finds what each cell would be under either mark, and `Numbers.read` gives the values under one.
"""

from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ownfunds.model.arrays import Flags, Floats

_SPACES = "[\\s\u00a0\u202f\u2009\u2007]+"
_CURRENCY = r"(?i)€|\$|£|euros?|eur|usd|gbp|chf"
#: Each sign that may end a number, and its power of ten.
_UNITS = {"%": -2, "‰": -3, "bp": -4, "bps": -4, "pb": -4}
_COULD_BE_THOUSANDS = r"^[-+]?([1-9]\d{0,2}\.\d{3}|\d+)$"


@dataclass(frozen=True)
class Numbers:
    #: By decimal mark, each cell's value; NaN if it is not a number with that mark.
    readings: dict[str, Floats]
    #: The cells that end in % or the like.
    with_unit: Flags
    currencies: frozenset[str] = frozenset()
    #: The mark, for a column of plain numbers that shows it.
    shown: str | None = None

    @property
    def mark(self) -> str | None:
        """The decimal mark that most cells need, if any needs one."""
        point, comma = (np.isfinite(self.readings[mark]).sum() for mark in ".,")
        if point == comma:
            return self.shown or ("." if self.needs(".").any() else None)
        return "." if point > comma else ","

    def needs(self, mark: str) -> Flags:
        """The cells that are numbers with this mark alone."""
        other = self.readings["," if mark == "." else "."]
        return np.isfinite(self.readings[mark]) & np.isnan(other)

    @property
    def ambiguous(self) -> Flags:
        return np.abs(self.readings["."] - self.readings[","]) > 0

    def read(self, mark: str | None) -> Floats:
        """Without a mark, ambiguous cells are NaN."""
        return self.readings[mark] if mark else np.where(self.ambiguous, np.nan, self.readings["."])


def survey(cells: pd.Series) -> Numbers:
    none = np.zeros(len(cells), dtype=bool)
    if cells.dtype.kind in "iuf":
        values = _finite(cells.to_numpy(dtype=float, na_value=np.nan))
        return Numbers({".": values, ",": values}, none)
    if isinstance(cells.dtype, pd.StringDtype):
        text = pa.chunked_array(pa.array(cells))
        return _survey_plain(text) or _survey_text(text)
    texts = [cell if isinstance(cell, str) else "" for cell in cells]
    written = _survey_text(pa.chunked_array([texts], pa.string()))
    stored = _finite(np.array([_stored(cell) for cell in cells], dtype=float))
    readings = {m: np.where(np.isnan(stored), x, stored) for m, x in written.readings.items()}
    return Numbers(readings, written.with_unit, written.currencies)


def scaled(values: Floats, factor: float) -> Floats:
    """Times `factor`, so that 3.35 times 0.01 is the same float as 0.0335."""
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    by = Decimal(repr(factor))
    products: Floats = np.array([float(Decimal(repr(x)) * by) for x in distinct.tolist()])[codes]
    return products


def _survey_plain(text: pa.ChunkedArray) -> Numbers | None:
    """The quick way, for a column as a program writes it."""
    try:
        values = _finite(pc.cast(text, pa.float64()).to_numpy())
    except pa.ArrowInvalid:
        return None
    none = np.zeros(len(values), dtype=bool)
    if not any(pc.any(pc.match_substring(chunk, ".")).as_py() for chunk in text.chunks):
        return Numbers({".": values, ",": values}, none)
    if pc.all(pc.match_substring_regex(text[:1000], _COULD_BE_THOUSANDS)).as_py():
        return None
    return Numbers({".": values, ",": values}, none, shown=".")


def _survey_text(cells: pa.ChunkedArray) -> Numbers:
    encoded = cells.cast(pa.string()).combine_chunks().dictionary_encode()
    text, codes = encoded.dictionary, encoded.indices.to_numpy()
    found = pc.extract_regex(text, f"(?P<sign>{_CURRENCY})").drop_null().field("sign").unique()
    currencies = frozenset("€" if x.lower()[0] == "e" else x for x in found.to_pylist())
    for pattern, replacement in (
        (_SPACES, " "),
        ("[\u2212\u2013]", "-"),
        (r'^\'|^="(.*)"$', r"\1"),
        (rf"^(?:{_CURRENCY}) ?-$|^- ?(?:{_CURRENCY})$", "0"),  # zero, in Excel's accounting format
        (rf"^([-+(]?) ?(?:{_CURRENCY}) ?| ?(?:{_CURRENCY})(\)?)$", r"\1\2"),
        (r"^\( ?(.*?) ?\)$|^([^-+]*\d) ?-$", r"-\1\2"),
        (r"^\+ ?(\d)|^(-) ", r"\1\2"),
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    power = np.zeros(len(text), dtype=np.int64)
    for unit, exponent in _UNITS.items():
        power[pc.ends_with(text, unit).to_numpy(zero_copy_only=False)] = exponent
    text = pc.replace_substring_regex(text, f" ?({'|'.join(_UNITS)})$", "")
    readings = {mark: _read(text, mark, power)[codes] for mark in ".,"}
    return Numbers(readings, (power != 0)[codes], currencies)


def _read(text: pa.Array, mark: str, power: np.ndarray) -> Floats:
    other = "," if mark == "." else "."
    fraction = rf"(\{mark}\d*)?"
    simple = pc.match_substring_regex(text, rf"^-?(\d+{fraction}|\{mark}\d+)([eE][-+]?\d{{1,3}})?$")
    groups = rf"(\{other}\d{{3}})+|([ '\x{{2019}}]\d{{3}})+"
    grouped = pc.match_substring_regex(text, rf"^-?[1-9]\d{{0,2}}({groups}){fraction}$")
    # No rate is written with thousands, so 2,500% is two and a half per cent.
    valid = pc.or_(simple, pc.and_(grouped, pa.array(power == 0)))
    bare = pc.replace_substring_regex(pc.if_else(valid, text, "nan"), rf"[ '\x{{2019}}{other}]", "")
    values = _finite(pc.cast(pc.replace_substring(bare, ",", "."), pa.float64()).to_numpy())
    for exponent in set(power[power != 0].tolist()):
        values[power == exponent] = scaled(values[power == exponent], float(f"1e{exponent}"))
    return values


def _stored(cell: object) -> float:
    is_number = isinstance(cell, float | Real | Decimal) and not isinstance(cell, bool)
    return float(cell) if is_number else np.nan  # type: ignore[arg-type]


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
