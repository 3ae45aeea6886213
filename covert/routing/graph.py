"""Algorithm 1's weighted graph, for NetworkX."""

from typing import TYPE_CHECKING

import numpy as np

from covert import checks
from covert.detection.spectrum import check_warden_model
from covert.model import Network
from covert.routing.leakage import Leakage
from covert.routing.links import Modalities, modality_indices, usable_links
from covert.routing.shortest import METRICS, LinkMetric, link_weights

if TYPE_CHECKING:
    import networkx


def link_graph(
    network: Network,
    rate: float,
    wardens: str = "colluding",
    method: str | LinkMetric = "kl",
    modalities: Modalities = None,
) -> "networkx.DiGraph":
    """The graph on which Algorithm 1 seeks its shortest path, as a NetworkX ``DiGraph``.

    Nodes are indices, with a ``name`` and, where it is known, a ``position``. Each link that
    can carry ``rate`` has its best ``modality``, its ``power`` in W and its ``weight``.
    ``method`` is ``"kl"``, ``"per-hop"`` or a link metric, as for :func:`plan`.

    Examples
    --------
    >>> import covert
    >>> sorted(link_graph(covert.Scenario().draw(1), rate=1e6).edges[0, 1])
    ['modality', 'power', 'weight']
    """
    import networkx

    check_warden_model(wardens)
    if not callable(method):
        checks.choice("method", method, METRICS)
    links = usable_links(network, checks.rate(rate), modality_indices(network, modalities))
    weights = link_weights(links, Leakage.of(network), wardens, method)
    graph = networkx.DiGraph()
    for node, name in enumerate(network.node_names):
        graph.add_node(node, name=name)
        if network.node_positions is not None:
            graph.nodes[node]["position"] = tuple(network.node_positions[node].tolist())
    best = np.flatnonzero(np.isfinite(weights))
    for hop, weight in zip(links.hops(best), weights[best].tolist(), strict=True):
        if graph.has_edge(hop.transmitter, hop.receiver):  # a tie goes to the first modality
            continue
        graph.add_edge(
            hop.transmitter, hop.receiver, modality=hop.modality, power=hop.power, weight=weight
        )
    return graph
