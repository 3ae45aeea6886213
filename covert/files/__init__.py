"""Users' own networks, from arrays of channels or from tables of gains or positions."""

from covert.files.reader import EXAMPLES, read_network

__all__ = ["EXAMPLES", "read_network"]
