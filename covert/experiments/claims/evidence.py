"""The curves on which the claims are judged, in the book's scenario and in five others."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from covert.experiments.claims.rules import LEAST_DRAWS
from covert.experiments.draws import ScatteredScenario
from covert.experiments.estimates import Estimate
from covert.experiments.figures import figure_points, grid, modality_sets
from covert.experiments.points import Point, RoutePoint
from covert.experiments.results import Results
from covert.experiments.settings import Settings
from covert.experiments.sweeps import sweep
from covert.model import Scenario
from covert.units import format_quantity

Effects = dict[str, Estimate]


@dataclass(frozen=True)
class Curve:
    """Means along one axis of a figure. The methods turn them into effects for a rule."""

    name: str
    unit: str
    points: dict[float, Estimate]

    def __sub__(self, other: "Curve") -> "Curve":
        return replace(self, points={x: y - other.points[x] for x, y in self.points.items()})

    def average(self) -> Estimate:
        first, *rest = self.points.values()
        return sum(rest, first) / len(self.points)

    def each(self) -> Effects:
        return {self._at(x): y for x, y in self.points.items()}

    def falls(self) -> Effects:
        """How much it falls from each point to the next."""
        return {self._at(a, b): self.points[a] - self.points[b] for a, b in pairwise(self.points)}

    def flattens(self) -> Effects:
        """Its first fall, less what each later slope would give over the same distance."""
        falls, widths = list(self.falls().items()), np.diff(list(self.points))
        return {
            where: falls[0][1] - fall * (widths[0] / width)
            for (where, fall), width in zip(falls[1:], widths[1:], strict=True)
        }

    def _at(self, *xs: float) -> str:
        places = " to ".join(format_quantity(x, self.unit) if self.unit else f"{x:g}" for x in xs)
        return f"{self.name}, {'' if self.unit else 'L = '}{places}"


def alternatives(scenario: Scenario) -> dict[str, Scenario]:
    """The scenario under other answers to what the paper leaves open."""

    def scaled(factor: float) -> Scenario:
        positions = scenario.node_positions * factor
        return replace(scenario, side=scenario.side * factor, positions=positions.tolist())

    def tilted(step: float) -> Scenario:
        tilt = np.linspace(1 - step, 1 + step, len(scenario.frequency))
        return replace(scenario, exponent=tuple(tilt * scenario.exponent))

    return {
        "smaller area": scaled(0.6),
        "larger area": scaled(1.2),
        "exponents rising": tilted(1 / 15),
        "exponents falling": tilted(-1 / 15),
        "scattered relays": ScatteredScenario(**vars(scenario)),
    }


class Evidence:
    """Every curve of Figures 2–8, and the few more that the paper's remarks call for.

    Under an alternative scenario the costly curves, the fixed routes' and the optimum's, get a
    quarter of the draws.
    """

    def __init__(self, settings: Settings, alternative: str | None = None) -> None:
        self.settings, scenario = settings, settings.scenario
        draws, plan_draws, optimum_draws = settings.draws, settings.plan_draws, settings.plan_draws
        if alternative is not None:
            scenario = alternatives(scenario)[alternative]
            draws, optimum_draws = (min(n, max(n // 4, LEAST_DRAWS)) for n in (draws, plan_draws))

        stages = [None, *alternatives(scenario)]
        stage = stages.index(alternative) + 1

        def run(what: str, points: list[Point], draws: int) -> Results:
            label = f"{what} ({stage} of {len(stages)}: {alternative or 'our scenario'})"
            return sweep(points, scenario, draws=draws, seed=settings.seed, label=label)

        fixed = [point for number in (2, 3, 4, 5) for point in figure_points(number, settings)]
        powers, counts, methods = settings.powers, settings.warden_counts, ("exact", "separate")
        fixed += grid(RoutePoint, route=[2], warden_count=counts, method=methods, power=powers)
        fixed += grid(RoutePoint, warden_count=[1], wardens=["non-colluding"], power=powers)
        planned = [point for number in (6, 7, 8) for point in figure_points(number, settings)]
        self._fixed = run("Fixed routes", fixed, draws)
        self._planned = run(
            "Algorithm 1", [p for p in planned if p.method != "optimal"], plan_draws
        )
        self._optimal = run("Optimum", [p for p in planned if p.method != "per-hop"], optimum_draws)

    def power(
        self, count: int, wardens: str = "colluding", method: str = "exact", route: int = 1
    ) -> Curve:
        """A curve of Figure 2, 3 or 5."""
        where = {"route": route, "warden_count": count, "wardens": wardens, "method": method}
        where["blocklength"] = self.settings.scenario.blocklength
        points = {x: self._fixed.mean("dep", power=x, **where) for x in self.settings.powers}
        return Curve(f"Route {route}, {_wardens(count, wardens)}", "W", points)

    def length(self, count: int, method: str = "exact") -> Curve:
        """A curve of Figure 4."""
        where = {"route": 1, "warden_count": count, "wardens": "non-colluding", "method": method}
        where["power"] = self.settings.scenario.max_power
        lengths = self.settings.blocklengths
        points = {float(x): self._fixed.mean("dep", blocklength=x, **where) for x in lengths}
        return Curve(f"Figure 4, J = {count}", "", points)

    def rate(
        self,
        count: int,
        wardens: str = "colluding",
        method: str = "kl",
        modalities: tuple[int, ...] | None = None,
        quantity: str = "dep",
        *,
        with_optimum: bool = False,
    ) -> Curve:
        """A curve of Figure 6, 7 or 8; if ``with_optimum``, on the draws that the optimum has."""
        every = modality_sets(self.settings)[-1]
        used, results = modalities or every, self._optimal if with_optimum else self._planned
        where = {"warden_count": count, "wardens": wardens, "method": method, "modalities": used}
        points = {x: results.mean(quantity, rate=x, **where) for x in self.settings.rates}
        subset = "" if used == every else f" on {'+'.join(f'm{m + 1}' for m in used)}"
        return Curve(_wardens(count, wardens) + subset, "bit/s", points)


def _wardens(count: int, wardens: str) -> str:
    return "J = 1" if count == 1 else f"J = {count} {wardens}"
