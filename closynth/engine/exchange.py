"""The memory through which presets reach the kernel, and meters come back. Nobody locks it.

Presets go round three banks: the one that plays, the one that fades out, and the one being written.
The writer fills the next bank and raises `requested`; the kernel answers by raising `accepted`, once
no voice is left on the bank that the writer will fill after that.
"""

import numpy as np

from closynth.patch.parameters import PARAMETERS
from dsp.arrays import Samples
from dsp.wavetable import TABLE_FLOATS

BANKS = 3
MAX_STOPS = 256
"""A stop is a table on the way through a preset: a frame, or a curve between two frames."""

BANK = np.dtype(
    [
        ("values", "f8", (len(PARAMETERS),)),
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
        ("clip", "i8"),  # the serial number of the clip that should play, or 0
        ("clip_frames", "i8", (2,)),
        ("clip_share", "f8"),  # how much of it has played, or −1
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
"""A clip is a recording that is auditioned. Clips alternate between two buffers, by serial number."""
_CLIPS_AT = _HEAD_BYTES + _TABLES * TABLE_FLOATS * 4
EXCHANGE_BYTES = _CLIPS_AT + 2 * MAX_CLIP_FRAMES * 4
"""Address space. Only the tables in use are ever touched, at 270 kB each."""


class Exchange:
    """Views of a block of EXCHANGE_BYTES, which may be shared between processes."""

    def __init__(self, memory: memoryview | None = None) -> None:
        block = np.zeros(EXCHANGE_BYTES, np.uint8) if memory is None else np.frombuffer(memory, np.uint8)
        self.status = block[: STATUS.itemsize].view(STATUS)
        self.banks = block[STATUS.itemsize : STATUS.itemsize + BANKS * BANK.itemsize].view(BANK)
        self.tables = block[_HEAD_BYTES:_CLIPS_AT].view(np.float32).reshape(_TABLES, TABLE_FLOATS)
        self.clips = block[_CLIPS_AT:EXCHANGE_BYTES].view(np.float32).reshape(2, MAX_CLIP_FRAMES)
        self._clips_played = 0

    def play_clip(self, samples: Samples | None) -> None:
        """Play mono samples at the engine's rate, beside the voices; or with None, stop."""
        if samples is not None:
            self._clips_played += 1
            buffer, frames = self._clips_played % 2, min(len(samples), MAX_CLIP_FRAMES)
            self.clips[buffer, :frames], self.status["clip_frames"][0, buffer] = samples[:frames], frames
        self.status["clip"] = 0 if samples is None else self._clips_played
