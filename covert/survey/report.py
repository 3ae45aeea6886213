"""An assessment as text, as HTML and in plain types."""

from __future__ import annotations

import html
import math
import textwrap
from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from covert.table import Table, bullets, printable
from covert.units import (
    LEAST_PROBABILITY,
    format_log_probability,
    format_probability,
    format_quantity,
    format_upper_bound,
    to_db,
)

if TYPE_CHECKING:
    from covert.survey.assessment import Assessment

_MOST_LINKS = 12
_MOST_NODES = 40
_ROUGH = 0.25  # a mean whose relative standard error exceeds this rests on a few draws


def relative_error(found: Assessment) -> float:
    """The standard error of the mean DEP as a share of it, which cannot underflow."""
    if not found.unknown:
        return 0.0
    with np.errstate(under="ignore"):
        relative = np.exp(found.log_deps - found.log_dep)
        return float(relative.std(ddof=1) / math.sqrt(relative.size))


def as_dict(found: Assessment) -> dict[str, Any]:
    facts = {
        "hops": [],
        "rate": found.rate,
        "wardens": found.wardens,
        "method": found.method,
        "adapt": found.adapt,
        "message": found.message,
        "duration": found.duration,
        "bits": found.bits,
        "coverage": found.coverage,
        "dep": found.dep,
        "log_dep": found.log_dep,
        "lower_bound": found.lower_bound,
        "upper_bound": found.upper_bound,
        "proved": found.proved,
        "loudest_warden": found.loudest_warden,
        "filled_share": found.filled_share,
        "unknown": list(found.unknown),
        "draws": None,
        "dep_standard_error": None,
        "dep_5th_percentile": None,
        "outage": found.outage,
        "max_outage": found.max_outage,
        "warnings": list(found.warnings),
        "notes": list(found.notes),
    }
    if found.unknown:
        facts["draws"] = found.deps.size
        facts["dep_standard_error"] = found.dep_standard_error
        facts["dep_5th_percentile"] = found.dep_5th_percentile
    links = [dict(link) for link in found.links]
    if found.node_weights is None:
        return facts | {"hops": links}
    weights = {node: dict(row) for node, row in found.node_weights.items()}
    return facts | {"links": links, "node_weights": weights}


def as_text(found: Assessment) -> str:
    wrapper = textwrap.TextWrapper(80, subsequent_indent="  ", break_on_hyphens=False)
    findings = [_dep_line(found), *_warnings(found), *_details(found)]
    parts = [repr(table) for table in _tables(found)]
    parts.append("\n".join(wrapper.fill(printable(line)) for line in findings))
    parts.append(bullets(found.notes))
    return "\n\n".join(parts).rstrip()


def as_html(found: Assessment) -> str:
    def escaped(text: str) -> str:
        return html.escape(printable(text))

    tables = "".join(table._repr_html_() for table in _tables(found))
    findings = [escaped(_dep_line(found))]
    findings += [f"<strong>{escaped(warning)}</strong>" for warning in _warnings(found)]
    findings += map(escaped, _details(found))
    notes = "".join(f"<li>{escaped(note)}</li>" for note in found.notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{tables}'
        f"<p>{'<br>'.join(findings)}</p><ul>{notes}</ul></div>"
    )


def link_table(found: Assessment) -> Table:
    rate = format_quantity(found.rate, "bit/s")
    caption = f"at {rate} against {found.wardens} wardens (method: {found.method})"
    header = ["From", "To", "Modality"]
    if found.adapt:
        links = found.links[:_MOST_LINKS]
        share = "share"
        header += ["Mean power (dBm)", "Share of routes"]
        caption = f"Links used most {caption}"
    else:
        links = found.links
        share = "leakage_share"
        header += ["Power (dBm)", "Leakage"]
        caption = f"Route {caption}"
    rows = [
        (
            link["transmitter"],
            link["receiver"],
            link["modality"],
            f"{link['power_dbm']:.1f}",
            f"{link[share]:.1%}",
        )
        for link in links
    ]
    return Table(header, rows, caption)


def format_share(share: float) -> str:
    """A percentage that shows neither a small share as 0 nor a large one as 100.

    >>> format_share(0.088), format_share(2.4e-5), format_share(0.9999)
    ('8.8%', '0.0024%', 'over 99.9%')
    """
    if 0 < share < 0.001:
        return f"{100 * share:.2g}%"
    if 0.999 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}"


def busiest_nodes(found: Assessment, nodes: Collection[str]) -> list[str]:
    """All ``nodes`` or, if there are too many to show, those that send on the busiest links."""
    if len(nodes) <= _MOST_NODES:
        return list(nodes)
    senders = list(dict.fromkeys(link["transmitter"] for link in found.links))
    return [node for node in nodes if node in senders[:_MOST_NODES]]


def _tables(found: Assessment) -> list[Table]:
    if found.node_weights is None:
        return [link_table(found)]
    weights = found.node_weights
    caption = "Node weights: the wardens' mean SNR for one watt, in dB"
    nodes = busiest_nodes(found, weights)
    if len(nodes) < len(weights):
        caption += f" ({len(nodes)} of {len(weights)} nodes; the JSON has all)"
    rows = [(node, *(f"{to_db(w):.1f}" for w in weights[node].values())) for node in nodes]
    return [link_table(found), Table(["Node", *weights[nodes[0]]], rows, caption)]


def _warnings(found: Assessment) -> list[str]:
    return [f"Warning: {warning}" for warning in found.warnings]


def _dep_line(found: Assessment) -> str:
    dep = format_log_probability(found.log_dep)
    if not found.unknown:
        if found.filled_share:
            return f"DEP: {dep} (with the gains that warden_floor assumes)"
        return f"DEP: {dep} (exact)"

    draws = f"mean of {found.deps.size:,} draws"
    if found.dep_5th_percentile > LEAST_PROBABILITY:
        percentile = format_probability(found.dep_5th_percentile)
    else:
        percentile = format_log_probability(np.percentile(found.log_deps, 5, method="higher"))
    error = relative_error(found)
    if error > _ROUGH:
        estimate = f"roughly {dep} ({draws}, of which a few decide it)"
    elif found.dep_standard_error >= 0.001:
        estimate = f"{dep} ± {found.dep_standard_error:.4f} ({draws})"
    elif found.dep_standard_error > LEAST_PROBABILITY:
        estimate = f"{dep} ± {found.dep_standard_error:.2g} ({draws})"
    else:
        estimate = f"{dep} ({draws})"
    return f"DEP: {estimate}; 5th percentile {percentile}"


def _details(found: Assessment) -> list[str]:
    lines = [found.coverage]
    if found.lower_bound > 0:
        lines.append(f"Lower bound (KL): {format_probability(found.lower_bound)}")
    else:
        lines.append("Lower bound (KL): 0, which says nothing at so low a DEP")
    lines.append(_upper_bound_line(found))
    if found.outage is not None:
        lines.append(_outage_line(found, format_share(found.outage)))
    if found.loudest_warden is not None:
        who = "Warden who hears most"
        if "wardens" in found.unknown:
            who += " of those with a known place"
        lines.append(
            f"{who}: {found.loudest_warden} (SNR {to_db(found.loudest_snr):.1f} dB in all)"
        )
    return lines


def _upper_bound_line(found: Assessment) -> str:
    if found.upper_bound is None:
        return "Upper bound: none; no optimality is claimed"
    bound = format_upper_bound(found.upper_bound)
    if found.proved:
        return f"Upper bound: no route exceeds {bound} (proved)"
    return f"Upper bound: no route exceeds {bound} (the search is unfinished)"


def _outage_line(found: Assessment, share: str) -> str:
    if found.adapt:
        line = f"The power limit leaves no route in {share} of the draws"
    else:
        line = f"The power limit breaks the route in {share} of the draws"
    if found.max_outage is None:
        return line
    return f"{line} (limit: {format_share(found.max_outage)})"
