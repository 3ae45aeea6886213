"""The rows under a table's header, whether they come from text or from a workbook."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from covert.files.cells import Cell, clean_name, find_name
from covert.files.columns import Header

Rows = Iterator[tuple[int, list[Cell]]]

_WARDEN = ("warden", "willie", "eve", "eavesdropper", "adversary")
_NODE = (
    "node",
    "relay",
    "source",
    "destination",
    "sink",
    "gateway",
    "sensor",
    "friend",
    "tx",
    "rx",
)
_ROLES = dict.fromkeys(_WARDEN, True) | dict.fromkeys(_NODE, False)
_FLAGS = dict.fromkeys(["yes", "y", "true", "1", "x"], True)
_FLAGS |= dict.fromkeys(["no", "n", "false", "0"], False)


@dataclass
class Sheet:
    """A header, the numbered rows still to be read, and remarks for the user."""

    header: Header
    rows: Rows
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    _roles: dict[tuple[str, Cell], int] = field(default_factory=dict)

    def read(self, take: Callable[[int, list[Cell]], str]) -> None:
        """Give each row of data to ``take``, which returns the name that its role refers to."""
        width, role = len(self.header.titles), self.header.columns.get("role")
        hashed = 0
        for row, cells in self.rows:
            start = cells[0] if cells else ""
            if isinstance(start, str) and start.lstrip()[:1] in "#%":  # or is empty
                text = start.strip()
                if is_blank(cells) or (text and (text[1:2] in " #%" or len(cells) == 1)):
                    continue
                hashed = hashed or row * bool(text)
            try:
                if len(cells) != width:
                    cells = self._fit(cells)
                if start == self.header.titles[0] and cells == self.header.titles:
                    continue  # files joined end to end repeat their header
                name = take(row, cells)
            except ValueError as error:
                raise ValueError(f"row {row}: {error}") from None
            if role:
                self._roles.setdefault((name, cells[role.place]), row)
        if hashed:
            self.notes.append(f"Row {hashed} was read as data; a comment starts with '# '.")
        if ignored := self.header.ignored:
            self.notes.append(f"Columns not used: {', '.join(ignored)}.")

    def _fit(self, cells: list[Cell]) -> list[Cell]:
        """Pad a row that leaves out empty cells at its end; refuse one whose cells have moved."""
        width = len(self.header.titles)
        meanings = {column.place: meaning for meaning, column in self.header.columns.items()}
        absent = {meanings.get(place) for place in range(len(cells), width)}
        # Unused columns may be left out, except between spaces, where any cell could be the gap.
        absent -= {"role"} if self.separator == " " else {"role", None}
        # Between spaces an empty gain leaves no trace, except that the row ends in no gain.
        if self.separator in (" ", "\t") and not str(cells[-1]).startswith(("-", "−", "–")):
            absent.discard("gain")
        if not is_blank(cells[width:]) or (self.separator and absent):
            advice = {
                ",": "; with decimal commas, separate the cells by semicolons",
                " ": "; put quotes around a name with spaces",
            }
            raise ValueError(
                f"it has {len(cells)} cells, but the header has {width}"
                + advice.get(self.separator, "") * (len(cells) > width)
            )
        return [*cells, *[""] * width][:width]

    def wardens(self, names: list[str], named: list[str]) -> list[str]:
        """Those of ``names`` that the user ``named`` as wardens, or that the role column marks."""
        marks: dict[str, bool] = {}
        if column := self.header.columns.get("role"):
            words = _ROLES | (_FLAGS if "warden" in column.title.lower() else {})
            roles = [(n, clean_name(cell).lower(), row) for (n, cell), row in self._roles.items()]
            # A column such as "type" may be about something else altogether.
            if not column.sure and not any(words.get(word) for _, word, _ in roles):
                roles = []
            for name, word, row in roles:
                if word and word not in words:
                    raise ValueError(f"row {row}: the role {word!r} must be 'node' or 'warden'")
                if word and marks.setdefault(name, words[word]) != words[word]:
                    raise ValueError(
                        f"row {row}: {name!r} is marked both as a node and as a warden "
                        "(in a table of gains, the role is the receiver's)"
                    )
        marks |= {find_name("warden", name, names): True for name in named}
        return [name for name in names if marks.get(name)]


def is_blank(cells: list[Cell]) -> bool:
    """Whether no cell holds anything."""
    return all(isinstance(cell, str) and not cell.strip() for cell in cells)
