"""The shared memory as Python reads and writes it."""

from collections.abc import Container

import numpy as np
from numpy.typing import NDArray

from closynth.engine import memory
from closynth.engine.activity import Activity, read_activity
from closynth.engine.fence import fence
from closynth.midi import PANIC, PROGRAM
from closynth.patch.keyboard import Keyboard
from dsp.arrays import Reals, Record, Samples

_END_OF_SONG = (PROGRAM, 0, 0)
"""A message that does nothing, so that a song lasts as long as it says."""


class Exchange:
    """Views of a block of EXCHANGE_BYTES, which may be shared between processes."""

    def __init__(self, shared: memoryview | None = None, n_slots: int = memory.N_SLOTS) -> None:
        block = (
            np.zeros(memory.exchange_bytes(n_slots), np.uint8) if shared is None else np.frombuffer(shared, np.uint8)
        )
        self.status = block[: memory.LINEUPS_AT].view(memory.STATUS)
        self.lineups = block[memory.LINEUPS_AT : memory.STREAMS_AT].view(memory.LINEUP)
        self.streams = block[memory.STREAMS_AT : memory.SLOTS_AT].view(memory.STREAMS)
        self.slots = block[memory.SLOTS_AT : memory.pool_at(n_slots)].view(memory.SLOT)
        self.pool = block[memory.pool_at(n_slots) :][: 4 * memory.POOL_FLOATS].view(np.float32)
        self._clips_played = 0
        self._songs_played = 0

    def set_keyboard(self, keyboard: Keyboard) -> None:
        status = self.status[0]
        status["retuning"] = keyboard.tuning.notes - np.arange(128)
        status["deaf_channels"] = sum(1 << number for number in range(16) if not keyboard.hears(number + 1))
        status["mpe"] = keyboard.mpe

    def set_bound(
        self, controllers: Container[int], next_scene: int | None = None, previous_scene: int | None = None
    ) -> None:
        """Leave these controllers to MIDI learn: they are logged, and have no effect of their own.

        The two that step through the scenes are served by the kernel itself, in time for the very next note.
        """
        steps = {next_scene: memory.NEXT_SCENE, previous_scene: memory.PREVIOUS_SCENE}
        uses = [memory.LEARNT if number in controllers else memory.UNBOUND for number in range(128)]
        self.status[0]["bound"] = [steps.get(number, use) for number, use in enumerate(uses)]

    def go_to_scene(self, scene_id: int) -> None:
        """The scene may be one of a set that is still to be published."""
        self.status["wanted_scene"] = scene_id
        fence()
        self.status["scene_request"] += 1

    @property
    def scene_id(self) -> int:
        """Of the scene that plays, or is about to."""
        status = self.status[0]
        is_answered = status["scene_answer"] == status["scene_request"]
        fence()
        return int(status["scene"] if is_answered else status["wanted_scene"])

    @property
    def playing_lineup(self) -> Record:
        accepted = self.status["accepted"][0]
        fence()
        return self.lineups[accepted % memory.N_LINEUPS]

    @property
    def scene_index(self) -> int | None:
        """Of the scene that plays, if a set does."""
        lineup = self.playing_lineup
        ids = lineup["scenes"]["id"][: lineup["n_scenes"]].tolist()
        scene_id = self.status["scene"][0]
        return ids.index(scene_id) if lineup["is_set"] and scene_id in ids else None

    def play_clip(self, samples: Samples | None) -> None:
        """Play mono samples at the engine's rate, beside the voices; or with None, stop."""
        if samples is None:
            self.status["clip"] = 0
            return
        self._clips_played += 1
        buffer = self._clips_played % 2
        length = min(len(samples), memory.MAX_CLIP_SAMPLES)
        self.streams["clips"][0, buffer, :length] = samples[:length]
        self.status["clip_lengths"][0, buffer] = length
        fence()
        self.status["clip"] = self._clips_played

    def play_song(self, times_s: Reals, messages: NDArray[np.int64], length_s: float, beats: float = 0.0) -> None:
        """Play fewer than MAX_SONG_EVENTS rows of three bytes, beside the player. It starts at so many `beats`."""
        self._songs_played += 1
        buffer = self._songs_played % 2
        times_us = np.round(np.append(times_s, length_s) * 1e6).astype(np.int64)
        words = np.vstack((messages, _END_OF_SONG)) @ (2**16, 2**8, 1)
        self.streams["songs"][0, buffer, : len(words)] = times_us << memory.SONG_MESSAGE_BITS | words
        self.status["song_lengths"][0, buffer] = len(words)
        self.status["song_s"] = 0
        self.status["song_beats"] = beats
        fence()
        self.status["song"] = self._songs_played

    def stop_song(self) -> None:
        self.status["song"] = 0

    def logged_since(self, count: int) -> tuple[NDArray[np.int64], int]:
        """Return the messages after the first `count`, as far as the ring still has them, and the new count."""
        logged = int(self.status["logged"][0])
        fence()
        oldest = max(count, logged - memory.LOG_MESSAGES // 2)
        return self.streams["log"][0, np.arange(oldest, logged) % memory.LOG_MESSAGES], logged

    def forget_the_kernel(self) -> None:
        """Call this when a kernel has gone, and no other runs yet. The log is told that all its notes have ended."""
        status = self.status[0]
        for name in ("key_channels", "peak", "voices", "limiting", "clip", "clip_share", "song"):
            status[name] = 0
        self.streams["shown"]["n_voices"] = 0
        self.streams["log"][0, status["logged"] % memory.LOG_MESSAGES] = (status["n_samples"], PANIC, 0, 0)
        status["logged"] += 1

    def activity(self) -> Activity:
        return read_activity(self.streams["shown"][0])

    def latest_output(self, n_samples: int) -> Samples:
        """Return the last stereo samples that were played."""
        end = int(self.status["n_samples"][0])
        return self.taped(end - n_samples, end)

    def taped(self, first: int, end: int) -> Samples:
        """`end` is a count of samples that was read from the status."""
        fence()
        return self.streams["tape"][0, np.arange(first, end) % memory.TAPE_SAMPLES]
