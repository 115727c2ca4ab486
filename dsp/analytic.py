"""Periodic analytic signals. A curve is one period of complex points at equal steps of time."""

import math

import numpy as np
from numpy.typing import ArrayLike

from dsp.arrays import Points, Reals

CURVE_POINTS = 1024
MAX_HARMONICS = CURVE_POINTS // 2 - 1
TRACE_POINTS = 4 * CURVE_POINTS
"""Enough to draw or measure a curve where it moves fastest."""
EVEN_TIMING = np.arange(CURVE_POINTS) / CURVE_POINTS


def hilbert(signal: ArrayLike) -> Reals:
    """Return the Hilbert transform of one period of a real signal: cosines become sines."""
    period = np.asarray(signal, dtype=np.float64)
    # irfft drops the imaginary parts at DC and Nyquist, which is the zero that the filter has there.
    return np.fft.irfft(-1j * np.fft.rfft(period), len(period))


def analytic_signal(signal: ArrayLike) -> Points:
    """Return the curve x + iH[x], whose real part is the given period."""
    period = np.asarray(signal, dtype=np.float64)
    return period + 1j * hilbert(period)


def harmonics_of(curve: ArrayLike) -> tuple[complex, Points]:
    """Return a curve's centre, and its amplitudes at frequencies 1, 2, … below Nyquist."""
    spectrum = np.fft.fft(np.asarray(curve, dtype=np.complex128), norm="forward")
    return complex(spectrum[0]), spectrum[1 : (len(spectrum) + 1) // 2]


def curve_of(harmonics: ArrayLike, centre: complex = 0j, points: int = CURVE_POINTS) -> Points:
    """Sample centre + Σ harmonics[k−1]·exp(2πikt) at `points` equal steps of t."""
    amplitudes = np.asarray(harmonics, dtype=np.complex128)
    spectrum = np.zeros(points, dtype=np.complex128)
    if len(amplitudes) < points:
        spectrum[1 : len(amplitudes) + 1] = amplitudes
    else:
        np.add.at(spectrum, np.arange(1, len(amplitudes) + 1) % points, amplitudes)
    return np.fft.ifft(spectrum, norm="forward") + centre


def size_of(harmonics: Points) -> float:
    """Return a curve's root mean square distance from its centre. No square is taken that could overflow."""
    return math.hypot(*np.abs(harmonics).tolist())


def project(curve: ArrayLike) -> Points:
    """Return the nearest analytic curve of the same timing: negative frequencies and Nyquist removed."""
    points = np.asarray(curve, dtype=np.complex128)
    centre, harmonics = harmonics_of(points)
    return curve_of(harmonics, centre, len(points))


def negative_share(curve: ArrayLike) -> float:
    """Return the share of a curve's energy about its centre that projection removes, from 0 to 1."""
    power = np.abs(np.fft.fft(np.asarray(curve, dtype=np.complex128))) ** 2
    total = power[1:].sum()
    return float(power[(len(power) + 1) // 2 :].sum() / total) if total > 0 else 0.0


def resample(curve: Points, points: int) -> Points:
    """Return the same curve at another number of points, leaving out frequencies that do not fit."""
    spectrum = np.fft.fft(curve, norm="forward")
    kept = min(len(curve), points)
    n_from_dc_up = (kept + 1) // 2
    n_negative = kept // 2
    resized = np.zeros(points, dtype=np.complex128)
    resized[:n_from_dc_up] = spectrum[:n_from_dc_up]
    resized[points - n_negative :] = spectrum[len(curve) - n_negative :]
    return np.fft.ifft(resized, norm="forward")
