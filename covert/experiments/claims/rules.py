"""Rules that turn measured effects into a verdict."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from covert.experiments.estimates import Estimate

HOLDS, FAILS, UNDECIDED = "holds", "does not hold here", "too few draws to tell"
CONFIDENCE = 0.95
LEAST_DRAWS = 10  # From fewer, a standard error is itself too rough to judge by.

# A pair gives the least and the most that an effect can be, where a search was cut short.
Effect = Estimate | tuple[Estimate, Estimate]


class Judgement(NamedTuple):
    """A verdict, with the comparison that is least favourable to the claim."""

    verdict: str
    where: str
    effect: float
    low: float
    high: float

    def __str__(self) -> str:
        if math.isnan(self.effect):
            return f"no value ({self.where})"
        # Two digits of the interval's width; below 1e-12 a difference of DEPs is round-off.
        width = self.high - self.low
        places = min(max(1 - math.floor(math.log10(width)), 0), 12) if width > 1e-12 else 3
        effect, low, high = (f"{round(x, places) + 0:.{places}f}" for x in self[2:])
        return f"{effect} [{low}, {high}] at {self.where}"


@dataclass(frozen=True)
class Rule:
    """Every effect must lie strictly between ``above`` and ``below``.

    A claim holds if every effect's interval lies inside that range, and does not hold if any
    lies wholly outside it. Otherwise there are too few draws to tell. The intervals are widened
    (Bonferroni) so that all of them together have 95% confidence.

    Examples
    --------
    >>> print(Rule(above=0), Rule(below=0.05), Rule(above=-0.02, below=0.02), sep="; ")
    above 0; below 0.05; within ±0.02
    """

    above: float = -math.inf
    below: float = math.inf

    def __post_init__(self) -> None:
        if not self.above < self.below:
            raise ValueError(f"above must be less than below, got {self.above} and {self.below}")

    def __str__(self) -> str:
        if self.above == -self.below:
            return f"within ±{self.below:g}"
        limits = (f"{side} {x:g}" for side, x in vars(self).items() if math.isfinite(x))
        return " and ".join(limits)

    def judge(self, effects: Mapping[str, Effect]) -> Judgement:
        """The verdict on some effects, each under a description of where it was measured."""
        confidence = 1 - (1 - CONFIDENCE) / max(len(effects), 1)
        each = [self._judge_one(where, effect, confidence) for where, effect in effects.items()]
        nothing = Judgement(UNDECIDED, "nothing to compare", math.nan, math.nan, math.nan)
        return min(each, key=self._favour, default=nothing)

    def _judge_one(self, where: str, effect: Effect, confidence: float) -> Judgement:
        least, most = effect if isinstance(effect, tuple) else (effect, effect)
        low, high = least.interval(confidence)[0], most.interval(confidence)[1]
        verdict = UNDECIDED
        if min(least.count, most.count) >= LEAST_DRAWS:
            if self.above < low and high < self.below:
                verdict = HOLDS
            elif high <= self.above or low >= self.below:
                verdict = FAILS
        return Judgement(verdict, where, least.value, low, high)

    def _favour(self, judgement: Judgement) -> tuple[int, float]:
        room = min(judgement.effect - self.above, self.below - judgement.effect)
        rank = (FAILS, UNDECIDED, HOLDS).index(judgement.verdict)
        return rank, math.inf if math.isnan(room) else round(
            room, 12
        )  # round-off must not break ties
