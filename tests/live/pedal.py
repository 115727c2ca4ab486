"""A JACK client that stands for the chain under test."""

from contextlib import AbstractContextManager

import numpy as np

from tests.rig import RATE_HZ


class Pedal(AbstractContextManager):
    """Adds its two inputs, and returns them on its first output through `effect` and a delay.

    It is a device to PortAudio. `heard` holds both inputs of every period.
    """

    def __init__(self, server, delay=0, effect=lambda block: block, period_frames=None):
        self._client, self.effect, self.heard = server.client("pedal"), effect, []
        if period_frames:
            self._client.blocksize = period_frames
        self.period_frames, self._line = self._client.blocksize, np.zeros(delay, np.float32)
        self._inputs = [self._client.inports.register(name) for name in ("left", "right")]
        self._outputs = [self._client.outports.register(name) for name in ("return", "unused")]
        self._client.set_process_callback(self._process)
        self._client.activate()

    @property
    def latency_ms(self):
        """A loop in JACK's graph costs one period."""
        return 1000 * (self.period_frames + len(self._line)) / RATE_HZ

    def _process(self, frames):
        sides = np.column_stack([port.get_array() for port in self._inputs])
        self.heard.append(sides)
        line = np.concatenate((self._line, self.effect(sides.sum(axis=1))))
        self._outputs[0].get_array()[:], self._line = line[:frames], line[frames:]
        self._outputs[1].get_array()[:] = 0

    def __exit__(self, *_):
        self._client.close()
