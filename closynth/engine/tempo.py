"""Puts a song's changes of tempo among its messages. Importing this does not load numba."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from closynth.midi import TEMPO, TEMPO_STEPS_PER_BPM
from dsp.arrays import Reals

_MIDI_DEFAULT_BPM = 120.0
_LEAST_BPM = 10
_MOST_STEPS = 2**14 - 1


def with_tempi(
    times_s: Reals, messages: NDArray[np.int64], tempi: tuple[tuple[float, float], ...], mark: int = 0
) -> tuple[Reals, NDArray[np.int64]]:
    """Return the times and the messages, each change before the messages of its own moment."""
    tempo_times_s, beats_per_minute = np.array(tempi).reshape(-1, 2).T
    steps = np.clip(np.rint(beats_per_minute * TEMPO_STEPS_PER_BPM), _LEAST_BPM * TEMPO_STEPS_PER_BPM, _MOST_STEPS)
    coarse, fine = np.divmod(steps.astype(np.int64), 128)
    changes = np.column_stack((np.full(len(steps), TEMPO | mark), fine, coarse))
    places = np.searchsorted(times_s, tempo_times_s)
    return np.insert(times_s, places, tempo_times_s), np.insert(messages, places, changes, axis=0)


def beats_until(tempi: tuple[tuple[float, float], ...], moment_s: float) -> float:
    """Return how many beats of a song have passed."""
    changes = [(0.0, _MIDI_DEFAULT_BPM), *(change for change in tempi if change[0] < moment_s), (moment_s, 0.0)]
    return sum((end_s - start_s) * bpm / 60 for (start_s, bpm), (end_s, _) in pairwise(changes))
