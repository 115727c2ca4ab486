"""The curve, with its control points."""

import pygame

from closynth.patch.drawing import POINTS_PER_HANDLE, Grip, reach
from closynth.patch.preset import Frame, Points
from closynth.ui import theme
from closynth.ui.editor import Editor
from closynth.ui.painter import Painter
from closynth.ui.viewport import Viewport
from closynth.ui.widget import Pointer, Widget

_GRAB_DISTANCE = 22
_FILL = 0.74


class CurveView(Widget):
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self.view = self._goal = Viewport(0j, 0j, 1.0)
        self._framed: object = None
        self._seen: Frame | None = None
        self._grip: Grip | None = None
        self._pressed_at = self._held_at = 0j
        self._scrolled = 0.0

    def _handled_curve(self) -> Points:
        """The analytic drag takes hold of the curve that sounds, the free drag of the drawing."""
        frame = self._editor.frame
        return frame.curve if self._editor.tool == "analytic" else frame.drawing

    def _whole_view(self) -> Viewport:
        frame = self._editor.frame
        return Viewport.around(self.rect.scale_by(_FILL), frame.drawing, frame.curve)

    def tick(self) -> None:
        framed = (self._editor.document.origin, tuple(self.rect))
        if framed != self._framed:
            self._framed = framed
            self.view = self._goal = self._whole_view()
        elif self._grip is None and self._seen is not self._editor.frame:
            # Only between gestures: a view that moved under the pointer would drag the curve with it.
            self._seen, whole = self._editor.frame, self._whole_view()
            inner = self.rect.inflate(-24, -24)
            shown = self._goal.to_screen(self._seen.drawing)
            fits = inner.left < shown.real.min() and shown.real.max() < inner.right
            fits = fits and inner.top < shown.imag.min() and shown.imag.max() < inner.bottom
            if not fits or whole.zoom > 2 * self._goal.zoom:
                self._goal = whole
        if self._grip is None:
            self.view = self.view.towards(self._goal, 0.25)

    def state(self) -> object:
        return self._editor.frame, self.view, self._editor.tool, self._editor.sharpness

    def hover_state(self) -> int | None:
        """The point of the curve that is held, or that a click would take."""
        if self._grip:
            return self._grip.index
        return None if self.hover is None else self._point_near(self.hover)

    def _point_near(self, at: complex) -> int | None:
        distances = abs(self.view.to_screen(self._handled_curve()[::POINTS_PER_HANDLE]) - at)
        return int(distances.argmin()) * POINTS_PER_HANDLE if distances.min() < _GRAB_DISTANCE else None

    def hint(self) -> str:
        return "Drag a control point to change the timbre. The wheel sets how many neighbours follow."

    def draw(self, painter: Painter) -> None:
        frame, to_screen = self._editor.frame, self.view.to_screen
        curve, centre = to_screen(frame.curve), to_screen(frame.centre)
        painter.area(curve, theme.TINT)
        if self.holds(centre):
            painter.rule((self.rect.left, centre.imag), (self.rect.right, centre.imag), theme.FAINT)
            painter.rule((centre.real, self.rect.top), (centre.real, self.rect.bottom), theme.FAINT)
        if frame.outline is not None:
            painter.line(to_screen(frame.drawing), theme.MUTED, 1.2, closed=True)
        painter.line(curve, theme.ACCENT, 2.6, closed=True)

        points, held = to_screen(self._handled_curve()).tolist(), self.hover_state()
        pulls = None if held is None else reach(held, self._editor.sharpness)
        for index in range(0, len(points), POINTS_PER_HANDLE):
            pull = 0.0 if pulls is None else round(8 * pulls[index]) / 8
            painter.dot(points[index], 4.2 + 1.5 * pull, theme.PANEL)
            painter.dot(points[index], 2.7 + 1.5 * pull, theme.MUTED.lerp(theme.TEXT, 0.45 + 0.55 * pull))
        if held is not None:
            for radius, colour in ((10, theme.ACCENT), (8.2, theme.PANEL), (5, theme.TEXT)):
                painter.dot(points[held], radius, colour)

    def press(self, pointer: Pointer) -> None:
        index, editor = self._point_near(pointer.at), self._editor
        if pointer.button == pygame.BUTTON_LEFT and index is not None:
            self._grip = Grip(editor.frame, index, editor.tool == "analytic")
            self._pressed_at = self._held_at = pointer.at

    def drag(self, pointer: Pointer) -> None:
        if self._grip and (at := self.clamped(pointer.at)) != self._held_at:
            self._held_at = at
            self._follow(self._grip)

    def _follow(self, grip: Grip) -> None:
        editor = self._editor
        if editor.can_fit or grip.analytic:
            by = self.view.to_plane(self._held_at) - self.view.to_plane(self._pressed_at)
            editor.set_frame(grip.moved(editor.frame, by, editor.sharpness, editor.method), "the drag")

    def release(self, pointer: Pointer) -> None:
        self.cancel()

    def cancel(self) -> None:
        self._grip, self._goal = None, self.view if self._grip else self._goal

    def wheel(self, steps: float, pointer: Pointer) -> None:
        self._scrolled += steps  # a touchpad scrolls in fractions
        whole = int(self._scrolled)
        self._scrolled -= whole
        self._editor.widen(whole)
        if self._grip and whole:
            self._follow(self._grip)
