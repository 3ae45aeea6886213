"""Section II of the paper: networks, the scenario, rates and routes."""

from covert.model.network import Network
from covert.model.rate import link_rate, required_snr
from covert.model.route import Hop, make_route, route_rate
from covert.model.scenario import Scenario, path_gain

__all__ = [
    "Hop",
    "Network",
    "Scenario",
    "link_rate",
    "make_route",
    "path_gain",
    "required_snr",
    "route_rate",
]
