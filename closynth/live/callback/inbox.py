"""Takes a block's MIDI messages from the doors, in the order of their arrival, and gives each its sample."""

import numpy as np

from closynth import midi
from closynth.engine.records import fields
from closynth.live import doors as d
from closynth.live.callback.copies import COPIES, is_a_copy
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime
from dsp.jit.fence import fence

MOST_EVENTS = 512
"""In one block. The rest of a flood waits for the next."""
INBOX = np.dtype(
    [
        *fields("i8", "count sample clock_door"),
        ("clock_heard_s", "f8"),
        ("copies", COPIES),
        ("events", "i8", (MOST_EVENTS, 4)),
    ],
    align=True,
)

_FURTHEST_AHEAD_US = 1_000_000
_CLOCK_SILENCE_S = 0.5
_BEND_CENTRE = 64
_PEDALS = (midi.PEDAL, midi.SOSTENUTO, midi.SOFT)


@realtime
def _age_us(word: int, beat_s: float) -> int:
    """Return how long before the beat a message came. A stamp that lies far ahead is wrong, and counts as old."""
    age_us = int(beat_s * 1e6) - (word >> d.MESSAGE_BITS)
    return (age_us + _FURTHEST_AHEAD_US) % d.STAMP_WRAP_US - _FURTHEST_AHEAD_US


@realtime
def _add(inbox: Record, number: int, status: int, first: int, second: int) -> None:
    event = inbox.events[inbox.count]
    event[0] = inbox.sample
    event[1] = status | midi.FROM_WINDOW if number == d.WINDOW_DOOR else status
    event[2] = first
    event[3] = second
    inbox.count += 1


@realtime
def _note_what_hangs(door: Record, status: int, first: int, second: int) -> None:
    kind = status & 0xF0
    held = door.held[status & 0x0F]
    if kind == midi.NOTE_ON or kind == midi.NOTE_OFF:
        held[first] = kind == midi.NOTE_ON and second > 0
    elif kind == midi.BEND:
        held[d.HELD_BEND] = True
    elif kind == midi.PRESSURE:
        held[d.HELD_PRESSURE] = first > 0
    elif kind == midi.CONTROL:
        for index in range(len(_PEDALS)):
            if first == _PEDALS[index]:
                held[d.HELD_PEDAL + index] = second > 0


@realtime
def _let_go(inbox: Record, door: Record, number: int) -> bool:
    """Lift all that a source left hanging. Return False if this block has no room for it all."""
    for channel in range(16):
        for what in range(d.N_HELD):
            if not door.held[channel, what]:
                continue
            if inbox.count == MOST_EVENTS:
                return False
            door.held[channel, what] = False
            if what < d.HELD_PEDAL:
                _add(inbox, number, midi.NOTE_OFF | channel, what, 0)
            elif what == d.HELD_BEND:
                _add(inbox, number, midi.BEND | channel, 0, _BEND_CENTRE)
            elif what == d.HELD_PRESSURE:
                _add(inbox, number, midi.PRESSURE | channel, 0, 0)
            else:
                _add(inbox, number, midi.CONTROL | channel, _PEDALS[what - d.HELD_PEDAL], 0)
    return True


@realtime
def _leads_the_clock(inbox: Record, number: int, status: int, beat_s: float) -> bool:
    """Two sources of MIDI clock would double the tempo, so the first is followed until it falls silent."""
    if number != inbox.clock_door and beat_s - inbox.clock_heard_s < _CLOCK_SILENCE_S:
        return False
    if status == midi.CLOCK:
        inbox.clock_door = number
        inbox.clock_heard_s = beat_s
    return True


@realtime
def _take(inbox: Record, door: Record, number: int, beat_s: float) -> None:
    place = door.read % d.RING_MESSAGES
    word = door.ring[place]
    door.ring[place] = 0
    door.read += 1
    status = word >> 16 & 0xFF
    first = word >> 8 & 127
    second = word & 127
    if midi.CLOCK <= status <= midi.STOP:
        if not _leads_the_clock(inbox, number, status, beat_s):
            return
    else:
        door.played += 1
        _note_what_hangs(door, status, first, second)
        arrival_s = beat_s - 1e-6 * _age_us(word, beat_s)
        if number != d.WINDOW_DOOR and is_a_copy(inbox.copies, number, word % 2**d.MESSAGE_BITS, arrival_s):
            return
    _add(inbox, number, status, first, second)


@realtime
def gather(inbox: Record, doors: Records, beat_s: float, n_frames: int, rate_hz: float) -> None:
    """What arrived during the last block's time sounds at the same place in this one."""
    inbox.count = 0
    inbox.sample = 0
    for _ in range(MOST_EVENTS):
        oldest = -1
        oldest_us = 0
        for number in range(len(doors)):
            word = doors[number].ring[doors[number].read % d.RING_MESSAGES]
            if word != 0 and _age_us(word, beat_s) > oldest_us:
                oldest = number
                oldest_us = _age_us(word, beat_s)
        if oldest < 0:
            break
        sample = int(n_frames - 1e-6 * oldest_us * rate_hz)
        inbox.sample = max(inbox.sample, min(n_frames - 1, sample))
        _take(inbox, doors[oldest], oldest, beat_s)

    # Neither a source that has gone nor a message that was refused may leave a note on.
    for number in range(len(doors)):
        door = doors[number]
        mishaps = door.closings + door.refused
        if mishaps == door.settled:
            continue
        fence()  # the source's last message must not come to light after its end
        is_empty = door.ring[door.read % d.RING_MESSAGES] == 0
        if is_empty and _let_go(inbox, door, number):
            door.settled = mishaps
