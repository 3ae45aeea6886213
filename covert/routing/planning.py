"""``plan``: the one entrance to every way of choosing a route."""

import math
from dataclasses import dataclass

from covert import checks
from covert.detection import Exposure
from covert.detection.spectrum import is_colluding
from covert.model import Hop, Network
from covert.model.network import index_of
from covert.routing.exhaustive import exhaustive_route
from covert.routing.links import Modalities, least_powers, modality_indices, no_route
from covert.routing.optimum import optimal_route
from covert.routing.shortest import METRICS, LinkMetric, shortest_route
from covert.table import Table
from covert.units import format_probability, format_quantity, to_dbm

METHODS = (*METRICS, "exhaustive", "optimal")


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan:
    """A route with its modalities and powers, as :func:`plan` returns it. It shows as a table.

    Parameters
    ----------
    hops
        From the source to the destination.
    log_dep
        The logarithm of ``dep``: finite where that underflows.
    upper_bound
        No route has a higher DEP. It is ``None`` where nothing was proved.
    proved
        Whether ``upper_bound`` is within the tolerance of ``dep``.
    steps
        The search steps that ``"optimal"`` took, and otherwise 0.
    network, rate, wardens, method
        What was asked. A link metric is recorded by its name.
    """

    hops: tuple[Hop, ...]
    log_dep: float
    upper_bound: float | None
    proved: bool
    steps: int
    network: Network
    rate: float
    wardens: str
    method: str

    @property
    def dep(self) -> float:
        """The exact DEP, whichever method chose the route."""
        return math.exp(self.log_dep)

    @property
    def leakage_shares(self) -> tuple[float, ...]:
        """Each hop's share of the SNR summed over all hops and wardens (Eq. 59)."""
        leakage = Exposure.of(self.network, self.hops).snrs.sum(axis=-1)
        return tuple((leakage / (leakage.sum() or 1)).tolist())

    def table(self) -> Table:
        """The hops by name, under a caption that gives the DEP and what was proved."""
        nodes, bands = self.network.node_names, self.network.modality_names
        rows = [
            (nodes[u], nodes[v], bands[m], f"{to_dbm(power):.1f}", f"{share:.1%}")
            for (u, v, m, power), share in zip(self.hops, self.leakage_shares, strict=True)
        ]
        caption = (
            f"DEP {format_probability(self.dep)} against {self.wardens} wardens "
            f"at {format_quantity(self.rate, 'bit/s')}"
        )
        if self.upper_bound is None:
            caption += f" (link metric: {self.method})"
        else:
            state = "proved" if self.proved else "search unfinished, not proved optimal"
            caption += f" ({state}: no route exceeds {format_probability(self.upper_bound)})"
        return Table(("From", "To", "Modality", "Power (dBm)", "Leakage"), rows, caption)

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def plan(
    network: Network,
    source: int | str,
    destination: int | str,
    rate: float,
    wardens: str = "colluding",
    method: str | LinkMetric = "kl",
    modalities: Modalities = None,
    *,
    tolerance: float = 1e-3,
    max_steps: int = 100_000,
) -> Plan:
    """Choose the route, modalities and powers that carry ``rate`` covertly (Eqs. 9–11).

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
    source = index_of("source node", source, network.node_names)
    destination = index_of("destination node", destination, network.node_names)
    if source == destination:
        name = network.node_names[source]
        raise ValueError(f"source and destination must differ, got node {name!r} for both")
    rate = checks.single("rate", checks.positive("rate", rate))
    is_colluding(wardens)
    label = (
        getattr(method, "__name__", "custom")
        if callable(method)
        else checks.choice("method", method, METHODS)
    )
    tolerance = checks.single("tolerance", checks.non_negative("tolerance", tolerance))
    max_steps = checks.count("max_steps", max_steps, least=0)
    allowed = modality_indices(network, modalities)

    powers = least_powers(network, rate, allowed)
    metric = "kl" if method in ("exhaustive", "optimal") else method
    hops = shortest_route(network, powers, source, destination, wardens, metric)
    if not hops:
        raise no_route(network, source, destination, rate, allowed)
    if method == "optimal":
        hops, log_dep, log_bound, proved, steps = optimal_route(
            network, powers, hops, wardens, tolerance, max_steps
        )
    else:
        proved, steps = method == "exhaustive", 0
        if proved:
            hops = exhaustive_route(network, powers, source, destination, wardens)
        log_dep = log_bound = float(Exposure.of(network, hops).log_dep(wardens))
    return Plan(
        hops=hops,
        log_dep=log_dep,
        upper_bound=math.exp(log_bound) if method in ("exhaustive", "optimal") else None,
        proved=proved,
        steps=steps,
        network=network,
        rate=rate,
        wardens=wardens,
        method=label,
    )
