import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

import covert
from covert import Scenario
from covert.experiments import RoutePoint, nth_network, simulated, sweep
from covert.experiments.draws import Batch
from covert.model.gaussian import complex_normal

MODELS = ("colluding", "non-colluding")


@pytest.mark.parametrize("wardens", MODELS)
def test_the_statistics_are_those_of_the_wardens_signals(wardens):
    """Eq. 1 and the likelihood ratio, sample by sample, from the batch's own symbols and noise."""
    scenario = Scenario(warden_count=3, warden_noise_psd=(1e-15, 2e-15, 5e-16))
    batch = Batch(scenario, 4, range(2), 3)
    length, blocks = 7, simulated.EARLY_BLOCKS
    found = simulated.simulate(batch, 2, 3, wardens, 0.3, length)
    for draw in batch.indices:
        network = nth_network(scenario, 4, draw)
        hops = RoutePoint(route=2, power=0.3).hops(network)
        listening = [0, 1, 2]
        if wardens == "non-colluding":
            listening = [covert.dep(covert.eigenvalues(network, hops, wardens), length).argmin()]
        count = len(listening)
        silent, active, threshold = np.zeros(blocks), np.zeros(blocks), 0
        for m in range(3):
            sent = [hop.transmitter for hop in hops if hop.modality == m]
            gains = np.sqrt(0.3 / network.warden_noise[:, m]) * network.warden_channels[sent, :, m]
            gains = gains[:, listening]
            shape = (length, count + len(sent), 2, blocks)
            samples = complex_normal(batch.stream(m, count, len(sent)), shape)
            samples = samples[:, :, draw].swapaxes(1, 2)
            noise, symbols = np.split(samples, [count], axis=-1)
            covariance = np.eye(count) + gains.T @ gains.conj()
            form = np.eye(count) - np.linalg.inv(covariance)
            for total, heard in ((silent, noise), (active, noise + symbols @ gains)):
                total += np.einsum("lbi,ij,lbj->b", heard.conj(), form, heard).real
            threshold += length * np.linalg.slogdet(covariance).logabsdet
        assert_allclose(found.silent[draw], silent, rtol=1e-9)
        assert_allclose(found.active[draw], active, rtol=1e-9)
        assert_allclose(found.threshold[draw], threshold, rtol=1e-9)


@pytest.mark.parametrize("wardens", MODELS)
def test_simulation_agrees_where_hops_share_a_modality(wardens):
    where = {"route": 2, "warden_count": 3, "wardens": wardens, "power": 0.3, "blocklength": 10}
    results = sweep([RoutePoint(method=m, **where) for m in ("exact", "simulated")], draws=1500)
    gap = results.mean(method="simulated") - results.mean(method="exact")
    assert 0 < abs(gap.value) < 4 * gap.error < 4 * 0.004


def test_batches_and_seeds_have_their_own_symbols_and_noise():
    class Frozen(Scenario):
        def draw(self, rng):
            return super().draw(0)

    statistics = [
        simulated.simulate(Batch(Frozen(), seed, draws, 2), 1, 2, "colluding", 0.1, 5).silent
        for seed, draws in ((1, range(2)), (1, range(100, 102)), (2, range(2)))
    ]
    assert np.unique(statistics).size == np.size(statistics)


def test_a_value_does_not_depend_on_its_companions(cache_folder, monkeypatch):
    points = [
        RoutePoint(method="simulated", route=r, warden_count=j, wardens=w, power=p, blocklength=n)
        for r, j in ((1, 1), (2, 3), (1, 3))
        for w in MODELS
        for p, n in ((0.1, 9), (1, 4), (1, 12))
    ]
    together = sweep(points, draws=10).rows()
    monkeypatch.setattr(simulated, "_SAMPLES_AT_ONCE", 1)
    for point, row in zip(points, together, strict=True):
        shutil.rmtree(cache_folder)
        assert sweep([point], draws=10).rows() == [row]


def test_a_simulation_that_saw_no_error_does_not_claim_certainty():
    (row,) = sweep([RoutePoint(method="simulated", power=1e6)], draws=20).rows()
    assert (row["dep"], row["dep_error"]) == (0, 0.05)
