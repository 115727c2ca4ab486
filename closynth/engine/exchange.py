"""The memory through which presets reach the kernel, and meters come back. Nobody locks it.

Presets go round three banks: the one that plays, the one that fades out, and the one being written.
The writer fills the next bank and raises `requested`; the kernel answers by raising `accepted`, once
no voice is left on the bank that the writer will fill after that.
"""

from collections.abc import Container

import numpy as np
from numpy.typing import NDArray

from closynth.engine.messages import PROGRAM
from closynth.patch.keyboard import Keyboard
from closynth.patch.parameters import PARAMETERS
from dsp.arrays import Reals, Samples
from dsp.wavetable import TABLE_FLOATS

BANKS = 3
MAX_STOPS = 256
"""A stop is a table on the way through a preset: a frame, or a curve between two frames."""


def field_of(key: str) -> str:
    return key.replace(".", "_")


BANK = np.dtype(
    [
        *[(field_of(key), "f8") for key in PARAMETERS],
        ("fullest_band", "i8"),
        ("peak", "f8"),  # of one voice, before velocity, volume and pan
        ("stops", "i8"),
        ("place", "f8", (MAX_STOPS,)),  # from 0 to 1
        ("gain", "f8", (MAX_STOPS,)),
        ("top_band", "i8", (MAX_STOPS,)),
        ("x_table", "i8", (MAX_STOPS,)),
        ("y_table", "i8", (MAX_STOPS,)),  # −1 unless the output is XY
    ],
    align=True,
)

STATUS = np.dtype(
    [
        ("requested", "i8"),
        ("accepted", "i8"),
        ("voices", "i8"),
        ("messages", "i8"),
        ("place", "f8"),  # of the newest voice, or −1
        ("peak", "f8", (2,)),  # falls back slowly, so a reader at any rate sees every peak
        ("limiting", "f8"),
        ("key_channels", "i8", (128,)),  # per key, a bit for each channel on which it is down
        ("ringing", "i8"),  # whether an effect still has a tail
        ("zone_members", "i8", (2,)),  # of the lower and the upper MPE zone
        ("frames", "i8"),  # rendered so far
        ("logged", "i8"),
        ("clip_share", "f8"),  # how much of the clip has played, or −1
        ("song_s", "f8"),
        ("song_ended", "i8"),  # the serial number of the last song that played to its end
        # Written by the window's process. Zeros are the defaults.
        ("clip", "i8"),  # the serial number of the clip that should play, or 0
        ("clip_frames", "i8", (2,)),
        ("song", "i8"),  # the same for a song
        ("song_events", "i8", (2,)),
        ("retuning", "f8", (128,)),  # per key, semitones above equal temperament at 440 Hz; NaN for no sound
        ("deaf_channels", "i8"),  # a bit for each
        ("mpe", "i8"),
        ("bound", "u1", (128,)),  # per controller, whether MIDI learn has it
        # Written by the sound process, not by the kernel.
        ("blocks", "i8"),
        ("underruns", "i8"),
        ("load", "f8"),
    ],
    align=True,
)

_TABLES = 2 * BANKS * MAX_STOPS
_HEAD_BYTES = -(-(STATUS.itemsize + BANKS * BANK.itemsize) // 4096) * 4096
MAX_CLIP_FRAMES = 2**22
MAX_SONG_EVENTS = 2**21
TAPE_FRAMES = 2**19
LOG_MESSAGES = 2**14

STREAMS = np.dtype(
    [
        # Clips and songs each alternate between two buffers, by serial number.
        ("clips", "f4", (2, MAX_CLIP_FRAMES)),
        ("songs", "i8", (2, MAX_SONG_EVENTS)),  # microseconds, then a byte each of status and data
        # Rings, which a reader must keep up with.
        ("tape", "f4", (TAPE_FRAMES, 2)),
        ("log", "i8", (LOG_MESSAGES, 4)),  # frame, status with its marks, two data bytes
    ]
)

_STREAMS_AT = _HEAD_BYTES + _TABLES * TABLE_FLOATS * 4
EXCHANGE_BYTES = _STREAMS_AT + STREAMS.itemsize
"""Address space. Only the tables in use are ever touched, at 270 kB each."""


class Exchange:
    """Views of a block of EXCHANGE_BYTES, which may be shared between processes."""

    def __init__(self, memory: memoryview | None = None) -> None:
        block = np.zeros(EXCHANGE_BYTES, np.uint8) if memory is None else np.frombuffer(memory, np.uint8)
        self.status = block[: STATUS.itemsize].view(STATUS)
        self.banks = block[STATUS.itemsize : STATUS.itemsize + BANKS * BANK.itemsize].view(BANK)
        self.tables = block[_HEAD_BYTES:_STREAMS_AT].view(np.float32).reshape(_TABLES, TABLE_FLOATS)
        self.streams = block[_STREAMS_AT:EXCHANGE_BYTES].view(STREAMS)
        self._clips_played = self._songs_played = 0

    def set_keyboard(self, keyboard: Keyboard) -> None:
        status = self.status[0]
        status["retuning"] = keyboard.tuning.notes - np.arange(128)
        status["deaf_channels"] = sum(1 << number for number in range(16) if not keyboard.hears(number + 1))
        status["mpe"] = keyboard.mpe

    def set_bound(self, controllers: Container[int]) -> None:
        """Leave these controllers to MIDI learn: they are logged, and have no effect of their own."""
        self.status[0]["bound"] = [number in controllers for number in range(128)]

    def play_clip(self, samples: Samples | None) -> None:
        """Play mono samples at the engine's rate, beside the voices; or with None, stop."""
        if samples is not None:
            self._clips_played += 1
            buffer, frames = self._clips_played % 2, min(len(samples), MAX_CLIP_FRAMES)
            self.streams["clips"][0, buffer, :frames] = samples[:frames]
            self.status["clip_frames"][0, buffer] = frames
        self.status["clip"] = 0 if samples is None else self._clips_played

    def play_song(self, times_s: Reals, messages: NDArray[np.int64], length_s: float) -> None:
        """Play fewer than MAX_SONG_EVENTS rows of three bytes, beside the player."""
        self._songs_played += 1
        times_s, messages = np.append(times_s, length_s), np.vstack((messages, (PROGRAM, 0, 0)))  # marks the end
        buffer, packed = self._songs_played % 2, np.round(times_s * 1e6).astype(np.int64) << 24
        self.streams["songs"][0, buffer, : len(packed)] = packed | messages @ (2**16, 2**8, 1)
        self.status["song_events"][0, buffer], self.status["song_s"] = len(packed), 0
        self.status["song"] = self._songs_played

    def stop_song(self) -> None:
        self.status["song"] = 0

    def logged_since(self, count: int) -> tuple[NDArray[np.int64], int]:
        """Return the messages after the first `count`, as far as the ring still has them, and the new count."""
        now = int(self.status["logged"][0])
        return self.streams["log"][0, np.arange(max(count, now - LOG_MESSAGES // 2), now) % LOG_MESSAGES], now

    def taped(self, first: int, end: int) -> Samples:
        return self.streams["tape"][0, np.arange(first, end) % TAPE_FRAMES]
