"""Names and numbers, as they stand in the cells of a table."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Iterable

from covert import checks
from covert.table import printable

Cell = str | float  # only a workbook has cells that are numbers already

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"))
_SIGNS = _INVISIBLE | dict.fromkeys(map(ord, "−–‐‑"), "-") | {ord(","): ".", ord("∞"): "inf"}
_NOT_A_NUMBER = ("", "NA", "#N/A")  # R and Excel have their own spellings of NaN


def clean_name(cell: Cell) -> str:
    """A name in the one form in which it is compared and shown.

    >>> clean_name(7.0), clean_name("7.0"), clean_name(" roof  top ")
    ('7', '7', 'roof top')
    """
    text = cell if isinstance(cell, str) else repr(cell)
    text = " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())
    # Spreadsheets and data frames turn a column of whole numbers into decimals.
    return printable(re.sub(r"^(\d+)[.,]0+$", r"\1", text))


def find_name(role: str, wanted: str, names: Iterable[str]) -> str:
    """The one of ``names`` that somebody typed, in any letter case if that leaves no doubt."""
    wanted, names = clean_name(wanted), list(names)
    alike = [name for name in names if name.casefold() == wanted.casefold()]
    if wanted in names or len(alike) == 1:
        return wanted if wanted in names else alike[0]
    hint = checks.nearest(wanted, names)
    raise ValueError(f"{role} {wanted!r} is unknown; the nearest name is {hint!r}")


def in_order(names: Iterable[str]) -> list[str]:
    """Names such as m2, m10, m1 by their numbers; any others as they came."""
    names = list(names)
    parts = [re.fullmatch(r"(\D*)(\d+(?:\.\d+)?)(\D*)", name) for name in names]
    numbers = {part[0]: float(part[2]) for part in parts if part}
    if all(parts) and len({(part[1], part[3]) for part in parts if part}) == 1:
        return sorted(names, key=numbers.__getitem__)
    return names


def read_number(cell: Cell, title: str, unit: str) -> float:
    """The number in a cell, which may repeat its column's ``unit``. An empty cell gives NaN.

    >>> read_number("−60,5 dB", "gain", "db")
    -60.5
    """
    if not isinstance(cell, str):
        return cell
    if "_" not in cell:  # Python would read 1_0 as ten
        try:
            return float(cell)
        except ValueError:
            text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).strip()
        if text in _NOT_A_NUMBER:
            return math.nan
        try:
            return float(text.lower().removesuffix(unit).removesuffix("°" * (unit == "deg")))
        except ValueError:
            pass
    advice = "; leave out thousands separators" if re.search(r"\d[.,'’\s]\d{3}\b", cell) else ""
    raise ValueError(f"{title!r} is {reprlib.repr(cell)}, which is not a number{advice}")
