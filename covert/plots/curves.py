"""Figures 2–8, drawn from the rows of their CSV files. Nothing here computes a DEP."""

from collections.abc import Callable, Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from covert.plots.style import METHOD_STYLES, modality_colour, modality_style, warden_colour

Rows = list[dict[str, Any]]
Styles = Mapping[str, dict[str, Any]]

_LABELS = {
    "power": "Power of each hop (W)",
    "blocklength": "Blocklength $L$ (channel uses)",
    "rate": "Required rate (Mbit/s)",
}
_SCORES = {
    "exact": "Exact",
    "simulated": "Simulated",
    "gamma": "Gamma",
    "kl": "KL bound",
    "per-hop": "Per-hop product",
}
_PLANNERS = {"optimal": "Optimum", "kl": "KL metric", "per-hop": "Per-hop metric"}
# The per-hop metric's line would hide under the KL metric's.
_PLANNER_STYLES = METHOD_STYLES | {"per-hop": METHOD_STYLES["per-hop"] | {"marker": "x"}}
_MODELS: Styles = {"colluding": {"linestyle": "-"}, "non-colluding": {"linestyle": "-."}}
_DOTS = {"marker": ".", "markersize": 4}


def _split(rows: Rows, key: str) -> list[tuple[Any, Rows]]:
    """The rows by their value of ``key``, in order of appearance."""
    values = {str(row[key]): row[key] for row in rows}.values()
    return [(value, [row for row in rows if row[key] == value]) for value in values]


def _column(rows: Rows, name: str) -> Any:
    return np.array([row[name] for row in rows]) / (1e6 if name == "rate" else 1)


def _line(ax: Axes, rows: Rows, x: str, y: str = "dep", bars: bool = False, **style: Any) -> None:
    errors = _column(rows, f"{y}_error") if bars else None
    style = style if len(rows) > 1 else _DOTS | style
    ax.errorbar(_column(rows, x), _column(rows, y), errors, elinewidth=0.8, **style)


def _methods(ax: Axes, rows: Rows, x: str, colour: str) -> None:
    """A curve for each method, with one standard error on simulations and on the KL metric."""
    styles, barred = (_PLANNER_STYLES, "kl") if x == "rate" else (METHOD_STYLES, "simulated")
    for method, curve in _split(rows, "method"):
        _line(ax, curve, x, bars=method == barred, color=colour, **styles[method])
        if method == "optimal":
            rates, low, high = (_column(curve, name) for name in (x, "dep", "upper_bound"))
            ax.fill_between(rates, low, high, color=colour, alpha=0.3, linewidth=0)
    ax.set_ylim(-0.03, 1.03)


def _no_route(ax: Axes, rows: Rows, colour: str) -> None:
    curve = _split(rows, "method")[0][1]
    ax.plot(_column(curve, "rate"), 100 * (1 - _column(curve, "feasible")), ".-", color=colour)


def _finish(
    figure: Figure, x: str, styles: Styles, colours: Mapping[str, str], band: bool = False
) -> Figure:
    """Label the bottom axes, and put the legends outside them all, where they cover no curve."""
    for ax in figure.axes:
        place = ax.get_subplotspec()
        if place is not None and place.is_last_row():
            ax.set_xlabel(_LABELS[x])
    keys: list[Any] = [Line2D([], [], color="#444444", label=k, **v) for k, v in styles.items()]
    keys += [Patch(color="#444444", alpha=0.3, linewidth=0, label="Not ruled out")] * band
    patches = [Patch(color=colour, label=label) for label, colour in colours.items()]
    figure.legend(handles=keys, loc="outside upper center", ncols=5, columnspacing=1.2)
    if patches:
        figure.legend(handles=patches, loc="outside lower center", ncols=min(len(patches), 4))
    return figure


def _keys(rows: Rows, names: Mapping[str, str]) -> Styles:
    present = {row["method"] for row in rows}
    styles = _PLANNER_STYLES if names is _PLANNERS else METHOD_STYLES
    return {label: styles[method] for method, label in names.items() if method in present}


def _count_colours(rows: Rows) -> dict[str, str]:
    return {f"$J$ = {count}": warden_colour(count) for count, _ in _split(rows, "warden_count")}


def _panels(rows: Rows, key: str, title: str) -> Figure:
    """Figures 2 and 3: the five methods, in a panel for each value of ``key``.

    The other panels' exact curves stand behind in grey, for comparison.
    """
    panels = _split(rows, key)
    across = min(len(panels), 2)
    down = -(-len(panels) // across)
    figure, axes = plt.subplots(
        down, across, sharex=True, sharey=True, squeeze=False, figsize=(6.8, 1.3 + 2.3 * down)
    )
    for ax, (value, panel) in zip(axes.flat, panels, strict=False):
        for _, other in _split([row for row in rows if row["method"] == "exact"], key):
            _line(ax, other, "power", color="#c4c4c4", linewidth=0.9, zorder=1)
        _methods(ax, panel, "power", warden_colour(panel[0]["warden_count"]))
        ax.set_title(title.format(value))
    for ax in axes[:, 0]:
        ax.set_ylabel("Mean DEP")
    axes[-1, -1].set_visible(len(panels) == axes.size)
    return _finish(figure, "power", _keys(rows, _SCORES), {})


def _figure_4(rows: Rows) -> Figure:
    figure, ax = plt.subplots(figsize=(6.4, 4.4))
    for count, curves in _split(rows, "warden_count"):
        _methods(ax, curves, "blocklength", warden_colour(count))
    ax.set_ylabel("Mean DEP")
    return _finish(figure, "blocklength", _keys(rows, _SCORES), _count_colours(rows))


def _figure_5(rows: Rows) -> Figure:
    figure, ax = plt.subplots(figsize=(6.4, 4.4))
    for count, curves in _split(rows, "warden_count"):
        for model, curve in _split(curves, "wardens"):
            _line(ax, curve, "power", color=warden_colour(count), **_MODELS[model])
    ax.set(ylabel="Mean DEP", ylim=(-0.03, 1.03))
    styles = {model.capitalize(): style for model, style in _MODELS.items()}
    return _finish(figure, "power", styles, _count_colours(rows))


def _planned(columns: int) -> tuple[Figure, Any]:
    figure, axes = plt.subplots(
        2,
        columns,
        sharex=True,
        sharey="row",
        squeeze=False,
        height_ratios=(4, 1),
        figsize=(6.8, 5.4),
    )
    axes[0, 0].set_ylabel("Mean DEP of the chosen route")
    axes[1, 0].set_ylabel("No route (%)")
    return figure, axes


def _figure_6(rows: Rows) -> Figure:
    (figure, axes), colours = _planned(1), {}
    for used, curves in _split(rows, "modalities"):
        colour = colours[", ".join(f"m{m}" for m in used)] = modality_colour(used[-1] - 1)
        _methods(axes[0, 0], curves, "rate", colour)
        _no_route(axes[1, 0], curves, colour)
    return _finish(figure, "rate", _keys(rows, _PLANNERS), colours, band=True)


def _figure_7(rows: Rows) -> Figure:
    figure, axes = _planned(2)
    for (top, bottom), (model, panel) in zip(axes.T, _split(rows, "wardens"), strict=True):
        top.set_title(f"{model.capitalize()} wardens")
        for count, curves in _split(panel, "warden_count"):
            _methods(top, curves, "rate", warden_colour(count))
        _no_route(bottom, curves, "#444444")  # The same for every J: they share their links.
    return _finish(figure, "rate", _keys(rows, _PLANNERS), _count_colours(rows), band=True)


def _figure_8(rows: Rows) -> Figure:
    figure, (left, right) = plt.subplots(1, 2, sharex=True, figsize=(6.8, 4))
    markers = {f"m{m}": {"marker": modality_style(m - 1)["marker"]} for m in rows[0]["modalities"]}
    for count, curve in _split(rows, "warden_count"):
        style: dict[str, Any] = {"color": warden_colour(count), "linewidth": 1.2}
        _line(left, curve, "rate", "hops", bars=True, **style)
        for name, marker in markers.items():
            _line(right, curve, "rate", f"share_{name}", markersize=4.5, **style | marker)
    for name in markers:
        end = rows[-1]["rate"] / 1e6, rows[-1][f"share_{name}"]
        right.annotate(name, end, xytext=(7, 0), textcoords="offset points", va="center")
    left.set(title="(a) Length of the route", ylabel="Mean number of hops")
    right.set(title="(b) Use of the modalities", ylabel="Mean share of the hops")
    right.set_ylim(bottom=0)
    return _finish(figure, "rate", markers, _count_colours(rows))


PAPER_FIGURES: dict[int, Callable[[Rows], Figure]] = {
    2: lambda rows: _panels(rows, "route", "Route {}"),
    3: lambda rows: _panels(rows, "warden_count", "$J$ = {}"),
    4: _figure_4,
    5: _figure_5,
    6: _figure_6,
    7: _figure_7,
    8: _figure_8,
}
