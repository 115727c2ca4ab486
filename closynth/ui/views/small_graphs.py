"""The small graphs of the effects and of the voice."""

import numpy as np
from pygame import Color, FRect

from closynth.patch import graph_readings
from closynth.patch.parameters import PARAMETERS
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter, faded
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.sounding import shown_zone
from closynth.ui.views.desk import Desk
from closynth.ui.views.graph import AXIS_SIZE, Graph, draw_playhead, draw_time_axis

_SCOPE_SAMPLES = 1024
_RECORDED_DB = 66


class _SettingsGraph(Graph):
    """It shows the parameters of its first key's section. On an axis of time, a playhead is the newest note."""

    is_opaque = True

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._shape = Layer(theme.WELL)

    def _setting(self) -> object:
        section = PARAMETERS[self.keys[0]].section
        values = self._editor.preset.values
        return [values[key] for key in graph_readings.keys_of(section)], self._live.bpm, round(self._mix(), 2)

    def _span_s(self) -> float:
        """Return the length of the axis of time, or 0 if there is none."""
        return 0.0

    def _is_heard(self) -> bool:
        return self._mix() > 0

    def playhead(self) -> tuple[float, int] | None:
        """Return its share of the axis, and its key."""
        note = self._live.newest_note
        if note is None or note[1] >= self._span_s() or not self._is_heard():
            return None
        return round(note[1] / self._span_s(), 3), note[0]

    def state(self) -> object:
        return self._setting(), self.playhead()

    def _mix(self) -> float:
        return self._live.value_of(self.keys[1])

    def _colour(self, colour: Color = theme.EFFECTS) -> Color:
        return colour if self._mix() > 0 else theme.EDGE

    def _timed_plot(self) -> FRect:
        return FRect(self.rect.x + 8, self.rect.y + 6, self.rect.w - 16, self.rect.h - 23)

    def draw(self, painter: Painter) -> None:
        self._shape.paint(painter, self._setting(), self._draw_axis_and_shape)
        if playhead := self.playhead():
            plot = self._timed_plot()
            draw_playhead(painter, plot, complex(plot.x + playhead[0] * plot.w, plot.bottom), playhead[1])

    def _draw_axis_and_shape(self, painter: Painter) -> None:
        if span_s := self._span_s():
            draw_time_axis(painter, self._timed_plot(), span_s)
        self._draw_shape(painter, self._timed_plot() if span_s else self.plot, span_s)

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        raise NotImplementedError

    def _draw_sides(self, painter: Painter, plot: FRect) -> None:
        painter.rule(plot.midleft, plot.midright, theme.GRID)
        for label, y in (("L", plot.top + 5), ("R", plot.bottom - 6)):
            painter.text(label, (plot.right, y), theme.DISABLED, AXIS_SIZE, align="right")


class ChorusGraph(_SettingsGraph):
    keys = ("chorus.rate", "chorus.mix")
    subject = "How the left and the right copy waver."

    def _span_s(self) -> float:
        return 3.0

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        values = self._editor.preset.values
        shares = np.linspace(0, 1, 400)
        for side, colour in enumerate((self._colour(), theme.WELL.lerp(self._colour(), 0.55))):
            wave = values["chorus.depth"] * np.sin(2 * np.pi * (values["chorus.rate"] * span_s * shares + side / 4))
            path = plot.x + plot.w * shares + 1j * (plot.centery - wave * plot.h / 2)
            painter.shade(path, plot.centery, colour, 0.7 * self._mix())
            painter.line(path, colour, 1.8)


class DelayGraph(_SettingsGraph):
    keys = ("delay.time", "delay.mix")
    subject = "A note and its echoes, left above and right below."

    def tick(self) -> None:
        if self._last is None:
            self.keys = ("delay.sync" if self._editor.preset.values["delay.sync"] else "delay.time", "delay.mix")

    def _span_s(self) -> float:
        return 2.5

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        values = self._editor.preset.values
        time_s = graph_readings.echo_time_s(values, self._live.bpm)
        self._draw_sides(painter, plot)
        painter.box(FRect(plot.x, plot.y, 3, plot.h), theme.MUTED, 1.5)
        height = plot.h / 2 * (0.5 + 0.5 * self._mix() ** 0.5)
        for number, (left, right) in enumerate(graph_readings.echo_levels(values, int(span_s / time_s)), 1):
            above = height * left**0.5
            bar = FRect(
                plot.x + plot.w * number * time_s / span_s, plot.centery - above, 3, above + height * right**0.5
            )
            painter.box(bar, self._colour(), 1.5)


class ReverbGraph(_SettingsGraph):
    keys = ("reverb.decay", "reverb.mix")
    subject = "How the room dies away, in dB. The inner shape is its treble."

    def _span_s(self) -> float:
        return 1.5 + 1.1 * self._editor.preset.values["reverb.decay"]

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        values = self._editor.preset.values
        start = max(0.1, 1 + np.log10(self._mix() or 0.1) / 3)
        for decay_s, width in ((values["reverb.decay"], 2), (graph_readings.treble_decay_s(values), 1)):
            path = [complex(plot.x, plot.bottom - start * plot.h)]
            path.append(complex(plot.x + plot.w * start * decay_s / span_s, plot.bottom))
            painter.shade(path, plot.bottom, self._colour(), 0.35)
            painter.line(path, self._colour(), width)


class UnisonGraph(_SettingsGraph):
    keys = ("unison.detune", "unison.spread")
    subject = "The copies of a note: flat to sharp across, and left to right downwards."

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        self._draw_sides(painter, plot)
        painter.rule(plot.midtop, plot.midbottom, theme.GRID)
        for label, x, align in (("Flat", plot.x, "left"), ("Sharp", plot.right, "right")):
            painter.text(label, (x, plot.centery - 8), theme.DISABLED, AXIS_SIZE, align=align)
        for cents, pan in graph_readings.unison_copies(self._editor.preset.values):
            across = np.sign(cents) * (abs(cents) / PARAMETERS["unison.detune"].high) ** 0.5
            at = complex(plot.centerx + across * (plot.w / 2 - 14), plot.centery + pan * (plot.h / 2 - 4))
            painter.line([complex(at.real, plot.centery), at], theme.WELL.lerp(theme.PLAYED, 0.5), 2)
            painter.dot(at, 4.5, theme.PLAYED)


class GlideGraph(_SettingsGraph):
    keys = ("voice.glide", "voice.transpose")
    subject = "The pitch, on its way from one note to the next."

    def _span_s(self) -> float:
        return 0.5 + 1.3 * self._editor.preset.values["voice.glide"]

    def _is_heard(self) -> bool:
        return self._editor.preset.values["voice.glide"] > 0

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        values = self._editor.preset.values
        middle = plot.centery - values["voice.transpose"] / PARAMETERS["voice.transpose"].high * plot.h / 4
        arrival = plot.x + plot.w * values["voice.glide"] / span_s
        low, high = middle + plot.h / 4, middle - plot.h / 4
        path = [complex(plot.x, low), complex(arrival, high), complex(plot.right, high)]
        painter.shade(path, plot.bottom, theme.PLAYED, 0.25)
        painter.line(path, theme.PLAYED, 2)


class RecordingGraph(_SettingsGraph):
    keys = ("instrument.partials", "instrument.noise")
    subject = "The recorded note's first harmonics over time, and under them its noise."

    def _setting(self) -> object:
        return super()._setting(), shown_zone(self._desk.studio)

    def _span_s(self) -> float:
        zone = shown_zone(self._desk.studio)
        return zone.seconds if zone else 0.0

    def _is_heard(self) -> bool:
        return True

    def hint(self) -> str:
        return super().hint() if self._span_s() else "Of a recorded instrument, this shows how a note unfolds."

    def press(self, pointer: Pointer) -> None:
        if self._span_s():
            super().press(pointer)

    def _draw_shape(self, painter: Painter, plot: FRect, span_s: float) -> None:
        zone = shown_zone(self._desk.studio)
        if zone is None:
            lines = ("These knobs shape a recorded instrument.", "Make one with Sample or Mic, beside the curve.")
            for line, offset in zip(lines, (-9, 9), strict=True):
                painter.text(line, (plot.centerx, plot.centery + offset), theme.MUTED, theme.SMALL, align="centre")
            return
        times_s, harmonics_db, noise_db = graph_readings.recorded_levels_db(zone, self._mix())
        across = plot.x + plot.w * times_s / span_s
        paths = across + 1j * (plot.y + plot.h * np.clip(-np.vstack((noise_db, harmonics_db)) / _RECORDED_DB, 0, 1))
        painter.shade(paths[0], plot.bottom, theme.TEXT, 0.6)
        for rank, path in reversed(list(enumerate(paths[1:]))):
            painter.line(path, faded(theme.ACCENT, 0.8**rank), 1.4)


class OutputScope(Graph):
    keys = ("output.pan", "output.level")
    subject = "What you hear, left above and right below."

    def state(self) -> object:
        return self._live.moment

    def draw(self, painter: Painter) -> None:
        plot = self.plot
        sides = self._live.output(_SCOPE_SAMPLES).T[:, ::3] * (1.0 if self._live.moment else 0.0)
        height = plot.h / 4 / max(0.2, float(np.abs(sides).max()))
        for label, samples, y in zip("LR", sides, (plot.y + plot.h / 4, plot.bottom - plot.h / 4), strict=True):
            painter.line(np.linspace(plot.x, plot.right - 12, len(samples)) + 1j * (y - height * samples), theme.PLAYED)
            painter.text(label, (plot.right, y), theme.DISABLED, AXIS_SIZE, align="right")
