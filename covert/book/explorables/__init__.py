"""Figures that a reader can move, on a static page.

Python computes every state in advance. The page carries those numbers, and its script only draws.
"""

from covert.book.explorables.page import Explorable
from covert.book.explorables.power import explore_power
from covert.book.explorables.warden import explore_warden, move_warden

__all__ = ["Explorable", "explore_power", "explore_warden", "move_warden"]
