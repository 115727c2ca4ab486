"""The engine as Python sees it."""

import mmap
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from closynth.engine import kernel, state
from closynth.engine.exchange import Exchange
from closynth.engine.limits import DEFAULT_RATE_HZ, DEFAULT_VOICES, check_limits, places_for
from closynth.engine.memory import N_PARTS, N_SLOTS
from closynth.engine.publisher import Publisher
from closynth.engine.tables.cache import new_cache
from closynth.midi import NOTE_ON
from closynth.patch.keyboard import Keyboard
from closynth.patch.preset import Frame, Preset
from closynth.patch.set_list import LoadedSet
from dsp.arrays import Records, Samples
from dsp.jit.simd import aligned_record
from dsp.limits import HIGHEST_RATE_HZ

NO_EVENTS = np.zeros((0, 4), np.int64)
_SLOTS_FOR_ONE_PRESET = 2
_SCRATCH = np.dtype([("rows", "f4", state.SCRATCH_SHAPE)])
_NOTHING = Preset("Nothing", (Frame(np.zeros(1, complex)),))
"""What is being edited while a set is rendered."""


def _in_small_pages(count: int, kind: np.dtype) -> Records:
    """numpy would ask for pages of 2 MB, and at usual rates the effects use only the start of their lines."""
    return np.frombuffer(mmap.mmap(-1, count * kind.itemsize), kind)


class Renderer:
    """Plays whatever is published on an exchange. The kernel is compiled by the time one exists.

    Compiled code may call `entry_address` in place of `fill`, for as long as the renderer lives:
    `void render(void *state_address, float *stereo_out, int64 n_frames, int64 *events, int64 n_events)`.
    """

    def __init__(
        self, exchange: Exchange, rate_hz: float, voices: int, mixing: int = state.ALONE, n_parts: int = N_PARTS
    ) -> None:
        check_limits(rate_hz, voices)
        self._cache = new_cache(rate_hz)
        self._scratch = aligned_record(_SCRATCH)
        self._voices = np.zeros(places_for(voices), state.VOICE)
        self._parts = _in_small_pages(n_parts, state.PART)
        self._parts["index"] = range(n_parts)
        self._arrays = {
            "cache": self._cache,
            "voices": self._voices,
            "channels": np.zeros(state.N_CHANNELS, state.CHANNEL),
            "scratch": self._scratch,
            "parts": self._parts,
            "status": exchange.status,
            "lineups": exchange.lineups,
            "slots": exchange.slots,
            "streams": exchange.streams,
        }
        self._core = np.zeros(1, state.CORE)
        for name, array in self._arrays.items():
            self._core[f"{name}_at"] = array.ctypes.data
        self._core["n_voices"] = len(self._voices)
        self._core["n_parts"] = n_parts
        self._core["rate_hz"] = rate_hz
        self._core["polyphony"] = voices
        self._core["mixing"] = mixing
        self._core["lineup"] = state.UNSET
        exchange.status["part_slots"] = state.UNSET
        exchange.status["song_bpm"] = 0
        exchange.status["clock_bpm"] = 0
        entry = kernel.entry()
        self._render = entry.ctypes
        self.entry_address: int = entry.address
        self.state_address: int = self._core.ctypes.data
        self.fill(np.zeros((0, 2), np.float32), NO_EVENTS)

    def touch_memory(self) -> None:
        """Have the system hand over its memory now, and not page by page inside the audio callback."""
        for records in (self._cache, self._voices):
            records.view(np.uint8)[:] += 0
        streams = self._arrays["streams"]
        for name in ("tape", "log", "shown"):
            streams[name].view(np.uint8)[:] += 0
        # A reverb begins at many places of its lines at once.
        lines = self._parts["reverb"]["lines"]
        lines[:, : int(lines.shape[1] * self._core["rate_hz"][0] / HIGHEST_RATE_HZ)] += 0

    def fill(self, out: Samples, events: NDArray[np.int64]) -> None:
        """Render into a C-ordered stereo block. Events are rows of a sample and three bytes, in order."""
        is_laid_out = out.flags.c_contiguous and out.dtype == np.float32 and out.shape[1:] == (2,)
        if not is_laid_out:
            raise ValueError("a block must be C-ordered float32 of shape (frames, 2)")
        events = np.ascontiguousarray(events, np.int64)
        self._render(self.state_address, out.ctypes.data, len(out), events.ctypes.data, len(events))


class _Engine:
    def __init__(self, sound: Preset | LoadedSet, rate_hz: float, voices: int, keyboard: Keyboard, mixing: int) -> None:
        is_set = isinstance(sound, LoadedSet)
        self.exchange = Exchange(n_slots=N_SLOTS if is_set else _SLOTS_FOR_ONE_PRESET)
        self.exchange.set_keyboard(keyboard)
        self.publisher = Publisher(self.exchange)
        if isinstance(sound, LoadedSet):
            self.publisher.publish(_NOTHING, sound)
        else:
            self.publisher.publish(sound)
        self.renderer = Renderer(self.exchange, rate_hz, voices, mixing, N_PARTS if is_set else 1)


class Synth:
    """A synthesizer without devices: MIDI events in, stereo samples out.

    `channel_presets` gives channels, from 1 to 16, presets of their own, each with its own voices and effects.
    """

    def __init__(
        self,
        preset: Preset | LoadedSet,
        rate_hz: float = DEFAULT_RATE_HZ,
        voices: int = DEFAULT_VOICES,
        *,
        keyboard: Keyboard | None = None,
        channel_presets: Mapping[int, Preset] | None = None,
    ) -> None:
        own = channel_presets or {}
        others = list(dict.fromkeys(own.values()))
        keyboard = keyboard or Keyboard()
        # The main engine comes last, and limits the sum.
        self._engines = [
            *(_Engine(other, rate_hz, voices, keyboard, state.MIX_ONLY) for other in others),
            _Engine(preset, rate_hz, voices, keyboard, state.MIX_AND_LIMIT if others else state.ALONE),
        ]
        self._engine_of = np.array([others.index(own[n]) if n in own else len(others) for n in range(1, 17)])

    def set_preset(self, preset: Preset) -> None:
        """Change the main preset from the next call of `render` on. Held notes crossfade."""
        self._engines[-1].publisher.publish(preset)

    @property
    def sounding_voices(self) -> int:
        return sum([int(engine.exchange.status["voices"][0]) for engine in self._engines])

    @property
    def is_silent(self) -> bool:
        """Whether all notes, and the tails of all effects, are over."""
        return not self.sounding_voices and not any(engine.exchange.status["ringing"][0] for engine in self._engines)

    def render(self, frames: int, events: ArrayLike = ()) -> Samples:
        """Return the next frames as float32 of shape (frames, 2).

        Each event is (frame within this block, status byte, first data byte, second data byte).
        """
        rows = np.array(events, dtype=np.int64).reshape(-1, 4)
        if len(rows) > 1:
            rows = rows[np.argsort(rows[:, 0], kind="stable")]
        out = np.zeros((frames, 2), np.float32)
        if len(self._engines) == 1:
            self._engines[0].renderer.fill(out, rows)
            return out
        for index, engine in enumerate(self._engines):
            # Every engine hears the controllers, as those of an MPE master act on other channels.
            is_elsewhere = (rows[:, 1] & 0xF0 == NOTE_ON) & (self._engine_of[rows[:, 1] & 15] != index)
            engine.renderer.fill(out, rows[~is_elsewhere])
        return out
