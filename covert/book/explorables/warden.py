"""A warden's position against the route that avoids it."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import covert
from covert import checks
from covert.book.explorables.page import Explorable, probability_text
from covert.experiments import Settings, example_network
from covert.plots import draw_network, modality_colour

_CELLS = 21  # odd, so that one cell is the centre of the square


def move_warden(
    scenario: covert.Scenario, network: covert.Network, place: ArrayLike
) -> covert.Network:
    """A network that ``scenario`` drew, with its first warden moved and its fading unchanged.

    Examples
    --------
    >>> scenario = covert.Scenario()
    >>> move_warden(scenario, scenario.draw(1), (10, 20)).warden_positions[0].tolist()
    [10.0, 20.0]
    """
    if network.warden_positions is None:
        raise ValueError("network must have warden_positions, as one from Scenario.draw does")
    places = network.warden_positions.copy()
    point = checks.numeric("place", place)
    if point.shape != (2,) or not np.isfinite(point).all():
        raise ValueError(f"place must be a finite x and y in metres, got {place!r}")
    places[0, :2] = point
    change = scenario.mean_gains(places) / scenario.mean_gains(network.warden_positions)
    channels = network.warden_channels * np.sqrt(change)
    return replace(network, warden_channels=channels, warden_positions=places)


def explore_warden(settings: Settings) -> Explorable:
    """Move the first of the colluding wardens over the square, and watch Algorithm 1 respond.

    One map keeps the route that was planned with that warden at the centre. The other plans
    afresh for each position.
    """
    scenario, network = settings.scenario, example_network(settings)
    axis = (np.arange(_CELLS) + 0.5) * scenario.side / _CELLS
    plans = [
        covert.plan(
            move_warden(scenario, network, (x, y)), 0, network.node_count - 1, settings.rate
        )
        for y in axis
        for x in axis
    ]
    kept = plans[len(plans) // 2]
    deps = np.array([[covert.score(plan.network, kept.hops), plan.dep] for plan in plans]).T
    routes = [tuple(hop[:3] for hop in plan.hops) for plan in plans]
    distinct = list(dict.fromkeys(routes))
    data = {
        "side": scenario.side,
        "axis": [float(f"{x:.4g}") for x in axis],
        "nodes": scenario.node_positions[:, :2].round(3).tolist(),
        "others": np.asarray(network.warden_positions)[1:].round(3).tolist(),
        "modalities": [[name, modality_colour(m)] for m, name in enumerate(network.modality_names)],
        "routes": distinct,
        "choices": [distinct.index(route) for route in routes],
        "deps": deps.round(3).tolist(),
        "texts": [[probability_text(dep) for dep in row] for row in deps],
    }
    return Explorable("warden", data, _still(data, kept, plans[int(np.argmax(deps[1] - deps[0]))]))


def _still(data: dict[str, Any], kept: covert.Plan, fresh: covert.Plan) -> Figure:
    """Both maps, with the warden where a new plan gains most."""
    figure = Figure(figsize=(7.6, 4.2), layout="constrained")
    axes = figure.subplots(1, 2)
    shades = LinearSegmentedColormap.from_list("exposure", ["#e58f85", "white"])
    panels = {"Route kept": kept.hops, "Route planned afresh": fresh.hops}
    for ax, deps, (title, hops) in zip(axes, data["deps"], panels.items(), strict=True):
        grid, extent = np.reshape(deps, (_CELLS, _CELLS)), (0, data["side"]) * 2
        image = ax.imshow(grid, shades, vmin=0, vmax=1, origin="lower", extent=extent)
        draw_network(fresh.network, hops, ax)
        low, high = min(0, np.min(data["nodes"])), max(data["side"], np.max(data["nodes"]))
        limits = np.array([low, high]) + (high - low) * np.array([-0.12, 0.09])
        ax.set(adjustable="box", xlim=limits, ylim=limits)
        ax.set_title(f"{title}: DEP {probability_text(covert.score(fresh.network, hops))}")
    axes[0].get_legend().remove()
    axes[1].set_ylabel("")
    figure.colorbar(
        image, ax=axes, location="bottom", shrink=0.5, label="DEP with W1 standing here"
    )
    return figure
