"""An envelope on an axis of time, with handles, and a playhead for each note."""

import pygame
from pygame import FRect

from closynth.engine.activity import EnvelopeNow, EnvelopeStage
from closynth.patch.parameters import PARAMETERS
from closynth.patch.readings import falling_curve
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter
from closynth.ui.kit.widget import FINE, Pointer, Widget
from closynth.ui.model.knob_words import job_of
from closynth.ui.views.desk import Desk
from closynth.ui.views.graph import draw_handle, draw_job, draw_playhead, draw_time_axis, timed_plot

SECTIONS = ("envelope", "filter", "envelope3")
SOURCES = ("envelope", "filter_envelope", "envelope3")
_SUBJECTS = ("The loudness of a note", "The filter's envelope", "A third envelope, for routes,")
_FALL = falling_curve(32)
_REACH = 30
_SPARE = 1.2
_SHORTEST_SPAN_S = 0.05


class EnvelopeView(Widget):
    """The release is drawn from the end of the decay, where a held note waits."""

    is_opaque = True

    def __init__(self, desk: Desk, number: int) -> None:
        self._editor = desk.editor
        self._live = desk.live
        self._number = number
        self._times = tuple(f"{SECTIONS[number]}.{stage}" for stage in ("attack", "decay", "release"))
        self._sustain = f"{SECTIONS[number]}.sustain"
        self._shape = Layer(theme.WELL)
        self._held: str | None = None
        self._last = 0j
        self._time_s = 0.0
        self._level = 0.0
        self.span_s = 1.0
        self.tick()

    @property
    def plot(self) -> FRect:
        return timed_plot(self.rect)

    def tick(self) -> None:
        if self._held is None:  # the axis must not move under the hand
            self.span_s = max(_SHORTEST_SPAN_S, _SPARE * sum(self._editor.preset.values[key] for key in self._times))

    def handles(self) -> dict[str, complex]:
        plot = self.plot
        values = self._editor.preset.values
        attack, decay, release = (values[key] / self.span_s * plot.w for key in self._times)
        peak = complex(plot.x + attack, plot.top)
        settled = complex(peak.real + decay, plot.bottom - values[self._sustain] * plot.h)
        end = complex(settled.real + release, plot.bottom)
        return dict(zip(self._times, (peak, settled, end), strict=True))

    def playheads(self) -> list[tuple[complex, int]]:
        """With the key of each."""
        stages = [(voice.envelopes[self._number], voice.key) for voice in self._live.voices]
        corners = [handle.real for handle in self.handles().values()]
        return [(self._place_of(now, *corners), key) for now, key in stages if now]

    def _place_of(self, now: EnvelopeNow, peak: float, settled: float, end: float) -> complex:
        start, stop = {
            EnvelopeStage.ATTACK: (self.plot.x, peak),
            EnvelopeStage.DECAY: (peak, settled),
            EnvelopeStage.SUSTAIN: (settled, settled),
            EnvelopeStage.RELEASE: (settled, end),
        }[now.stage]
        x = start + (stop - start) * min(1.0, now.progress)
        return complex(round(x, 1), round(self.plot.bottom - now.level * self.plot.h, 1))

    def _setting(self) -> object:
        return self.handles(), self.span_s, job_of(SOURCES[self._number], self._editor.preset)

    def state(self) -> object:
        return self._setting(), self.playheads()

    def _handle_near(self, at: complex) -> str | None:
        """Of handles that lie on one another, the later is taken, as it can be pulled away."""
        handles = self.handles()
        key = min(reversed(handles), key=lambda key: abs(handles[key] - at))
        return key if abs(handles[key] - at) < _REACH else None

    def hover_state(self) -> str | None:
        return self._held or (None if self.hover is None else self._handle_near(self.hover))

    def hint(self) -> str:
        key = self.hover_state()
        if key is None:
            return f"{_SUBJECTS[self._number]} over time, with a dot for each note. Drag a handle to change it."
        keys = (key, self._sustain) if key == self._times[1] else (key,)
        values = self._editor.preset.values
        return ", ".join(f"{PARAMETERS[each].label} {PARAMETERS[each].describe(values[each])}" for each in keys)

    def draw(self, painter: Painter) -> None:
        self._shape.paint(painter, (self._setting(), self.hover_state()), self._draw_shape)
        for at, key in reversed(self.playheads()):
            draw_playhead(painter, self.plot, at, key)

    def _draw_shape(self, painter: Painter) -> None:
        plot = self.plot
        draw_time_axis(painter, plot, self.span_s)
        peak, settled, end = self.handles().values()
        path = [complex(*plot.bottomleft)]
        for high, low in ((peak, settled), (settled, end)):
            path += [complex(high.real + (low - high).real * t, low.imag + (high - low).imag * y) for t, y in _FALL]
        if job := job_of(SOURCES[self._number], self._editor.preset):
            draw_job(painter, plot, job)
        painter.shade(path, plot.bottom, theme.ENVELOPE)
        painter.line(path, theme.ENVELOPE, 2)
        for key, handle in self.handles().items():
            draw_handle(painter, handle, theme.ENVELOPE, key == self.hover_state())

    def press(self, pointer: Pointer) -> None:
        self._held = self._handle_near(pointer.at) if pointer.button == pygame.BUTTON_LEFT else None
        if self._held:
            self._last = pointer.at
            self._time_s = self._editor.preset.values[self._held]
            self._level = self._editor.preset.values[self._sustain]

    def drag(self, pointer: Pointer) -> None:
        if self._held:
            moved = (pointer.at - self._last) * (FINE if pointer.shift else 1)
            self._last = pointer.at
            self._time_s += moved.real / self.plot.w * self.span_s
            self._level -= moved.imag / self.plot.h
            if moved.real:
                self._editor.set_value(self._held, round(self._time_s, 4))
            if moved.imag and self._held == self._times[1]:
                self._editor.set_value(self._sustain, round(self._level, 3))

    def cancel(self) -> None:
        self._held = None
