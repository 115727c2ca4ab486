"""The focus, as a handle inside the curve."""

from collections.abc import Callable

import numpy as np
import pygame

from closynth.patch import focus_edits
from closynth.patch.parameters import PARAMETERS
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.viewport import Viewport
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.sounding import shown_frame
from closynth.ui.views.choices import offer_learning
from closynth.ui.views.depth_dials import DepthDials
from closynth.ui.views.desk import Desk
from closynth.ui.views.sources import colour_of

REACH = 20
"""How near the pointer must come."""
DROP_REACH = 40
_LAPS_PER_STEP = 0.25
_FINE_LAPS_PER_STEP = 0.02
_DIAL_PLACES = 25 * 1j ** (0.37 * np.arange(1, 5) - 1)


class FocusHandle:
    """Part of a view of the curve, which lends it its viewport and its pointer."""

    def __init__(self, desk: Desk, view: Callable[[], Viewport]) -> None:
        self._desk = desk
        self._studio = desk.studio
        self._editor = desk.editor
        self.dials = DepthDials(desk, ("focus.amount",), lambda: (self.position() + _DIAL_PLACES).tolist())
        self._view = view
        self.is_held = False

    def position(self) -> complex:
        return self._position_of(focus_edits.focus_as_set(self._editor.preset))

    def _position_of(self, focus: focus_edits.Focus) -> complex:
        return self._view().to_screen(focus_edits.place_of(shown_frame(self._studio), focus))

    def state(self) -> object:
        routing = self._desk.routing
        focuses = focus_edits.focus_as_set(self._editor.preset), self._desk.live.focus
        return focuses, self.dials.state(), routing.carried, routing.aimed_at

    def hint(self) -> str:
        amount, angle, laps = (
            PARAMETERS[key].describe(self._editor.preset.values[key]) for key in focus_edits.FOCUS_KEYS
        )
        return (
            f"Focus {amount} at {angle}, {laps} laps. Drag it towards the outline for a brighter sound; "
            "scroll for the laps; double-click resets."
        )

    def draw(self, painter: Painter, is_lit: bool, shows_dials: bool, lit_dial: int | None) -> None:
        at = self.position()
        routing = self._desk.routing
        routed_to = self._position_of(self._desk.live.focus)
        if abs(routed_to - at) > 1:
            painter.line([at, routed_to], theme.WELL.lerp(theme.FOCUS, 0.6), 1.4)
            painter.dot(routed_to, 4.5, theme.FOCUS.lerp(theme.TEXT, 0.6))
        if routing.carried:
            is_aimed_at = routing.aimed_at == "focus.amount"
            painter.ring(at, 22 if is_aimed_at else 18, colour_of(routing.carried), 3 if is_aimed_at else 1.5)
        radius = 12.5 if is_lit else 10.5
        painter.dot(at, radius, theme.FOCUS)
        painter.dot(at, radius - 1.7, theme.WELL.lerp(theme.FOCUS, 0.35 if is_lit else 0.2))
        painter.dot(at, 4, theme.FOCUS)
        if shows_dials:
            self.dials.draw(painter, lit_dial)
        if is_lit or not (self._desk.live.moment or routing.carried):
            laps = self._editor.preset.values["focus.laps"]
            text = "Focus" if laps == 1 else f"Focus, {laps:.3g} laps"
            painter.text(text, (at.real - 20, at.imag), theme.FOCUS, theme.SMALL, align="right", bold=is_lit)

    def press(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_RIGHT:
            offer_learning(self._desk, "focus.amount", pointer)
        elif pointer.is_double:
            self._editor.change(focus_edits.without_focus(self._editor.preset), "resetting the focus")
        else:
            self.is_held = True

    def drag(self, to: complex) -> None:
        moved = focus_edits.with_focus_at(self._editor.preset, shown_frame(self._studio), self._view().to_plane(to))
        self._editor.change(moved, "moving the focus")

    def wheel(self, notches: int, is_fine: bool) -> None:
        step = _FINE_LAPS_PER_STEP if is_fine else _LAPS_PER_STEP
        if notches:
            steps = round(self._editor.preset.values["focus.laps"] / step) + notches
            self._editor.set_value("focus.laps", round(steps * step, 2))
