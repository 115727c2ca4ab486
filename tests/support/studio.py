"""A studio with no sound process and no window."""

import threading
from collections import deque
from dataclasses import replace

import numpy as np

from closynth.app.settings import Launch
from closynth.app.studio import Studio
from closynth.engine.exchange import Exchange
from closynth.engine.publisher import Publisher
from closynth.engine.synth import Renderer
from closynth.errors import CloSynthError
from closynth.formats.library import find_preset, load_preset
from closynth.formats.settings_file import load_settings
from closynth.live.link import SoundLink
from closynth.live.protocol import SoundSettings, SoundState, Stage
from closynth.live.supervisor import Supervisor
from closynth.midi import FROM_WINDOW

RATE_HZ = 48_000
_BLOCK_SAMPLES = 2048


class Link(SoundLink):
    """The real link and engine with no process between them: the engine runs when a test calls `hear`."""

    def __init__(self):
        Supervisor.__init__(self, SoundSettings())
        self.state = SoundState(Stage.PLAYING, "", 1.0, "Test", RATE_HZ, 256)
        self.sent = []
        self.preset = None
        self.shown = {}
        """Meters that a test wants shown in place of the engine's."""
        self._exchange = Exchange()
        self._publisher = Publisher(self._exchange, is_live=True)
        self._wanted = self._published = self._renderer = None
        self._logged = self._song_start_s = self._heard = 0
        self._wake = threading.Event()
        self._errors = deque()

    def send(self, *message):
        self.sent.append(message)

    def play_clip(self, samples):
        self.clip = samples

    def set_preset(self, preset, *others):
        self.preset = preset
        super().set_preset(preset, *others)

    def change(self, settings):
        self.settings = settings

    def meters(self):
        return replace(super().meters(), **self.shown)

    def crash(self):
        """As when the sound process dies, and another takes its place."""
        self._renderer = None
        self._exchange.forget_the_kernel()

    def hear(self, seconds, *midi):
        self._publish()
        self._renderer = self._renderer or Renderer(self._exchange, RATE_HZ, 16)
        own = [(status | FROM_WINDOW, first, second) for status, first, second in self.sent[self._heard :]]
        self._heard = len(self.sent)
        out = np.zeros((round(RATE_HZ * seconds), 2), np.float32)
        events = np.array([(0, *message) for message in (*own, *midi)], np.int64).reshape(-1, 4)
        for start in range(0, len(out), _BLOCK_SAMPLES):  # the meters fall from block to block
            self._renderer.fill(out[start : start + _BLOCK_SAMPLES], events if start == 0 else events[:0])
        return out


def launched(name="sine", link=None, is_xy=False):
    """The studio survives its own faults. Here they are raised, so that no test passes over one."""

    def explain(error):
        if not isinstance(error, CloSynthError):
            raise error
        return str(error)

    studio = Studio(link or Link(), load_preset(name), find_preset(name), Launch(load_settings()[0], is_xy=is_xy))
    studio.notices.explain = explain
    return studio


def settle(studio):
    studio.tick()
    studio.jobs.deliver(wait=True)
    studio.tick()
    studio.writer.flush()
