"""The waveform and the harmonics, as they are heard: with the focus and the drive."""

import numpy as np
import pygame
from pygame import FRect

from closynth.patch.curve_edits import with_levels
from closynth.patch.note_names import note_name
from closynth.patch.preset import Frame
from closynth.patch.readings import FLOOR_DB, harmonic_levels_db, strongest_level, waveform
from closynth.patch.zone_readings import levels_in_curve, strongest_partial
from closynth.text import signed
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.model.sounding import paintable_frame, shown_zone
from closynth.ui.views.desk import Desk
from closynth.ui.views.graph import AXIS_SIZE, Graph

RANGE_DB = 72
_SILENT_DB = -120
_BAR_COLOURS = [theme.WELL.lerp(theme.ACCENT, 0.4 + 0.6 * step / 15) for step in range(16)]
_BAR_COUNTS = (16, 32, 64, 128, 256, 511)


class WaveView(Graph):
    keys = ("focus.angle", "focus.amount")
    subject = "One cycle of the sound, before the filter."

    def state(self) -> object:
        return self._live.played

    def draw(self, painter: Painter) -> None:
        plot = self.plot.inflate(6, -8)
        wave = waveform(self._live.played)
        height = plot.h / (np.ptp(wave) or 1)  # a focused wave is lopsided
        zero = plot.centery + height * (wave.max() + wave.min()) / 2
        path = np.linspace(plot.left, plot.right, len(wave)) + 1j * (zero - height * wave)
        painter.rule((plot.left, zero), (plot.right, zero), theme.GRID)
        painter.shade(path, zero, theme.ACCENT)
        painter.line(path, theme.ACCENT, 1.8)


class HarmonicsView(Widget):
    """The bars are what is heard. Where that is not the selected frame's own harmonics, marks show those.

    Painting sets the frame's own: with laps or drive, no curve could give just any bars.
    Of an instrument, one recorded note takes the place of the frame.
    """

    is_opaque = True

    def __init__(self, desk: Desk) -> None:
        self._studio = desk.studio
        self._editor = desk.editor
        self._live = desk.live
        self._tools = desk.app.tools
        self._count = 64
        self._painted_to: complex | None = None
        self._reference = 1.0
        self._scales = Layer(theme.WELL)

    @property
    def plot(self) -> FRect:
        return FRect(self.rect.x + 5, self.rect.y + 6, self.rect.w - 9, self.rect.h - 22)

    @property
    def has_marks(self) -> bool:
        return self._live.played is not paintable_frame(self._studio)

    def legend(self) -> str:
        zone = shown_zone(self._studio)
        return f"From the recorded {note_name(zone.nearest_key)}" if zone else ""

    def tick(self) -> None:
        if self._painted_to is None:  # the scale must not move under the brush
            zone = shown_zone(self._studio)
            level = strongest_level(paintable_frame(self._studio))
            self._reference = max(level, strongest_partial(zone)) if zone else level

    def state(self) -> object:
        return paintable_frame(self._studio), self._live.played, self._count, self._reference

    def _index_at(self, at: complex) -> int:
        return min(self._count - 1, max(0, int((at.real - self.plot.x) / self.plot.w * self._count)))

    def hover_state(self) -> int | None:
        return None if self.hover is None else self._index_at(self.hover)

    def _levels_db(self, frame: Frame) -> list[float]:
        return harmonic_levels_db(frame, self._reference)[: self._count].tolist()

    def _reading(self, frame: Frame, index: int) -> str:
        levels_db = self._levels_db(frame)
        level_db = levels_db[index] if index < len(levels_db) else FLOOR_DB
        return f"{signed(level_db, 1)} dB" if level_db > _SILENT_DB else "silent"

    def hint(self) -> str:
        index = self.hover_state() or 0
        own = self._reading(paintable_frame(self._studio), index)
        usage = "right-drag to erase, scroll to see more or fewer."
        if not self.has_marks:
            return f"Harmonic {index + 1}: {own}. Drag to paint, {usage}"
        where = "in this note" if self._editor.preset.instrument else "in this frame"
        heard = self._reading(self._live.played, index)
        bar = f"Harmonic {index + 1}: the bar is what you hear, {heard}"
        return f"{bar}. The white mark is its level {where}, {own}. Drag to paint the mark, {usage}"

    def draw(self, painter: Painter) -> None:
        plot = self.plot
        hovered = self.hover_state()
        pitch = plot.w / self._count
        width = max(1, round(0.7 * pitch * painter.scale)) / painter.scale
        self._scales.paint(painter, self._count, lambda painter: self._draw_scales(painter, pitch, width))
        area = painter.pixels(plot)
        width_px = round(width * painter.scale)
        lefts = [area.x + round(index * pitch * painter.scale) for index in range(self._count)]
        for index, level_db in enumerate(self._levels_db(self._live.played)):
            share = min(1.0, 1 + level_db / RANGE_DB)
            height_px = round(share * area.h)
            if height_px > 0:
                colour = theme.TEXT if index == hovered else _BAR_COLOURS[int(share * (len(_BAR_COLOURS) - 1))]
                painter.surface.fill(colour, (lefts[index], area.bottom - height_px, width_px, height_px))
        if self.has_marks:
            for left, level_db in zip(lefts, self._levels_db(paintable_frame(self._studio)), strict=False):
                if level_db > -RANGE_DB:
                    y = area.y - area.h * min(level_db, 0) / RANGE_DB
                    painter.surface.fill(theme.TEXT, (left, y - painter.scale, width_px, round(2 * painter.scale)))

    def _draw_scales(self, painter: Painter, pitch: float, width: float) -> None:
        plot = self.plot
        for depth_db in range(24, RANGE_DB + 1, 24):
            y = plot.y + plot.h * depth_db / RANGE_DB
            painter.rule((plot.left, y), (plot.right, y), theme.GRID if depth_db == RANGE_DB else theme.FAINT)
        y = plot.y + plot.h * 24 / RANGE_DB - 7
        painter.text(f"{signed(-24)} dB", (plot.right, y), theme.DISABLED, AXIS_SIZE, align="right")
        step = (self._count + 1) // 8
        for number in (1, *range(step, self._count - 1, step)):
            x = plot.x + (number - 1) * pitch + width / 2
            painter.text(str(number), (x, plot.bottom + 9), theme.DISABLED, AXIS_SIZE, align="centre")

    def press(self, pointer: Pointer) -> None:
        if pointer.button != pygame.BUTTON_MIDDLE:
            self._painted_to = pointer.at
            self.drag(pointer)

    def drag(self, pointer: Pointer) -> None:
        if self._painted_to is None:
            return
        # A quick hand skips bars, so paint the whole way from where it was.
        first = self._index_at(self._painted_to)
        last = self._index_at(pointer.at)
        levels = {}
        for index in range(min(first, last), max(first, last) + 1):
            share = (index - first) / (last - first) if last != first else 1
            y = self._painted_to.imag + share * (pointer.at - self._painted_to).imag
            depth = max(0.0, (y - self.plot.y) / self.plot.h) if pointer.button == pygame.BUTTON_LEFT else 1
            if index % self._tools.folds == 0 and (index != first or first == last):
                levels[index] = self._reference * 10 ** (-depth * RANGE_DB / 20) if depth < 1 else 0.0
        self._painted_to = pointer.at
        instrument = self._editor.preset.instrument
        if instrument and (zone := shown_zone(self._studio)):
            levels = levels_in_curve(instrument, self._editor.frame, zone, levels)
        if levels:
            self._editor.set_frame(with_levels(self._editor.frame, levels), "painting the harmonics")

    def cancel(self) -> None:
        self._painted_to = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        index = _BAR_COUNTS.index(self._count) - pointer.notches
        self._count = _BAR_COUNTS[min(max(index, 0), len(_BAR_COUNTS) - 1)]
