"""Planning a route by any method, and the plan that results."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from covert import checks
from covert.arrays import FloatArray, IntArray
from covert.detection import Exposure
from covert.detection.exposure import check_warden_model
from covert.model import Hop, Network
from covert.model.message import Coverage, checked_message, coverage, sample_counts
from covert.model.network import index_of
from covert.model.route import Route, ends_of, with_powers
from covert.routing.algorithm import (
    BASELINES,
    METRICS,
    Leakage,
    LinkMetric,
    algorithm_1,
    leakage_shares,
)
from covert.routing.exhaustive import exhaustive_route
from covert.routing.links import Modalities, check_network, least_powers, modality_indices
from covert.routing.no_route import no_route
from covert.routing.optimum import MAX_STEPS, TOLERANCE, Choice, search
from covert.table import Table
from covert.units import format_log_probability, format_quantity, format_upper_bound, to_dbm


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
    message
        The size in bits of the message that the DEP covers; ``None`` for one block.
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
    message: float | None = None

    @property
    def dep(self) -> float:
        """The exact DEP of one block or of the ``message``, whichever method chose the route."""
        return math.exp(self.log_dep)

    @property
    def samples(self) -> tuple[int, ...]:
        """How many samples the wardens hear on each modality."""
        return tuple(sample_counts(self.network, self.rate, self.message).tolist())

    @property
    def duration(self) -> float:
        """The time in s that the DEP covers, that of the message or the route's shortest block."""
        return self._coverage().duration

    @property
    def bits(self) -> float:
        """The bits that the route sends in that time."""
        return self._coverage().bits

    @property
    def coverage(self) -> str:
        """What the DEP covers, and the chance that a message arrives whole, in words."""
        return self._coverage().sentence

    @property
    def leakage_shares(self) -> tuple[float, ...]:
        """Each hop's share of the SNR summed over all hops and wardens (Eq. 59)."""
        return leakage_shares(self.network, self.hops)

    def table(self) -> Table:
        """The hops by name, under the DEP, what was proved and what the DEP covers."""
        nodes = self.network.node_names
        rows = [
            (
                nodes[hop.transmitter],
                nodes[hop.receiver],
                self.network.modality_names[hop.modality],
                f"{to_dbm(hop.power):.1f}",
                f"{share:.1%}",
            )
            for hop, share in zip(self.hops, self.leakage_shares, strict=True)
        ]
        caption = (
            f"DEP {format_log_probability(self.log_dep)} against {self.wardens} wardens "
            f"at {format_quantity(self.rate, 'bit/s')} ({self._proof()})"
        )
        header = ("From", "To", "Modality", "Power (dBm)", "Leakage")
        return Table(header, rows, caption, note=self.coverage)

    def _coverage(self) -> Coverage:
        modalities = [hop.modality for hop in self.hops]
        return coverage(self.network, modalities, self.rate, self.message)

    def _proof(self) -> str:
        if self.upper_bound is None:
            return f"link metric: {self.method}"
        bound = format_upper_bound(self.upper_bound)
        if self.proved:
            return f"proved: no route exceeds {bound}"
        return f"search unfinished, not proved optimal: no route exceeds {bound}"

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


SEARCHES = ("exhaustive", "optimal")
METHODS = (*METRICS, *BASELINES, *SEARCHES)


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
    network
        A :class:`Network`, with every channel known. For a :class:`Survey`, such as
        :func:`read_network` returns, call :meth:`Survey.plan` instead.
    source, destination
        Nodes, by index from 0 or by name.
    rate
        In bit/s. Each hop takes the least power that carries it.
    wardens
        ``"colluding"``, if they pool their samples, or ``"non-colluding"``, if each decides alone.
    method
        How the route is chosen.

        - ``"kl"``: Algorithm 1 with the paper's weight, the wardens' total SNR (Eq. 59).
        - ``"per-hop"``: Algorithm 1 with the conventional weight, minus the logarithm of the DEP
          that each hop would have alone (Eqs. 64 and 65).
        - A function: Algorithm 1 with that link metric, which maps the wardens' SNRs
          ``[..., warden]`` to weights ``[...]``. An infinite weight bars a link.
        - ``"min-power"``: the least total power. It ignores the wardens.
        - ``"min-hop"``: the fewest hops, and then the least total power. It ignores them too.
        - ``"exhaustive"``: the best of all routes, on up to about eight nodes.
        - ``"optimal"``: the best route by branch and bound, never worse than ``"kl"``.

        For all but the last two, weights within a part in 10¹² tie. Ties go to the first modality,
        to fewer hops, and to relays with lower indices.
    modalities
        Those that may be used, by index or by name. By default, all.
    message
        A size in bits, or text such as ``"1 kB"``. The DEP, its bound and the searches are then
        those of the whole message, and otherwise of one block. Algorithm 1's route and every
        link's power do not depend on it.
    tolerance
        ``"optimal"`` stops when no route can have a DEP more than this much higher. A tolerance of
        0 finds the true optimum, even where the DEP rounds to 0 or 1.
    max_steps
        ``"optimal"`` also stops after this many search steps, and its plan is then not ``proved``.

    Returns
    -------
    Plan
        The ``hops``, each with its modality and its power in W, and their exact ``dep``. The two
        searches add an ``upper_bound`` on every route's DEP. It shows as a table.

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
    check_network(network)
    source, destination = end_nodes(network, source, destination)
    rate = checks.rate(rate)
    check_warden_model(wardens)
    method_name = name_of(method)
    message = checked_message(message)
    tolerance = checks.single("tolerance", checks.non_negative("tolerance", tolerance))
    max_steps = checks.count("max_steps", max_steps, least=0)
    allowed = modality_indices(network, modalities)
    samples = sample_counts(network, rate, message)

    powers = least_powers(network, rate, allowed)
    leakage = Leakage.of(network)
    start = algorithm_1(powers, leakage, source, destination, wardens, metric_of(method))
    if not start:
        raise no_route(network, source, destination, rate, allowed)

    def score(route: Route) -> float:
        u, v, m = np.transpose(route)
        channels = network.warden_channels[u, :, m]
        exposure = Exposure(channels, powers[u, v, m], m, network.warden_noise, samples)
        return float(exposure.log_dep(wardens))

    chosen = choose(start, powers, leakage, wardens, method, samples, score, tolerance, max_steps)
    if method == "optimal":
        chosen = _scored_again(chosen, start, score)
    return Plan(
        hops=with_powers(chosen.route, powers),
        log_dep=chosen.log_dep,
        upper_bound=math.exp(chosen.log_bound) if method in SEARCHES else None,
        proved=chosen.proved,
        steps=chosen.steps,
        network=network,
        rate=rate,
        wardens=wardens,
        method=method_name,
        message=message,
    )


def metric_of(method: str | LinkMetric) -> str | LinkMetric:
    """The metric with which Algorithm 1 runs. The searches start from the paper's route."""
    return "kl" if method in SEARCHES else method


def choose(
    start: Route,
    powers: FloatArray,
    leakage: Leakage,
    wardens: str,
    method: str | LinkMetric,
    samples: IntArray,
    score: Callable[[Route], float],
    tolerance: float = TOLERANCE,
    max_steps: int = MAX_STEPS,
) -> Choice:
    """The route that ``method`` ends on, given Algorithm 1's route ``start``.

    ``score`` gives the logarithm of a route's DEP, except that ``"optimal"`` scores its own routes.
    """
    if method == "exhaustive":
        route = exhaustive_route(powers, leakage, *ends_of(start), wardens, samples)
        log_dep = score(route)
        return Choice(route, log_dep, log_dep, proved=True)
    if method == "optimal":
        return search(powers, leakage, start, wardens, samples, tolerance, max_steps)
    return Choice(start, score(start))


def _scored_again(result: Choice, start: Route, score: Callable[[Route], float]) -> Choice:
    """The optimum, scored as every other plan is, so that round-off cannot make it the worse."""
    scores = {route: score(route) for route in dict.fromkeys([start, result.route])}
    route = max(scores, key=scores.__getitem__)  # a tie goes to the start
    has_gap = result.log_bound > result.log_dep
    log_bound = max(result.log_bound, scores[route]) if has_gap else scores[route]
    return Choice(route, scores[route], log_bound, result.proved, result.steps)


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
