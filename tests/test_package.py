import subprocess
import sys

import pytest

import covert
from covert.units import format_quantity, parse_quantity


def test_importing_loads_nothing_heavy():
    code = "import sys, covert; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "numpy" in loaded
    assert not loaded & {"matplotlib", "numba", "llvmlite", "IPython", "networkx", "h5py"}


def test_a_table_keeps_its_cells_as_text():
    table = covert.Table(["<i>"], [["<b>&"], ["\x1b[31m\n"]], caption="<script>")
    assert repr(table).splitlines()[-2:] == ["<b>&", r"\x1b[31m\n"]
    assert not any(tag in table._repr_html_() for tag in ("<i>", "<b>", "<script>"))


def test_rates_are_in_bits():
    assert {parse_quantity(t, "bit/s") for t in ("1Mbps", "1 Mbit/s", "1000 kb/s", "1e6")} == {1e6}
    assert format_quantity(999_999, "bit/s") == "1 Mbit/s"
    with pytest.raises(ValueError, match="in bits"):
        parse_quantity("1 MB/s", "bit/s")
