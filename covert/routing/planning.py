"""``plan``: the one entrance to every way of choosing a route."""

import math

from covert import checks
from covert.detection import Exposure
from covert.detection.spectrum import check_warden_model
from covert.model import Network
from covert.model.message import checked_message, sample_counts
from covert.model.network import index_of
from covert.routing.exhaustive import exhaustive_route
from covert.routing.leakage import Leakage
from covert.routing.links import Modalities, modality_indices, usable_links
from covert.routing.no_route import no_route
from covert.routing.optimum import MAX_STEPS, TOLERANCE, optimal_route
from covert.routing.result import Plan
from covert.routing.shortest import METRICS, LinkMetric, shortest_route

SEARCHES = ("exhaustive", "optimal")
METHODS = (*METRICS, *SEARCHES)


def plan(
    network: Network,
    source: int | str,
    destination: int | str,
    rate: float,
    wardens: str = "colluding",
    method: str | LinkMetric = "kl",
    modalities: Modalities = None,
    *,
    message: float | str | None = None,
    tolerance: float = TOLERANCE,
    max_steps: int = MAX_STEPS,
) -> Plan:
    r"""Choose the route, modalities and powers that carry ``rate`` covertly (Eqs. 9–11).

    .. math:: \max_{\psi, \{m_u\}, \{P_u\}} \mathrm{DEP} \quad \text{subject to} \quad
        P_u \le P_\mathrm{max}, \quad R_\psi \ge R_\mathrm{req}

    The route :math:`\psi` takes the modality :math:`m_u` and the power :math:`P_u` at each of its
    transmitters :math:`u`. The planner knows every channel, including those to the wardens.

    Parameters
    ----------
    source, destination
        Nodes, by index from 0 or by name.
    rate
        In bit/s. Each hop takes the least power that carries it.
    wardens
        ``"colluding"`` or ``"non-colluding"``.
    method
        ``"kl"`` or ``"per-hop"``: Algorithm 1 with the weight of Eq. 59, or of Eqs. 64 and 65.
        A function: Algorithm 1 with that link metric, which maps the wardens' SNRs
        ``[..., warden]`` to weights ``[...]``; an infinite weight bars a link. Ties go to the
        first modality and to fewer hops. ``"exhaustive"``: the best of all routes, on up to
        about eight nodes. ``"optimal"``: the best route by branch and bound, never worse than
        ``"kl"``, with a proved upper bound.
    modalities
        Those that may be used, by index or by name. By default, all.
    message
        A size in bits, or text such as ``"1 kB"``. The DEP, its bound and the searches are then
        those of the whole message, and otherwise of one block. Algorithm 1's route and every
        link's power do not depend on it.
    tolerance, max_steps
        ``"optimal"`` stops when no route can have a DEP more than ``tolerance`` higher, or
        else after ``max_steps`` search steps; see ``Plan.proved``. A tolerance of 0 finds the
        true optimum, even where the DEP rounds to 0 or 1.

    Raises
    ------
    NoRouteError
        If no route carries the rate within the power limit.

    Examples
    --------
    >>> import covert
    >>> network = covert.Scenario().draw(1)
    >>> quick = plan(network, source=0, destination=35, rate=1e6)
    >>> best = plan(network, source=0, destination=35, rate=1e6, method="optimal")
    >>> quick.dep <= best.dep <= best.upper_bound, best.proved
    (True, True)
    """
    if not isinstance(network, Network):
        raise ValueError(f"network must be a Network, got a {type(network).__name__}")
    source, destination = end_nodes(network, source, destination)
    rate = checks.rate(rate)
    check_warden_model(wardens)
    method_name = name_of(method)
    message = checked_message(message)
    tolerance = checks.single("tolerance", checks.non_negative("tolerance", tolerance))
    max_steps = checks.count("max_steps", max_steps, least=0)
    allowed = modality_indices(network, modalities)
    samples = sample_counts(network, rate, message)

    # Algorithm 1. Each link takes its least power (Eq. 71) and its best modality (Eq. 72), and
    # Dijkstra's algorithm finds the route of least weight. The searches start from that route.
    metric = method
    if method in SEARCHES:
        metric = "kl"
    links = usable_links(network, rate, allowed)
    leakage = Leakage.of(network)
    path = shortest_route(links, leakage, source, destination, wardens, metric)
    if len(path) == 0:
        raise no_route(network, source, destination, rate, allowed)

    upper_bound = None
    proved = False
    steps = 0
    if method == "optimal":
        outcome = optimal_route(
            network, links, leakage, path, wardens, samples, tolerance, max_steps
        )
        hops = links.hops(outcome.path)
        log_dep = outcome.log_dep
        upper_bound = math.exp(outcome.log_bound)
        proved = outcome.proved
        steps = outcome.steps
    elif method == "exhaustive":
        hops = links.hops(exhaustive_route(network, links, source, destination, wardens, samples))
        log_dep = float(Exposure.of(network, hops, samples).log_dep(wardens))
        upper_bound = math.exp(log_dep)
        proved = True
    else:
        hops = links.hops(path)
        log_dep = float(Exposure.of(network, hops, samples).log_dep(wardens))
    return Plan(
        hops=hops,
        log_dep=log_dep,
        upper_bound=upper_bound,
        proved=proved,
        steps=steps,
        network=network,
        rate=rate,
        wardens=wardens,
        method=method_name,
        message=message,
    )


def end_nodes(network: Network, source: int | str, destination: int | str) -> tuple[int, int]:
    """The indices of the source and the destination, which must differ."""
    start = index_of("source node", source, network.node_names)
    end = index_of("destination node", destination, network.node_names)
    if start == end:
        name = network.node_names[start]
        raise ValueError(f"source and destination must differ, got node {name!r} for both")
    return start, end


def name_of(method: str | LinkMetric) -> str:
    """The name of a link metric, or of a method, which must be one of ``METHODS``."""
    if callable(method):
        return getattr(method, "__name__", "custom")
    return checks.choice("method", method, METHODS)
