"""What the wardens hear of each node, computed once for all the routes through a network."""

from typing import NamedTuple, Self

import numpy as np

from covert.arrays import ComplexArray, FloatArray
from covert.detection import warden_snrs
from covert.model import Hop, Network
from covert.model.network import snr_per_watt
from covert.routing.weights import kl_weight


class Leakage(NamedTuple):
    """What one watt gives the wardens, ``[transmitter, modality, warden]``."""

    snrs: FloatArray  # Eq. 2
    amplitudes: ComplexArray  # the channels over the root of the noise (Eq. 16)
    blocklength: int

    @classmethod
    def of(cls, network: Network, wardens: slice = slice(None)) -> Self:
        """The leakage to these of the network's wardens: by default, to all."""
        channels = network.warden_channels[:, wardens].swapaxes(1, 2)
        noise = network.warden_noise[wardens].T
        return cls(snr_per_watt(channels, noise), channels / np.sqrt(noise), network.blocklength)


def leakage_shares(network: Network, hops: tuple[Hop, ...]) -> tuple[float, ...]:
    """Each hop's share of the SNR summed over all hops and wardens (Eq. 59)."""
    shares = kl_weight(warden_snrs(network, hops))
    if shares.any():
        shares /= shares.sum()
    return tuple(shares.tolist())
