"""Menus that drop from the control that opens them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pygame
from pygame import FRect

from closynth.ui.kit import theme
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.overlay import Overlay, Overlays
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget

_ROW_HEIGHT = 28
_RIM = 5
_MOST_ROWS = 9


@dataclass(frozen=True, eq=False)
class Item:
    label: str
    choose: Callable[[], object]
    hint: str = ""
    keys: str = ""
    """Its shortcut, as shown."""
    is_current: bool = False
    is_enabled: bool = True
    starts_group: bool = False


class _Row(Widget):
    def __init__(self, item: Item, close: Callable[[], None]) -> None:
        self.label = item.label
        self.item = item
        self._close = close

    def hint(self) -> str:
        return self.item.hint

    def draw(self, painter: Painter) -> None:
        item = self.item
        rect = self.rect
        if self.hover is not None and item.is_enabled:
            painter.box(rect, theme.HOVER, theme.CONTROL_RADIUS)
        elif item.starts_group:
            painter.rule(rect.topleft, rect.topright, theme.GRID)
        if item.is_current:
            draw_icon(painter, "tick", (rect.x + 12, rect.centery), theme.ACCENT)
        room = rect.w - 28
        if item.keys:
            room -= painter.text(item.keys, (rect.right - 8, rect.centery), theme.MUTED, theme.TINY, align="right") + 12
        ink = theme.TEXT if item.is_enabled else theme.DISABLED
        painter.text(item.label, (rect.x + 24, rect.centery), ink, 13, most=room)

    def release(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_LEFT and self.holds(pointer.at) and self.item.is_enabled:
            self._close()
            self.item.choose()


class Popup(Overlay):
    """Opens under `anchor`, or over it where there is no room. `width` is a column's."""

    dims = False

    def __init__(self, anchor: FRect, items: Sequence[Item], width: float = 200, columns: int = 1) -> None:
        self._anchor = anchor
        self._width = width
        self._rows_per_column = math.ceil(len(items) / columns)
        super().__init__("", (columns * width + 2 * _RIM, self._rows_per_column * _ROW_HEIGHT + 2 * _RIM))
        self.widgets = [_Row(item, self.close) for item in items]

    def place(self, room: FRect, scale: float) -> None:
        rect = FRect((self._anchor.x, self._anchor.bottom + 3), self.size)
        if rect.bottom > room.bottom - 30:
            rect.bottom = self._anchor.top - 3
        self.rect = rect.clamp(room.inflate(-8, -8))
        for index, widget in enumerate(self.widgets):
            column, row = divmod(index, self._rows_per_column)
            x = self.rect.x + _RIM + column * self._width
            widget.rect = FRect(x, self.rect.y + _RIM + row * _ROW_HEIGHT, self._width, _ROW_HEIGHT)

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.FAINT, theme.RADIUS, border=theme.EDGE)


class Dropdown(Widget):
    """Shows what is chosen, and opens a menu of `items`. The mouse wheel steps through them."""

    def __init__(
        self,
        overlays: Overlays,
        text: Callable[[], str],
        items: Callable[[], Sequence[Item]],
        hint: Callable[[], str],
        *,
        is_enabled: Callable[[], bool] = lambda: True,
    ) -> None:
        self._overlays = overlays
        self._text = text
        self._items = items
        self._hint = hint
        self._is_enabled = is_enabled

    def state(self) -> object:
        return self._text(), self._is_enabled()

    def hint(self) -> str:
        return self._hint()

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        is_lit = self.hover is not None
        ink = theme.TEXT if self._is_enabled() or is_lit else theme.DISABLED
        painter.box(rect, theme.HOVER if is_lit else theme.CONTROL, theme.CONTROL_RADIUS)
        painter.text(self._text(), (rect.x + 8, rect.centery), ink, theme.SMALL, most=rect.w - 24)
        draw_icon(painter, "menu", (rect.right - 11, rect.centery), theme.MUTED)

    def release(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_LEFT and self.holds(pointer.at):
            items = self._items()
            columns = math.ceil(len(items) / _MOST_ROWS)
            self._overlays.show(Popup(self.rect, items, max(self.rect.w, 132) if columns == 1 else 84, columns))

    def wheel(self, steps: float, pointer: Pointer) -> None:
        items = self._items()
        present = next((index for index, item in enumerate(items) if item.is_current), 0)
        index = min(max(present - pointer.notches, 0), len(items) - 1)
        if index != present and items[index].is_enabled:
            items[index].choose()
