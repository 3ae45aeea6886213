"""Complex channels in an .npz archive or a MATLAB file, under the names of Network's arguments."""

import difflib
import math
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from covert.files import limits
from covert.files.cells import clean_name
from covert.files.damage import reading
from covert.model import Network

Shapes = Mapping[str, tuple[int, ...]]
# What a file declares, and a function that loads one of its variables.
Variables = tuple[Shapes, Callable[[str], Any]]

NAMES = tuple(field.name for field in fields(Network))
_CHANNELS = ("link_channels", "warden_channels")
_LONGEST_NAME = 100


def read_arrays(variables: Variables) -> tuple[dict[str, Any], list[str]]:
    """Network's arguments, as far as the file holds them, and notes for the user."""
    shapes, load = variables
    others = [name for name in shapes if name not in NAMES]
    _check_names(shapes, others)
    links, leaks = ((*shapes[name], 1, 1, 1) for name in _CHANNELS)
    limits.check_size(max(links[:2]), leaks[1], math.prod(links[2:]))
    for name in shapes.keys() & set(NAMES):
        most = limits.MAX_CHANNELS if name in _CHANNELS else limits.MAX_NODES * _LONGEST_NAME
        if math.prod(shapes[name]) > most:
            raise ValueError(f"{name} has more entries than the limit of {most:,}")
    values = {name: _tidy(name, np.asarray(load(name))) for name in NAMES if name in shapes}
    notes = [f"Variables not used: {', '.join(others)}."] if others else []
    for name in _CHANNELS:
        if values[name].dtype.kind in "iuf" and values[name].size:
            heard = values[name][values[name] != 0]
            if heard.size and np.median(np.abs(heard)) > 1:
                raise ValueError(
                    f"{name} is real and mostly above 1 in size, like decibels; "
                    "it needs complex amplitudes, such as 10^(dB/20)·exp(i·phase)"
                )
            notes.append(f"{name} is real: it was read as amplitudes (not powers) of exact phase.")
    return values, notes


def _check_names(shapes: Shapes, others: list[str]) -> None:
    absent = [name for name in NAMES if name not in shapes]
    for name in others:
        # A misspelt setting would silently give way to the default.
        if meant := difflib.get_close_matches(name.lower(), absent, n=1, cutoff=0.8):
            raise ValueError(f"the variable {name!r} is unknown; did you mean {meant[0]!r}?")
    for name in _CHANNELS:
        if name in absent:
            held = ", ".join(list(shapes)[:10]) or "nothing"
            raise ValueError(f"it needs a variable called {name}, but holds {held}")


def _tidy(name: str, value: Any) -> Any:
    if name in _CHANNELS:
        # MATLAB drops trailing axes of length 1.
        return value.reshape((*value.shape, 1, 1)[:3]) if value.ndim in (1, 2) else value
    if name.endswith("_names"):
        items = (np.asarray(item).ravel().tolist() or [""] for item in value.ravel())
        return [clean_name(a.decode() if isinstance(a, bytes) else a) for a, *_ in items]
    return value if name.endswith("_positions") else value.squeeze()


def npz_variables(archive: zipfile.ZipFile) -> Variables:
    """The arrays in an .npz archive. Their headers are read first, and nothing is unpickled."""
    headers = {}
    with reading(".npz archive"):
        for member in archive.namelist():
            with archive.open(member) as stream:
                old = np.lib.format.read_magic(stream) == (1, 0)
                read = getattr(np.lib.format, f"read_array_header_{1 if old else 2}_0")
                headers[member.removesuffix(".npy")] = read(stream)

    def load(name: str) -> Any:
        shape, _, dtype = headers[name]
        if dtype.hasobject:
            raise ValueError(f"{name} holds Python objects, which are never unpickled")
        limits.check_bytes(math.prod(shape) * dtype.itemsize, f"{name} declares")
        with reading(".npz archive"), archive.open(f"{name}.npy") as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)

    return {name: header[0] for name, header in headers.items()}, load
