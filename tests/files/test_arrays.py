"""Channels in .npz and .mat files, and the limits on every kind of file."""

import bz2
import io
import pickle
import struct
import sys
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from covert import Network, read_network
from covert.files import limits

SETTINGS = {
    "bandwidth": 5e6,
    "node_noise_psd": 1e-15,
    "warden_noise_psd": 2e-15,
    "max_power": 0.5,
    "blocklength": 200.0,
    "error_probability": 0.01,
}


def arguments(nodes=4, wardens=2, modalities=3):
    rng = np.random.default_rng(0)
    links, leaks = (rng.normal(size=(nodes, n, modalities, 2)) @ [1, 1j] for n in (nodes, wardens))
    widths = {"bandwidth": 1e6 * np.arange(1, modalities + 1)}
    return {"link_channels": links / 1e3, "warden_channels": leaks / 1e4, **SETTINGS, **widths}


def as_matlab_holds(value):
    value = np.atleast_2d(value)
    return value[..., 0] if value.shape[2:] == (1,) else value


def save_npz(path, values):
    with path.open("wb") as file:
        np.savez_compressed(file, **values)


def save_v5(path, values):
    held = {
        name: np.array(value, object) if isinstance(value, list) else as_matlab_holds(value)
        for name, value in values.items()
    }
    savemat(path, held, do_compression=True)


def save_v73(path, values, change=lambda file: None):
    h5py = pytest.importorskip("h5py")

    def put(group, name, value, kind):
        group.create_dataset(name, data=value.T).attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name].ref

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in values.items():
            if isinstance(value, list):
                texts = [np.array([list(map(ord, text))], "u2") for text in value]
                refs = [put(file, f"#refs#/{name}{i}", t, "char") for i, t in enumerate(texts)]
                put(file, name, np.array([refs], h5py.ref_dtype), "cell")
                continue
            value = as_matlab_holds(value)
            if np.iscomplexobj(value):
                value = np.rec.fromarrays([value.real, value.imag], names="real,imag")
            put(file, name, value, "double")
        change(file)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


every_format = pytest.mark.parametrize("save", [save_npz, save_v5, save_v73])


@pytest.fixture
def path(tmp_path):
    return tmp_path / "misnamed.csv"


@every_format
@pytest.mark.parametrize("shape", [(4, 2, 3), (3, 3, 3), (4, 2, 1), (4, 1, 1), (4, 1, 2)])
def test_arrays_come_back_as_saved(path, save, shape):
    values = arguments(*shape) | {"node_names": ["a", "Küche", "c", "dd"][: shape[0]]}
    save(path, values)
    survey = read_network(path)
    assert (survey.network, survey.unknown) == (Network(**values), ())


def test_reference_networks_load():
    path = Path(__file__).parents[1] / "reference/networks/03.npz"
    with np.load(path) as values:
        assert read_network(path).network == Network(**values)


def test_only_version_7_3_needs_h5py(path, tmp_path, monkeypatch):
    save_v73(path, arguments())
    save_v5(older := tmp_path / "older.mat", arguments())
    monkeypatch.setitem(sys.modules, "h5py", None)
    assert read_network(older).network == Network(**arguments())
    with pytest.raises(ValueError, match="pip install h5py"):
        read_network(path)


@every_format
def test_an_unread_variable_of_the_link_budget_is_warned_of(path, save):
    save(path, arguments() | {"rxGain": 18.0, "temperature": 20.0, "noise_power": 1e-8})
    (warning,) = read_network(path).warnings  # the file's noise levels make up for noise_power
    assert "'rxGain'" in warning


def test_a_character_matrix_gives_names(path):
    savemat(path, arguments() | {"warden_names": np.array(["Eve", "Willie"])})
    assert read_network(path).network.warden_names == ("Eve", "Willie")


@every_format
def test_what_is_left_out_replaced_or_real_is_said(path, save):
    values = arguments() | {"temperature": 20.0}
    del values["blocklength"]
    save(path, values | {"link_channels": abs(values["link_channels"])})
    survey = read_network(path, max_power="20 dBm")
    assert (survey.network.max_power, survey.network.blocklength) == (pytest.approx(0.1), 100)
    for words in "temperature", "replace the file's max_power", "default: blocklength", "is real":
        assert words in " ".join(survey.notes)


@every_format
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"warden_channels": None}, "needs a variable called warden_channels"),
        ({"bandwidth": None, "bandwith": 1e6}, "did you mean 'bandwidth'"),
        ({"link_channels": np.full((4, 4, 3), -60.0)}, "like decibels"),
        ({"link_channels": np.full((4, 4, 3), np.nan * 1j)}, "link_channels must be finite"),
        ({"warden_channels": np.full((2, 4, 3), 1e-3j)}, "warden_channels must have shape"),
        ({"link_channels": np.zeros((3001, 2, 1))}, "limit of 3,000"),
    ],
)
def test_wrong_arrays(path, save, change, message):
    save(path, {name: v for name, v in (arguments() | change).items() if v is not None})
    with pytest.raises(ValueError, match=f"misnamed.csv: .*{message}"):
        read_network(path)


@every_format
@pytest.mark.parametrize("share", [0.2, 0.5, 0.9])
def test_a_truncated_file_is_refused(path, save, share):
    save(path, arguments())
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * share)])
    with pytest.raises(ValueError, match=r"misnamed\.csv: it"):
        read_network(path)


def test_nothing_is_unpickled(path, tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    save_npz(path, arguments() | {"node_names": np.array([Trap()] * 4)})
    with pytest.raises(ValueError, match="never unpickled"):
        read_network(path)
    path.write_bytes(pickle.dumps(Trap()))
    with pytest.raises(ValueError, match="pickle"):
        read_network(path)
    assert not (tmp_path / "sprung").exists()


def test_other_kinds_of_file_are_named(path):
    path.write_bytes(bz2.compress(b"name,x,y"))
    with pytest.raises(ValueError, match="unpack it first"):
        read_network(path)
    savemat(path, {"net": arguments()})
    with pytest.raises(ValueError, match="'-struct', 'net'"):
        read_network(path)


def test_hdf5_that_is_not_from_matlab_is_refused(path):
    h5py = pytest.importorskip("h5py")
    with h5py.File(path, "w") as file:
        file.update(arguments())
    with pytest.raises(ValueError, match="order of its axes"):
        read_network(path)


def test_hdf5_cannot_lead_to_another_file(path, tmp_path):
    (other := tmp_path / "other").write_bytes(struct.pack("d", 1.0))
    values = arguments()
    del values["max_power"]
    outside = {"shape": (1, 1), "dtype": "f8", "external": [(other, 0, 8)]}
    save_v73(path, values, lambda file: file.create_dataset("max_power", **outside))
    with pytest.raises(ValueError, match="stored in another file"):
        read_network(path)


def test_a_large_file_is_refused_unread(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 500 MB"):
        read_network(path)


@pytest.mark.parametrize(
    ("shape", "kind", "message"),
    [
        ((10**5, 10**5, 3), "<c16", "limit of 3,000"),
        ((2000, 2000, 50), "<c16", "limit of 30,000,000"),
        ((4, 4, 3), "|S999999999", "limit of 500 MB"),
    ],
)
def test_declared_shapes_are_refused_before_allocation(path, shape, kind, message):
    save_npz(path, {"warden_channels": np.ones((4, 2, 3))})
    with zipfile.ZipFile(path, "a") as archive, archive.open("link_channels.npy", "w") as member:
        header = {"descr": kind, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(ValueError, match=message):
        read_network(path)


def test_declared_shapes_in_hdf5(path):
    huge = {"shape": (3, 10**5, 10**5), "dtype": "f8", "chunks": True}
    leaks = {"warden_channels": np.ones((4, 2, 3))}
    save_v73(path, leaks, lambda file: file.create_dataset("link_channels", **huge))
    with pytest.raises(ValueError, match="limit of 3,000"):
        read_network(path)


@pytest.mark.parametrize(("member", "limit"), [("a.npy", 500), ("[Content_Types].xml", 200)])
def test_archives_that_unpack_to_too_much(path, member, limit):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(member, b"x")
        archive.getinfo(member).file_size = limit * 10**6 + 1
    with pytest.raises(ValueError, match=f"unpacks to more than the limit of {limit} MB"):
        read_network(path)


def test_a_mat_file_that_unpacks_to_too_much(path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 5 * 10**6)
    savemat(start := io.BytesIO(), arguments())
    packed = zlib.compress(bytes(10**6))
    path.write_bytes(start.getvalue() + (struct.pack("<II", 15, len(packed)) + packed) * 6)
    with pytest.raises(ValueError, match="unpacks to more than the limit of 5 MB"):
        read_network(path)


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("name,x,y", "n{0},{0},0", "row 3002: .*limit of 3,000"),
        ("from,to,gain", "a,n{0},-60", "row 3001: .*limit of 3,000"),
        ("from,to,band,gain", "a,b,{0},-60", "row 102: .*limit of 100"),
    ],
)
def test_tables_stop_at_the_first_name_too_many(path, header, row, message):
    path.write_text("\n".join([header, *map(row.format, range(4000))]))
    with pytest.raises(ValueError, match=message):
        read_network(path)


def matlab_object(name, kind, compressed):
    """A variable as MATLAB saves a string, a datetime or a table: its value lies elsewhere."""

    def element(kind, data):
        if 0 < len(data) <= 4:
            return struct.pack("<HH4s", kind, len(data), data)
        return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)

    savemat(reference := io.BytesIO(), {"r": np.uint32([[0xDD000000], [2], [1], [1], [1], [1]])})
    texts = b"".join(element(1, text.encode()) for text in (name, "MCOS", kind))
    whole = element(14, element(6, struct.pack("<II", 17, 0)) + texts + reference.getvalue()[128:])
    if compressed:
        packed = zlib.compress(whole)
        return struct.pack("<II", 15, len(packed)) + packed
    return whole


@pytest.mark.parametrize("compressed", [False, True])
def test_matlabs_objects_are_passed_over_unless_they_are_needed(path, compressed):
    save_v5(path, arguments())
    data = path.read_bytes()
    objects = matlab_object("t", "table", compressed)
    objects += matlab_object("when", "datetime", compressed)
    path.write_bytes(data[:128] + objects + data[128:])
    survey = read_network(path)
    assert survey.network == Network(**arguments())
    assert survey.notes[0] == "Variables not used: t, when."
    path.write_bytes(data + matlab_object("node_names", "string", compressed))
    with pytest.raises(ValueError, match=r"node_names is of MATLAB's class 'string'.*cellstr"):
        read_network(path)
