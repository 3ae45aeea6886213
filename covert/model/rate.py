"""The rate of a link with short blocks, and the SNR that a rate needs."""

import functools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from covert import checks
from covert.checks import FloatArray

_MAX_CAPACITY = 700.0  # nats a channel use: beyond it the SNR is no longer a finite double


def _back_off(blocklength: ArrayLike, error_probability: ArrayLike) -> FloatArray:
    """K = Q⁻¹(ε) / √L."""
    from scipy.special import ndtri

    lengths = checks.blocklengths(blocklength).astype(float)
    errors = checks.error_probabilities(error_probability)
    checks.common_shape(blocklength=lengths.shape, error_probability=errors.shape)
    return np.asarray(-ndtri(errors) / np.sqrt(lengths))


def _nats(capacity: Any, back_off: Any) -> Any:
    """Eq. 7 for one channel use, from the capacity ln(1 + SNR)."""
    return capacity - back_off * np.sqrt(-np.expm1(-2 * capacity))


def link_rate(
    snr: ArrayLike, bandwidth: ArrayLike, blocklength: ArrayLike, error_probability: ArrayLike
) -> FloatArray:
    r"""The rate in bit/s that a link carries (Eq. 7). Arguments broadcast.

    .. math:: R = \frac{\Omega}{\ln 2}\Big[\ln(1 + \rho) - K\sqrt{1 - (1 + \rho)^{-2}}\Big]

    Here :math:`\rho` is ``snr``, :math:`\Omega` is ``bandwidth`` in Hz, and
    :math:`K = Q^{-1}(\epsilon) / \sqrt{L}`. Like the equation, it is negative just above
    zero SNR, where the link carries nothing.

    Examples
    --------
    >>> round(float(link_rate(1.0, 10e6, blocklength=100, error_probability=0.05)))
    7944903
    """
    snrs, widths = checks.non_negative("snr", snr), checks.positive("bandwidth", bandwidth)
    back_off = _back_off(blocklength, error_probability)
    checks.common_shape(snr=snrs.shape, bandwidth=widths.shape, blocklength=back_off.shape)
    rates: FloatArray = widths / math.log(2) * _nats(np.log1p(snrs), back_off)
    return rates


def required_snr(
    rate: ArrayLike, bandwidth: ArrayLike, blocklength: ArrayLike, error_probability: ArrayLike
) -> FloatArray:
    """The least SNR at which :func:`link_rate` reaches ``rate`` (Eq. 71). Arguments broadcast.

    It is infinite where no floating-point SNR is enough.

    Examples
    --------
    >>> round(float(required_snr(1e6, 10e6, blocklength=100, error_probability=0.05)), 4)
    0.1665
    """
    rates, widths = checks.positive("rate", rate), checks.positive("bandwidth", bandwidth)
    back_off = _back_off(blocklength, error_probability)
    checks.common_shape(rate=rates.shape, bandwidth=widths.shape, blocklength=back_off.shape)
    with np.errstate(over="ignore"):
        cases = np.broadcast(rates / widths * math.log(2), back_off)
    return np.reshape([_solve(*case) for case in cases], cases.shape)[()]


@functools.lru_cache(maxsize=1024)
def _solve(nats: float, back_off: float) -> float:
    from scipy.optimize import brentq

    if nats > _MAX_CAPACITY:
        return math.inf
    # The rate dips below zero before it rises, so the search must start above zero SNR.
    # It is still negative at a capacity of min(K, K²) / 2, and the root lies below nats + K.
    low, high = max(nats, min(back_off, back_off**2) / 2), 1.001 * (nats + back_off)
    capacity = brentq(
        lambda c: _nats(c, back_off) - nats, low, high, xtol=1e-300, rtol=1e-15, maxiter=500
    )
    return math.expm1(capacity) if capacity < _MAX_CAPACITY else math.inf
