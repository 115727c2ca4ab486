"""The parts of several ports find room on sixteen channels."""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from closynth import midi
from closynth.formats.song.controls import CENTRE, COARSE_TUNING, FINE_TUNING, Controls, is_heard
from closynth.formats.song.events import (
    CHANNELS,
    DRUM_CHANNEL,
    PART,
    TICK,
    Events,
    are_note_ons,
    are_notes,
    as_events,
    lifts_all_keys,
    playing_parts,
)

MOST_CROWDED_EVENTS = 500_000
_SPARE_ORDER = (*range(DRUM_CHANNEL), *range(DRUM_CHANNEL + 1, CHANNELS), DRUM_CHANNEL)
_LOOK_AHEAD_BEATS = 8


def needs_sharing(events: Events) -> bool:
    return len(playing_parts(events)) > CHANNELS


def on_sixteen_channels(events: Events, beat_ticks: int) -> tuple[Events, int]:
    """Return the events with a channel for their part, and how many notes had to do with another part's settings."""
    parts = playing_parts(events)
    if events[:, PART].max(initial=0) < CHANNELS:
        return events, 0
    events = events[np.isin(events[:, PART], parts)]
    if len(parts) > CHANNELS:
        crowd = _Crowd(events, _LOOK_AHEAD_BEATS * beat_ticks)
        return as_events(crowd.rows), crowd.n_guest_notes

    owners: dict[int, int] = {}
    for part in parts:
        owners.setdefault(part % CHANNELS, part)
    spare = (channel for channel in _SPARE_ORDER if channel not in owners)
    channels = [part % CHANNELS if owners[part % CHANNELS] == part else next(spare) for part in parts]
    events[:, PART] = np.array(channels, dtype=np.int64)[np.searchsorted(parts, events[:, PART])]
    return events, 0


@dataclass(eq=False)
class _Group:
    """Parts that are set alike throughout, and so lose nothing by sharing a channel."""

    leader: int
    change_ticks: list[int]
    controls: Controls = field(default_factory=Controls)
    channel: "_Channel | None" = None


@dataclass(eq=False)
class _Channel:
    number: int
    controls: Controls = field(default_factory=Controls)
    owner: _Group | None = None
    holders: dict[int, set[int]] = field(default_factory=dict)
    """The parts that hold each key down."""
    last_tick: int = -1
    """At which it still sounded."""

    @property
    def is_pedalled(self) -> bool:
        return max(self.controls.controller(midi.PEDAL), self.controls.controller(midi.SOSTENUTO)) >= 64


class _Crowd:
    """More than sixteen parts take turns. If all channels sound at once, a note is a guest on the most similar one."""

    def __init__(self, events: Events, look_ahead_ticks: int) -> None:
        self.rows: list[tuple[int, ...]] = []
        self.n_guest_notes = 0
        self._look_ahead_ticks = look_ahead_ticks
        self._groups = _groups_of(events)
        self._channels = [_Channel(number) for number in _SPARE_ORDER]
        self._sounding: defaultdict[int, dict[int, _Channel]] = defaultdict(dict)
        """Where each key of each part is down."""
        self._tick = 0
        for tick, part, kind, first, second in _settings_first(events).tolist():
            self._tick = tick
            if kind == midi.NOTE_ON and second:
                self._strike(part, first, second)
            elif kind in (midi.NOTE_ON, midi.NOTE_OFF):
                self._lift(part, first)
            else:
                self._set(part, kind, first, second)

    def _send(self, channel: _Channel, kind: int, first: int, second: int) -> None:
        self.rows.append((self._tick, channel.number, kind, first, second))

    def _set(self, part: int, kind: int, first: int, second: int) -> None:
        group = self._groups[part]
        if lifts_all_keys(kind, first):  # but not those of the other parts on the channel
            for key in list(self._sounding[part]):
                self._lift(part, key)
        if kind == midi.KEY_PRESSURE and first in self._sounding[part]:
            self._send(self._sounding[part][first], kind, first, second)
        elif part == group.leader and is_heard(kind, first):
            group.controls.take(kind, first, second)
            if channel := group.channel:
                channel.last_tick = self._tick if channel.is_pedalled else channel.last_tick
                channel.controls.take(kind, first, second)
                self._send(channel, kind, first, second)

    def _strike(self, part: int, key: int, velocity: int) -> None:
        group = self._groups[part]
        channel = group.channel or self._free_channel_for(group)
        if channel is None:
            channel = min(self._channels, key=lambda host: self._unlikeness(group, host))
            self.n_guest_notes += 1
            # Velocity and volume follow the same law, so one can make up for the other.
            velocity = min(127, round(velocity * _level(group.controls) / max(1, _level(channel.controls))))
            if not velocity:
                return
        if self._sounding[part].get(key, channel) is not channel:
            self._lift(part, key)
        self._sounding[part][key] = channel
        channel.holders.setdefault(key, set()).add(part)
        self._send(channel, midi.NOTE_ON, key, velocity)

    def _lift(self, part: int, key: int) -> None:
        channel = self._sounding[part].pop(key, None)
        if channel is None:
            return
        channel.last_tick = self._tick
        channel.holders[key].remove(part)
        if not channel.holders[key]:
            del channel.holders[key]
            self._send(channel, midi.NOTE_OFF, key, 0)

    def _free_channel_for(self, group: _Group) -> _Channel | None:
        """Take the one that has been silent longest, and if there is a choice, that of the part's own number."""
        free = [each for each in self._channels if not each.holders and not (each.is_pedalled and each.owner)]
        if not free:
            return None
        channel = min(free, key=lambda each: (each.last_tick, each.number != group.leader % CHANNELS))
        if channel.owner:
            channel.owner.channel = None
        channel.owner = group
        group.channel = channel
        for message in channel.controls.become(group.controls):
            self._send(channel, *message)
        return channel

    def _unlikeness(self, guest: _Group, host: _Channel) -> float:
        """A wrong pitch is worst. Next comes a host that is about to change, and last a wrong level or place."""
        own = guest.controls
        other = host.controls
        is_out_of_tune = any(own.parameter(each) != other.parameter(each) for each in (FINE_TUNING, COARSE_TUNING))
        ticks = host.owner.change_ticks if host.owner else []
        will_change = bisect_right(ticks, self._tick) < bisect_right(ticks, self._tick + self._look_ahead_ticks)
        flaws = (
            (1000, is_out_of_tune or other.bend not in (own.bend, CENTRE)),
            (100, will_change),
            (50, host.is_pedalled),
        )
        level_apart = abs(_level(own) - _level(other)) / max(1, _level(other))
        pan_apart = abs(own.controller(midi.PAN) - other.controller(midi.PAN)) / 64
        return sum(weight for weight, is_so in flaws if is_so) + min(level_apart, 200) + pan_apart


def _level(controls: Controls) -> int:
    return controls.controller(midi.VOLUME) * controls.controller(midi.EXPRESSION)


def _settings_first(events: Events) -> Events:
    """A group's settings may stand in a later track than the first notes of one of its parts."""
    ticks = events[:, TICK]
    return events[np.lexsort((are_notes(events) & (ticks == _start_tick(events)), ticks))]


def _start_tick(events: Events) -> int:
    return int(events[are_note_ons(events), TICK].min())


def _groups_of(events: Events) -> dict[int, _Group]:
    histories: dict[int, list[tuple[int, ...]]] = {part: [] for part in playing_parts(events)}
    openings = {part: Controls() for part in histories}
    start_tick = _start_tick(events)
    for tick, part, kind, first, second in events[~are_notes(events)].tolist():
        if tick <= start_tick:  # only the outcome of the setting-up counts
            openings[part].take(kind, first, second)
        elif is_heard(kind, first):
            histories[part].append((tick, kind, first, second))
    groups: dict[object, _Group] = {}
    by_part = {}
    for part, history in histories.items():
        settings = (*Controls().become(openings[part]), *history, part if openings[part].is_mono else None)
        by_part[part] = groups.setdefault(settings, _Group(part, [tick for tick, *_ in history]))
    return by_part
