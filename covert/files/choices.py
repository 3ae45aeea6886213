"""The columns that the user chooses or drops, with ``columns=`` or ``--column``."""

import numbers
import re
import reprlib
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from covert.files.cells import clean_name
from covert.files.titles import KEYS, meaning_of

Choice = str | int | None  # a title, a number from 1, or no column


class Chosen(NamedTuple):
    """A column, and its unit if the key states one, as ``x_ft`` does."""

    column: Choice
    unit: str = ""


Choices = Mapping[str, Chosen]


def parse_columns(texts: Iterable[str]) -> dict[str, Choice]:
    """The ``columns`` of :func:`covert.read_network`, from texts of the form ``KEY=TITLE``.

    Digits are a column's number, and nothing after the equals sign drops the column.

    >>> parse_columns(["name=MAC address", "x=3", "z="])
    {'name': 'MAC address', 'x': 3, 'z': None}
    """
    columns: dict[str, Choice] = {}
    for text in texts:
        key, equals, title = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise ValueError(
                f"--column {text!r} needs the form KEY=TITLE, such as name=mac or x=3; "
                "z= drops the column z"
            )
        if key in columns:
            raise ValueError(f"--column {key} is given twice")
        if title.isdecimal():
            columns[key] = int(title)
        else:
            columns[key] = title or None
    return columns


def checked_choices(columns: Mapping[str, Choice] | None) -> Choices:
    """The user's ``columns`` under their plain keys.

    >>> checked_choices({"x_ft": 2, "lat": None})
    {'x': Chosen(column=2, unit='ft'), 'latitude': Chosen(column=None, unit='')}
    """
    if columns is None:
        return {}
    if not isinstance(columns, Mapping):
        raise ValueError(
            "columns must map keys to titles or numbers, such as {'name': 'mac', 'x': 3}, "
            f"got {reprlib.repr(columns)}"
        )
    choices = {}
    for key, column in columns.items():
        meaning = meaning_of(str(key))
        if meaning is None:
            raise ValueError(f"the column key {key!r} is unknown; the keys are {', '.join(KEYS)}")
        if meaning.key in choices:
            raise ValueError(f"the column {meaning.key} is chosen twice")
        choices[meaning.key] = Chosen(_checked(key, column), meaning.unit)
    return choices


def wanted_keys(choices: Choices) -> set[str]:
    """The keys for which the user has chosen a column, and not dropped one."""
    return {key for key, chosen in choices.items() if chosen.column is not None}


def _checked(key: str, column: object) -> Choice:
    if column is None:
        return None
    if isinstance(column, str):
        return clean_name(column) or None
    if isinstance(column, numbers.Integral) and not isinstance(column, bool) and int(column) > 0:
        return int(column)
    raise ValueError(
        f"the column {key} needs a title, or a number counted from 1, got {reprlib.repr(column)}"
    )


def option(key: str, title: str = "", place: int = 0) -> str:
    """The option that chooses a column, as it is typed. Without a title, it drops the column.

    >>> option("name", "MAC address"), option("z")
    ('--column "name=MAC address"', '--column z=')
    """
    if title.isdecimal() or re.search(r"""["$`!\\]""", title):
        return f"--column {key}={place + 1}"
    if re.fullmatch(r"[\w.-]*", title):
        return f"--column {key}={title}"
    return f'--column "{key}={title}"'
