"""The paper's statements about planned routes (Section VI-B and a remark), in our words."""

from collections.abc import Mapping

from covert.detection.spectrum import WARDEN_MODELS
from covert.experiments.claims.claim import (
    CLOSE,
    LARGE,
    MARKED,
    POSITIVE,
    SHARE,
    Found,
    averages,
    claim,
    rises,
)
from covert.experiments.claims.evidence import Curve, Evidence
from covert.experiments.claims.rules import Effect, Rule
from covert.experiments.estimates import Estimate
from covert.experiments.figures import modality_sets


def _loss(
    e: Evidence, count: int, wardens: str, used: tuple[int, ...] | None
) -> Mapping[str, Effect]:
    quick = e.rate(count, wardens, "kl", used, with_optimum=True)
    least, most = (
        (e.rate(count, wardens, "optimal", used, quantity, with_optimum=True) - quick).each()
        for quantity in ("dep", "upper_bound")
    )
    return {where: (least[where], most[where]) for where in least}


def _shares(e: Evidence, count: int) -> list[Curve]:
    return [e.rate(count, quantity=f"share_m{m + 1}") for m in modality_sets(e.settings)[-1]]


@claim("Figs. 6, 7", Rule(below=LARGE), effect="optimum minus Algorithm 1")
def near_optimal(e: Evidence) -> Found:
    """Algorithm 1 is near-optimal against colluding wardens."""
    yield from (_loss(e, 2, "colluding", used) for used in modality_sets(e.settings))
    yield from (_loss(e, j, "colluding", None) for j in e.settings.plan_warden_counts)


@claim("Fig. 7, Remark 3", Rule(below=LARGE), effect="optimum minus Algorithm 1")
def near_optimal_alone(e: Evidence) -> Found:
    """Algorithm 1 is near-optimal against non-colluding wardens."""
    yield from (_loss(e, j, "non-colluding", None) for j in e.settings.plan_warden_counts)


@claim("Fig. 6", MARKED, effect="all modalities minus m1 alone, averaged over rate")
def diversity(e: Evidence) -> Found:
    """All the modalities hide much better than one."""
    if len(modality_sets(e.settings)) > 1:
        yield averages([e.rate(2) - e.rate(2, modalities=(0,))])


@claim("Fig. 6", CLOSE, effect="per-hop minus KL")
def metrics_agree(e: Evidence) -> Found:
    """The per-hop metric routes as well as the KL metric."""
    for used in modality_sets(e.settings):
        yield (e.rate(2, method="per-hop", modalities=used) - e.rate(2, modalities=used)).each()


@claim("Fig. 7", POSITIVE, effect="the fall at each step of rate")
def rate_costs(e: Evidence) -> Found:
    """A higher rate lowers the optimized DEP."""
    yield from (e.rate(j, w).falls() for j in e.settings.plan_warden_counts for w in WARDEN_MODELS)


@claim("Fig. 7", POSITIVE, effect="non-colluding minus colluding")
def planned_collusion(e: Evidence) -> Found:
    """Collusion lowers the optimized DEP too."""
    counts = [j for j in e.settings.plan_warden_counts if j > 1]
    yield from ((e.rate(j, "non-colluding") - e.rate(j)).each() for j in counts)


@claim("Fig. 7", POSITIVE, effect="the growth with J of the gap, averaged over rate")
def planned_gap_widens(e: Evidence) -> Found:
    """On planned routes, collusion is worth more as J grows."""
    counts = e.settings.plan_warden_counts
    yield rises(counts, lambda j: (e.rate(j, "non-colluding") - e.rate(j)).average())


@claim("Fig. 8a", POSITIVE, effect="the rise at each step of rate")
def hops_rise(e: Evidence) -> Found:
    """Higher rates take more hops."""
    for j in e.settings.plan_warden_counts:
        yield {where: -1 * fall for where, fall in e.rate(j, quantity="hops").falls().items()}


@claim(
    "Fig. 8a",
    Rule(below=0),
    effect="the change in hops from each J to the next, averaged over rate",
)
def hops_fall(e: Evidence) -> Found:
    """More wardens call for fewer hops."""
    yield rises(e.settings.plan_warden_counts, lambda j: e.rate(j, quantity="hops").average())


@claim("Fig. 8b", Rule(-SHARE, SHARE), effect="each share at the least rate, minus 1/M")
def even_shares(e: Evidence) -> Found:
    """At low rates the modalities are used about equally."""
    for j in e.settings.plan_warden_counts:
        shares = [curve.points[e.settings.rates[0]] for curve in _shares(e, j)]
        yield {f"J = {j}, m{m}": share - 1 / len(shares) for m, share in enumerate(shares, 1)}


@claim("Fig. 8b", Rule(above=SHARE), effect="its share at the greatest rate, minus at the least")
def first_modality(e: Evidence) -> Found:
    """At high rates m1 takes over."""
    for j in e.settings.plan_warden_counts:
        first, *later = _shares(e, j)[0].points.values()
        yield {f"J = {j}": later[-1] - first} if later else {}


@claim(
    "Fig. 8b", Rule(below=0), effect="the change with J of the largest share, averaged over rate"
)
def shares_spread(e: Evidence) -> Found:
    """More wardens even out the use of the modalities."""

    def largest(count: int) -> Estimate:
        return max((curve.average() for curve in _shares(e, count)), key=lambda mean: mean.value)

    yield rises(e.settings.plan_warden_counts, largest)
