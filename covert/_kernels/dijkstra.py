"""Dijkstra's algorithm, compiled. ``routing/paths.py`` has the plain version, which says more."""

import numpy as np

from covert._kernels.jit import compiled
from covert.arrays import FloatArray, IntArray

_LARGEST = float(np.finfo(float).max)
_SETTLED = -1.0  # a limit that every path exceeds


@compiled
def fill_shortest_path(
    path: IntArray,
    first: IntArray,
    transmitter: IntArray,
    receiver: IntArray,
    weights: FloatArray,
    source: int,
    destination: int,
    tie: float,
) -> int:
    """Put the links of the shortest path in ``path``, and count them: 0 if there is no path."""
    nodes = len(first) - 1
    distance = np.empty(nodes)
    limit = np.empty(nodes)  # a longer path to the node neither beats the best nor ties with it
    work = np.empty((3, nodes), np.int64)
    hops = work[0]  # of the best path so far to each node
    arrival = work[1]  # that path's last link
    frontier = work[2]  # the nodes that are reached but not settled
    for v in range(nodes):
        distance[v] = np.inf
        limit[v] = _LARGEST
        hops[v] = arrival[v] = 0
    margin = 1 + tie
    distance[source] = 0.0
    frontier[0] = source
    waiting = 1
    while waiting:
        nearest = 0
        u = frontier[0]
        for place in range(1, waiting):
            v = frontier[place]
            if distance[v] < distance[u] or (
                distance[v] == distance[u] and (hops[v], v) < (hops[u], u)
            ):
                nearest = place
                u = v
        if u == destination:
            break
        waiting -= 1
        frontier[nearest] = frontier[waiting]
        limit[u] = _SETTLED
        so_far = distance[u]
        steps = hops[u] + 1
        for link in range(first[u], first[u + 1]):
            v = receiver[link]
            total = so_far + weights[link]
            if total > limit[v]:
                continue
            if total * margin < distance[v] or (steps, link) < (hops[v], arrival[v]):
                if distance[v] == np.inf:
                    frontier[waiting] = v
                    waiting += 1
                distance[v] = min(total, distance[v])
                limit[v] = distance[v] * margin
                hops[v] = steps
                arrival[v] = link

    v = destination
    for place in range(hops[destination] - 1, -1, -1):
        path[place] = arrival[v]
        v = transmitter[arrival[v]]
    return int(hops[destination])
