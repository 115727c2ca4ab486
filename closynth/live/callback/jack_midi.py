"""Reads JACK's MIDI ports. The whole of JACK's graph waits for this callback, so it must never wait for Python."""

from functools import cache

import numpy as np

from closynth.engine.records import fields
from closynth.live.callback import SOURCES
from closynth.live.callback.foreign import CLOCK, INT32, address_of, call, read_s
from closynth.live.doors import DOOR, N_DOORS, post
from dsp.arrays import Record
from dsp.jit.compiled import CFunction, c_function, realtime, source_stamp
from dsp.jit.pointers import array_at, record_at

FUNCTIONS = (
    "jack_frames_since_cycle_start",
    "jack_port_get_buffer",
    "jack_midi_get_event_count",
    "jack_midi_event_get",
)
READER = np.dtype(
    [
        *fields("i8", " ".join(FUNCTIONS)),
        *fields("i8", "client doors stamp"),
        ("rate_hz", "f8"),
        ("clock", CLOCK),
        ("ports", "i8", (N_DOORS,)),  # for each door its port, or 0
        ("event", "i8", (3,)),  # a jack_midi_event_t: the frame in 32 bits, the size, and where the bytes are
    ],
    align=True,
)

_post = realtime(post)


@realtime
def _read_port(reader: Record, door: Record, buffer: int, cycle_s: float) -> None:
    for index in range(call(reader.jack_midi_get_event_count, (buffer,)) & INT32):
        has_failed = call(reader.jack_midi_event_get, (address_of(reader.event), buffer, index)) & INT32 != 0
        size = reader.event[1]
        if has_failed or not 1 <= size <= 3:
            continue
        message = array_at(reader.event[2], (size,), np.uint8)
        first = message[1] & 127 if size > 1 else 0
        second = message[2] & 127 if size > 2 else 0
        _post(door, cycle_s + (reader.event[0] & INT32) / reader.rate_hz, message[0] & 255, first, second)


@cache
def process_callback() -> CFunction:
    stamp = source_stamp(*SOURCES)

    def read(n_frames: int, reader_at: int) -> int:
        reader = record_at(reader_at, READER)
        reader.stamp = stamp
        doors = array_at(reader.doors, (N_DOORS,), DOOR)
        frames_gone = call(reader.jack_frames_since_cycle_start, (reader.client,)) & INT32
        cycle_s = read_s(reader.clock) - min(frames_gone, n_frames) / reader.rate_hz
        for number in range(N_DOORS):
            port = reader.ports[number]
            if port != 0:
                buffer = call(reader.jack_port_get_buffer, (port, n_frames))
                _read_port(reader, doors[number], buffer, cycle_s)
        return 0

    return c_function(read, "int32(uint32, int64)")
