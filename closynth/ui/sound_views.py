"""The waveform and the harmonics."""

import numpy as np
from pygame import FRect

from closynth.patch.readings import FLOOR_DB, harmonic_levels_db, waveform
from closynth.ui import theme
from closynth.ui.editor import Editor
from closynth.ui.painter import Painter
from closynth.ui.widget import Pointer, Widget

RANGE_DB = 72
_BAR_COUNTS = (16, 32, 64, 128, 256, 511)


class WaveView(Widget):
    def __init__(self, editor: Editor) -> None:
        self._editor = editor

    def state(self) -> object:
        return self._editor.frame

    def hint(self) -> str:
        return "One cycle of the sound: how far left or right the curve is as it goes round."

    def draw(self, painter: Painter) -> None:
        rect = self.rect.inflate(-4, -6)
        wave = waveform(self._editor.frame)
        path = np.linspace(rect.left, rect.right, len(wave)) + 1j * (rect.centery - wave * rect.h / 2)
        painter.area(np.r_[complex(*rect.midleft), path, complex(*rect.midright)], theme.TINT)
        painter.rule(rect.midleft, rect.midright, theme.GRID)
        painter.line(path, theme.ACCENT, 2)


class HarmonicsView(Widget):
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._count = 64

    @property
    def plot(self) -> FRect:
        return FRect(self.rect.x, self.rect.y + 6, self.rect.w - 46, self.rect.h - 24)

    def state(self) -> object:
        return self._editor.frame, self._count

    def _index_at(self, at: complex) -> int:
        return min(self._count - 1, max(0, int((at.real - self.plot.x) / self.plot.w * self._count)))

    def hover_state(self) -> int | None:
        return None if self.hover is None else self._index_at(self.hover)

    def hint(self) -> str:
        index, levels = self.hover_state() or 0, harmonic_levels_db(self._editor.frame)
        level = levels[index] if index < len(levels) else FLOOR_DB
        reading = f"{level:.1f} dB".replace("-", "−") if level > -120 else "silent"
        return f"Harmonic {index + 1}: {reading}. The wheel shows more or fewer harmonics."

    def draw(self, painter: Painter) -> None:
        plot, hovered = self.plot, self.hover_state()
        for level in range(0, RANGE_DB + 1, 24):
            y = plot.y + plot.h * level / RANGE_DB
            painter.rule((plot.left, y), (plot.right, y), theme.GRID if level == RANGE_DB else theme.FAINT)
            if level < RANGE_DB:
                painter.text(f"{-level} dB".replace("-", "−"), (self.rect.right, y + 1), theme.MUTED, 11, align="right")
        pitch = plot.w / self._count
        width = max(1, round(0.7 * pitch * painter.scale)) / painter.scale
        for index, level in enumerate(harmonic_levels_db(self._editor.frame)[: self._count].tolist()):
            height = plot.h * (1 + level / RANGE_DB)
            if height > 0.5:
                colour = (
                    theme.TEXT if index == hovered else theme.SELECTED.lerp(theme.ACCENT, 0.45 + 0.55 * height / plot.h)
                )
                painter.box(FRect(plot.x + index * pitch, plot.bottom - height, width, height), colour)
        step = (self._count + 1) // 8
        for number in (1, *range(step, self._count + 1, step)):
            x = max(plot.x + (number - 1) * pitch + width / 2, plot.x + 3)
            painter.text(str(number), (x, plot.bottom + 10), theme.MUTED, 11, align="centre")

    def wheel(self, steps: float, pointer: Pointer) -> None:
        index = _BAR_COUNTS.index(self._count) + (-1 if steps > 0 else 1)
        self._count = _BAR_COUNTS[min(max(index, 0), len(_BAR_COUNTS) - 1)]
