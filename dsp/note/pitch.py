"""Pitch from the sound alone.

Each peak that stands out of the spectrum votes for the pitches that it could be a partial of, and the more
for the lower its number there. So a weak or missing fundamental does no harm, and neither does rumble.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter

from dsp.arrays import Reals, Samples

KEYS = np.arange(200, 1091) / 10
"""The pitches that are tried, as MIDI keys count: A0 to C8, and a semitone more at each end."""
KEYS_HZ = 440 * 2 ** ((KEYS - 69) / 12)
STIFFNESSES = (0.0, 3e-5, 6e-5, 1e-4, 1.5e-4, 2.2e-4, 3.3e-4, 5e-4, 8e-4, 1.6e-3, 4e-3, 1e-2)
OPENING_S = 2.0
"""So much of a note decides its pitch."""

_WINDOW_S = 0.37
_LOWEST_HZ = 24
_HIGHEST_HZ = 13_000
_PEAK_RANGE_DB = 55
_LEAST_PROMINENCE_DB = 8
_TONAL_DB = 17
# A vote goes as amplitude to this power, and as the partial's number to that one. The octave below a pitch
# then gets 84 % of its votes, and the octave above wins only if the odd partials have under 16 % of them.
_COMPRESSION = 0.6
_NUMBER_EXPONENT = -0.25


@dataclass(frozen=True)
class Pitch:
    hz: float
    stiffness: float = 0.0
    """Of a string, whose partials it stretches."""
    is_harmonic: bool = True
    """A bell's pitch is not: no partial lies there."""


@dataclass(frozen=True)
class Peaks:
    hz: Reals
    amplitudes: Reals
    votes: Reals
    prominences_db: Reals

    @property
    def are_tonal(self) -> bool:
        return bool(self.prominences_db.max(initial=0) > _TONAL_DB)


def partial_ratios(count: int, stiffness: float) -> Reals:
    """Return where a stiff string's partials lie, in multiples of the first."""
    numbers = np.arange(1.0, count + 1)
    return numbers * np.sqrt((1 + stiffness * numbers**2) / (1 + stiffness))


@lru_cache(maxsize=4)
def _blackman(size: int) -> Samples:
    return np.blackman(size).astype(np.float32)


def _mean_spectrum_db(signal: Reals, rate_hz: float, with_start: bool) -> tuple[Reals, float]:
    """Return the levels, and the width of a bin in Hz."""
    size = min(len(signal), round(_WINDOW_S * rate_hz))
    if with_start and len(signal) > size:
        # A struck note can be over within one window, so its start must reach a window's middle.
        signal = np.pad(signal, (size // 2, 0))
    windows = sliding_window_view(signal, size)[:: max(1, size // 4)]
    padded_size = scipy.fft.next_fast_len(2 * size, real=True)
    spectra = scipy.fft.rfft(windows.astype(np.float32) * _blackman(size), padded_size)
    bin_hz = rate_hz / padded_size
    powers = (np.abs(spectra[:, : int(_HIGHEST_HZ / bin_hz)]) ** 2).mean(axis=0, dtype=np.float64)
    return 10 * np.log10(powers + 1e-14 * powers.max() + 1e-300), bin_hz


def spectral_peaks(signal: Reals, rate_hz: float, most_peaks: int = 48, *, with_start: bool = True) -> Peaks:
    """Return the peaks that stand out of the signal's mean spectrum."""
    levels_db, bin_hz = _mean_spectrum_db(signal, rate_hz, with_start)
    floor_db = np.repeat(median_filter(levels_db[::4], 51, mode="reflect"), 4)[: len(levels_db)]

    bins = np.flatnonzero((levels_db[1:-1] > levels_db[:-2]) & (levels_db[1:-1] >= levels_db[2:])) + 1
    least_db = np.maximum(floor_db[bins] + _LEAST_PROMINENCE_DB, levels_db.max() - _PEAK_RANGE_DB)
    bins = bins[(bins * bin_hz > _LOWEST_HZ) & (levels_db[bins] > least_db)]
    below_db = levels_db[bins - 1]
    above_db = levels_db[bins + 1]
    hz = bin_hz * (bins + 0.5 * (below_db - above_db) / (below_db - 2 * levels_db[bins] + above_db))

    amplitudes = 10 ** (levels_db[bins] / 20)
    prominences_db = levels_db[bins] - floor_db[bins]
    heard = amplitudes * hz / np.hypot(hz, 150)  # the thump of a key or a room counts for less
    votes = heard**_COMPRESSION * np.clip((prominences_db - _LEAST_PROMINENCE_DB) / 20, 0, 1)
    kept = _strongest_of_clusters(hz, votes, most_peaks)
    return Peaks(hz[kept], amplitudes[kept], votes[kept], prominences_db[kept])


def _strongest_of_clusters(hz: Reals, votes: Reals, most_peaks: int) -> list[int]:
    """Vibrato splits a partial into many peaks."""
    kept: list[int] = []
    votes_left = votes.copy()
    while len(kept) < most_peaks and votes_left.any():
        strongest = int(np.argmax(votes_left))
        kept.append(strongest)
        votes_left[np.abs(hz - hz[strongest]) <= 0.02 * hz[strongest]] = 0
    return kept


def matches(peaks: Peaks, pitches_hz: Reals, stiffness: float) -> tuple[Reals, Reals]:
    """Return, for each pitch and peak, the nearest partial's number and how well the peak lies on it, 0 to 1."""
    squares = (peaks.hz / pitches_hz[:, None]).astype(np.float32) ** 2 * (1 + stiffness)
    exact = np.sqrt(2 * squares / (1 + np.sqrt(1 + 4 * stiffness * squares)))
    numbers = np.maximum(np.rint(exact), 1)
    misses = np.minimum(np.abs(exact - numbers) / np.minimum(0.02 + 0.012 * numbers, 0.16), 5)
    return numbers, np.exp(-(misses**2))


def scores(peaks: Peaks, stiffness: float = 0.0) -> Reals:
    """Return each of KEYS' share of the votes, from 0 to 1."""
    numbers, fits = matches(peaks, KEYS_HZ, stiffness)
    # Any few partials are high harmonics of something. A pitch with none of its first three is doubted.
    footing = 0.65 + 0.35 * (fits * (numbers <= 3)).max(axis=1, initial=0)
    return footing * ((fits * numbers**_NUMBER_EXPONENT) @ peaks.votes) / (peaks.votes.sum() or 1)


def best_pitch(peaks: Peaks, near_key: float | None = None) -> Pitch:
    """Return the pitch that wins, among all keys or near one."""
    table = np.array([scores(peaks, stiffness) for stiffness in STIFFNESSES])
    # Some stiffness fits almost any few partials, so it must win clearly to decide the key, and a little after that.
    if near_key is None:
        near_key = KEYS[np.argmax(np.maximum(table[0], 0.85 * table.max(axis=0)))]
    table[1:] *= 0.97
    distances = np.abs(KEYS - near_key)
    table = np.where(distances < 0.75, table - 1e-3 * distances, -1)
    row, column = np.unravel_index(np.argmax(table), table.shape)
    pitch = Pitch(float(KEYS_HZ[column]), STIFFNESSES[row])
    if pitch.stiffness:
        for _ in range(3):
            pitch = _refitted(peaks, pitch)
    return pitch


def _refitted(peaks: Peaks, pitch: Pitch) -> Pitch:
    """On a stiff string, (partial / number)² is a straight line over number²."""
    numbers, fits = (each[0].astype(float) for each in matches(peaks, np.array([pitch.hz]), pitch.stiffness))
    is_partial = fits > 0.3
    if len(set(numbers[is_partial])) < 3:
        return pitch
    weights = is_partial * np.sqrt(peaks.votes * numbers)
    slope, base = np.polyfit(numbers**2, (peaks.hz / numbers) ** 2, 1, w=weights)
    return Pitch(float(np.sqrt(base + slope)), max(0.0, float(slope / base)))
