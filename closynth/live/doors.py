"""How MIDI reaches the audio callback: each source has a door, which is a ring with one writer and one reader.

A message and its time are one 64-bit word, and a free place holds 0. So there is no order of writes to keep, and no
lock, on any processor.
"""

import numpy as np

from closynth import midi
from closynth.engine.records import fields
from dsp.arrays import Record

N_DOORS = 64
WINDOW_DOOR = 0
VIRTUAL_DOOR = 1
PORT_DOORS = range(2, N_DOORS)
RING_MESSAGES = 4096
MESSAGE_BITS = 24
STAMP_WRAP_US = 2**39

# What a source can leave hanging on a channel: its 128 keys, and then these.
HELD_PEDAL = 128  # sustain, then sostenuto and soft
HELD_BEND = 131
HELD_PRESSURE = 132
N_HELD = 133

DOOR = np.dtype(
    [
        *fields("i8", "written refused"),  # by the source; a full ring refuses
        ("closings", "i8"),  # by the sound process, once the source has gone
        *fields("i8", "read played settled"),  # by the callback; settled: the refusals and closings that it has met
        ("held", "u1", (16, N_HELD)),
        ("ring", "i8", (RING_MESSAGES,)),
    ],
    align=True,
)


def post(door: Record, time_s: float, status: int, first: int, second: int) -> None:
    """Hand a message in, if it is of a kind that the engine knows. This also runs as compiled code."""
    is_clock = status == midi.CLOCK or midi.START <= status <= midi.STOP
    if not (midi.NOTE_OFF <= status < 0xF0 or is_clock or status == midi.PANIC):
        return
    place = door["written"] % RING_MESSAGES
    if door["ring"][place] != 0:
        door["refused"] += 1
        return
    stamp_us = int(time_s * 1e6) % STAMP_WRAP_US
    door["ring"][place] = stamp_us << MESSAGE_BITS | status << 16 | (first & 127) << 8 | second & 127
    door["written"] += 1
