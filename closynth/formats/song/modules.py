"""Play the sound module on each port: what its resets and settings do becomes plain messages."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from closynth import midi
from closynth.formats.song.controls import BEND_RANGE, CENTRE, COARSE_TUNING, FINE_TUNING, Controls
from closynth.formats.song.events import (
    CHANNELS,
    DRUM_CHANNEL,
    FIRST,
    KIND,
    PART,
    Events,
    Message,
    are_note_ons,
    are_notes,
    as_events,
)
from closynth.formats.song.sysex import RESETS, Change, Setting, changes_in
from dsp.arrays import Flags

MOST_ADDED_EVENTS = 500_000
_GM2_DRUM_BANK = 120
_GM2_MELODY_BANK = 121
_XG_DRUM_BANKS = (126, 127)


class TooManyEventsError(Exception):
    """A few bytes of SysEx can stand for very many plain messages."""


class Played(NamedTuple):
    events: Events
    """With no SysEx."""
    are_drums: Flags
    """True for each note-on of a drum part."""
    has_scale_tuning: bool = False


@dataclass
class _Instrument:
    channel: int
    is_drums: bool
    bank: int | None = None
    semitones: int = 0


@dataclass
class _Module:
    """As a reset leaves it."""

    instruments: list[_Instrument] = field(
        default_factory=lambda: [_Instrument(channel, channel == DRUM_CHANNEL) for channel in range(CHANNELS)]
    )
    asked: defaultdict[int, Controls] = field(default_factory=lambda: defaultdict(Controls))
    """How the song has set each channel."""
    volume: int = 127
    semitones: int = 0
    cents: int = 0

    def listeners(self, channel: int) -> list[_Instrument]:
        return [instrument for instrument in self.instruments if instrument.channel == channel]

    def plays_drums(self, channel: int) -> bool:
        return all(each.is_drums for each in self.listeners(channel) or [self.instruments[channel]])

    def heard(self, channel: int) -> Controls:
        """Return the channel's settings with the module's own worked into them."""
        controls = self.asked[channel].copy()
        if self.volume != 127:
            controls.controllers[midi.VOLUME] = round(controls.controller(midi.VOLUME) * self.volume / 127)
        semitones = self.semitones + sum(instrument.semitones for instrument in self.listeners(channel)[:1])
        for number, shift in ((COARSE_TUNING, semitones << 7), (FINE_TUNING, self.cents * CENTRE // 100)):
            if shift:
                controls.parameters[number] = min(max(0, controls.parameter(number) + shift), 2 * CENTRE - 1)
        return controls


def played_by_modules(events: Events, sysex: list[bytes]) -> Played:
    is_sysex = events[:, KIND] == midi.SYSEX
    is_bank = (events[:, KIND] == midi.CONTROL) & (events[:, FIRST] == midi.BANK)
    is_note_on = are_note_ons(events)
    are_drums = is_note_on & (events[:, PART] % CHANNELS == DRUM_CHANNEL)
    if not (is_sysex.any() or is_bank.any()):
        return Played(events, are_drums)

    note_ons = np.flatnonzero(is_note_on)
    parts, firsts = np.unique(events[note_ons, PART], return_index=True)
    rack = _Rack(dict(zip(parts.tolist(), note_ons[firsts].tolist(), strict=True)), sysex)
    is_kept = ~is_sysex
    for index in np.flatnonzero(~are_notes(events)).tolist():
        is_kept[index] = rack.take(index, *events[index].tolist())

    for part, switches in rack.drum_switches.items():
        rows = note_ons[events[note_ons, PART] == part]
        places, states = zip(*switches, strict=True)
        are_drums[rows] = np.array(states)[np.searchsorted(places, rows) - 1]
    places_of_added = np.array(rack.places_of_added, dtype=np.int64)
    is_kept = np.insert(is_kept, places_of_added, True)
    events = np.insert(events, places_of_added, as_events(rack.added), axis=0)
    return Played(events[is_kept], np.insert(are_drums, places_of_added, False)[is_kept], rack.has_scale_tuning)


class _Rack:
    def __init__(self, first_notes: dict[int, int], sysex: list[bytes]) -> None:
        """`first_notes` has the row of the first note of each part that plays."""
        self.added: list[tuple[int, ...]] = []
        self.places_of_added: list[int] = []
        self.drum_switches = {part: [(-1, part % CHANNELS == DRUM_CHANNEL)] for part in first_notes}
        """The rows at which each part becomes drums, or stops being drums."""
        self.has_scale_tuning = False
        self._first_notes = first_notes
        self._sysex = sysex
        self._modules: defaultdict[int, _Module] = defaultdict(_Module)
        self._sent: defaultdict[int, Controls] = defaultdict(Controls)
        self._resets_seen: set[Setting] = set()
        self._n_steps = 0
        self._index = 0
        self._tick = 0

    def take(self, index: int, tick: int, part: int, kind: int, first: int, second: int) -> bool:
        """Return whether the event stands as it is."""
        self._index = index
        self._tick = tick
        port, channel = divmod(part, CHANNELS)
        if kind == midi.SYSEX:
            for change in changes_in(self._sysex[first]):
                self._change(port, change)
            return False
        module = self._modules[port]
        module.asked[channel].take(kind, first, second)
        if kind == midi.CONTROL and first == midi.VOLUME and module.volume != 127:
            self._bring_up_to_date(part)
            return False
        self._sent[part].take(kind, first, second)
        if kind == midi.CONTROL and first in (midi.DATA, midi.DATA_FINE):
            self._index += 1
            self._bring_up_to_date(part)
        elif kind == midi.CONTROL and first == midi.BANK:
            for instrument in module.listeners(channel):
                instrument.bank = second
        elif kind == midi.PROGRAM:
            for instrument in module.listeners(channel):
                self._take_bank(instrument)
            self._bring_up_to_date(part)
        return True

    def _take_bank(self, instrument: _Instrument) -> None:
        """The banks that are XG's drums are melodies in GS, and there bank 0 does not end the drums."""
        is_xg = Setting.XG_RESET in self._resets_seen
        if instrument.bank == _GM2_DRUM_BANK or (is_xg and instrument.bank in _XG_DRUM_BANKS):
            instrument.is_drums = True
        elif instrument.bank == _GM2_MELODY_BANK:
            instrument.is_drums = False
        elif is_xg and instrument.bank is not None:
            instrument.is_drums &= Setting.GS_RESET in self._resets_seen and instrument.channel == DRUM_CHANNEL

    def _change(self, port: int, change: Change) -> None:
        setting, value, number = change
        if setting is Setting.SCALE_TUNING:
            self.has_scale_tuning |= value != 0
            return
        if number is not None:
            port ^= number // CHANNELS
            self._change_instrument(self._modules[port], number % CHANNELS, setting, value)
        elif setting in RESETS:
            self._reset(port, setting)
        elif setting is Setting.MASTER_VOLUME:
            self._modules[port].volume = value
        elif setting is Setting.MASTER_SEMITONES:
            self._modules[port].semitones = value
        else:
            self._modules[port].cents = value
        for channel in range(CHANNELS):
            self._bring_up_to_date(CHANNELS * port + channel)

    def _reset(self, port: int, kind: Setting) -> None:
        self._modules[port] = _Module()
        is_under_way = False
        for part in range(CHANNELS * port, CHANNELS * (port + 1)):
            if self._first_notes.get(part, self._index) < self._index:
                self._add(part, [(midi.CONTROL, midi.NOTES_OFF, 0)])
                is_under_way = True
        # A song may open with the resets of several makers. One that comes later begins another song.
        self._resets_seen = {kind} if is_under_way else {kind, *self._resets_seen}

    def _change_instrument(self, module: _Module, number: int, setting: Setting, value: int) -> None:
        instrument = module.instruments[number]
        controls = module.asked[instrument.channel]
        if setting is Setting.CHANNEL:
            instrument.channel = value
        elif setting is Setting.IS_DRUMS:
            instrument.is_drums = value > 0
        elif setting is Setting.BANK:
            instrument.bank = value
        elif setting is Setting.PROGRAM:
            self._take_bank(instrument)
        elif setting is Setting.SEMITONES:
            instrument.semitones = value
        elif setting is Setting.IS_POLY:
            controls.is_mono = value == 0
        elif setting is Setting.VOLUME:
            controls.controllers[midi.VOLUME] = value
        elif setting is Setting.PAN:
            controls.controllers[midi.PAN] = value or 64  # 0 asks for a place by chance
        elif setting is Setting.BEND_RANGE:
            controls.parameters[BEND_RANGE] = min(abs(value), 24) << 7

    def _bring_up_to_date(self, part: int) -> None:
        if part not in self._first_notes:
            return
        module = self._modules[part // CHANNELS]
        self._add(part, self._sent[part].become(module.heard(part % CHANNELS)))
        is_drums = module.plays_drums(part % CHANNELS)
        if is_drums != self.drum_switches[part][-1][1]:
            self.drum_switches[part].append((self._index, is_drums))

    def _add(self, part: int, messages: list[Message]) -> None:
        self.added += [(self._tick, part, *message) for message in messages]
        self.places_of_added += [self._index] * len(messages)
        self._n_steps += max(1, len(messages))
        if self._n_steps > MOST_ADDED_EVENTS:
            raise TooManyEventsError
