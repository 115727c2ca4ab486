"""The events in a file's tracks.

mido refuses a whole song for a foreign chunk, running status after a sysex, a data byte over 127
or an odd key signature, so the few events that matter here are read directly.
"""

from array import array
from collections.abc import Iterator

import numpy as np

from closynth import midi
from closynth.formats.song.events import CHANNELS, PART, TICK, Events, playing_parts
from closynth.formats.song.sysex import is_reset

TEMPO = 0x100
"""A kind of event. The microseconds per beat follow, as the index into `Tracks.sysex` follows SYSEX."""
DEFAULT_TEMPO_US = 500_000
_META_DEVICE_NAME = 0x09
_META_PORT = 0x21
_META_END_OF_TRACK = midi.END_OF_TRACK[1]
_META_TEMPO = 0x51
_META_SEQUENCER = 0x7F
_YAMAHA_PORT = b"\x43\0\1"
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1, 0xF5: 1}  # time code, song position, song select and cable
_LONGEST_SYSEX = 300
_FIRST_NAMED_PORT = 256
_MOST_NAMED_PORTS = 256


def track_chunks(content: bytes, at: int) -> Iterator[bytes]:
    while (at := content.find(b"MTrk", at)) >= 0:
        end = at + 8 + int.from_bytes(content[at + 4 : at + 8])
        if not content.endswith(midi.END_OF_TRACK, at, end) or end > len(content):
            # The stated length is wrong: the track goes on to the next one.
            following = content.find(b"MTrk", at + 8)
            end = following if following >= 0 else len(content)
        yield content[at + 8 : end]
        at = max(end, at + 4)


def _quantity(track: bytes, at: int) -> tuple[int, int]:
    """Return a variable-length number, and where it ends."""
    if not track[at] & midi.HIGH_BIT:  # as nearly all are
        return track[at], at + 1
    value = 0
    for position in range(at, at + 4):
        value = (value << 7) | (track[position] & midi.DATA_BITS)
        if not track[position] & midi.HIGH_BIT:
            return value, position + 1
    raise IndexError("a variable-length number of more than four bytes")


class Tracks:
    def __init__(self) -> None:
        self.count = 0
        self.end_tick = 0
        self.is_damaged = False
        self.sysex: list[bytes] = []
        """Each without its first and last byte."""
        self._rows = array("q")
        self._device_names: dict[bytes, int] = {}
        self._portless: list[slice] = []
        """The rows of each track that names no port."""
        self._resets: list[slice] = []
        """The rows of a track from the beginning of a reset's tick to the reset."""
        self._first_row = 0
        self._port: int | None = None
        self._unfinished_sysex = b""

    def add(self, track: bytes, *, after_the_others: bool) -> None:
        start_tick = self.end_tick if after_the_others else 0
        if after_the_others:
            self._rows.extend((start_tick, 0, TEMPO, DEFAULT_TEMPO_US, 0))
        self._first_row = self._n_rows
        self._port = None
        self._unfinished_sysex = b""
        last_tick, is_whole = self._read(track, start_tick)
        if self._port is None:
            self._portless.append(slice(self._first_row, self._n_rows))
        self.end_tick = max(self.end_tick, last_tick)
        self.count += 1
        self.is_damaged |= not is_whole

    def take_events(self) -> Events:
        """Give them up: they can take hundreds of megabytes."""
        events = np.frombuffer(self._rows, np.int64).reshape(-1, 5)
        self._rows = array("q")
        # A track that only sets things up, and does not say where, means the port that plays.
        first_port = min(playing_parts(events), default=0) // CHANNELS
        for rows in self._portless if first_port else ():
            events[rows, PART] += CHANNELS * first_port
        # A reset is not meant to undo what other tracks set at the same moment.
        comes_later = np.ones(len(events), dtype=bool)
        for rows in self._resets:
            comes_later[rows] = False
        return events[np.lexsort((comes_later, events[:, TICK]))]

    @property
    def _n_rows(self) -> int:
        return len(self._rows) // 5

    def _read(self, track: bytes, tick: int) -> tuple[int, bool]:
        """Return the last tick, and whether the track was whole."""
        at = 0
        running_status = 0
        first_part = 0
        try:
            while at < len(track):
                delta, at = _quantity(track, at)
                status = running_status
                if track[at] & midi.HIGH_BIT:
                    status = track[at]
                    at += 1
                if status == midi.META:
                    meta = track[at]
                    size, at = _quantity(track, at + 1)
                    if meta == _META_END_OF_TRACK:
                        return tick + delta, True
                    self._take_meta(tick + delta, meta, track[at : at + min(size, 100)])
                    first_part = CHANNELS * (self._port or 0)
                    at += size
                elif status in (midi.SYSEX, midi.SYSEX_ESCAPE):
                    size, at = _quantity(track, at)
                    self._take_sysex(tick + delta, status, track[at : at + size])
                    at += size
                elif status > midi.SYSEX:
                    at += _SYSTEM_DATA_BYTES.get(status, 0)
                elif status:
                    size = midi.data_bytes_after(status)
                    first = min(track[at], 127)
                    second = min(track[at + 1], 127) if size == 2 else 0
                    part = first_part + (status & midi.CHANNEL_BITS)
                    self._rows.extend((tick + delta, part, status & midi.KIND_BITS, first, second))
                    at += size
                    running_status = status
                else:
                    return tick, False
                tick += delta
        except IndexError:
            return tick, False
        return tick, at == len(track)

    def _take_meta(self, tick: int, meta: int, body: bytes) -> None:
        if meta == _META_TEMPO and (tempo_us := int.from_bytes(body[:3])):
            self._rows.extend((tick, 0, TEMPO, tempo_us, 0))
        elif meta == _META_PORT and body:
            self._set_port(tick, body[0])
        elif meta == _META_SEQUENCER and body[:-1] == _YAMAHA_PORT:
            self._set_port(tick, body[-1])
        elif meta == _META_DEVICE_NAME and body and (self._port is None or self._port >= _FIRST_NAMED_PORT):
            number = self._device_names.setdefault(body, len(self._device_names) % _MOST_NAMED_PORTS)
            self._set_port(tick, _FIRST_NAMED_PORT + number)

    def _set_port(self, tick: int, port: int) -> None:
        if self._port is None and tick == 0:  # it holds from the track's first event
            for row in range(self._first_row, self._n_rows):
                self._rows[5 * row + PART] += CHANNELS * port
        self._port = port

    def _take_sysex(self, tick: int, status: int, body: bytes) -> None:
        """A message may come in several packets, or whole inside an escape."""
        if status == midi.SYSEX:
            message = bytes([midi.SYSEX]) + body.removeprefix(bytes([midi.SYSEX]))
        else:
            message = self._unfinished_sysex + body
        self._unfinished_sysex = b""
        if len(message) > _LONGEST_SYSEX or message[:1] != bytes([midi.SYSEX]):
            return
        if message[-1] != midi.SYSEX_ESCAPE:
            self._unfinished_sysex = message
            return
        self._rows.extend((tick, CHANNELS * (self._port or 0), midi.SYSEX, len(self.sysex), 0))
        self.sysex.append(message[1:-1])
        if is_reset(self.sysex[-1]):
            first = self._n_rows - 1
            earliest = max(self._first_row, self._resets[-1].stop if self._resets else 0)
            while first > earliest and self._rows[5 * (first - 1) + TICK] == tick:
                first -= 1
            self._resets.append(slice(first, self._n_rows))
