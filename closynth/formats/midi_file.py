"""Standard MIDI files, read as a player reads them: whatever can be played is played.

mido refuses a whole song for a foreign chunk, running status after a sysex, a data byte over 127
or an odd key signature, so the few events that matter here are read directly.
"""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, read_bytes
from dsp.arrays import Reals

MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
MAX_MIDI_BYTES = 16 * MEGABYTE
MAX_SONG_S = 4 * 3600
DRUM_CHANNEL = 9

_TEMPO = 0x100  # in place of a status byte; the microseconds per beat follow
_DEFAULT_TEMPO_US = 500_000
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}


@dataclass(frozen=True)
class Song:
    times_s: Reals
    messages: NDArray[np.int64]
    """Rows of status and two data bytes, in order of time."""
    length_s: float
    warnings: tuple[str, ...] = ()

    @property
    def note_ons(self) -> NDArray[np.bool_]:
        return (self.messages[:, 0] & 0xF0 == 0x90) & (self.messages[:, 2] > 0)

    def _has_mpe_zone(self) -> bool:
        status, control, value = self.messages.T
        return bool(np.any(np.isin(status, (0xB0, 0xBF)) & (control == 100) & (value == 6)))

    def without_drums(self) -> "Song":
        """Leave out channel 10, unless nothing else plays or it is one more finger of an MPE performance."""
        melodic = self.messages[:, 0] & 15 != DRUM_CHANNEL
        if self._has_mpe_zone() or not (self.note_ons & melodic).any() or not (self.note_ons & ~melodic).any():
            return self
        warnings = (*self.warnings, "channel 10 (drums) was left out")
        return Song(self.times_s[melodic], self.messages[melodic], self.length_s, warnings)


def read_song(path: Path) -> Song:
    content = read_bytes(path, MAX_MIDI_BYTES)
    start = content.find(b"MThd", 0, 1024)  # RIFF and MacBinary wrappers come first
    if start < 0 or len(content) < start + 14:
        raise CloSynthError(f"{path}: is not a MIDI file.")
    kind, stated_tracks, division = (int.from_bytes(content[start + at : start + at + 2]) for at in (8, 10, 12))
    if division & 0x7FFF == 0 or (division > 0x7FFF and division & 255 == 0):
        raise CloSynthError(f"{path}: its header gives a tick no length.")

    rows, end_tick, tracks, damaged = array("q"), 0, 0, False
    for track in _tracks(content, start + 14):
        # Type 2 holds patterns that play one after another, each at its own tempo.
        if kind == 2:
            rows.extend((end_tick, _TEMPO, _DEFAULT_TEMPO_US, 0))
        last_tick, whole = _read_track(track, end_tick if kind == 2 else 0, rows)
        end_tick, tracks, damaged = max(end_tick, last_tick), tracks + 1, damaged or not whole
    if not tracks or (damaged and not rows):
        raise CloSynthError(f"{path}: holds no track that can be read.")

    table = np.array(rows, dtype=np.int64).reshape(-1, 4)
    table = table[np.argsort(table[:, 0], kind="stable")]
    is_tempo = table[:, 1] == _TEMPO
    events = _without_late_note_offs(table[~is_tempo])
    times_s = _seconds(np.append(events[:, 0], end_tick), table[is_tempo], division)
    if times_s[-1] > MAX_SONG_S:
        raise CloSynthError(f"{path}: lasts {times_s[-1] / 3600:.1f} hours; the limit is {MAX_SONG_S // 3600}.")
    cut_short = damaged or tracks < stated_tracks
    warnings = ("the file is damaged or cut short; what could be read was played",) if cut_short else ()
    return Song(times_s[:-1], events[:, 1:], float(times_s[-1]), warnings)


def _tracks(content: bytes, at: int) -> Iterator[bytes]:
    while (at := content.find(b"MTrk", at)) >= 0:
        end = at + 8 + int.from_bytes(content[at + 4 : at + 8])
        if not content.endswith(b"\xff\x2f\x00", at, end) or end > len(content):
            # The stated length is wrong: the track goes on to the next one.
            following = content.find(b"MTrk", at + 8)
            end = following if following >= 0 else len(content)
        yield content[at + 8 : end]
        at = max(end, at + 4)


def _quantity(track: bytes, at: int) -> tuple[int, int]:
    value = 0
    for position in range(at, at + 4):
        value = value << 7 | track[position] & 127
        if track[position] < 128:
            return value, position + 1
    raise IndexError("a variable-length number of more than four bytes")


def _read_track(track: bytes, tick: int, rows: "array[int]") -> tuple[int, bool]:
    """Append rows of tick and three numbers. Return the last tick, and whether the track was whole."""
    at, running = 0, 0
    try:
        while at < len(track):
            delta, at = _quantity(track, at)
            status = track[at] if track[at] > 127 else running
            at += track[at] > 127
            if status == 0xFF:
                meta = track[at]
                size, at = _quantity(track, at + 1)
                if meta == 0x2F:
                    return tick + delta, True
                if meta == 0x51 and (tempo_us := int.from_bytes(track[at : at + 3])):
                    rows.extend((tick + delta, _TEMPO, tempo_us, 0))
                at += size
            elif status in (0xF0, 0xF7):
                size, at = _quantity(track, at)
                at += size
            elif status > 0xF0:
                at += _SYSTEM_DATA_BYTES.get(status, 0)
            elif status:
                size = 1 if 0xC0 <= status < 0xE0 else 2
                rows.extend((tick + delta, status, min(track[at], 127), min(track[at + 1], 127) if size == 2 else 0))
                at, running = at + size, status
            else:
                return tick, False
            tick += delta
    except IndexError:
        return tick, False
    return tick, at == len(track)


def _without_late_note_offs(events: NDArray[np.int64]) -> NDArray[np.int64]:
    """Where a key is struck again on the very tick that ends its last note, that end must not stop the new one."""
    keep = np.ones(len(events), dtype=bool)
    down: set[int] = set()
    struck_again_at: dict[int, int] = {}
    for index in np.flatnonzero(events[:, 1] < 0xA0):
        tick, status, key, velocity = events[index].tolist()
        note = (status & 15) << 7 | key
        if status >= 0x90 and velocity:
            if note in down:
                struck_again_at[note] = tick
            down.add(note)
        elif struck_again_at.pop(note, None) == tick:
            keep[index] = False
        else:
            down.discard(note)
    return events[keep]


def _seconds(ticks: NDArray[np.int64], tempo_rows: NDArray[np.int64], division: int) -> Reals:
    if division > 0x7FFF:
        frames_per_s = 256 - (division >> 8)
        return ticks / ((30 / 1.001 if frames_per_s == 29 else frames_per_s) * (division & 255))
    starts = np.append(0, tempo_rows[:, 0])
    tick_s = np.append(_DEFAULT_TEMPO_US, tempo_rows[:, 2]) / (1e6 * division)
    starts_s = np.append(0.0, np.cumsum(np.diff(starts) * tick_s[:-1]))
    section = np.searchsorted(starts, ticks, side="right") - 1
    return starts_s[section] + (ticks - starts[section]) * tick_s[section]
