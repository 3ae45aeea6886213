"""Compiled kernels on disk: never stale, and never fatal."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import covert

PACKAGE = Path(covert.__file__).parent
# Two tiny kernels in two files stand in for ours, which take long to compile.
INNER = """
from covert._kernels.jit import compiled

@compiled
def inner(x):
    return {factor} * x
"""
OUTER = """
from covert._kernels.jit import compiled
from covert._kernels.inner import inner

@compiled
def outer(x):
    return inner(x) + 1
"""
CALL = """
from covert._kernels.outer import outer
print(outer(10), "loaded" if outer.stats.cache_hits else "compiled")
"""


@pytest.fixture
def kernels(tmp_path):
    pytest.importorskip("numba")
    shutil.copytree(PACKAGE, tmp_path / "covert", ignore=shutil.ignore_patterns("__pycache__"))
    folder = tmp_path / "covert" / "_kernels"
    (folder / "inner.py").write_text(INNER.format(factor=2))
    (folder / "outer.py").write_text(OUTER)
    return folder


def run(root, code, **variables):
    env = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    env |= dict.fromkeys(["XDG_CACHE_HOME", "LOCALAPPDATA"], str(root / "cache"))
    env |= {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": "1"} | variables
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=root, env=env, text=True, capture_output=True, check=True)


def call(root):
    return run(root, CALL).stdout


@pytest.mark.parametrize("has_user_folder", [True, False])
def test_an_upgrade_of_a_read_only_install_runs_the_new_code(kernels, tmp_path, has_user_folder):
    # A file in a folder's place stops root too, as permissions would not.
    (kernels / "__pycache__").touch()
    if not has_user_folder:
        (tmp_path / "cache").mkdir()
        (tmp_path / "cache" / "covert").touch()  # which leaves Numba its own, unversioned folder
    assert call(tmp_path) == "21 compiled\n"
    (kernels / "inner.py").write_text(INNER.format(factor=3))
    assert call(tmp_path) == "31 compiled\n"


def test_a_damaged_cache_costs_one_recompilation(kernels, tmp_path):
    def spoil(pattern, damage):
        paths = list((tmp_path / "cache").rglob(pattern))
        assert paths
        for path in paths:
            path.write_bytes(damage(path.read_bytes()))

    assert call(tmp_path) == "21 compiled\n"
    spoil("*.nbi", lambda _: b"")
    assert call(tmp_path) == "21 compiled\n"
    spoil("*.nbc", lambda content: content.replace(b"\x48", b"\x49"))
    assert call(tmp_path) == "21 compiled\n"
    assert call(tmp_path) == "21 loaded\n"

    for path in list((tmp_path / "cache").rglob("*.nbi")):  # neither readable nor replaceable
        path.unlink()
        path.mkdir()
    assert call(tmp_path) == "21 compiled\n"


def test_code_for_other_types_is_not_run(kernels, tmp_path):
    """Two processes that save at once can leave such files, under a checksum that fits them."""
    swap = """
from covert._kernels.inner import inner
inner(10), inner(0.25)
_, first, second = sorted(inner._cache._files(), key=lambda path: path.suffix != ".nbi")
code = first.read_bytes()
first.write_bytes(second.read_bytes()), second.write_bytes(code)
inner._cache._seal.write_bytes(inner._cache._checksum())
"""
    run(tmp_path, swap)
    again = "from covert._kernels.inner import inner; print(inner(10), inner(0.25))"
    assert run(tmp_path, again).stdout == "20 0.5\n"


def test_moved_internals_cost_only_the_cache(kernels, tmp_path):
    moved = "import numba; numba.njit(lambda: 0)(); del numba.core.caching.FunctionCache"
    result = run(tmp_path, moved + CALL, COVERT_PROGRESS="0")
    assert (result.stdout, result.stderr) == ("21 compiled\n", "")
    assert not list(tmp_path.rglob("*.nbi"))


def test_one_line_says_when_compiling_starts(kernels, tmp_path):
    first, second = (run(tmp_path, CALL, COVERT_PROGRESS="1").stderr for _ in range(2))
    assert first.count("\n") == first.count("compiling") == 1
    assert second == ""


EXTREMES = """
import json, covert
network = covert.Scenario(warden_count=3).draw(1)
values = [covert.log_dep([size], 100) for size in (1e-300, 1e-160, 0.1, 1e200)]
values += covert.error_rates([0.1, 0.2], 100, threshold=1e300)
for wardens in ("colluding", "non-colluding"):
    values.append(covert.plan(network, 0, 35, 4e6, wardens, "optimal").dep)
print(json.dumps([float(value) for value in values]))
"""


def test_the_results_are_the_same_where_numba_fails_to_load(tmp_path):
    (tmp_path / "numba.py").write_text("raise OSError('cannot load LLVM')")
    broken = f"import sys; sys.path.insert(0, {str(tmp_path)!r})"
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c"]
    compiled, plain = (
        json.loads(subprocess.check_output([*command, start + EXTREMES])) for start in ("", broken)
    )
    assert plain == pytest.approx(compiled, rel=1e-10, abs=0)
