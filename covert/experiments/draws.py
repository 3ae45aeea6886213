"""The random networks behind a sweep. Each has its own seed, so any worker can make any one."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from covert import checks
from covert.arrays import ComplexArray
from covert.model import Network, Scenario
from covert.model.scenario import draw_fading

T = TypeVar("T")


def nth_network(scenario: Scenario, seed: int, index: int) -> Network:
    """Draw number ``index``, from 0, of every sweep with this scenario and seed.

    Examples
    --------
    >>> nth_network(Scenario(), seed=1, index=7) == nth_network(Scenario(), seed=1, index=7)
    True
    """
    return scenario.draw(_stream(seed, index))


class Batch:
    """Consecutive draws, and whatever several points would otherwise each compute from them.

    Parameters
    ----------
    most_wardens
        The largest J that will be asked for.
    """

    def __init__(self, scenario: Scenario, seed: int, indices: range, most_wardens: int) -> None:
        self.scenario = scenario
        self.seed = seed
        self.indices = indices
        self._most_wardens = most_wardens
        self._shared: dict[tuple[Hashable, ...], Any] = {}

    def shared(self, make: Callable[..., T], *arguments: Hashable) -> T:
        """``make(self, *arguments)``, computed only the first time."""
        key = (make, *arguments)
        if key not in self._shared:
            self._shared[key] = make(self, *arguments)
        value: T = self._shared[key]
        return value

    def networks(self, warden_count: int) -> list[Network]:
        """The networks that the scenario draws with that many wardens."""
        return self.shared(_networks, warden_count)

    def first_network(self, warden_count: int) -> Network:
        """The first of them, which tells their size and their settings."""
        if is_built_in(self.scenario):
            return self.shared(_first_network, warden_count)
        return self.networks(warden_count)[0]

    def warden_channels(self, warden_count: int) -> list[ComplexArray]:
        """Their channels over the root of the noise power, each ``[node, warden, modality]``."""
        return self.shared(_warden_channels, warden_count)

    def nesting(self, warden_count: int) -> tuple[int, slice]:
        """A number of wardens to draw, and those of them who make the draws of ``warden_count``.

        The package's scenarios draw the same links and first wardens for any J, so one draw
        serves them all. A user's scenario may not.
        """
        if self.shared(_nests, warden_count, self._most_wardens):
            return self._most_wardens, slice(warden_count)
        return warden_count, slice(None)

    def stream(self, *name: int) -> np.random.Generator:
        """A stream for symbols and noise, apart from the networks' and from any other name's."""
        seeds = np.random.SeedSequence(self.seed, spawn_key=(self.indices.start, *name))
        return np.random.Generator(np.random.SFC64(seeds))  # quicker than the default


def _networks(batch: Batch, warden_count: int) -> list[Network]:
    scenario = replace(batch.scenario, warden_count=warden_count)
    return [nth_network(scenario, batch.seed, index) for index in batch.indices]


def _first_network(batch: Batch, warden_count: int) -> Network:
    scenario = replace(batch.scenario, warden_count=warden_count)
    return nth_network(scenario, batch.seed, batch.indices.start)


def _nests(batch: Batch, few: int, many: int) -> bool:
    if few >= many or not is_built_in(batch.scenario):
        return False
    # A reader may have changed Scenario.draw in place, so one draw is checked.
    small = batch.first_network(few)
    large = batch.first_network(many)
    return (
        np.array_equal(small.link_channels, large.link_channels)
        and np.array_equal(small.warden_channels, large.warden_channels[:, :few])
        and np.array_equal(small.warden_noise, large.warden_noise[:few])
    )


def _warden_channels(batch: Batch, warden_count: int) -> list[ComplexArray]:
    if type(batch.scenario) is Scenario:
        channels = _only_warden_channels(batch, warden_count)
        first = batch.first_network(warden_count)
        is_unedited = np.allclose(channels[0], first.warden_channels, rtol=1e-12, atol=0)
        if is_unedited:  # a reader may have changed Scenario.draw in place
            return list(channels / np.sqrt(first.warden_noise))
    networks = batch.networks(warden_count)
    return [each.warden_channels / np.sqrt(each.warden_noise) for each in networks]


def _only_warden_channels(batch: Batch, warden_count: int) -> ComplexArray:
    """Those of ``Scenario.draw``, without the time that building and checking a network takes."""
    scenario = batch.scenario
    fading = []
    places = []
    for index in batch.indices:
        drawn = draw_fading(scenario, _stream(batch.seed, index), warden_count)
        fading.append(drawn.wardens)
        places.append(drawn.warden_positions)
    gains = scenario.mean_gains(np.concatenate(places))
    channels: ComplexArray = np.stack(fading) * np.sqrt(np.split(gains, len(places), axis=1))
    return channels


def _stream(seed: int, index: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(index,)))


def is_built_in(scenario: Scenario) -> bool:
    """Whether all the code that draws this scenario's networks is the package's own."""
    return type(scenario) in (Scenario, ScatteredScenario)


class ScatteredScenario(Scenario):
    """A scenario whose relays fall uniformly on the square, afresh in each draw."""

    def draw(
        self, rng: np.random.Generator | int, warden_positions: ArrayLike | None = None
    ) -> Network:
        rng = checks.generator(rng)
        positions = self.node_positions
        positions[1:-1, :2] = rng.uniform(0, self.side, (self.node_count - 2, 2))
        values: dict[str, Any] = vars(self) | {"positions": positions}
        return Scenario(**values).draw(rng, warden_positions)
