"""Standard MIDI files, read as a player reads them: whatever can be played is played."""

import struct
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from closynth import midi
from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, read_bytes
from closynth.formats.kinds import Use, naming_other_kinds
from closynth.formats.song import ports
from closynth.formats.song.events import CHANNELS, FIRST, KIND, PART, SECOND, TICK, Events, are_note_ons
from closynth.formats.song.events import DRUM_CHANNEL as DRUM_CHANNEL
from closynth.formats.song.modules import MOST_ADDED_EVENTS, TooManyEventsError, played_by_modules
from closynth.formats.song.notes import needed_events
from closynth.formats.song.tracks import DEFAULT_TEMPO_US, TEMPO, Tracks, track_chunks
from closynth.text import counted, listed
from dsp.arrays import Flags, Reals

MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
MAX_MIDI_BYTES = 16 * MEGABYTE
MAX_SONG_S = 4 * 3600

_HEADER = struct.Struct(">4sIHHH")
_PATTERNS_TYPE = 2
"""Its tracks play one after another, each at its own tempo."""
_SMPTE_BIT = 0x8000
_MPE_MASTERS = (0, 15)
_RPN_ZONE = 6


@dataclass(frozen=True)
class Song:
    times_s: Reals
    messages: NDArray[np.int64]
    """Rows of status and two data bytes, in order of time."""
    length_s: float
    warnings: tuple[str, ...] = ()
    tempi: tuple[tuple[float, float], ...] = ()
    """The time of each change of tempo, and the beats a minute from then on."""
    melodic_parts: "Song | None" = None
    """If it has drums as well."""

    @property
    def note_ons(self) -> Flags:
        status, _, velocity = self.messages.T
        return (status & midi.KIND_BITS == midi.NOTE_ON) & (velocity > 0)

    def without_drums(self) -> "Song":
        """Leave out the drum parts, unless nothing else plays or channel 10 is a finger of an MPE performance."""
        return self.melodic_parts or self


@dataclass(frozen=True)
class _Clock:
    division: int
    tempo_events: Events

    @property
    def beat_ticks(self) -> int:
        """Where there are no beats, those of half a second."""
        return round(0.5 / self.seconds(np.array([1]))[0]) if self.division & _SMPTE_BIT else self.division

    def seconds(self, ticks: NDArray[np.int64]) -> Reals:
        if self.division & _SMPTE_BIT:  # the high byte is minus a video frame rate, the low one the ticks in a frame
            nominal_rate_hz = 256 - (self.division >> 8)
            video_rate_hz = 30 / 1.001 if nominal_rate_hz == 29 else nominal_rate_hz
            return ticks / (video_rate_hz * (self.division & 0xFF))
        starts = np.append(0, self.tempo_events[:, TICK])
        tick_s = np.append(DEFAULT_TEMPO_US, self.tempo_events[:, FIRST]) / (1e6 * self.division)
        starts_s = np.append(0.0, np.cumsum(np.diff(starts) * tick_s[:-1]))
        section = np.searchsorted(starts, ticks, side="right") - 1
        return starts_s[section] + (ticks - starts[section]) * tick_s[section]

    def tempi(self) -> tuple[tuple[float, float], ...]:
        """A song that counts beats begins at MIDI's usual tempo."""
        times_s = self.seconds(self.tempo_events[:, TICK])
        changes = zip(times_s.tolist(), self.tempo_events[:, FIRST].tolist(), strict=True)
        start = [] if self.division & _SMPTE_BIT else [(0.0, DEFAULT_TEMPO_US)]
        return tuple((time_s, 60e6 / beat_us) for time_s, beat_us in (*start, *changes))


def read_song(path: Path) -> Song:
    with naming_other_kinds(path, Use.SONG):
        tracks, division, is_whole = _read_tracks(path)
    events = tracks.take_events()
    if not tracks.count or (tracks.is_damaged and not len(events)):
        raise CloSynthError(f"{path}: holds no track that can be read.")
    is_tempo = events[:, KIND] == TEMPO
    clock = _Clock(division, events[is_tempo])
    length_s = float(clock.seconds(np.array([tracks.end_tick]))[0])
    if length_s > MAX_SONG_S:
        raise CloSynthError(f"{path}: lasts {length_s / 3600:.1f} hours; the limit is {MAX_SONG_S // 3600}.")
    if len(events) > ports.MOST_CROWDED_EVENTS and ports.needs_sharing(events):
        raise CloSynthError(
            f"{path}: has more than 16 parts, for which the limit is {ports.MOST_CROWDED_EVENTS} events."
        )
    events = events[~is_tempo]
    try:
        events, are_drums, has_scale_tuning = played_by_modules(events, tracks.sysex)
    except TooManyEventsError as error:
        raise CloSynthError(f"{path}: changes more than the limit of {MOST_ADDED_EVENTS} settings.") from error

    warnings = [] if is_whole else ["the file is damaged or cut short; what could be read was played"]
    if has_scale_tuning:
        warnings.append("its own tuning of the scale is not played")
    is_needed = needed_events(events, clock.seconds(events[:, TICK]))
    events = events[is_needed]
    song = _song_of(events, clock, length_s, warnings)
    return replace(song, melodic_parts=_melodic_parts(events, are_drums[is_needed], clock, length_s, warnings))


def _read_tracks(path: Path) -> tuple[Tracks, int, bool]:
    """Return them with the header's division of time, and whether all is there."""
    content = read_bytes(path, MAX_MIDI_BYTES)
    start = content.find(b"MThd", 0, 1024)  # RIFF and MacBinary wrappers come first
    if start < 0 or len(content) < start + _HEADER.size:
        raise CloSynthError(f"{path}: is not a MIDI file.")
    _, _, file_type, stated_tracks, division = _HEADER.unpack_from(content, start)
    ticks_per_unit = division & 0xFF if division & _SMPTE_BIT else division
    if ticks_per_unit == 0:
        raise CloSynthError(f"{path}: its header gives a tick no length.")
    tracks = Tracks()
    for track in track_chunks(content, start + _HEADER.size):
        tracks.add(track, after_the_others=file_type == _PATTERNS_TYPE)
    return tracks, division, not tracks.is_damaged and tracks.count >= stated_tracks


def _song_of(events: Events, clock: _Clock, length_s: float, warnings: list[str]) -> Song:
    events, n_guest_notes = ports.on_sixteen_channels(events, clock.beat_ticks)
    if n_guest_notes:
        shared = f"more than 16 parts sound at once, so {counted(n_guest_notes, 'note')} took another part's settings"
        warnings = [*warnings, shared]
    messages = np.column_stack((events[:, KIND] | events[:, PART], events[:, FIRST], events[:, SECOND]))
    return Song(clock.seconds(events[:, TICK]), messages, length_s, tuple(warnings), clock.tempi())


def _melodic_parts(
    events: Events, are_drums: Flags, clock: _Clock, length_s: float, warnings: list[str]
) -> Song | None:
    are_melodic = are_note_ons(events) & ~are_drums
    if not (are_drums.any() and are_melodic.any()) or _has_mpe_zone(events):
        return None
    parts = events[:, PART]
    is_kept = ~are_drums & ~np.isin(parts, np.setdiff1d(parts[are_drums], parts[are_melodic]))
    channels = [str(channel) for channel in np.unique(parts[are_drums] % CHANNELS + 1)]
    if len(channels) > 1:
        left_out = f"channels {listed(channels)} (drums) were left out"
    else:
        left_out = f"channel {channels[0]} (drums) was left out"
    return _song_of(events[is_kept], clock, length_s, [*warnings, left_out])


def _has_mpe_zone(events: Events) -> bool:
    selects_zone = (
        (events[:, KIND] == midi.CONTROL) & (events[:, FIRST] == midi.RPN_FINE) & (events[:, SECOND] == _RPN_ZONE)
    )
    return bool(np.isin(events[selects_zone, PART] % CHANNELS, _MPE_MASTERS).any())
