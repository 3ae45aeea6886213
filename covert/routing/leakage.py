"""What the wardens hear of each node, computed once for all the routes through a network."""

from typing import NamedTuple, Self

import numpy as np

from covert.arrays import ComplexArray, FloatArray
from covert.model import Network
from covert.model.network import snr_per_watt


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
