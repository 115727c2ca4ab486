"""A number in a box, which is dragged, scrolled, or stepped at its two ends."""

from collections.abc import Callable
from dataclasses import dataclass

import pygame
from pygame import Color, FRect

from closynth.ui.kit import theme
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import FINE, Pointer, Widget

_END_WIDTH = 22
_FULL_DRAG = 260


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    usual: float
    describe: Callable[[float], str]
    step: float = 1
    leap: float = 1
    """What a click at one end, or a notch of the wheel, adds or takes away."""

    def nearest(self, value: float) -> float:
        return min(max(round(round(value / self.step) * self.step, 6), self.low), self.high)

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


class NumberBox(Widget):
    def __init__(
        self,
        span: Range,
        value: Callable[[], float],
        change: Callable[[float], object],
        hint: str,
        colour: Color = theme.ACCENT,
    ) -> None:
        self._span = span
        self._value = value
        self._change = change
        self._hint = hint
        self._colour = colour
        self._dragged: tuple[complex, float] | None = None

    def _end_at(self, at: complex | None) -> int:
        """Return −1 or 1 for the ends, and 0 for the middle."""
        if at is None or self._dragged or abs(at.real - self.rect.centerx) < self.rect.w / 2 - _END_WIDTH:
            return 0
        return -1 if at.real < self.rect.centerx else 1

    def state(self) -> object:
        return self._span.describe(self._value()), self._value()

    def hover_state(self) -> object:
        return self.hover is not None, self._end_at(self.hover)

    def hint(self) -> str:
        return f"{self._hint} Drag, scroll, or click an end; Shift goes fine. Double-click resets."

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        span = self._span
        value = self._value()
        painter.box(rect, theme.WELL, theme.CONTROL_RADIUS, border=None if self.hover is None else theme.EDGE)
        start, end = sorted((span.share(span.usual), span.share(value)))
        if end > start:
            track = rect.inflate(-12, 0)
            painter.box(
                FRect(track.x + start * track.w, rect.bottom - 4, max(2, (end - start) * track.w), 2), self._colour
            )
        for side, icon in ((-1, "left"), (1, "right")):
            ink = theme.TEXT if self._end_at(self.hover) == side else theme.EDGE if self.hover is None else theme.MUTED
            draw_icon(painter, icon, (rect.centerx + side * (rect.w / 2 - 11), rect.centery), ink)
        ink = theme.MUTED if value == span.usual else theme.TEXT
        painter.text(span.describe(value), rect.center, ink, 13, align="centre", most=rect.w - 30)

    def _set(self, value: float) -> None:
        if self._span.nearest(value) != self._value():
            self._change(self._span.nearest(value))

    def _nudge(self, count: int, pointer: Pointer) -> None:
        self._set(self._value() + count * (self._span.step if pointer.shift else self._span.leap))

    def press(self, pointer: Pointer) -> None:
        if pointer.button != pygame.BUTTON_LEFT:
            return
        if side := self._end_at(pointer.at):
            self._nudge(side, pointer)
        elif pointer.is_double:
            self._set(self._span.usual)
        else:
            self._dragged = (pointer.at, self._value())

    def drag(self, pointer: Pointer) -> None:
        if self._dragged:
            span = self._span
            moved = pointer.at - self._dragged[0]
            share = (moved.real - moved.imag) / _FULL_DRAG * (FINE if pointer.shift else 1)
            value = min(max(self._dragged[1] + share * (span.high - span.low), span.low), span.high)
            self._dragged = (pointer.at, value)
            self._set(value)

    def cancel(self) -> None:
        self._dragged = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        self._nudge(pointer.notches, pointer)
