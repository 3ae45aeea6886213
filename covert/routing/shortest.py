"""Algorithm 1: weigh each link, keep its best modality, and take the shortest path."""

import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from covert.arrays import FloatArray, IntArray
from covert.detection.spectrum import lone_hop_snr
from covert.routing.leakage import Leakage
from covert.routing.links import Links
from covert.routing.weights import custom_weight, kl_weight, per_hop_weight

LinkMetric = Callable[[FloatArray], ArrayLike]
METRICS = ("kl", "per-hop")


def shortest_route(
    links: Links,
    leakage: Leakage,
    source: int,
    destination: int,
    wardens: str,
    metric: str | LinkMetric,
) -> IntArray:
    """Algorithm 1. It returns the route as indices of ``links``, and none if there is no route."""
    weights = link_weights(links, leakage, wardens, metric)  # stage 1
    return links.shortest_path(weights, source, destination)  # stage 2: Dijkstra's algorithm


def link_weights(
    links: Links, leakage: Leakage, wardens: str, metric: str | LinkMetric
) -> FloatArray:
    """Stage 1: each link's weight. It is infinite unless the modality is best for the two nodes."""
    if callable(metric):
        return _on_best_modality(links, _custom_weights(links, leakage, metric))
    if metric == "kl":
        # Eq. 59 is linear in the power, so one watt's weight serves all of a node's links.
        return _on_best_modality(links, links.at_power(kl_weight(leakage.snrs)))
    # The per-hop weight rises with one SNR, so only the quietest modality's need be computed.
    snrs = _on_best_modality(links, links.at_power(lone_hop_snr(leakage.snrs, wardens)))
    is_best = np.isfinite(snrs)
    weights = np.full(len(snrs), np.inf)
    weights[is_best] = per_hop_weight(snrs[is_best], leakage.blocklength)
    return weights


def _on_best_modality(links: Links, weights: FloatArray) -> FloatArray:
    """Eq. 72: of the links from one node to another, keep the one of least weight."""
    pair = links.transmitter * links.node_count + links.receiver
    least = np.full(links.node_count**2, np.inf)
    np.minimum.at(least, pair, weights)
    return np.where(weights == least[pair], weights, np.inf)


def _custom_weights(links: Links, leakage: Leakage, metric: LinkMetric) -> FloatArray:
    weights = np.empty(len(links.power))
    for start, end in itertools.pairwise(np.unique(links.first)):  # by node, to bound the memory
        sent = slice(start, end)
        per_watt = leakage.snrs[links.transmitter[start], links.modality[sent]]
        weights[sent] = custom_weight(metric, links.power[sent, None] * per_watt)
    return weights
