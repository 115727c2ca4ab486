"""The preset that the Morph knob leads to."""

import pygame

from closynth.patch.morphing import without_far_end
from closynth.ui.kit import theme
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.views.desk import Desk

_CROSS_WIDTH = 24


class FarEndButton(Widget):
    label = "Morph into…"

    def __init__(self, desk: Desk) -> None:
        self._editor = desk.editor
        self._choose = desk.app.choose_far_end

    def state(self) -> object:
        return self._editor.preset.far_end

    def _is_on_cross(self, at: complex | None) -> bool:
        return at is not None and self.state() is not None and at.real > self.rect.right - _CROSS_WIDTH

    def hover_state(self) -> object:
        return self.hover is not None, self._is_on_cross(self.hover)

    def hint(self) -> str:
        if self._is_on_cross(self.hover):
            return "Do without the morph."
        return "Choose the preset that the Morph knob leads to. It is copied into this one."

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        far_end = self._editor.preset.far_end
        painter.box(rect, theme.CONTROL if self.hover is None else theme.HOVER, theme.CONTROL_RADIUS)
        if far_end is None:
            painter.text(self.label, rect.center, size=theme.SMALL, align="centre")
            return
        picture = rect.move_to(size=(rect.h, rect.h), x=rect.x + 2).inflate(-8, -8)
        painter.thumbnail(far_end.frame.curve, picture, theme.FAR_END, 1.1)
        x = picture.right + 7
        painter.text(far_end.name, (x, rect.centery), theme.FAR_END, theme.SMALL, most=rect.right - x - _CROSS_WIDTH)
        ink = theme.TEXT if self._is_on_cross(self.hover) else theme.MUTED
        draw_icon(painter, "close", (rect.right - _CROSS_WIDTH / 2, rect.centery), ink)

    def release(self, pointer: Pointer) -> None:
        if pointer.button != pygame.BUTTON_LEFT or not self.holds(pointer.at):
            return
        if self._is_on_cross(pointer.at):
            self._editor.change(without_far_end(self._editor.preset), "removing the morph")
        else:
            self._choose()
