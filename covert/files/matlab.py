"""The variables in MATLAB's files: version 5 (also saved as -v6 and -v7), and 7.3."""

import io
import math
import struct
import zlib
from typing import Any

import numpy as np

from covert.files import limits
from covert.files.arrays import NAMES, Variables
from covert.files.damage import reading

_KIND = ".mat file"
_HEADER, _COMPRESSED, _BLOCK = 128, 15, 2**10
_NUMERIC = ("double", "single", *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)))


def v5_variables(data: bytes) -> Variables:
    """The variables in a version 5 file."""
    from scipy.io import loadmat, whosmat

    with reading(_KIND):
        size = _unpacked_size(data)
    limits.check_bytes(size, "it unpacks to")
    with reading(_KIND):
        listed = whosmat(io.BytesIO(data))
    classes = {name: kind for name, _, kind in listed}
    _check_struct(classes)

    def load(name: str) -> Any:
        _check_class(name, classes[name])
        with reading(_KIND):
            return loadmat(io.BytesIO(data), variable_names=[name])[name]

    return {name: shape for name, shape, _ in listed if not name.startswith("__")}, load


def _unpacked_size(data: bytes) -> int:
    """Bytes after inflation, counted no further than the limit, since the format declares none."""
    order, view = "<" if data[_HEADER - 2 : _HEADER] == b"IM" else ">", memoryview(data)
    total, start = 0, _HEADER
    while start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        element = view[start + 8 : start + 8 + size]
        start += 8 + size
        if kind != _COMPRESSED:
            total += len(element)
            continue
        inflater = zlib.decompressobj()
        for offset in range(0, len(element), _BLOCK):
            total += len(inflater.decompress(element[offset : offset + _BLOCK]))
            if total > limits.MAX_BYTES:
                return total
    return total


def v73_variables(data: bytes) -> Variables:
    """The variables in a version 7.3 file, which is HDF5 with every array's axes reversed."""
    import h5py

    with reading(_KIND):
        file = h5py.File(io.BytesIO(data), "r")
        # Other kinds of link may lead out of the file.
        names = [name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)]
        items = {name: file[name] for name in names if not name.startswith("#")}
        classes = {name: _class_of(item) for name, item in items.items()}
        shapes = {name: (getattr(item, "shape", None) or ())[::-1] for name, item in items.items()}
        marked = any("MATLAB_class" in item.attrs for item in items.values())
    if not marked and not data.startswith(b"MATLAB"):
        raise ValueError("it is HDF5 but not MATLAB's, so the order of its axes is not known")
    _check_struct(classes)
    unpacked = 0

    def read(name: str, item: Any) -> Any:
        nonlocal unpacked
        kind = _class_of(item)
        _check_class(name, kind)
        if item.external or item.is_virtual:
            raise ValueError(f"{name} is stored in another file")
        unpacked += max(item.size or 0, math.prod(item.chunks or ())) * item.dtype.itemsize
        limits.check_bytes(unpacked, "it unpacks to")
        with reading(_KIND):
            value = np.asarray(item[()]).T
            if item.attrs.get("MATLAB_empty"):
                return np.empty(0)
            if value.dtype.names == ("real", "imag"):
                return value["real"] + 1j * value["imag"]
            if kind == "char":
                rows = np.atleast_2d(value).astype("<u2")
                return np.array([row.tobytes().decode("utf-16-le") for row in rows])
        return value

    def load(name: str) -> Any:
        value = read(name, items[name])
        if classes[name] != "cell":
            return value
        limits.check_size(value.size)
        with reading(_KIND):
            cells = [file[reference] for reference in value.ravel()]
        return [(read(name, cell).ravel().tolist() or [""])[0] for cell in cells]

    return shapes, load


def _class_of(item: Any) -> str:
    if "MATLAB_sparse" in item.attrs:
        return "sparse"
    if not hasattr(item, "dtype"):
        return "struct"
    kind = item.attrs.get("MATLAB_class", "double")
    return kind.decode(errors="replace") if isinstance(kind, bytes) else str(kind)


def _check_class(name: str, kind: str) -> None:
    if kind not in (*_NUMERIC, "char") and not (kind == "cell" and name.endswith("_names")):
        needed = "text, as from cellstr()" if name.endswith("_names") else "a full numeric array"
        raise ValueError(f"{name} is of MATLAB's class {kind!r}; it needs {needed}")


def _check_struct(classes: dict[str, str]) -> None:
    structs = [name for name, kind in classes.items() if kind == "struct"]
    if structs and not classes.keys() & set(NAMES):
        raise ValueError(
            f"it holds the struct {structs[0]!r}; save its fields as variables, with "
            f"save(file, '-struct', '{structs[0]}')"
        )
