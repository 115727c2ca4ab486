"""Band-limited wavetables, for any sample rate.

A table is a row of bands. Each holds one cycle with the harmonics up to some count, as coefficients
of a cubic B-spline. The spline's droop is divided out beforehand, so levels are exact, and its images
are far weaker than those of Lagrange interpolation.
"""

import numpy as np

from dsp.analytic import MAX_HARMONICS
from dsp.arrays import Points, Samples

# Quarter octaves: at 44.1 kHz a band that ends below 21 kHz still reaches beyond 17 kHz.
BAND_HARMONICS = np.unique(np.minimum(np.ceil(2 ** (np.arange(37) / 4) - 0.5), MAX_HARMONICS)).astype(np.int64)
BAND_HARMONICS = np.union1d(BAND_HARMONICS, np.arange(1, 13))
BAND_BITS = np.clip(np.ceil(np.log2(16 * BAND_HARMONICS)), 8, 13).astype(np.int64)
# One coefficient before the cycle and two after it spare the oscillator a wrap; one more aligns.
_PADDING = 4
_ENDS = np.cumsum(2**BAND_BITS + _PADDING)
BAND_OFFSETS = np.concatenate(([0], _ENDS[:-1]))
TABLE_FLOATS = int(_ENDS[-1])

BAND_OF_COUNT = np.searchsorted(BAND_HARMONICS, np.arange(MAX_HARMONICS + 1), side="right") - 1
"""The fullest band with at most so many harmonics; −1 for none."""


def fill_table(table: Samples, harmonics: Points) -> tuple[int, float]:
    """Write Re Σ harmonics[k−1]·exp(2πikt) into a table of TABLE_FLOATS.

    Return the last band written, which holds all the harmonics, and a bound on the peak of any band.
    """
    top = int(np.searchsorted(BAND_HARMONICS, len(harmonics)))
    peak = 0.0
    for bits in np.unique(BAND_BITS[: top + 1]):
        size = 1 << int(bits)
        bands = np.flatnonzero(BAND_BITS[: top + 1] == bits)
        numbers = np.arange(1, min(len(harmonics), BAND_HARMONICS[bands[-1]]) + 1)
        sharpened = harmonics[: len(numbers)] / (2 * np.sinc(numbers / size) ** 4)
        spectra = np.zeros((len(bands), size // 2 + 1), dtype=np.complex128)
        spectra[:, numbers] = sharpened * (numbers <= BAND_HARMONICS[bands, None])
        cycles = np.fft.irfft(spectra, norm="forward")
        peak = max(peak, float(np.abs(cycles).max()))  # a B-spline never leaves its coefficients' range
        for offset, cycle in zip(BAND_OFFSETS[bands], cycles, strict=True):
            table[offset] = cycle[-1]
            table[offset + 1 : offset + 1 + size] = cycle
            table[offset + 1 + size : offset + 3 + size] = cycle[:2]
    return top, peak
