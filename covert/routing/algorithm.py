"""Algorithm 1: a weight for each link, its best modality, and the shortest path.

The paper loops over the transmitters u, the receivers v and the modalities m. Here those are the
three axes of an array, in which a link that cannot be used is infinite.
"""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from covert import checks
from covert.arrays import ComplexArray, FloatArray, IntArray
from covert.detection import log_dep, warden_snrs
from covert.detection.exposure import check_warden_model, lone_hop_snr
from covert.model import Hop, Network
from covert.model.network import snr_per_watt
from covert.model.route import Route
from covert.routing.links import Modalities, least_powers
from covert.routing.paths import TIE, hop_counts, shortest_path

if TYPE_CHECKING:
    import networkx

LinkMetric = Callable[[FloatArray], ArrayLike]
METRICS = ("kl", "per-hop")  # the paper's two
BASELINES = ("min-hop", "min-power")  # which ignore the wardens


class Leakage(NamedTuple):
    """What one watt gives the wardens, ``[transmitter, modality, warden]``."""

    snrs: FloatArray  # Eq. 2
    amplitudes: ComplexArray  # the channels over the root of the noise (Eq. 16)
    blocklength: int

    @classmethod
    def of(cls, network: Network, wardens: slice = slice(None)) -> Self:
        """The leakage to these of the network's wardens: by default, to all."""
        channels = network.warden_channels[:, wardens].swapaxes(1, 2)
        noise = network.warden_noise[wardens].T
        return cls(snr_per_watt(channels, noise), channels / np.sqrt(noise), network.blocklength)


def algorithm_1(
    powers: FloatArray,
    leakage: Leakage,
    source: int,
    destination: int,
    wardens: str,
    metric: str | LinkMetric,
) -> Route:
    """Algorithm 1, from the :func:`covert.least_powers` of Eq. 71, ``[u, v, m]``.

    Returns
    -------
    tuple
        The route's links, each (u, v, m). It is empty where the paper's output is "infeasible".

    Examples
    --------
    >>> import covert
    >>> network = covert.Scenario().draw(1)
    >>> powers = covert.least_powers(network, rate=1e6)
    >>> route = algorithm_1(powers, Leakage.of(network), 0, 35, "colluding", "kl")
    >>> route == tuple(hop[:3] for hop in covert.plan(network, 0, 35, rate=1e6).hops)
    True
    """
    weights = link_weights(powers, leakage, wardens, metric)
    if metric == "min-hop":
        weights = _leading_outwards(weights, source)
    return cheapest_route(weights, source, destination)


def cheapest_route(weights: FloatArray, source: int, destination: int) -> Route:
    """The route of least total weight, from ``weights[u, v, m]``; empty if there is none."""
    # Stage 1, the links: each takes the least weight of its modalities.
    least = _least(weights)
    # Stage 2, the network: Dijkstra's algorithm. Then retrieve the modalities of its links.
    nodes = shortest_path(least, source, destination)
    u, v = nodes[:-1], nodes[1:]
    return tuple(zip(u, v, best_modality(weights[u, v]).tolist(), strict=True))


def best_modality(weights: FloatArray) -> IntArray:
    r"""Each link's modality (Eq. 72), from its weights ``[..., m]``. A tie goes to the first.

    .. math:: \hat{m}_{u,v} = \arg\min_m W_{u,v,m}(\hat{P}_{u,v,m})

    Without fading, modalities of one bandwidth and path-loss exponent tie exactly. So weights that
    differ only by round-off count as equal.

    Examples
    --------
    >>> int(best_modality(np.array([0.5, 0.1 + 0.2, 0.3])))
    1
    """
    return np.asarray(_ties_with(_least(weights), weights).argmax(axis=-1))


def link_weights(
    powers: FloatArray, leakage: Leakage, wardens: str, metric: str | LinkMetric
) -> FloatArray:
    """The weights ``[u, v, m]`` at these ``powers``. A baseline's weight is the power itself."""
    if callable(metric):
        return _custom_weights(powers, leakage, metric)
    if metric in BASELINES:
        return powers
    if metric == "kl":
        # Eq. 59 is linear in the power, so one watt's weight serves all of a node's links.
        return _at_power(powers, kl_weight(leakage.snrs))
    # The per-hop weight rises with one SNR, so only the best modality's need be computed.
    snrs = _at_power(powers, lone_hop_snr(leakage.snrs, wardens))
    least = _least(snrs)
    is_usable = least < np.inf
    weights = least.copy()
    weights[is_usable] = per_hop_weight(least[is_usable], leakage.blocklength)
    return np.where(_ties_with(least, snrs), weights[..., None], np.inf)


def kl_weight(snrs: FloatArray) -> FloatArray:
    r"""The paper's weight, for both warden models (Eqs. 59 and 63).

    .. math:: W^{(\mathrm{KL})}_{u,v,m} = \sum_j \rho_{u,W_j,m}

    ``snrs`` holds the link's SNR :math:`\rho` at each warden :math:`j` (Eq. 2), ``[..., warden]``.

    Returns
    -------
    array
        The weights, ``[...]``.

    Examples
    --------
    >>> float(kl_weight(np.array([0.25, 0.5])))
    0.75
    """
    return np.asarray(snrs.sum(axis=-1))


def per_hop_weight(snr: FloatArray, blocklength: int) -> FloatArray:
    r"""The conventional weight (Eqs. 64 and 65).

    .. math:: W^{(\mathrm{Prod})}_{u,v,m} = -\ln \mathrm{DEP}(\rho)

    This is the DEP of the link alone. Its ``snr`` :math:`\rho` is the sum over colluding wardens
    (Eq. 37), or the greatest among non-colluding ones (Eq. 53).

    Returns
    -------
    array
        The weights, shaped like ``snr``.

    Examples
    --------
    >>> per_hop_weight(np.array([0.1]), blocklength=100).round(4)
    array([0.4557])
    """
    return np.abs(log_dep(snr[..., None], blocklength))


def leakage_shares(network: Network, hops: tuple[Hop, ...]) -> tuple[float, ...]:
    """Each hop's share of the SNR summed over all hops and wardens (Eq. 59)."""
    weights = kl_weight(warden_snrs(network, hops))
    shares = weights / weights.sum() if weights.any() else weights
    return tuple(shares.tolist())


def link_graph(
    network: Network,
    rate: float,
    wardens: str = "colluding",
    method: str | LinkMetric = "kl",
    modalities: Modalities = None,
) -> "networkx.DiGraph":
    """The graph on which Algorithm 1 seeks its shortest path.

    Arguments are those of :func:`plan`, except that ``method`` cannot be a search. With
    ``"min-hop"``, a link weighs 1 plus a multiple of its power, too small to add up to a hop.

    Returns
    -------
    networkx.DiGraph
        Nodes are indices, with a ``name`` and, where it is known, a ``position``. Each link that
        can carry ``rate`` has its best ``modality``, its ``power`` in W and its ``weight``.

    Examples
    --------
    >>> import covert
    >>> sorted(link_graph(covert.Scenario().draw(1), rate=1e6).edges[0, 1])
    ['modality', 'power', 'weight']
    """
    import networkx

    check_warden_model(wardens)
    if not callable(method):
        checks.choice("method", method, (*METRICS, *BASELINES))
    powers = least_powers(network, rate, modalities)
    weights = link_weights(powers, Leakage.of(network), wardens, method)
    senders, receivers = np.nonzero(_least(weights) < np.inf)
    best = senders, receivers, best_modality(weights[senders, receivers])
    if method == "min-hop":
        weights = 1 + weights / (network.node_count * weights[best].max(initial=1e-300))

    graph = networkx.DiGraph()
    for node, name in enumerate(network.node_names):
        graph.add_node(node, name=name)
        if network.node_positions is not None:
            graph.nodes[node]["position"] = tuple(network.node_positions[node].tolist())
    for u, v, m in np.transpose(best).tolist():
        graph.add_edge(u, v, modality=m, power=powers.item(u, v, m), weight=weights.item(u, v, m))
    return graph


def _least(weights: FloatArray) -> FloatArray:
    """``weights.min(axis=-1)``, which NumPy takes ten times as long over when the axis is short."""
    return np.asarray(functools.reduce(np.minimum, weights.T)).T


def _ties_with(least: FloatArray, weights: FloatArray) -> NDArray[np.bool_]:
    """Which of the ``weights[..., m]`` exceed ``least[...]`` by no more than round-off."""
    return weights <= least[..., None] * (1 + TIE)


def _at_power(powers: FloatArray, per_watt: FloatArray) -> FloatArray:
    """``powers[u, v, m]`` times ``per_watt[u, m]``. An unusable link stays infinite if unheard."""
    with np.errstate(invalid="ignore"):
        product = np.multiply(powers, per_watt[:, None], out=np.empty_like(powers))
    product[np.isnan(product)] = np.inf
    return product


def _leading_outwards(weights: FloatArray, source: int) -> FloatArray:
    """Keep the links that lead one hop further from the source: their paths have the fewest."""
    hops = hop_counts(_least(weights) < np.inf, source)
    leads_outwards = hops[:, None] + 1 == hops
    return np.where(leads_outwards[..., None], weights, np.inf)


def _custom_weights(powers: FloatArray, leakage: Leakage, metric: LinkMetric) -> FloatArray:
    weights = np.full(powers.shape, np.inf)
    for u in range(len(powers)):  # by node, to bound the memory
        v, m = np.nonzero(powers[u] < np.inf)
        if len(v) > 0:
            weights[u, v, m] = _checked_weights(metric, powers[u, v, m, None] * leakage.snrs[u, m])
    return weights


def _checked_weights(metric: LinkMetric, snrs: FloatArray) -> FloatArray:
    """A user's ``metric`` of SNRs ``[link, warden]``, checked as Dijkstra's algorithm needs."""
    weights = checks.numeric("the link metric's weights", metric(snrs))
    if weights.shape != snrs.shape[:-1]:
        raise ValueError(
            "the link metric must map SNRs [..., warden] to weights [...]: "
            f"for shape {snrs.shape} it returned shape {weights.shape}"
        )
    is_valid = weights >= 0
    if not is_valid.all():
        link = np.argmin(is_valid)
        raise ValueError(
            "the link metric's weights must not be negative or NaN, "
            f"got {weights[link]} for the SNRs {snrs[link].tolist()}"
        )
    return weights
