"""What a claim is, and the margins that give the paper's adjectives a size.

The margins are round numbers, and are not to be adjusted to the results.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from covert.experiments.claims.evidence import Curve, Evidence
from covert.experiments.claims.rules import Effect, Rule
from covert.experiments.estimates import Estimate

AGREE = 0.02  # in DEP: "matches", "tight", "nearly identical"
LARGE = 0.05  # in DEP: the line between "near" and "markedly", "substantially" or "loose"
SHARE = 0.1  # of the hops: the line between "comparable" and "surges"
POSITIVE, MARKED, CLOSE = Rule(above=0), Rule(above=LARGE), Rule(above=-AGREE, below=AGREE)

Found = Iterator[Mapping[str, Effect]]
Measure = Callable[[Evidence], Found]


class Claim(NamedTuple):
    """A statement, where the paper makes it, what we measure, and the rule that judges it."""

    name: str
    statement: str
    source: str
    effect: str
    rule: Rule
    measure: Measure


def claim(source: str, rule: Rule, effect: str) -> Callable[[Measure], Claim]:
    """Make a claim of a function that yields its effects, and whose docstring states it."""
    return lambda f: Claim(f.__name__, f.__doc__ or f.__name__, source, effect, rule, f)


def averages(curves: Iterable[Curve]) -> dict[str, Estimate]:
    return {curve.name: curve.average() for curve in curves}


def rises(counts: Iterable[int], value: Callable[[int], Estimate]) -> dict[str, Estimate]:
    return {f"J = {a} to {b}": value(b) - value(a) for a, b in pairwise(counts)}
