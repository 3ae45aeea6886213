"""Section VI of the paper: sweeps over random networks, the figures and the claims."""

from covert.experiments.settings import Settings, example_network

__all__ = ["Settings", "example_network"]
