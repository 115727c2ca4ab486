"""From a periodic signal's comb of harmonics to its spectral envelope, in the four ways that Kalliope's paper names."""

import numpy as np
from numpy.typing import ArrayLike

from dsp.arrays import Reals
from dsp.kalliope import partial_amplitudes

ENVELOPES = ("sinc", "lines", "gaussian", "cepstrum")
_CYCLES = 3


def spectral_envelope(signal: ArrayLike, centre: float, period: float, method: str = "lines") -> tuple[Reals, Reals]:
    """Return frequencies in cycles per sample, and the power that a harmonic would have at each.

    "sinc" keeps one period of the autocorrelation, and can go negative. "lines" joins the peaks. "gaussian" lies
    between those two. "cepstrum" smooths the logarithm, so the valleys between harmonics pull it down.
    """
    if method not in ENVELOPES:
        raise ValueError(f"method must be one of {', '.join(ENVELOPES)}, not {method!r}")
    size = 1 << int(np.ceil(np.log2(4 * _CYCLES * period)))
    frequencies = np.linspace(0, 0.5, size // 2 + 1)
    ratios = np.minimum(frequencies, 0.5 - 1e-9) * period
    comb = np.abs(partial_amplitudes(signal, centre, period, _CYCLES, ratios)[0]) ** 2 / 2
    comb *= _CYCLES / 1.5  # a Hann window's peak is 1.5 bins wide, and harmonics are _CYCLES bins apart
    lags = np.abs(np.fft.fftfreq(size, 1 / size)) / period
    if method == "cepstrum":
        cepstrum = np.fft.irfft(np.log(np.maximum(comb, 1e-14 * comb.max() + 1e-300)))
        return frequencies, np.exp(np.fft.rfft(cepstrum * (lags < 0.5)).real)
    lag_windows = {"sinc": lags < 0.5, "lines": np.sinc(lags) ** 2, "gaussian": np.exp(-((3 * lags) ** 2) / 2)}
    return frequencies, np.fft.rfft(np.fft.irfft(comb) * lag_windows[method]).real


def at_another_pitch(levels: Reals, pitch_ratio: float, count: int) -> Reals:
    """Read `count` harmonics of another pitch off the straight lines that join these harmonics' powers."""
    numbers = np.arange(1, len(levels) + 2)
    return np.sqrt(np.interp(pitch_ratio * np.arange(1, count + 1), numbers, np.append(levels, 0) ** 2))
