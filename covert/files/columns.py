"""What the columns of a table mean, from the titles in its header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from covert.files.cells import Cell, clean_name

HEADER_ROWS = 100
NO_HEADER = (
    f"no header in the first {HEADER_ROWS} rows. A table of gains needs the columns from, to, "
    "gain_db and perhaps modality; a table of positions needs x, y and perhaps name and z"
)

METRES = {
    **dict.fromkeys(["", "m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["km", "kilometres", "kilometers"], 1e3),
    **dict.fromkeys(["cm", "centimetres", "centimeters"], 1e-2),
    **dict.fromkeys(["mm", "millimetres", "millimeters"], 1e-3),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
    **dict.fromkeys(["in", "inch", "inches"], 0.0254),
    **dict.fromkeys(["yd", "yards"], 0.9144),
    **dict.fromkeys(["mi", "miles"], 1609.344),
}
DEGREES = ("", "deg", "degree", "degrees", "dd")
UNITS = {*METRES, *DEGREES, "db", "dbm", "dbw", "dbi", "lin", "linear", "rad", "hz", "mhz", "ghz"}

# Titles are matched in lower case, without spaces or punctuation.
_LABEL = "(node)?(id|name)?"
_PLACE = "(pos|position|loc|location|coord|coordinate)?"
_TITLES = {
    "from": f"(from|tx|transmitter|source|src|sender){_LABEL}",
    "to": f"(to|rx|receiver|destination|dest|dst|target){_LABEL}",
    "modality": "(modality|mode|band|channel|chan|ch|radio|technology)(id|name|index)?",
    "gain": "(mean|avg|average)?(path|channel|link|power)?gain|s21",
    "loss": "(mean|avg|average)?(path|channel|link)?loss|pl|attenuation",
    "name": "name|(node|mote|sensor|station|device|site)(id|name)?",
    "x": f"{_PLACE}x{_PLACE}|east(ing)?",
    "y": f"{_PLACE}y{_PLACE}|north(ing)?",
    "z": f"{_PLACE}z{_PLACE}|height|altitude|alt|elevation",
    "latitude": "(gps)?lat(itude)?",
    "longitude": "(gps)?(lon|long|lng|longitude)",
    "role": "(node|to|rx|receiver)?role|(is)?warden",
}
# These serve only where no column has one of the titles above.
_FALLBACKS = {
    "modality": "freq|frequency|carrier",
    "name": "id|label|no|number|index",
    "role": "(node|to|rx|receiver)?(type|kind)",
    "level": "rssi?|rsrp|snr|(rx|received)power",
}
_UNITLESS = ("from", "to", "name", "role")  # tx_dbm does not name the transmitter
_GAINS = ("from", "to", "modality", "gain", "loss", "level", "role")
_PLANE = ("name", "x", "y", "z", "role")
_GLOBE = ("name", "latitude", "longitude", "z", "role")


class Column(NamedTuple):
    """Where a column is, and how it is headed. ``sure`` is false for a title such as "type"."""

    place: int
    title: str
    unit: str
    sure: bool


@dataclass(frozen=True)
class Header:
    """The columns that are read, by their meanings, and the titles of all."""

    columns: dict[str, Column]
    titles: list[str]
    row: int

    @property
    def ignored(self) -> list[str]:
        used = {column.place for column in self.columns.values()}
        return [title for place, title in enumerate(self.titles) if title and place not in used]


def read_header(cells: Sequence[Cell], row: int) -> Header | None:
    """The header that ``cells`` make, or None if they are not one.

    >>> read_header(["Node ID", "X (km)", "Y (km)"], row=1).columns["x"]
    Column(place=1, title='X (km)', unit='km', sure=True)
    """
    titles = [clean_name(cell) for cell in cells]
    found: dict[str, list[Column]] = {}
    for patterns in (_TITLES, _FALLBACKS):
        for meaning, pattern in patterns.items():
            columns = [
                Column(place, title, unit, patterns is _TITLES)
                for place, title in enumerate(titles)
                if (unit := _unit_after(pattern, title)) is not None
                and not (unit in UNITS - {""} and meaning in _UNITLESS)
            ]
            if columns and meaning not in found:
                found[meaning] = columns
    if measured := found.keys() & {"gain", "loss"}:
        found.pop("level", None)
    if found.keys() >= {"from", "to"} and (measured or "level" in found):
        meanings: tuple[str, ...] = _GAINS
    elif found.keys() >= {"x", "y"}:
        meanings = _PLANE
    elif found.keys() >= {"latitude", "longitude"}:
        meanings = _GLOBE
    else:
        return None
    used = {meaning: found[meaning] for meaning in meanings if meaning in found}
    for meaning, columns in used.items():
        rivals = columns + (used.get("loss", []) if meaning == "gain" else [])
        if len(rivals) > 1:
            raise ValueError(
                f"row {row}: the columns {rivals[0].title!r} and {rivals[1].title!r} "
                f"both mean {meaning!r}; remove or rename one"
            )
    return Header({meaning: columns[0] for meaning, columns in used.items()}, titles, row)


def _unit_after(pattern: str, title: str) -> str | None:
    """The unit in a title that matches ``pattern``: "" for none, None for another title."""
    text = unicodedata.normalize("NFKC", title[:100]).casefold().replace("°", "deg")
    stem, *bracket = re.split(r"[(\[]", text, maxsplit=1)
    stem, unit = (re.sub(r"[\W_]", "", part) for part in (stem, "".join(bracket)))
    if re.fullmatch(pattern, stem):
        return unit
    if not unit:
        for unit in sorted(UNITS):
            if stem.endswith(unit) and re.fullmatch(f"({pattern})(in)?{unit}", stem):
                return unit
    return None
