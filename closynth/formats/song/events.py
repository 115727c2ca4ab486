"""The table of a song's events. A part is one channel of one port, and is numbered 16 × port + channel."""

import numpy as np
from numpy.typing import NDArray

from closynth import midi
from dsp.arrays import Flags

Events = NDArray[np.int64]
"""Rows in order of time, with these columns. The kind is a status byte without its channel."""
TICK, PART, KIND, FIRST, SECOND = range(5)

CHANNELS = 16
DRUM_CHANNEL = 9
Message = tuple[int, int, int]
"""A kind and two data bytes."""


def as_events(rows: object) -> Events:
    return np.array(rows, dtype=np.int64).reshape(-1, 5)


def are_note_ons(events: Events) -> Flags:
    return (events[:, KIND] == midi.NOTE_ON) & (events[:, SECOND] > 0)


def are_notes(events: Events) -> Flags:
    return np.isin(events[:, KIND], (midi.NOTE_OFF, midi.NOTE_ON))


def lifts_all_keys(kind: int, control: int) -> bool:
    return kind == midi.CONTROL and (control >= midi.NOTES_OFF or control == midi.SOUND_OFF)


def playing_parts(events: Events) -> list[int]:
    return np.unique(events[are_note_ons(events), PART]).tolist()
