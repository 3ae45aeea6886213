"""The links that can carry a rate, each at its least power (Eq. 71)."""

import functools
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from covert import checks
from covert.arrays import FloatArray, IntArray
from covert.model import Network, required_snr
from covert.model.network import index_of, snr_per_watt
from covert.model.route import Route

Modalities = Iterable[int | str] | None
_LARGEST = np.finfo(float).max


class Links(NamedTuple):
    """The usable links as a list, for the searches. Node u's start at index ``first[u]``."""

    first: IntArray
    transmitter: IntArray
    receiver: IntArray
    modality: IntArray
    power: FloatArray

    @classmethod
    def within(cls, powers: FloatArray, limit: float = _LARGEST) -> Self:
        """The links whose ``powers[transmitter, receiver, modality]`` are at most ``limit``."""
        node_count, _, modality_count = powers.shape
        flat = np.flatnonzero(powers <= limit)
        pair, modality = np.divmod(flat, modality_count)
        transmitter, receiver = np.divmod(pair, node_count)
        first = transmitter.searchsorted(np.arange(node_count + 1))
        return cls(first, transmitter, receiver, modality, powers[transmitter, receiver, modality])

    def only(self, kept: IntArray) -> Self:
        """The links with these rising indices."""
        return self._replace(
            first=kept.searchsorted(self.first),
            transmitter=self.transmitter[kept],
            receiver=self.receiver[kept],
            modality=self.modality[kept],
            power=self.power[kept],
        )

    def route(self, path: IntArray) -> Route:
        """The links with these indices."""
        ends = self.transmitter[path].tolist(), self.receiver[path].tolist()
        return tuple(zip(*ends, self.modality[path].tolist(), strict=True))


def modality_indices(network: Network, modalities: Modalities) -> list[int]:
    """The modalities that may be used, as rising indices."""
    if modalities is None:
        return list(range(network.modality_count))
    if isinstance(modalities, str) or not np.iterable(modalities):
        raise ValueError(f"modalities must be a list of indices or names, got {modalities!r}")
    indices = {index_of("modality", given, network.modality_names) for given in modalities}
    if not indices:
        raise ValueError("modalities must hold at least one modality, got none")
    return sorted(indices)


def needed_powers(network: Network, rate: float, modalities: list[int]) -> FloatArray:
    r"""The power at which each link just carries ``rate`` (Eqs. 71 and O1).

    .. math:: \hat{P}_{u,v,m} = \hat{\rho}_m \, \frac{N_{0,v} \, \Omega_m}{|h_{u,v,m}|^2}

    Here :math:`\hat{\rho}_m` is the :func:`covert.required_snr`, at which Eq. 7 equals the rate. It
    depends on the modality :math:`m` alone, so M root searches serve all links. The result is
    ``[transmitter, receiver, modality]``, and infinite for a missing link, or a modality that
    is not in ``modalities``.

    Examples
    --------
    >>> import covert
    >>> network = covert.Scenario().draw(1)
    >>> power = needed_powers(network, rate=1e6, modalities=[0])[0, 1, 0]
    >>> round(covert.route_rate(network, [(0, 1, 0, power)]))
    1000000
    """
    needed_snr = np.full(network.modality_count, np.inf)
    for modality in modalities:
        needed_snr[modality] = _required_snr(
            rate, network.bandwidth[modality], network.blocklength, network.error_probability
        )
    with np.errstate(divide="ignore", over="ignore", under="ignore"):
        snrs = snr_per_watt(network.link_channels, network.node_noise)
        # Stored by modality, since NumPy is slow along a short last axis.
        by_modality = np.divide(needed_snr[:, None, None], snrs.transpose(2, 0, 1), order="C")
    powers: FloatArray = by_modality.transpose(1, 2, 0)
    nodes = np.arange(network.node_count)
    powers[nodes, nodes] = np.inf
    return powers


@functools.lru_cache(maxsize=1024)  # a sweep asks the same of every draw
def _required_snr(rate: float, bandwidth: float, length: int, error_probability: float) -> float:
    return float(required_snr(rate, bandwidth, length, error_probability))


def least_powers(network: Network, rate: float, modalities: Modalities = None) -> FloatArray:
    r"""The least power at which each usable link carries ``rate`` (Eqs. 71 and 10).

    .. math:: \hat{P}_{u,v,m} = \hat{\rho}_m \, \frac{N_{0,v} \, \Omega_m}{|h_{u,v,m}|^2}
        \le P_\mathrm{max}

    Here :math:`\hat{\rho}_m` is the :func:`required_snr` on the modality :math:`m`. These are the
    links and powers from which every method of :func:`plan` chooses, and from which yours can.

    Parameters
    ----------
    rate
        In bit/s.
    modalities
        Those that may be used, by index or by name. By default, all.

    Returns
    -------
    array
        In W, ``[transmitter, receiver, modality]``. It is infinite where a link is missing, needs
        more than the network's ``max_power``, or is not on one of the ``modalities``.

    Examples
    --------
    >>> import covert
    >>> network = covert.Scenario().draw(1)
    >>> hop = covert.plan(network, 0, 35, rate=1e6).hops[0]
    >>> powers = least_powers(network, rate=1e6)
    >>> float(powers[hop.transmitter, hop.receiver, hop.modality]) == hop.power
    True
    """
    check_network(network)
    powers = needed_powers(network, checks.rate(rate), modality_indices(network, modalities))
    np.copyto(powers, np.inf, where=powers > network.max_power)
    return powers


def check_network(network: object) -> None:
    """Refuse anything but a network, and send a survey to its own planner."""
    if not isinstance(network, Network):
        kind = type(network).__name__
        advice = "; a survey has a planner of its own, Survey.plan" if kind == "Survey" else ""
        raise ValueError(f"network must be a Network, got a {kind}{advice}")
