"""Files that grow while a performance is recorded, and open at any moment at which they are cut off."""

import os
import struct
import wave
from pathlib import Path

import numpy as np

from closynth import midi
from dsp.arrays import Samples

MOST_TAKE_SAMPLES = (2**32 - 2**24) // 6  # a WAV file ends at 4 GB, and a stereo sample takes six bytes
_TICKS_PER_BEAT = 960
_TICKS_PER_S = 2 * _TICKS_PER_BEAT  # at MIDI's default tempo
_END_OF_TRACK = b"\0" + midi.END_OF_TRACK  # with no time before it
_TRACK_SIZE_AT = 18
_TRACK_AT = 22


class WavTake:
    """Stereo, 24 bits. The standard library's writer mends the header after every write."""

    def __init__(self, path: Path, rate_hz: int) -> None:
        self._file = path.open("xb")
        self._wave = wave.Wave_write(self._file)
        self._wave.setparams((2, 3, rate_hz, 0, "NONE", ""))
        self.append(np.zeros((0, 2), np.float32))

    def append(self, block: Samples) -> None:
        words = np.round(block * 2.0**23).clip(-(2**23), 2**23 - 1).astype("<i4")
        self._wave.writeframes(words.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
        self._file.flush()

    def close(self) -> None:
        with self._file:
            self._wave.close()


def _variable_length(number: int) -> bytes:
    """Seven bits to a byte, the highest first."""
    leading = [(number >> shift) & midi.DATA_BITS | midi.HIGH_BIT for shift in (21, 14, 7) if number >> shift]
    return bytes([*leading, number & midi.DATA_BITS])


class MidiTake:
    """One track."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb")
        self._tick = 0
        self._file.write(struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, _TICKS_PER_BEAT, b"MTrk", 4) + _END_OF_TRACK)
        self._file.flush()

    def append(self, messages: list[tuple[float, int, int, int]]) -> None:
        """Each is a time in seconds and three bytes."""
        track = bytearray()
        for time_s, status, first, second in messages:
            delta = max(0, round(time_s * _TICKS_PER_S) - self._tick)
            self._tick += delta
            track += _variable_length(delta)
            track += bytes((status, first, second)[: 1 + midi.data_bytes_after(status)])
        if track:
            self._file.seek(-len(_END_OF_TRACK), os.SEEK_END)
            self._file.write(track + _END_OF_TRACK)
            track_bytes = self._file.tell() - _TRACK_AT
            self._file.seek(_TRACK_SIZE_AT)
            self._file.write(struct.pack(">I", track_bytes))
            self._file.flush()

    def close(self) -> None:
        self._file.close()
