"""Why no row is a header, and the options that would mend it."""

from collections.abc import Iterable, Sequence

from covert import checks
from covert.files import limits
from covert.files.cells import Cell, as_number, clean_name, listing
from covert.files.choices import Choices, wanted_keys
from covert.files.tables.header import HEADER_ROWS, KINDS, candidates, places_of
from covert.files.tables.numbered import numbered_places
from covert.files.titles import meaning_of

_MATRIX = "A matrix needs the same names along its top and down its side"
_NEEDS = (
    "A table of gains needs the columns from, to and gain_db, and a table of positions x and y, "
    "or latitude and longitude. Choose columns by title or number, as in --column from=1 "
    f"--column to=2 --column gain=3, or --column x=1 --column y=2. {_MATRIX}"
)


def explain(rows: Iterable[Sequence[Cell]], choices: Choices) -> str:
    """What is lacking in the one of ``rows`` that comes nearest to a header."""
    wanted = wanted_keys(choices)
    kinds = [kind for kind in KINDS if wanted <= {*kind.needed, *kind.optional}]
    if not kinds:
        return f"no one table has the columns {', '.join(sorted(wanted))}. {_NEEDS}"
    rows = list(rows)
    if any(len(cells) > limits.MAX_TITLES for cells in rows):
        return f"a row has more cells than the limit of {limits.MAX_TITLES:,}"
    titled = ([clean_name(cell) for cell in cells] for cells in rows)
    titles = max(titled, key=lambda titles: _likeness(titles, choices), default=[])
    for key in sorted(wanted):
        choice = choices[key].column
        if places_of(choice, titles):
            continue
        if isinstance(choice, int):
            return f"{key} is to be column {choice}, but the table has only {len(titles)}"
        nearest = checks.nearest(str(choice), titles or [""])
        return f"no column is headed {choice!r}; the nearest title is {nearest!r}"
    if places := numbered_places(choices):
        numbers = " and ".join(str(place + 1) for place in places)
        return f"none of the first {HEADER_ROWS} rows has a number in column {numbers}"
    found = candidates(titles, choices)
    kind = max(kinds, key=lambda kind: len(found.keys() & set(kind.needed)))
    lacking = [key for key in kind.needed if key not in found]
    if not lacking or len(lacking) == len(kind.needed):
        return f"no header in the first {HEADER_ROWS} rows. {_NEEDS}"
    options = " ".join(f"--column {key}=TITLE" for key in lacking)
    message = (
        f"no header has a column for {' and '.join(lacking)}; choose with {options}, by title or "
        f"number, among {listing([repr(title[:40]) for title in titles])}"
    )
    if "gain" in lacking:
        message += ". In place of gain, a column may be loss in dB, or level in dBm"
    if "to" in lacking or "from" in lacking:
        message += f". {_MATRIX}"
    return message


def _likeness(titles: list[str], choices: Choices) -> tuple[int, int]:
    """How many titles are known or chosen, and then how many cells there are."""
    named = {chosen.column for chosen in choices.values()}
    known = [title for title in titles if title in named or meaning_of(title)]
    has_number = any(as_number(title) is not None for title in titles if title)
    if has_number and not known:
        return -1, len(titles)
    if len(titles) == 1:  # split at a separator that the row does not use
        return -2, 1
    return len(known), len(titles)
