"""What must be sent so that a song can start from any moment. Importing this does not load numba."""

import numpy as np
from numpy.typing import NDArray

from closynth import midi
from dsp.arrays import Flags, Indices, Reals

_IN_SEQUENCE = (midi.DATA, midi.DATA_FINE, midi.NRPN_FINE, midi.NRPN, midi.RPN_FINE, midi.RPN)
"""Their meaning depends on those before them."""


def from_moment(times_s: Reals, messages: NDArray[np.int64], start_s: float) -> tuple[Reals, NDArray[np.int64]]:
    """Return a song from a moment on. It begins with the controllers' positions and the keys that are down by then."""
    first = int(np.searchsorted(times_s, start_s))
    earlier = messages[:first]
    chased = np.vstack((earlier[_still_in_force(earlier)], earlier[_still_down(earlier)]))
    return np.concatenate((np.zeros(len(chased)), times_s[first:] - start_s)), np.vstack((chased, messages[first:]))


def _last_of_each(subjects: NDArray[np.int64], counts: Flags) -> Indices:
    backwards = np.flatnonzero(counts)[::-1]
    return np.sort(backwards[np.unique(subjects[backwards], return_index=True)[1]])


def _still_in_force(messages: NDArray[np.int64]) -> Indices:
    status, first, _ = messages.T
    kind = status & 0xF0
    is_control = kind == midi.CONTROL
    is_in_sequence = is_control & np.isin(first, _IN_SEQUENCE)
    is_position = (is_control & (first != midi.PORTAMENTO_KEY)) | (kind >= midi.PRESSURE)
    latest = _last_of_each(status << 7 | np.where(is_control, first, 0), is_position)
    return np.union1d(latest, np.flatnonzero(is_in_sequence))


def _still_down(messages: NDArray[np.int64]) -> Indices:
    status, first, second = messages.T
    kind = status & 0xF0
    channel = status & 0x0F
    latest = _last_of_each(channel << 7 | first, kind <= midi.NOTE_ON)
    lifts_all = (kind == midi.CONTROL) & ((first >= midi.NOTES_OFF) | (first == midi.SOUND_OFF))
    last_lifts = np.full(16, -1)
    lifts = _last_of_each(channel, lifts_all)
    last_lifts[channel[lifts]] = lifts
    return latest[(kind[latest] == midi.NOTE_ON) & (second[latest] > 0) & (latest > last_lifts[channel[latest]])]
