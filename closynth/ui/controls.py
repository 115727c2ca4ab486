"""Buttons, labels and knobs."""

from collections.abc import Callable

import pygame
from pygame import Color

from closynth.patch.parameters import PARAMETERS
from closynth.ui import theme
from closynth.ui.editor import Editor
from closynth.ui.icons import draw_icon
from closynth.ui.painter import Painter, arc
from closynth.ui.widget import Pointer, Widget

Hint = str | Callable[[], str]

_KNOB_TRAVEL = 200.0
FINE = 0.1
"""How much slower a value moves with Shift."""


class Button(Widget):
    def __init__(
        self,
        label: str,
        action: Callable[[], object],
        hint: Hint = "",
        *,
        icon: str = "",
        is_on: Callable[[], bool] = lambda: False,
        is_enabled: Callable[[], bool] = lambda: True,
        flat: bool = False,
    ) -> None:
        self.label, self._action, self._hint, self._icon = label, action, hint, icon
        self._is_on, self._is_enabled, self._flat = is_on, is_enabled, flat

    def state(self) -> object:
        return self.label, self._is_on(), self._is_enabled()

    def hint(self) -> str:
        return self._hint if isinstance(self._hint, str) else self._hint()

    def draw(self, painter: Painter) -> None:
        on, lit = self._is_on(), self.hover is not None and self._is_enabled()
        if on or lit or not self._flat:
            painter.box(self.rect, theme.SELECTED if on else theme.HOVER if lit else theme.CONTROL, 6)
        colour = theme.ACCENT if on else theme.MUTED if self._flat and not lit else theme.TEXT
        colour = colour if self._is_enabled() else theme.DISABLED
        x, y = self.rect.center
        if self._icon:
            draw_icon(painter, self._icon, (x, y - 8 if self.label else y), colour)
        if self.label:
            size = theme.SMALL if self._icon or self.rect.h < 30 else theme.BODY
            painter.text(
                self.label,
                (x, y + 12 if self._icon else y),
                colour,
                size,
                align="centre",
                most=self.rect.w - 2,
            )

    def release(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_LEFT and self.holds(pointer.at) and self._is_enabled():
            self._action()


class Label(Widget):
    def __init__(
        self,
        text: Callable[[], str],
        hint: Hint = "",
        *,
        colour: Callable[[], Color] = lambda: theme.MUTED,
        size: float = theme.SMALL,
        align: str = "left",
        bold: bool = False,
    ) -> None:
        self._text, self._hint, self._colour = text, hint, colour
        self._size, self._align, self._bold = size, align, bold

    def state(self) -> object:
        return self._text(), self._colour()

    def hover_state(self) -> object:
        return None

    def hint(self) -> str:
        return self._hint if isinstance(self._hint, str) else self._hint()

    def draw(self, painter: Painter) -> None:
        x = {"left": self.rect.left, "centre": self.rect.centerx, "right": self.rect.right}[self._align]
        at = (x, self.rect.centery)
        painter.text(self._text(), at, self._colour(), self._size, align=self._align, bold=self._bold, most=self.rect.w)


class Knob(Widget):
    def __init__(self, editor: Editor, key: str, is_enabled: Callable[[], bool] = lambda: True) -> None:
        self._editor, self._parameter, self._is_enabled = editor, PARAMETERS[key], is_enabled
        self._turn = 0.0
        self._last: complex | None = None
        self._has_moved = False

    @property
    def _value(self) -> float:
        return self._editor.preset.values[self._parameter.key]

    def state(self) -> object:
        return self._value, self._is_enabled()

    def hint(self) -> str:
        parameter = self._parameter
        usage = (
            "Click or scroll to change." if parameter.choices else "Drag or scroll; Shift is fine; double-click resets."
        )
        return f"{parameter.label}: {parameter.hint}. {usage}"

    def draw(self, painter: Painter) -> None:
        x, centre = self.rect.centerx, complex(self.rect.centerx, self.rect.centery + 1)
        start, sweep, turn = 0.375, 0.75, self._parameter.to_knob(self._value)
        enabled = self._is_enabled()
        painter.line(arc(centre, 20, start, start + sweep), theme.GRID, 3)
        if turn > 0.002:
            painter.line(arc(centre, 20, start, start + sweep * turn), theme.ACCENT if enabled else theme.DISABLED, 3)
        painter.dot(centre, 14.5, theme.CONTROL if self.hover is None else theme.HOVER)
        tip = arc(0j, 1, start, start + sweep * turn)[-1]
        text = theme.TEXT if enabled else theme.DISABLED
        painter.line([centre + 5 * tip, centre + 12.5 * tip], text, 2.2)
        painter.text(self._parameter.label, (x, centre.imag - 33), theme.MUTED, theme.SMALL, align="centre")
        painter.text(self._parameter.describe(self._value), (x, centre.imag + 30), text, theme.SMALL, align="centre")

    def press(self, pointer: Pointer) -> None:
        if pointer.button != pygame.BUTTON_LEFT:
            return
        if pointer.is_double and not self._parameter.choices:
            self._editor.set_value(self._parameter.key, self._parameter.default)
        else:
            self._turn, self._last, self._has_moved = self._parameter.to_knob(self._value), pointer.at, False

    def drag(self, pointer: Pointer) -> None:
        if self._last is not None and pointer.at != self._last:
            moved, self._last, self._has_moved = pointer.at - self._last, pointer.at, True
            turn = self._turn + (moved.real - moved.imag) / _KNOB_TRAVEL * (FINE if pointer.shift else 1)
            self._turn = min(1.0, max(0.0, turn))
            self._editor.set_value(self._parameter.key, self._parameter.from_knob(self._turn))

    def release(self, pointer: Pointer) -> None:
        if self._last is not None and not self._has_moved and self._parameter.choices:
            self._editor.set_value(self._parameter.key, (self._value + 1) % len(self._parameter.choices))
        self._last = None

    def cancel(self) -> None:
        self._last = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        parameter = self._parameter
        if parameter.whole:
            value = self._value + (1 if steps > 0 else -1)
        else:
            value = parameter.from_knob(parameter.to_knob(self._value) + 0.02 * steps * (FINE if pointer.shift else 1))
        self._editor.set_value(parameter.key, value)
