"""Notices a keyboard that comes in at two doors: by itself, and again through a patch or another program."""

import numpy as np

from closynth.engine.records import fields
from dsp.arrays import Record
from dsp.jit.compiled import realtime

_N_KEPT = 256
_LONGEST_DETOUR_S = 0.03

COPIES = np.dtype(
    [
        *fields("i8", "door count"),  # the door that was heard last, and how many messages in a row
        ("messages", "i8", (_N_KEPT,)),
        ("arrivals_s", "f8", (_N_KEPT,)),
    ],
    align=True,
)


@realtime
def is_a_copy(copies: Record, door: int, message: int, arrival_s: float) -> bool:
    """Whether another door has just delivered this message. If not, it is remembered.

    Only the door that was heard last counts. So a lift is never dropped after a note that was let through.
    """
    if door != copies.door:
        for back in range(1, min(copies.count, _N_KEPT) + 1):
            place = (copies.count - back) % _N_KEPT
            if arrival_s - copies.arrivals_s[place] > _LONGEST_DETOUR_S:
                break
            if copies.messages[place] == message:
                return True
        copies.door = door
        copies.count = 0
    copies.messages[copies.count % _N_KEPT] = message
    copies.arrivals_s[copies.count % _N_KEPT] = arrival_s
    copies.count += 1
    return False
