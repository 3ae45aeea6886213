"""The paper's two stand-ins for the exact DEP, and the choice among the three."""

import numpy as np
from numpy.typing import ArrayLike

from covert import checks
from covert.checks import FloatArray, IntArray
from covert.detection.batches import over_rows
from covert.detection.exact import detector, exact_dep


def _divergence(rows: FloatArray, lengths: IntArray) -> FloatArray:
    from covert.detection.kernels.rows import divergences

    values = np.empty(len(rows))
    divergences(rows, lengths, values)
    return values


def kl_divergence(eigenvalues: ArrayLike, blocklength: ArrayLike) -> FloatArray:
    r"""Relative entropy from silence to transmission, in nats (Eqs. 35 and 51).

    .. math:: D = L \sum_k \Big[\ln(1 + \lambda_k) - \frac{\lambda_k}{1 + \lambda_k}\Big]

    It keeps its relative accuracy for weak signals, where those two terms cancel.

    Examples
    --------
    >>> round(float(kl_divergence([0.1], blocklength=100)), 4)
    0.4401
    """
    return over_rows(_divergence, eigenvalues, blocklength)


def _kl_bound(rows: FloatArray, lengths: IntArray) -> FloatArray:
    """Pinsker's bound (Eq. 36), clipped where it goes negative."""
    with np.errstate(under="ignore"):
        bound: FloatArray = 1 - np.sqrt(_divergence(rows, lengths) / 2)
    return bound.clip(min=0)


def _lower_gamma(shape: FloatArray, x: FloatArray) -> FloatArray:
    """γ(shape, x) / Γ(shape).

    Far below the mean of a very large shape, SciPy cuts its series short and can lose the whole
    value. There this takes Temme's uniform expansion, which is then good to about 1e-7.
    """
    from scipy.special import gammainc, ndtr

    values: FloatArray = gammainc(shape, x)
    far = (shape > 2e5) & (shape / 2 < x) & (x < shape - 4 * np.sqrt(shape))
    shape, gap = shape[far], x[far] / shape[far] - 1
    eta = -np.sqrt(2 * (gap - np.log1p(gap)))
    peak = np.exp(-shape * eta**2 / 2) / np.sqrt(2 * np.pi * shape)
    values[far] = ndtr(eta * np.sqrt(shape)) + peak * (1 / 3 - eta / 12 + 2 * eta**2 / 135)
    return values


def _gamma_dep(rows: FloatArray, lengths: IntArray) -> FloatArray:
    """Eq. 31: one gamma distribution for each hypothesis, with T's mean and variance."""
    from scipy.special import gammaincc

    heard = rows.any(axis=-1)
    rows, lengths, errors = rows[heard], lengths[heard], np.ones(len(rows))
    with np.errstate(under="ignore"):
        weights, threshold = detector(rows, lengths)
        rates = []
        for scales, tail in ((weights, gammaincc), (rows, _lower_gamma)):
            unit = scales.max(axis=-1, initial=0)  # so that the squares stay in range
            relative = scales / unit[:, None]
            mean, variance = lengths * relative.sum(-1), lengths * (relative**2).sum(-1)  # 28, 29
            rates.append(tail(mean**2 / variance, threshold / unit * mean / variance))  # Eq. 30
    errors[heard] = np.minimum(rates[0] + rates[1], 1)
    return errors


FORMULAS = {"exact": exact_dep, "gamma": _gamma_dep, "kl": _kl_bound}


def dep(eigenvalues: ArrayLike, blocklength: ArrayLike, method: str = "exact") -> FloatArray:
    """The detection error probability of the best detector: false alarm plus missed detection.

    It is 1 where the wardens can only guess, and 0 where they never err (Eq. 4).

    Parameters
    ----------
    eigenvalues
        The SNRs λ of one detector's independent modes, along the last axis. Other axes
        broadcast with ``blocklength``. Round-off below zero counts as zero: down to −1e-15, or
        to −1e-12 of the row's largest value (−1e-6 of it in single precision).
    blocklength
        L, a whole number from 1 to 1e15.
    method
        ``"exact"`` (Eq. 25), ``"gamma"`` (the approximation of Eq. 31, at most 1) or ``"kl"``
        (the lower bound of Eq. 36, at least 0).

    Notes
    -----
    The exact DEP, :func:`log_dep` and :func:`advantage` each have a relative error under 1e-10
    for eigenvalues that are 0 or from 1e-12 to 1e8, up to 1,000 of them, and L up to 1e9.
    Beyond that range they are as accurate or they raise ``ValueError``. A result under about
    1e-308 underflows, in the end to 0.

    Examples
    --------
    >>> round(float(dep([0.1, 0.1], blocklength=100)), 6)
    0.500552
    >>> dep([[0.1], [0.2]], blocklength=100, method="kl").round(4)
    array([0.5309, 0.1153])
    """
    return over_rows(FORMULAS[checks.choice("method", method, FORMULAS)], eigenvalues, blocklength)
