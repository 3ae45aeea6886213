"""Routes as bare links, without powers."""

from covert.arrays import FloatArray
from covert.model import Hop
from covert.routing.links import Links

Link = tuple[int, int, int]  # transmitter, receiver, modality
Route = tuple[Link, ...]


def links_of(hops: tuple[Hop, ...]) -> Route:
    return tuple((hop.transmitter, hop.receiver, hop.modality) for hop in hops)


def with_powers(route: Route, powers: FloatArray) -> tuple[Hop, ...]:
    return tuple(Hop(*link, float(powers[link])) for link in route)


def cheapest_route(weights: FloatArray, source: int, destination: int) -> Route:
    """The shortest path under weights ``[transmitter, receiver, modality]``; empty if none."""
    links = Links.within(weights)  # each with its weight in place of a power
    return links_of(links.hops(links.shortest_path(links.power, source, destination)))
