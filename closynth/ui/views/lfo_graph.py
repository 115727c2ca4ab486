"""One cycle of an LFO, with each note's place in it."""

import numpy as np
from pygame import FRect

from closynth.patch import graph_readings
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter
from closynth.ui.model.knob_words import job_of
from closynth.ui.views.desk import Desk
from closynth.ui.views.graph import Graph, draw_job, draw_playhead, draw_time_axis, timed_plot

SECTIONS = ("lfo", "lfo2")


class LfoGraph(Graph):
    subject = "One cycle of the LFO, with a dot for each note that it moves."
    is_opaque = True

    def __init__(self, desk: Desk, number: int) -> None:
        super().__init__(desk)
        self._number = number
        self._section = SECTIONS[number]
        self._wave = Layer(theme.WELL)
        self.tick()

    @property
    def plot(self) -> FRect:
        return timed_plot(self.rect)

    def tick(self) -> None:
        if self._last is None:
            speed = "sync" if self._editor.preset.values[f"{self._section}.sync"] else "rate"
            self.keys = (f"{self._section}.{speed}", f"{self._section}.fade")

    def _setting(self) -> tuple[int, float]:
        """The shape, and how long a cycle takes."""
        values = self._editor.preset.values
        synced_s = graph_readings.synced_s(values, self._section, self._live.bpm)
        return int(values[f"{self._section}.shape"]), synced_s or 1 / values[f"{self._section}.rate"]

    def playheads(self) -> list[tuple[complex, int]]:
        """With the key of each."""
        plot = self.plot
        states = [(voice.lfos[self._number], voice.key) for voice in self._live.voices]
        return [
            (complex(plot.x + now.phase * plot.w, plot.centery - now.value * plot.h / 2), key)
            for now, key in states
            if now
        ]

    def state(self) -> object:
        return self._setting(), self.playheads(), job_of(self._section, self._editor.preset)

    def draw(self, painter: Painter) -> None:
        plot = self.plot
        playheads = self.playheads()
        shape, period_s = self._setting()
        is_held = shape == graph_readings.RANDOM_SHAPE and bool(playheads)
        drawn_for = (shape, period_s, is_held, job_of(self._section, self._editor.preset))
        self._wave.paint(painter, drawn_for, lambda painter: self._draw_wave(painter, is_held))
        for at, key in reversed(playheads):
            if is_held:
                painter.line([complex(plot.left, at.imag), complex(plot.right, at.imag)], theme.ROUTED, 2)
            draw_playhead(painter, plot, at, key)

    def _draw_wave(self, painter: Painter, is_held: bool) -> None:
        """A random LFO that runs holds one value for each note, and those are drawn in place of a wave."""
        plot = self.plot
        shape, period_s = self._setting()
        is_example = shape == graph_readings.RANDOM_SHAPE and not is_held
        draw_time_axis(painter, plot, period_s * (graph_readings.RANDOM_STEPS if is_example else 1))
        painter.rule(plot.midleft, plot.midright, theme.GRID)
        draw_job(painter, plot, job_of(self._section, self._editor.preset))
        if not is_held:
            wave = graph_readings.lfo_cycle(shape)
            path = np.linspace(plot.left, plot.right, len(wave)) + 1j * (plot.centery - wave * plot.h / 2)
            painter.shade(path, plot.centery, theme.ROUTED)
            painter.line(path, theme.ROUTED, 2)
