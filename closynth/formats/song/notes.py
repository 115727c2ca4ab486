"""Notes that overlap on one key. A synthesizer has one voice for the key, which the first note-off would end."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from closynth import midi
from closynth.formats.song.events import FIRST, KIND, Events, are_notes, lifts_all_keys
from dsp.arrays import Flags, Reals

_LONGEST_HOLD_S = 16
_LONGEST_OVERLAP_S = 0.25


@dataclass
class _Key:
    open_notes: list[list[int]] = field(default_factory=list)
    """For each note that has had no note-off, those that have come since and would end it too soon."""
    struck_s: float = 0.0
    lifted_s: float | None = None
    """If that was the last thing that happened to it."""
    is_overlap: bool = False


def needed_events(events: Events, times_s: Reals) -> Flags:
    """Mark all but the note-offs that come while another note holds the key.

    A note holds it only if its own note-off comes later, so a key that is struck twice and lifted once still ends.
    """
    is_needed = np.ones(len(events), dtype=bool)
    parts: defaultdict[int, defaultdict[int, _Key]] = defaultdict(lambda: defaultdict(_Key))
    is_mode = (events[:, KIND] == midi.CONTROL) & (events[:, FIRST] >= midi.SOUND_OFF)
    for rows in np.array_split(np.flatnonzero(are_notes(events) | is_mode), len(events) // 2**16 + 1):
        for index, time_s, event in zip(rows.tolist(), times_s[rows].tolist(), events[rows].tolist(), strict=True):
            _, part, kind, first, second = event
            if kind == midi.CONTROL:
                if lifts_all_keys(kind, first):
                    parts.pop(part, None)
            elif kind == midi.NOTE_ON and second:
                _strike(parts[part][first], time_s)
            elif too_soon := _lift(parts[part][first], index, time_s):
                is_needed[too_soon] = False
    return is_needed


def _strike(key: _Key, time_s: float) -> None:
    if key.lifted_s is not None and time_s - key.lifted_s > _LONGEST_HOLD_S:
        key.open_notes.clear()
    key.is_overlap = time_s > key.struck_s
    key.open_notes.append([])
    key.struck_s = time_s
    key.lifted_s = None


def _lift(key: _Key, index: int, time_s: float) -> list[int]:
    """Return the earlier note-offs that this one shows to have come too soon."""
    if key.lifted_s is None:
        key.is_overlap &= time_s - key.struck_s < _LONGEST_OVERLAP_S
    elif key.open_notes:
        # A note-off that is only sent again, or long after the rest, must not revive a note that has ended.
        is_repeated = time_s == key.lifted_s and len(key.open_notes[-1]) > 1
        if is_repeated or (time_s - key.lifted_s > _LONGEST_HOLD_S and not key.is_overlap):
            key.open_notes.clear()
    key.lifted_s = time_s
    too_soon = key.open_notes.pop() if key.open_notes else []
    if key.open_notes:
        key.open_notes[-1].append(index)
    return too_soon
