"""Section V of the paper: choosing the route, its modalities and its powers."""

from covert.routing.links import NoRouteError
from covert.routing.planning import Plan, plan
from covert.routing.shortest import link_graph

__all__ = ["NoRouteError", "Plan", "link_graph", "plan"]
