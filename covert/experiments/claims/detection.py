"""The paper's statements about fixed routes (Section VI-A and two remarks), in our words."""

from itertools import pairwise

from covert.experiments.claims.claim import (
    CLOSE,
    LARGE,
    MARKED,
    POSITIVE,
    Found,
    averages,
    claim,
    rises,
)
from covert.experiments.claims.evidence import Curve, Evidence
from covert.experiments.claims.rules import Rule


def _against_power(e: Evidence, method: str = "exact") -> list[Curve]:
    """The curves of Figures 2 and 3."""
    counts = sorted({1, *e.settings.warden_counts})
    return [e.power(1, method=method, route=2), *(e.power(j, method=method) for j in counts)]


def _curves(e: Evidence, method: str = "exact") -> list[Curve]:
    """The curves of Figures 2, 3 and 4."""
    return _against_power(e, method) + [e.length(j, method) for j in e.settings.warden_counts]


def _less(first: list[Curve], second: list[Curve]) -> list[Curve]:
    return [a - b for a, b in zip(first, second, strict=True)]


@claim("Figs. 2–4", POSITIVE, effect="the fall at each step of the axis")
def falls(e: Evidence) -> Found:
    """More power, or a longer block, lowers the DEP."""
    yield from (curve.falls() for curve in _curves(e))


@claim(
    "Figs. 3, 4", POSITIVE, effect="the first fall minus each later one, scaled to the same step"
)
def steepest_first(e: Evidence) -> Found:
    """The DEP falls fastest at low power and short blocks."""
    yield from (curve.flattens() for curve in _curves(e))


@claim("Fig. 2", MARKED, effect="Route 1 minus Route 2, averaged over power")
def fewer_hops(e: Evidence) -> Found:
    """Three hops hide much better than five."""
    yield {"J = 1": (e.power(1) - e.power(1, route=2)).average()}


@claim("Figs. 2, 4", CLOSE, effect="simulated minus exact, averaged along each curve")
def simulation(e: Evidence) -> Found:
    """Simulation confirms the exact DEP."""
    yield averages(_less(_curves(e, "simulated"), _curves(e)))


@claim("Figs. 2–4", CLOSE, effect="gamma minus exact")
def gamma(e: Evidence) -> Found:
    """The gamma approximation is tight."""
    yield from (gap.each() for gap in _less(_curves(e, "gamma"), _curves(e)))


@claim("Figs. 2, 3", POSITIVE, effect="exact minus product")
def product_below(e: Evidence) -> Found:
    """The per-hop product understates the mean DEP."""
    yield from (gap.each() for gap in _less(_against_power(e), _against_power(e, "per-hop")))


@claim("Fig. 2", MARKED, effect="exact minus bound, averaged over power")
def kl_loose(e: Evidence) -> Found:
    """The KL bound is loose."""
    yield averages(e.power(1, route=r) - e.power(1, method="kl", route=r) for r in (1, 2))


@claim("Figs. 3, 4", POSITIVE, effect="the fall from each J to the next")
def more_wardens(e: Evidence) -> Found:
    """More wardens lower the DEP."""
    for a, b in pairwise(e.settings.warden_counts):
        yield (e.power(a) - e.power(b)).each() | (e.length(a) - e.length(b)).each()


@claim("Fig. 3", POSITIVE, effect="the growth with J of the fall at the first step of power")
def faster_with_wardens(e: Evidence) -> Found:
    """More colluding wardens make the DEP fall faster with power."""
    if len(e.settings.powers) > 1:
        yield rises(e.settings.warden_counts, lambda j: next(iter(e.power(j).falls().values())))


@claim(
    "Fig. 4",
    Rule(-LARGE, LARGE),
    effect="the gap to the curve of the least J, minus its average over L",
)
def mere_shift(e: Evidence) -> Found:
    """More non-colluding wardens only shift the curve down."""
    fewest, *others = e.settings.warden_counts
    for gap in (e.length(j) - e.length(fewest) for j in others):
        yield {where: value - gap.average() for where, value in gap.each().items()}


@claim("Fig. 5", MARKED, effect="non-colluding minus colluding, averaged over power")
def collusion(e: Evidence) -> Found:
    """Collusion lowers the DEP markedly, for any J > 1."""
    counts = [j for j in e.settings.warden_counts if j > 1]
    yield {f"J = {j}": (e.power(j, "non-colluding") - e.power(j)).average() for j in counts}


@claim("Fig. 5", POSITIVE, effect="the growth with J of the gap, averaged over power")
def gap_widens(e: Evidence) -> Found:
    """On a fixed route, collusion is worth more as J grows."""
    counts = e.settings.warden_counts
    yield rises(counts, lambda j: (e.power(j, "non-colluding") - e.power(j)).average())


@claim("Remark 1", Rule(-1e-9, 1e-9), effect="non-colluding minus colluding")
def one_warden(e: Evidence) -> Found:
    """For one warden the two models coincide."""
    yield (e.power(1, "non-colluding") - e.power(1)).each()


@claim("Remark 2", POSITIVE, effect="Route 2 heard apart, minus exact")
def together(e: Evidence) -> Found:
    """Hops heard together are easier to detect than apart."""
    for j in e.settings.warden_counts:
        yield (e.power(j, method="separate", route=2) - e.power(j, route=2)).each()
