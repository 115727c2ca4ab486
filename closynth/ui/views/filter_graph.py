"""The filter's response, for the knobs and for each sounding note, over the spectrum of the output."""

import math
from functools import lru_cache

import numpy as np
from pygame import FRect

from closynth.patch.filter_response import filter_response_db
from closynth.patch.graph_readings import HIGHEST_HZ, LOWEST_HZ, SPECTRUM_HZ
from closynth.patch.parameters import FILTER_MODES
from closynth.text import describe_hz
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter, faded
from closynth.ui.kit.widget import FINE, Pointer
from closynth.ui.views.desk import Desk, DropTarget
from closynth.ui.views.graph import Graph, draw_axis, draw_handle

TOP_DB = 26
BOTTOM_DB = -42
_SPECTRUM_TOP_DB = 0
_SPECTRUM_BOTTOM_DB = -90
_MOST_VOICES = 4
_ACROSS = np.linspace(0, 1, len(SPECTRUM_HZ))
_MARKS_HZ = (50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_SETTINGS = ("filter.mode", "filter.slope", "filter.cutoff", "filter.resonance")
_RESONANCE_PER_STEP = 0.04


@lru_cache(maxsize=2 * _MOST_VOICES)
def _gains_db(mode: float, slope: float, cutoff_hz: float, resonance: float, rate_hz: float) -> np.ndarray:
    # A point is moved onto the cutoff, or a sharp peak would flicker as it passed between two.
    frequencies_hz = np.minimum(SPECTRUM_HZ, 0.499 * rate_hz)
    frequencies_hz[np.abs(frequencies_hz - cutoff_hz).argmin()] = min(cutoff_hz, frequencies_hz[-1])
    settings = dict(zip(_SETTINGS, (mode, slope, cutoff_hz, resonance), strict=True))
    return filter_response_db(settings, frequencies_hz, rate_hz)


class FilterGraph(Graph, DropTarget):
    keys = ("filter.cutoff", "filter.resonance")
    is_opaque = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._axes = Layer(theme.WELL)

    @property
    def plot(self) -> FRect:
        return FRect(self.rect.x + 2, self.rect.y + 2, self.rect.w - 4, self.rect.h - 18)

    @property
    def _is_on(self) -> bool:
        return self._editor.preset.values["filter.mode"] != FILTER_MODES.index("off")

    def x_of(self, frequency_hz: float) -> float:
        return self.plot.x + self.plot.w * math.log(frequency_hz / LOWEST_HZ) / math.log(HIGHEST_HZ / LOWEST_HZ)

    def y_of(self, gain_db: float) -> float:
        return self.plot.y + self.plot.h * (TOP_DB - gain_db) / (TOP_DB - BOTTOM_DB)

    def handle(self) -> complex:
        values = self._editor.preset.values
        gain_db = -3 + (TOP_DB - 3) * values["filter.resonance"]
        return complex(self.x_of(values["filter.cutoff"]), self.y_of(gain_db))

    def target_at(self, at: complex) -> str:
        return "filter.cutoff"

    def state(self) -> object:
        settings = [self._editor.preset.values[key] for key in _SETTINGS]
        heard = [(voice.cutoff_hz, voice.resonance) for voice in self._live.voices[:_MOST_VOICES]]
        return settings, heard, self._live.slow_moment, self._live.rate_hz

    def hover_state(self) -> object:
        return self.hover is not None

    def hint(self) -> str:
        if not self._is_on:
            return "The spectrum of what you hear. Drag in it to switch the filter on."
        return (
            "The filter over the spectrum of what you hear, with a line for each note. Drag for Cutoff and Resonance."
        )

    def _path(self, levels_db: np.ndarray, top_db: float, bottom_db: float) -> np.ndarray:
        plot = self.plot
        depths = np.minimum((top_db - levels_db) / (top_db - bottom_db), 1.04)
        return plot.x + plot.w * _ACROSS + 1j * (plot.y + plot.h * depths)

    def response(self, cutoff_hz: float, resonance: float) -> np.ndarray:
        values = self._editor.preset.values
        gains_db = _gains_db(values["filter.mode"], values["filter.slope"], cutoff_hz, resonance, self._live.rate_hz)
        return self._path(gains_db, TOP_DB, BOTTOM_DB)

    def _draw_axes(self, painter: Painter) -> None:
        plot = self.plot
        is_roomy = plot.w > 480
        marks = [(self.x_of(hz), describe_hz(hz) if is_roomy or str(hz)[0] == "1" else "") for hz in _MARKS_HZ]
        draw_axis(painter, plot, marks)
        painter.rule((plot.left, self.y_of(0)), (plot.right, self.y_of(0)), theme.FAINT)

    def _draw_spectrum(self, painter: Painter) -> None:
        spectrum = self._path(self._live.spectrum_db(), _SPECTRUM_TOP_DB, _SPECTRUM_BOTTOM_DB)
        painter.shade(spectrum, self.plot.bottom, theme.ACCENT, 0.7)
        painter.line(spectrum, faded(theme.ACCENT, 0.6), 0)

    def draw(self, painter: Painter) -> None:
        self._axes.paint(painter, None, self._draw_axes)
        with painter.clipped(self.plot):
            if self._live.moment:
                self._draw_spectrum(painter)
            self._draw_responses(painter)
        if self._is_on:
            draw_handle(painter, self.handle(), theme.FILTER, self.hover is not None)
        else:
            at = (self.plot.centerx, self.plot.top + 12)
            painter.text("The filter is off. Drag here to switch it on.", at, theme.MUTED, theme.SMALL, align="centre")

    def _draw_responses(self, painter: Painter) -> None:
        values = self._editor.preset.values
        as_set = self.response(values["filter.cutoff"], values["filter.resonance"])
        if not self._is_on:
            painter.line(as_set, theme.EDGE, 1.5)
            return
        voices = self._live.voices[:_MOST_VOICES]
        heard = [(each.key, self.response(each.cutoff_hz, each.resonance)) for each in voices if each.cutoff_hz]
        newest = heard[0][1] if heard else as_set
        painter.shade(newest, self.plot.bottom, theme.FILTER, 0.24)
        painter.line(as_set, faded(theme.FILTER, 0.5))
        for key, path in heard[1:]:
            painter.line(path, faded(theme.NOTES[key % 12], 0.8))
        painter.line(newest, theme.FILTER, 2.2)

    def press(self, pointer: Pointer) -> None:
        super().press(pointer)
        if self._last is not None and not self._is_on:
            share = (pointer.at.real - self.plot.x) / self.plot.w
            self._editor.set_value("filter.mode", FILTER_MODES.index("low"))
            self._editor.set_value("filter.cutoff", round(LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ) ** share))
            super().press(pointer)

    def wheel(self, steps: float, pointer: Pointer) -> None:
        by = steps * _RESONANCE_PER_STEP * (FINE if pointer.shift else 1)
        self._editor.set_value("filter.resonance", round(self._editor.preset.values["filter.resonance"] + by, 4))
