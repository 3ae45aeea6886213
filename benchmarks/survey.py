"""Planning on a table of positions: the search for a fixed route, and radios that adapt."""

import itertools
import time
from typing import Any

import numpy as np

import covert
from benchmarks.measure import in_new_process, peak_megabytes, show

RATE = 300e3
MAX_POWER = 30  # W, at which a fixed route across the 6 by 6 grid can keep an outage of 0.1
SIDE = 250  # m
WARDENS = ((65, 75), (204, 23))
OPTIONS: dict[str, dict[str, Any]] = {"optimal": {"method": "optimal"}, "adapt": {"adapt": True}}
# The way to plan, and the grid's rows and columns.
CASES = (("optimal", (6, 6)), ("optimal", (25, 40)), ("adapt", (6, 6)))


def _grid(rows: int, columns: int, placed: bool) -> covert.Survey:
    """Nodes on the scenario's square, with two wardens whose places are known or not."""
    places: list[Any] = [
        *itertools.product(np.linspace(0, SIDE, rows), np.linspace(0, SIDE, columns))
    ]
    roles = ["node"] * len(places)
    unknown = len(WARDENS)
    if placed:
        places += WARDENS
        roles += ["warden"] * len(WARDENS)
        unknown = 0
    x, y = np.transpose(places)
    table = {"x": x, "y": y, "role": roles}
    return covert.read_network(table, unknown_wardens=unknown, max_power=MAX_POWER)


def _row(way: str, size: tuple[int, int], placed: bool, wardens: str) -> list[str]:
    survey = _grid(*size, placed)
    request = (0, survey.network.node_count - 1, RATE, wardens)
    quick = survey.plan(*request)  # which also loads the kernels
    start = time.process_time()  # on one thread, and unlike the clock it ignores other programs
    found = survey.plan(*request, **OPTIONS[way])
    elapsed = time.process_time() - start
    return [
        way,
        f"{survey.network.node_count:,}",
        f"{wardens}, {'placed' if placed else 'unknown'}",
        f"{quick.dep:.3f}",
        f"{found.dep:.3f}",
        f"{elapsed:.1f}",
        f"{peak_megabytes():.0f}",
    ]


def run() -> None:
    rows = itertools.product(CASES, (True, False), ("colluding", "non-colluding"))
    show(
        "Planning on positions, J = 2",
        ["Way", "Nodes", "Wardens", "DEP of kl", "DEP", "Seconds", "Peak MB"],
        (in_new_process(_row, *case, placed, wardens) for case, placed, wardens in rows),
    )
