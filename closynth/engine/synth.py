"""The engine as Python sees it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closynth.engine import kernel, state
from closynth.engine.exchange import Exchange
from closynth.engine.limits import DEFAULT_RATE_HZ, DEFAULT_VOICES, check_limits
from closynth.engine.publisher import Publisher
from closynth.patch.preset import Preset
from dsp.arrays import Samples
from dsp.lanes import LANES
from dsp.limiter import new_limiter

NO_EVENTS = np.zeros((0, 4), np.int64)


class Renderer:
    """Plays whatever is published on an exchange. The kernel is compiled by the time one exists."""

    def __init__(self, exchange: Exchange, rate_hz: float, voices: int) -> None:
        check_limits(rate_hz, voices)
        core = np.zeros(1, state.CORE)
        core["rate_hz"], core["polyphony"] = rate_hz, voices
        self._state = (
            core,
            np.zeros(2 * voices + 16, state.VOICE),  # stolen voices fade beside their successors
            np.zeros(16, state.CHANNEL),
            new_limiter(),
            np.zeros((kernel.SCRATCH_ROWS, state.CHUNK_FRAMES + LANES), np.float32),
            exchange.status,
            exchange.banks,
            exchange.tables,
            exchange.clips,
        )
        self.fill(np.zeros((0, 2), np.float32), NO_EVENTS)

    def fill(self, out: Samples, events: NDArray[np.int64]) -> None:
        """Render into a C-ordered stereo block. Events are rows of frame and three bytes, in order."""
        kernel.render(out, events, *self._state)


class Synth:
    """A synthesizer without devices: MIDI events in, stereo samples out."""

    def __init__(self, preset: Preset, rate_hz: float = DEFAULT_RATE_HZ, voices: int = DEFAULT_VOICES) -> None:
        self._exchange = Exchange()
        self._publisher = Publisher(self._exchange)
        self._publisher.publish(preset)
        self._renderer = Renderer(self._exchange, rate_hz, voices)

    def set_preset(self, preset: Preset) -> None:
        """Change the preset from the next call of `render` on. Held notes crossfade."""
        self._publisher.publish(preset)

    @property
    def sounding_voices(self) -> int:
        return int(self._exchange.status[0]["voices"])

    def render(self, frames: int, events: ArrayLike = ()) -> Samples:
        """Return the next frames as float32 of shape (frames, 2).

        Each event is (frame within this block, status byte, first data byte, second data byte).
        """
        rows = np.array(events, dtype=np.int64).reshape(-1, 4)
        out = np.empty((frames, 2), np.float32)
        self._renderer.fill(out, rows[np.argsort(rows[:, 0], kind="stable")])
        return out
