"""The numbers behind the window's graphs of the spectrum, the LFOs and the effects."""

import math
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np

from closynth.patch.instrument import Zone
from closynth.patch.parameters import PARAMETERS
from closynth.patch.resting import beats_of, echo_s
from dsp.arrays import Reals, Samples
from dsp.note.grid import ROW_TIMES_S
from dsp.synth.lfo import LFO_SHAPES, scrambled, wave

SPECTRUM_SAMPLES = 4096
LOWEST_HZ = 20.0
HIGHEST_HZ = 20_000.0
SPECTRUM_HZ = np.geomspace(LOWEST_HZ, HIGHEST_HZ, 240)
RANDOM_SHAPE = LFO_SHAPES.index("random")
RANDOM_STEPS = 6
SILENT_DB = -140.0

_SHOWN_HARMONICS = 6
_WINDOW = np.hanning(SPECTRUM_SAMPLES)


def spectrum_db(stereo: Samples, rate_hz: float) -> Reals:
    """Return the strongest level near each of SPECTRUM_HZ. A sine at full scale has 0 dB."""
    sides = np.abs(np.fft.rfft(stereo.T * _WINDOW))
    levels = sides.max(axis=0) * (2 / _WINDOW.sum())
    bins = SPECTRUM_HZ * SPECTRUM_SAMPLES / rate_hz
    between = np.interp(bins, np.arange(len(levels)), levels, right=0)
    # In the treble many bins share a point, and a harmonic must not fall between two points.
    edges = np.minimum(np.ceil(bins * np.sqrt(bins[0] / bins[1])).astype(int), len(levels) - 1)
    strongest = np.where(np.diff(edges, append=edges[-1]) > 0, np.maximum.reduceat(levels, edges), 0)
    return 20 * np.log10(np.maximum(np.maximum(between, strongest), 10 ** (SILENT_DB / 20)))


@lru_cache(maxsize=len(LFO_SHAPES))
def lfo_cycle(shape: int) -> Reals:
    """Return one cycle. The random wave holds one value for a cycle, so of that it is an example of several."""
    phases = np.linspace(0, 0.9999, 193).tolist()
    return np.array([wave(shape, phase, scrambled(3, int(phase * RANDOM_STEPS)) / 2**32) for phase in phases])


def synced_s(values: Mapping[str, float], section: str, bpm: float) -> float | None:
    """Return the time that a section's Sync stands for, if it is on."""
    return beats_of({**values, "tempo.bpm": bpm}, section) * 60 / bpm or None


def echo_time_s(values: Mapping[str, float], bpm: float) -> float:
    return echo_s({**values, "tempo.bpm": bpm})


def echo_levels(values: Mapping[str, float], count: int) -> list[tuple[float, float]]:
    """Return the first echoes of a sound in the middle, left and right, as shares of a plain first echo."""
    width = values["delay.width"]
    feedback = values["delay.feedback"]
    levels = [(1.0, 1 - width)]
    while len(levels) < count:
        left, right = levels[-1]
        levels.append((feedback * (left + width * (right - left)), feedback * (right + width * (left - right))))
    return levels


def treble_decay_s(values: Mapping[str, float]) -> float:
    """Return how long the reverb's treble takes to fall by 60 dB."""
    return 1 / (1 / values["reverb.decay"] + 3 * values["reverb.damping"] ** 2)


def unison_copies(values: Mapping[str, float]) -> list[tuple[float, float]]:
    """Return how many cents each copy of a note is out of tune, and its pan."""
    count = int(values["unison.voices"])
    copies = []
    for copy in range(count):
        rank = 2 * copy / (count - 1) - 1 if count > 1 else 0.0
        is_swapped = min(copy, count - 1 - copy) % 2 == 1
        cents = values["unison.detune"] * rank * (0.7 + 0.3 * abs(rank))
        copies.append((cents, values["unison.spread"] * (-rank if is_swapped else rank)))
    return copies


def recorded_levels_db(zone: Zone, noise_gain: float) -> tuple[Reals, Reals, Reals]:
    """Return a note's times in seconds, and at those its first harmonics and its noise, in dB of the strongest."""
    harmonics = zone.harmonics[:, :_SHOWN_HARMONICS].T.astype(float)
    noise = noise_gain * np.linalg.norm(zone.noise, axis=1)
    levels = np.vstack((harmonics, noise)) / (harmonics.max() or 1.0)
    levels_db = 20 * np.log10(np.maximum(levels, 10 ** (SILENT_DB / 20)))
    return np.asarray(ROW_TIMES_S[: zone.n_rows], float), levels_db[:-1], levels_db[-1]


@cache
def keys_of(section: str) -> tuple[str, ...]:
    return tuple(key for key, parameter in PARAMETERS.items() if parameter.section == section)


def round_step(least: float) -> float:
    """Return the next of 1, 2, 5, 10 and so on, for the marks of an axis."""
    decade = 10 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)
