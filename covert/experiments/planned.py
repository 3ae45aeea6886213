"""The steps of :func:`covert.plan` in one draw, each shared by the points that need it."""

import functools
import math
from typing import NamedTuple

from covert.arrays import FloatArray, IntArray
from covert.experiments.draws import Batch
from covert.experiments.knowledge import stand_in
from covert.model import Network
from covert.model.message import sample_counts
from covert.model.route import Route
from covert.routing.algorithm import Leakage, LinkMetric, algorithm_1
from covert.routing.links import least_powers
from covert.routing.optimum import quick_log_dep
from covert.routing.planning import SEARCHES, choose, metric_of

_MOST_KEPT_LINKS = 2**15  # of one network; a larger one's are found again, to save memory


class Request(NamedTuple):
    """The fields of a :class:`PlanPoint` that decide what the planner is given."""

    warden_count: int
    modalities: tuple[int, ...]
    rate: float
    knows: str


def share_names(modality_count: int) -> list[str]:
    """The columns of :func:`shares`."""
    return [f"share_m{modality + 1}" for modality in range(modality_count)]


def shares(used: list[int], modality_count: int) -> list[float]:
    """The share of a route's hops on each modality, given the modality that each hop has used."""
    return [used.count(modality) / len(used) for modality in range(modality_count)]


def quantity_names(modality_count: int, method: str | LinkMetric) -> list[str]:
    """What :func:`quantities` lists."""
    names = ["feasible", "dep", "hops", *share_names(modality_count)]
    if method in SEARCHES:
        names += ["upper_bound", "proved"]
    return names


def quantities(
    batch: Batch, draw: int, request: Request, wardens: str, method: str | LinkMetric
) -> list[float]:
    """What is measured of the route from the first node to the last, in the batch's ``draw``.

    Without a route there is only the first quantity.
    """
    metric = metric_of(method)
    powers = _powers(batch, draw, request)
    if metric == "kl":
        start = batch.shared(_kl_route, draw, request)
    else:
        start = _algorithm_1(batch, draw, request, powers, wardens, metric)
    if not start:
        return [0]

    leakage = batch.shared(_leakage, draw, request.warden_count, "channels")
    samples = batch.shared(_samples, draw, request.warden_count, request.rate)
    score = functools.partial(quick_log_dep, powers, leakage, wardens, samples)
    chosen = choose(start, powers, leakage, wardens, method, samples, score)

    used = [modality for _, _, modality in chosen.route]
    of_each = shares(used, len(batch.scenario.frequency))
    proof = [math.exp(chosen.log_bound), float(chosen.proved)] if method in SEARCHES else []
    return [1, math.exp(chosen.log_dep), len(used), *of_each, *proof]


def _kl_route(batch: Batch, draw: int, request: Request) -> Route:
    """The weight of Eq. 59 is the same for both warden models, and so is its route."""
    return _algorithm_1(batch, draw, request, _powers(batch, draw, request), "colluding", "kl")


def _algorithm_1(
    batch: Batch,
    draw: int,
    request: Request,
    powers: FloatArray,
    wardens: str,
    metric: str | LinkMetric,
) -> Route:
    shown = batch.shared(_leakage, draw, request.warden_count, request.knows)
    return algorithm_1(powers, shown, 0, len(powers) - 1, wardens, metric)


def _leakage(batch: Batch, draw: int, warden_count: int, knows: str) -> Leakage:
    drawn_count, present = batch.nesting(warden_count)
    return Leakage.of(batch.shared(_shown, draw, drawn_count, knows), present)


def _shown(batch: Batch, draw: int, warden_count: int, knows: str) -> Network:
    return stand_in(batch.networks(warden_count)[draw], batch.scenario, knows)


def _samples(batch: Batch, draw: int, warden_count: int, rate: float) -> IntArray:
    drawn_count, _ = batch.nesting(warden_count)
    return sample_counts(batch.networks(drawn_count)[draw], rate, message=None)


def _powers(batch: Batch, draw: int, request: Request) -> FloatArray:
    drawn_count, _ = batch.nesting(request.warden_count)
    case = (draw, drawn_count, request.rate, request.modalities)
    if batch.networks(drawn_count)[draw].link_channels.size > _MOST_KEPT_LINKS:
        return _least_powers(batch, *case)
    return batch.shared(_least_powers, *case)


def _least_powers(
    batch: Batch, draw: int, warden_count: int, rate: float, modalities: tuple[int, ...]
) -> FloatArray:
    return least_powers(batch.networks(warden_count)[draw], rate, modalities)
