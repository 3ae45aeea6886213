"""A network, its wardens and its routes, as a map or as a graph."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch
from numpy.typing import NDArray

from covert.model import Hop, Network
from covert.plots.style import modality_colour, modality_style

Route = Sequence[Hop]
Points = NDArray[np.float64]

_ROUTE_STYLES: tuple[Any, ...] = ("-", "--", ":", "-.")
_CROWD = 60  # With more nodes than this, only those on a route are named.
_MOST_LINKS = 150  # More links than this would only shade the ring grey.
_NODE: dict[str, Any] = {"marker": "o", "linestyle": "none", "markeredgecolor": "#555555"}
_WARDEN: dict[str, Any] = {"marker": "^", "linestyle": "none", "color": "#b3261e", "markersize": 9}


def draw_network(
    network: Network,
    routes: Route | Sequence[Route] | Mapping[str, Route] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw the nodes, the wardens and any routes, with each hop in its modality's colour.

    A network with positions is drawn as a map, seen from above. One without is drawn as a
    ring, with the routes along the top and the wardens in the middle.

    Parameters
    ----------
    network
        The network. Its names are shown as plain text.
    routes
        One route (such as ``plan.hops``), a list of routes, or routes by their labels.
        The first is solid, the second dashed and the third dotted.
    ax
        Where to draw; by default a new figure.

    Returns
    -------
    Axes
        The axes, with a legend to their right.
    """
    named = _label_routes(routes)
    hops = [hop for route in named.values() for hop in route]
    used = list(dict.fromkeys(n for hop in hops for n in (hop.transmitter, hop.receiver)))
    node_count, _, modality_count = network.link_channels.shape
    if any(not 0 <= n < node_count for n in used) or any(
        not 0 <= hop.modality < modality_count for hop in hops
    ):
        raise ValueError(
            f"routes must keep to the network's {node_count} nodes and {modality_count} "
            f"modalities, got {hops}"
        )
    if ax is None:
        _, ax = plt.subplots(figsize=(6.4, 4.8), layout="constrained", facecolor="white")

    if network.node_positions is None:
        nodes, wardens = _draw_ring(ax, network, used)
    else:
        nodes = network.node_positions[:, :2]
        known = network.warden_positions
        wardens = np.empty((0, 2)) if known is None else known[:, :2]
        ax.set(xlabel="x (m)", ylabel="y (m)")
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.grid(False)

    crowded = node_count > _CROWD
    ax.plot(*nodes.T, **_NODE, color="white", markersize=2.5 if crowded else 6, zorder=2)
    ax.plot(*nodes[used].T, **_NODE, color="#333333", markersize=6, zorder=4)
    ax.plot(*wardens.T, **_WARDEN, zorder=5)
    for node in used if crowded else range(node_count):
        colour = "black" if node in used else "#666666"
        side = nodes[node] if network.node_positions is None else (-0.7, 0.7)
        _write(ax, network.node_names[node], nodes[node], colour, side)
    if len(wardens) <= _CROWD:
        for name, point in zip(network.warden_names, wardens, strict=False):
            _write(ax, name, point, _WARDEN["color"], side=(0, -1.2))

    keys = [("Warden", Line2D([], [], **_WARDEN))] if len(wardens) else []
    for modality in sorted({hop.modality for hop in hops}):
        keys.append((network.modality_names[modality], Line2D([], [], **modality_style(modality))))
    drawn: list[set[int]] = []
    for (label, route), style in zip(named.items(), cycle(_ROUTE_STYLES)):
        for hop in route:
            # A link that an earlier route took is bent aside, so that both show.
            link = {hop.transmitter, hop.receiver}
            _draw_hop(ax, nodes, hop, style, bend=0.25 * drawn.count(link))
            drawn.append(link)
        if label:
            keys.append((label, Line2D([], [], color="#333333", linestyle=style)))
    if keys:
        handles = [handle for _, handle in keys]
        legend = ax.legend(handles, [" "] * len(keys), loc="upper left", bbox_to_anchor=(1, 1))
        # Set afterwards, since Matplotlib drops labels that begin with an underscore.
        for text, (label, _) in zip(legend.get_texts(), keys, strict=True):
            text.set(text=label, parse_math=False, usetex=False)
    return ax


def _label_routes(routes: Any) -> dict[str, Route]:
    if isinstance(routes, Mapping):
        named = {str(label): route for label, route in routes.items()}
    elif isinstance(routes, Sequence) and not any(isinstance(hop, Hop) for hop in routes):
        named = {f"Route {number}": route for number, route in enumerate(routes, 1)}
    else:
        named = {"": routes}
    for route in named.values():
        if not isinstance(route, Sequence) or not all(isinstance(hop, Hop) for hop in route):
            raise ValueError(
                f"routes must hold sequences of hops, such as plan.hops, got {type(route).__name__}"
            )
    return named


def _draw_ring(ax: Axes, network: Network, used: list[int]) -> tuple[Points, Points]:
    node_count, warden_count, _ = network.warden_channels.shape
    others = [node for node in range(node_count) if node not in used]
    angles = np.linspace(0, 2 * np.pi, node_count, endpoint=False)
    if used:
        angles[used] = np.linspace(np.pi, 0, len(used))
        angles[others] = np.linspace(-np.pi, 0, len(others) + 2)[1:-1]
    nodes = np.column_stack([np.cos(angles), np.sin(angles)])
    usable = (network.link_channels != 0).any(axis=-1)
    links = nodes[np.argwhere(np.triu(usable | usable.T, 1))]
    if len(links) <= _MOST_LINKS:
        ax.add_collection(LineCollection(list(links), colors="#e4e4e4", linewidths=0.5, zorder=1))
    ax.set_axis_off()
    across = np.linspace(-0.9, 0.9, warden_count + 2)[1:-1]
    return nodes, np.column_stack([across, np.full(warden_count, -0.2)])


def _draw_hop(ax: Axes, nodes: Points, hop: Hop, style: str, bend: float) -> None:
    start, end = nodes[hop.transmitter], nodes[hop.receiver]
    shared: dict[str, Any] = {
        "color": modality_colour(hop.modality),
        "connectionstyle": f"arc3,rad={bend}",
        "shrinkA": 3,
        "zorder": 3,
    }
    ends = (start[0], start[1]), (end[0], end[1])
    # Shaft and head are separate, or a dashed route would have dashed arrowheads.
    ax.add_patch(FancyArrowPatch(*ends, arrowstyle="-", ls=style, lw=1.8, shrinkB=7, **shared))
    ax.add_patch(FancyArrowPatch(*ends, arrowstyle="-|>", lw=0, mutation_scale=16, **shared))
    # Two fifths of the way along, since on a grid the midpoint is often another node.
    step = end - start
    point = start + 0.4 * step + 0.48 * bend * np.array([step[1], -step[0]])
    ax.plot(*point, **modality_style(hop.modality), zorder=3)


def _write(ax: Axes, name: str, point: Points, colour: str, side: Any) -> None:
    ax.annotate(
        name,
        (point[0], point[1]),
        xytext=(6 * side[0], 6 * side[1]),
        textcoords="offset points",
        ha="right" if side[0] < -0.3 else "left" if side[0] > 0.3 else "center",
        va="top" if side[1] < -0.3 else "bottom" if side[1] > 0.3 else "center",
        fontsize=8,
        color=colour,
        parse_math=False,
        usetex=False,
        zorder=6,
    )
