"""The near end of the sound process. No method but `close` ever waits for it."""

import threading
from collections import deque
from collections.abc import Container
from dataclasses import dataclass, replace
from multiprocessing.heap import BufferWrapper
from pathlib import Path
from typing import NamedTuple

from closynth.engine.activity import Activity
from closynth.engine.exchange import Exchange
from closynth.engine.memory import EXCHANGE_BYTES
from closynth.engine.publisher import Publisher
from closynth.engine.song_chase import from_moment
from closynth.engine.tempo import beats_until, with_tempi
from closynth.errors import CloSynthError
from closynth.formats.midi_file import Song
from closynth.live.protocol import SoundSettings, Stage
from closynth.live.recorder import Recorder
from closynth.live.supervisor import Supervisor
from closynth.patch.keyboard import Keyboard
from closynth.patch.preset import Preset
from closynth.patch.set_list import LoadedSet
from dsp.arrays import Samples

_WATCH_S = 0.05
_BUSY_S = 0.001

_Wanted = tuple[Preset, LoadedSet | None, Preset | None]


@dataclass(frozen=True)
class Meters:
    peaks: tuple[float, float]
    is_limiting: bool
    keys_down: frozenset[int]
    voices: int
    messages: int
    place: float | None
    """Where the edited preset's newest note is among the frames, from 0 to 1."""
    blocks: int
    underruns: int
    load: float
    clip_share: float | None = None
    """How much of a clip has played, while one does."""
    song_s: float | None = None
    """How long a song has played, while one does."""
    has_other_sounds: bool = False
    """Whether notes of other presets than the edited one count towards the peaks."""


class Tempi(NamedTuple):
    """Beats a minute, or None."""

    song: float | None
    clock: float | None
    player: float | None
    """The last that was typed, tapped, or set by a scene or the clock."""


class SoundLink(Supervisor):
    """A running sound process, which is kept supplied with the latest preset."""

    def __init__(self, settings: SoundSettings, fallback: SoundSettings | None = None) -> None:
        super().__init__(settings, fallback)
        self._logged = 0
        self._song_start_s = 0.0
        self._errors: deque[Exception] = deque(maxlen=8)
        # Unlike RawArray this leaves its pages untouched, and unlike SharedMemory it cannot outlive us.
        self._memory = BufferWrapper(EXCHANGE_BYTES)
        self._exchange = Exchange(self._memory.create_memoryview())
        self._exchange.status[...] = 0
        self._publisher = Publisher(self._exchange, is_live=True)
        self._wanted: _Wanted | None = None
        self._published: _Wanted | None = None
        self._closing = False
        self._wake = threading.Event()
        self.start(self._memory, self._exchange.forget_the_kernel)
        self._thread = threading.Thread(target=self._serve, name="sound link", daemon=True)
        self._thread.start()

    def set_preset(self, preset: Preset, loaded: LoadedSet | None = None, song_preset: Preset | None = None) -> None:
        """`preset` is the one being edited. It plays if there is no set, and plays a song that has no preset."""
        if (preset, loaded, song_preset) != self._wanted:
            self._wanted = (preset, loaded, song_preset)
            self._wake.set()

    def go_to_scene(self, scene_id: int) -> None:
        self._exchange.go_to_scene(scene_id)

    @property
    def scene_id(self) -> int:
        return self._exchange.scene_id

    def set_master_db(self, level_db: float) -> None:
        self._exchange.status["master_db"] = level_db

    def set_bpm(self, bpm: float | None) -> None:
        """With None, each preset keeps its own tempo."""
        self._exchange.status["player_bpm"] = bpm or 0

    def tempi(self) -> Tempi:
        status = self._exchange.status[0]
        return Tempi(*(float(status[name]) or None for name in ("song_bpm", "clock_bpm", "player_bpm")))

    def play_clip(self, samples: Samples | None) -> None:
        """Play mono samples at the device's rate; or with None, stop."""
        self._exchange.play_clip(samples)

    def set_keyboard(self, keyboard: Keyboard) -> None:
        self._exchange.set_keyboard(keyboard)

    def set_bound(
        self, controllers: Container[int], next_scene: int | None = None, previous_scene: int | None = None
    ) -> None:
        self._exchange.set_bound(controllers, next_scene, previous_scene)

    def play_song(self, song: Song | None, start_s: float = 0.0) -> None:
        """Play a song on channels of its own; or with None, stop."""
        if song is None:
            self._exchange.stop_song()
            return
        times_s, messages = from_moment(*with_tempi(song.times_s, song.messages, song.tempi), start_s)
        self._song_start_s = start_s
        self._exchange.play_song(times_s, messages, song.length_s - start_s, beats_until(song.tempi, start_s))

    @property
    def song_cut_at_s(self) -> float | None:
        """Where the song was that a restart of the sound has cut short."""
        status = self._exchange.status[0]
        return None if status["song"] else self._song_start_s + float(status["song_s"])

    def incoming(self) -> list[list[int]]:
        """Return the messages that were played since the last call: a sample, a marked status and two data bytes."""
        rows, self._logged = self._exchange.logged_since(self._logged)
        return rows.tolist()

    def take_errors(self) -> list[Exception]:
        """Return why presets could not be sent to the sound, since the last call. It plays the last one that could."""
        return [self._errors.popleft() for _ in range(len(self._errors))]

    def record(self, path: Path) -> Recorder:
        if self.state.stage is not Stage.PLAYING:
            raise CloSynthError("There is no sound to record.")
        return Recorder(self._exchange, path, lambda: self.state.rate_hz)

    def activity(self) -> Activity:
        return self._exchange.activity()

    def latest_output(self, n_samples: int) -> Samples:
        """Return the last stereo samples that were played."""
        return self._exchange.latest_output(n_samples)

    @property
    def n_messages(self) -> int:
        """As in the meters, and far cheaper to ask for."""
        return int(self._exchange.status["messages"][0])

    def meters(self) -> Meters:
        status = self._exchange.status.copy()[0]
        counters = self.counters()
        is_sounding = status["voices"] > 0 and status["place"] >= 0
        has_song = status["song"] not in (0, status["song_ended"])
        return Meters(
            peaks=(float(status["peak"][0]), float(status["peak"][1])),
            is_limiting=bool(status["limiting"] > 0.06),
            keys_down=frozenset(status["key_channels"].nonzero()[0].tolist()),
            voices=int(status["voices"]),
            messages=int(status["messages"]),
            place=float(status["place"]) if is_sounding else None,
            blocks=counters.blocks,
            underruns=counters.dropouts,
            load=counters.load,
            clip_share=float(status["clip_share"]) if status["clip_share"] > 0 else None,
            song_s=self._song_start_s + float(status["song_s"]) if has_song else None,
            has_other_sounds=bool(status["voices"] > self._exchange.streams["shown"]["n_voices"][0]),
        )

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join()
        super().close()

    def _serve(self) -> None:
        """Nothing may end this thread: without it the sound would not follow an edit."""
        while not self._closing:
            self._wake.clear()
            try:
                self._publish()
            except Exception as error:
                self._errors.append(error)
            is_behind = self._wanted is not self._published and self.state.stage is Stage.PLAYING
            self._wake.wait(_BUSY_S if is_behind else _WATCH_S)

    def _publish(self) -> None:
        wanted = self._wanted
        if wanted and wanted is not self._published and self._publisher.ready:
            self._published = wanted  # first, so that a preset that fails is not tried over and over
            if not self._publisher.publish(*wanted):
                self._published = None


def open_link(given: SoundSettings, remembered_device: str | None) -> SoundLink:
    """A device that is only remembered may have been left at home, and then the default plays."""
    if given.device or not remembered_device:
        return SoundLink(given)
    return SoundLink(replace(given, device=remembered_device), fallback=given)
