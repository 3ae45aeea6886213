"""Which columns of a table are read, from the titles in its header and the user's choices."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from covert.files import limits
from covert.files.cells import Cell, clean_name
from covert.files.choices import Choice, Choices, option, wanted_keys
from covert.files.titles import meaning_of, unit_of

HEADER_ROWS = 100
MEASURES = ("gain", "loss", "level")
QUANTITIES = (*MEASURES, "tx_power", "x", "y", "z", "latitude", "longitude")


class Kind(NamedTuple):
    """A kind of table: the columns that it needs, and those that it may have."""

    needed: tuple[str, ...]
    optional: tuple[str, ...]


KINDS = (
    Kind(("from", "to", "gain"), ("modality", "role")),
    Kind(("from", "to", "loss"), ("modality", "role")),
    Kind(("from", "to", "level"), ("modality", "role", "tx_power")),
    Kind(("x", "y"), ("name", "z", "role", "latitude", "longitude")),
    Kind(("latitude", "longitude"), ("name", "z", "role")),
)


class Column(NamedTuple):
    """Where a column is, and how it is headed. ``sure`` is false for a title such as "type"."""

    place: int
    title: str
    unit: str = ""
    sure: bool = True
    chosen: bool = False

    def option(self, key: str) -> str:
        """The option that reads this column as ``key``."""
        return option(key, self.title, self.place)


@dataclass(frozen=True)
class Header:
    """The columns that are read, by their keys, and the titles of all."""

    columns: dict[str, Column]
    titles: list[str]
    row: int
    dropped: frozenset[str] = frozenset()

    @property
    def ignored(self) -> list[str]:
        used = {column.place for column in self.columns.values()}
        return [title for place, title in enumerate(self.titles) if title and place not in used]


def read_header(cells: Sequence[Cell], row: int, choices: Choices) -> Header | None:
    """The header that ``cells`` make, or None if they are not one.

    >>> read_header(["Node ID", "X (km)", "Y (km)"], row=1, choices={}).columns["x"]
    Column(place=1, title='X (km)', unit='km', sure=True, chosen=False)
    """
    if len(cells) > limits.MAX_TITLES:
        return None
    titles = [clean_name(cell) for cell in cells]
    found = candidates(titles, choices)
    wanted = wanted_keys(choices)
    kind = kind_of(found, wanted)
    if kind is None or not wanted <= found.keys():
        return None
    used = {key: found[key] for key in (*kind.needed, *kind.optional) if key in found}
    if "gain" in used and "gain" not in wanted and "loss" in found:
        _refuse_rivals("gain", found["gain"][0], found["loss"][0], other_key="loss")
    for key, (first, *others) in used.items():
        only_checks_x_and_y = "x" in used and key in ("latitude", "longitude")
        if others and not only_checks_x_and_y:
            _refuse_rivals(key, first, others[0], other_key=key)
    columns = {key: first for key, (first, *_) in used.items()}
    _check_distinct(columns)
    return Header(columns, titles, row, dropped=frozenset(choices.keys() - wanted))


def kind_of(keys: Collection[str], wanted: set[str]) -> Kind | None:
    """The first kind that ``keys`` complete, and that has a use for the ``wanted`` ones."""
    for kind in KINDS:
        wants_degrees = wanted & {"latitude", "longitude"} and not wanted & {"x", "y"}
        if "x" in kind.needed and wants_degrees:
            continue
        if set(kind.needed) <= set(keys) and wanted <= {*kind.needed, *kind.optional}:
            return kind
    return None


def candidates(titles: list[str], choices: Choices) -> dict[str, list[Column]]:
    """For each key, the columns that could serve: those chosen, or else those with its titles."""
    found: dict[str, list[Column]] = {}
    for key, chosen in choices.items():
        for place in places_of(chosen.column, titles):
            unit = chosen.unit or unit_of(titles[place])
            title = titles[place] or f"column {place + 1}"
            found.setdefault(key, []).append(Column(place, title, unit, chosen=True))
    taken = {column.place for columns in found.values() for column in columns}
    for place, title in enumerate(titles):
        meaning = meaning_of(title)
        if meaning and meaning.key not in choices and place not in taken:
            column = Column(place, title, meaning.unit, meaning.sure)
            found.setdefault(meaning.key, []).append(column)
    return {key: [c for c in columns if c.sure] or columns for key, columns in found.items()}


def places_of(choice: Choice, titles: list[str]) -> list[int]:
    """Where the chosen column is. Letter case counts only if it tells two titles apart."""
    if choice is None:
        return []
    if isinstance(choice, int):
        return [place for place in range(len(titles)) if place + 1 == choice]
    exact = [place for place, title in enumerate(titles) if title == choice]
    alike = [place for place, title in enumerate(titles) if title.casefold() == choice.casefold()]
    return exact or alike


def _refuse_rivals(key: str, first: Column, second: Column, other_key: str) -> None:
    options = f"{first.option(key)} or {second.option(other_key)}"
    if first.title == second.title:
        options = f"--column {key}={first.place + 1} or --column {key}={second.place + 1}"
    raise ValueError(
        f"the columns {first.title!r} and {second.title!r} both mean {key!r}; choose with {options}"
    )


def _check_distinct(columns: dict[str, Column]) -> None:
    keys: dict[int, str] = {}
    for key, column in columns.items():
        earlier = keys.setdefault(column.place, key)
        if earlier != key:
            raise ValueError(f"{column.title!r} is chosen both as {earlier} and as {key}")
