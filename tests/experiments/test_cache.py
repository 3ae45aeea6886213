import shutil
import sys
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest

import covert
from covert import Scenario
from covert.experiments import FunctionPoint, PlanPoint, RoutePoint, cache, engine, sweep, sweeps
from covert.experiments.draws import Batch, ScatteredScenario
from covert.experiments.points import SCORES
from tests.conftest import needs_numba

POINTS = [PlanPoint(rate=1e6), PlanPoint(rate=2e6)]
CHANGES = {
    "warden_count": 3,
    "side": 200,
    "exponent": 2.9,
    "positions": [[0, 0], [30, 30]],
    "frequency": (5e8, 9e8, 12e8),
    "bandwidth": 9e6,
    "node_noise_psd": 2e-15,
    "warden_noise_psd": 2e-15,
    "max_power": 0.5,
    "blocklength": 50,
    "error_probability": 0.1,
}


def test_only_new_points_and_new_draws_are_computed(computed):
    first = sweep(POINTS[:1], draws=10).rows()
    computed.clear()
    assert sweep(POINTS, draws=10).rows()[:1] == first
    assert {point.rate for _, point in computed} == {2e6}
    computed.clear()
    sweep(POINTS, draws=15)
    assert {draws for draws, _ in computed} == {range(10, 15)}


@pytest.mark.parametrize("name", [field.name for field in fields(Scenario)])
def test_every_parameter_is_in_the_key(name, computed):
    sweep(POINTS, draws=2)
    sweep(POINTS, replace(Scenario(), **{name: CHANGES[name]}), draws=2)
    assert len(computed) == 4


def test_the_seed_and_the_code_are_in_the_key(computed, monkeypatch):
    sweep(POINTS, draws=2)
    sweep(POINTS, draws=2, seed=2)
    monkeypatch.setattr(cache, "fingerprint", lambda: "edited")
    with pytest.warns(UserWarning, match="restart"):
        sweep(POINTS, draws=2)
    monkeypatch.setattr(cache, "CODE", "edited")  # as after the restart
    sweep(POINTS, draws=2)
    assert len(computed) == 8


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "covert"
    shutil.copytree(Path(covert.__file__).parent, copy, ignore=shutil.ignore_patterns("__pyc*"))
    return copy


def matters(package, name):
    before = cache.fingerprint(package)
    (package / name).write_bytes((package / name).read_bytes() + b"# edited\n")
    return cache.fingerprint(package) != before


def test_the_key_ignores_code_that_only_shows_results(package):
    for name in ("plots/style.py", "experiments/figures.py", "table.py"):
        assert not matters(package, name)


@needs_numba
def test_editing_any_kernel_changes_both_fingerprints(package):
    from covert._kernels import machine_code

    sources = [path for path in package.rglob("*.py") if "@compiled" in path.read_text("utf-8")]
    assert len(sources) >= 8
    for source in sources:
        before = machine_code.fingerprint(package / "_kernels")
        assert matters(package, source), source
        assert machine_code.fingerprint(package / "_kernels") != before, source


def test_the_key_covers_every_file_that_measuring_runs():
    methods = ("kl", "per-hop", "optimal", "exhaustive")
    points = [RoutePoint(method=method, route=(0, 1, 2)) for method in SCORES]
    points += [PlanPoint(method=method, rate=1e6) for method in methods]
    points += [PlanPoint(knows=knows, rate=1e6) for knows in ("positions", "links")]
    scenario = ScatteredScenario(positions=[[0, 0], [9, 9], [20, 20]], side=20)

    def measure(seed):
        for point in points:
            point.measure(Batch(scenario, seed, range(2), 2))

    measure(seed=1)  # compiles the kernels, which would be slow while every call is watched
    files = set()
    sys.setprofile(lambda frame, *_: files.add(Path(frame.f_code.co_filename)))
    try:
        measure(seed=2)
    finally:
        sys.setprofile(None)
    root = Path(covert.__file__).parent
    run = {path.relative_to(root).as_posix() for path in files if path.is_relative_to(root)}
    assert "model/path_loss.py" in run
    assert run <= set(cache.computing_files(root))


def test_windows_line_endings_give_the_same_key(package):
    for path in package.rglob("*.py"):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert cache.fingerprint(package) == cache.CODE


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(ValueError, match="other versions"):
        sweeps._measure_in_worker("other", {}, Scenario(), 1, range(2), {})


def test_users_code_is_never_reused():
    state = {"warden": 0, "side": 250}

    def metric(snrs):
        return snrs[..., state["warden"]]

    class Own(Scenario):
        def draw(self, rng):
            return Scenario(side=state["side"]).draw(rng)

    def run():
        by_metric = sweep([PlanPoint(method=metric, rate=1e6)], draws=3)
        return by_metric.mean().value, sweep([RoutePoint()], Own(), draws=3).mean().value

    before = run()
    state.update(warden=1, side=100)
    assert all(old != new for old, new in zip(before, run(), strict=True))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_patched_model_has_entries_of_its_own(workers, monkeypatch):
    def mean():
        return sweep([RoutePoint()], draws=101).mean().value

    original = Scenario.mean_gains
    with monkeypatch.context() as patch, engine(workers=workers):
        patch.setattr(Scenario, "mean_gains", lambda *given: 4 * original(*given))
        patched = mean()
    assert patched == pytest.approx(sweep([RoutePoint(power=4)], draws=101).mean().value, rel=1e-10)
    assert mean() > 2 * patched


def test_round_off_does_not_change_the_key_but_another_fading_does(monkeypatch, computed):
    sweep(POINTS, draws=2)
    gains, fading = Scenario.mean_gains, Scenario.fading
    monkeypatch.setattr(Scenario, "mean_gains", lambda *given: np.nextafter(gains(*given), 1))
    sweep(POINTS, draws=2)
    assert len(computed) == 2
    monkeypatch.setattr(Scenario, "fading", lambda *given: np.conj(fading(*given)))
    sweep(POINTS, draws=2)
    assert len(computed) == 4


def test_what_a_build_used_is_shipped_to_other_libraries(tmp_path, monkeypatch, computed):
    def loudest(network):
        return float(np.abs(network.warden_channels).max())

    mine = [FunctionPoint(loudest, key="v1")]
    sweep(POINTS, draws=7)
    with cache.recording() as files:
        expected = [sweep(points, draws=7).rows() for points in (POINTS[:1], mine)]
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)

    monkeypatch.setattr(cache, "SHIPPED", tmp_path / "covert/experiments/shipped")
    monkeypatch.setattr(cache, "LIBRARIES", "browser")
    computed.clear()
    assert [sweep(points, draws=7).rows() for points in (POINTS[:1], mine)] == expected
    assert not computed
    sweep(POINTS, draws=7)
    assert {point.rate for _, point in computed} == {2e6}  # which was cached, but not used


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: b"",
        lambda own, other: own[:-8],
        lambda own, other: own[:-200] + bytes([own[-200] ^ 1]) + own[-199:],
        lambda own, other: other,
    ],
    ids=["empty", "cut short", "one bit", "another entry"],
)
def test_a_damaged_entry_is_recomputed(damage, cache_folder, computed):
    expected = sweep(POINTS, draws=10).rows()
    own, other = sorted(cache_folder.rglob("*.npz"))
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    computed.clear()
    assert sweep(POINTS, draws=10).rows() == sweep(POINTS, draws=10).rows() == expected
    assert [draws for draws, _ in computed] == [range(5)] * 2


def test_an_unwritable_cache_warns_once_and_the_sweep_goes_on(cache_folder):
    cache_folder.write_text("a file, not a folder")
    with pytest.warns(UserWarning, match="COVERT_CACHE") as caught:
        assert sweep(POINTS, draws=10).mean(rate=1e6).count == 10
    assert len(caught) == 1
