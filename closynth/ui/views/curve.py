"""The curve, with its control points."""

import pygame

from closynth.patch.curve_edits import POINTS_PER_HANDLE, reach
from closynth.patch.preset import FarEnd, Points
from closynth.patch.readings import trace_in_place_of
from closynth.patch.route_readings import value_with_macros
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.viewport import Viewport
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.gestures import GESTURES, Gesture
from closynth.ui.model.sounding import shown_frame, sounding_frame
from closynth.ui.views import focus_handle
from closynth.ui.views.camera import Camera
from closynth.ui.views.desk import Desk, DropTarget
from closynth.ui.views.living_curve import LivingCurve

_HANDLE_DISTANCE = 5
_CURVE_DISTANCE = 26
_NEAR_FOCUS = 44
_DIAL_CORE = 3
_LEAST_PULL = 0.1
_HINTS = {
    "drag": "Drag any part of the outline. Scroll for the brush size; Ctrl+scroll zooms; the right button pans.",
    "analytic": "Drag any part of the sounding curve. Scroll for the brush size.",
    "pen": "Draw a loop in one stroke; it closes itself.",
    "smooth": "Rub along the outline to smooth it. Scroll for the brush size.",
    "turn": "Drag around the centre to turn the curve; Shift snaps to 15°.",
}


class CurveView(DropTarget):
    is_opaque = True

    def __init__(self, desk: Desk) -> None:
        studio = desk.studio
        self._routing = desk.routing
        self._studio = studio
        self._editor = studio.editor
        self._midi_learn = studio.midi_learn
        self._tools = desk.app.tools
        self.living = LivingCurve(desk)
        self.camera = Camera()
        self.focus_handle = focus_handle.FocusHandle(desk, lambda: self.view)
        self._dials = self.focus_handle.dials
        self._framed: object = None
        self._gesture: Gesture | None = None
        self._is_panning = False
        self._last = Pointer(0j)
        self._pressed_at = 0j

    def _handled_curve(self) -> Points:
        """The analytic drag takes hold of the curve that sounds, the other tools of the drawing."""
        frame = self._editor.frame
        return frame.curve if self._tools.tool == "analytic" else frame.drawing

    @property
    def view(self) -> Viewport:
        return self.camera.view

    def tick(self) -> None:
        editor = self._editor
        self.living.tick()
        framed = (editor.document.origin, tuple(self.rect), self._tools.fresh_starts)
        if framed != self._framed:
            self._framed = framed
            self.camera.start_over(self.rect, editor.preset.frames)
        if not self._gesture and not self.focus_handle.is_held:
            self.camera.follow(editor.preset.frames)

    def state(self) -> object:
        tools = self._tools
        stroke_length = len(self._gesture.stroke) if self._gesture else 0
        return (
            (self._editor.frame, sounding_frame(self._studio), self.focus_handle.state(), self._far_end()),
            (tools.fit_quality, tools.tool, tools.sharpness, stroke_length),
            (self._midi_learn.point, self._midi_learn.target),
            (self.view, self.living.state()),
        )

    def target_at(self, at: complex) -> str | None:
        return "focus.amount" if abs(at - self.focus_handle.position()) < focus_handle.DROP_REACH else None

    def _far_end(self) -> tuple[FarEnd, float] | None:
        """With how far the morph has gone."""
        preset = self._editor.preset
        return (preset.far_end, value_with_macros(preset, "morph.amount")) if preset.far_end else None

    def _draw_far_end(self, painter: Painter, far_end: FarEnd, amount: float) -> None:
        colour = theme.WELL.lerp(theme.FAR_END, 0.25 + 0.55 * amount)
        painter.line(
            self.view.to_screen(trace_in_place_of(self._editor.frame, far_end.frame)), colour, 1.3, closed=True
        )
        text = f"{100 * amount:.0f} % {far_end.name}"
        at = (self.rect.right - 10, self.rect.top + 14)
        painter.text(text, at, theme.FAR_END, theme.SMALL, align="right", most=self.rect.w / 3)

    def hover_state(self) -> object:
        return self.held_point(), self._is_focus_lit(), self._lit_dial(self.hover), self._shows_dials()

    def _shows_dials(self) -> bool:
        """While the pointer is near the focus, or a source that moves it was the last to be touched."""
        if self._tools.tool == "pen" or self._gesture or self.focus_handle.is_held:
            return False
        if self._dials.held is not None or any(
            self._dials.route(index).source == self._routing.chosen for index in self._dials.indices()
        ):
            return True
        return self.hover is not None and abs(self.hover - self.focus_handle.position()) < _NEAR_FOCUS

    def _lit_dial(self, at: complex | None) -> int | None:
        if self._tools.tool == "pen" or self._gesture or self.focus_handle.is_held:
            return None
        index = self._dials.lit(at)
        if index is None or at is None or self._dials.held is not None:
            return index
        # Where the outline passes under a dial, the nearer of the two is taken.
        to_outline = abs(self.view.to_screen(self._handled_curve()) - at).min()
        return index if abs(self._dials.placed()[index] - at) <= max(to_outline, _DIAL_CORE) else None

    def held_point(self) -> int | None:
        """The point of the curve that is held, or that a click would take."""
        if self._gesture:
            return self._gesture.index
        if self.hover is None or self._is_focus_lit() or self._lit_dial(self.hover) is not None:
            return None
        return self._point_near(self.hover)

    def _is_focus_lit(self) -> bool:
        if self._gesture or self._is_panning or self._dials.held is not None:
            return False
        return self.focus_handle.is_held or (self.hover is not None and self._is_on_focus(self.hover))

    def _is_on_focus(self, at: complex) -> bool:
        """The pen draws anywhere. At the handle's rim, a control point that is nearer comes first."""
        distance = abs(self.focus_handle.position() - at)
        if self._tools.tool == "pen" or distance > focus_handle.REACH:
            return False
        to_control_point = abs(self.view.to_screen(self._handled_curve()[::POINTS_PER_HANDLE]) - at).min()
        return distance < 2 * _HANDLE_DISTANCE or distance <= to_control_point

    def _point_near(self, at: complex) -> int | None:
        if self._tools.tool in ("pen", "turn"):
            return None
        distances = abs(self.view.to_screen(self._handled_curve()) - at)
        if distances[::POINTS_PER_HANDLE].min() < _HANDLE_DISTANCE:
            return int(distances[::POINTS_PER_HANDLE].argmin()) * POINTS_PER_HANDLE
        return int(distances.argmin()) if distances.min() < _CURVE_DISTANCE else None

    def hint(self) -> str:
        if (index := self._lit_dial(self.hover)) is not None:
            return self._dials.hint(index)
        if self._is_focus_lit():
            return self.focus_handle.hint()
        hint = _HINTS[self._tools.tool]
        is_on_curve = self._tools.tool == "drag" and self.held_point() is not None
        return f"{hint} Right-click gives this point two MIDI controllers." if is_on_curve else hint

    def draw(self, painter: Painter) -> None:
        to_screen = self.view.to_screen
        frame = self._editor.frame
        sounding = shown_frame(self._studio)
        if self._gesture and self._gesture.stroke:
            stroke = [to_screen(point) for point in self._gesture.stroke]
            painter.box(self.rect, theme.WELL)
            painter.line(to_screen(sounding.trace), theme.SELECTED, 2, closed=True)
            painter.line([stroke[-1], stroke[0]], theme.EDGE)
            painter.line(stroke, theme.TEXT, 2.2)
            return
        self.living.draw_behind(painter, self.rect, self.view)
        if far_end := self._far_end():
            self._draw_far_end(painter, *far_end)
        if frame.outline is not None or sounding is not frame:
            painter.line(to_screen(frame.drawing), theme.DISABLED, closed=True)
        self._draw_lost(painter)
        self.living.draw_in_front(painter, self.view)
        if self._tools.tool not in ("pen", "turn"):
            self._draw_handles(painter)
        if self._tools.tool != "pen":
            self.focus_handle.draw(painter, self._is_focus_lit(), self._shows_dials(), self._lit_dial(self.hover))

    def _draw_lost(self, painter: Painter) -> None:
        fit_quality = self._tools.fit_quality
        if fit_quality and fit_quality.lost:
            for lost in fit_quality.lost:
                painter.line(self.view.to_screen(lost), theme.WARNING, 2)
            y = self.rect.bottom - 14
            painter.line([complex(self.rect.x + 12, y), complex(self.rect.x + 26, y)], theme.WARNING, 2)
            painter.text("Drawn, but not heard", (self.rect.x + 32, y), theme.WARNING, theme.SMALL)

    def _draw_handles(self, painter: Painter) -> None:
        """The stretch that a drag would move is lit, which picks it out of a tangle too."""
        points = self.view.to_screen(self._handled_curve())
        if (bound := self._midi_learn.point) is not None:
            colour = theme.WARNING if self._midi_learn.is_waiting_for_point else theme.TEXT
            painter.ring(points[bound * POINTS_PER_HANDLE], 8, colour)
        held = self.held_point()
        if held is None:
            return
        half = len(points) // 2
        pulls = reach(half, self._tools.sharpness)
        around = points.take(range(held - half, held + half), mode="wrap")
        painter.line(around[pulls >= _LEAST_PULL], theme.TEXT, 2.6)
        first = -held % POINTS_PER_HANDLE
        handles = around[first::POINTS_PER_HANDLE].tolist()
        for handle, pull in zip(handles, pulls[first::POINTS_PER_HANDLE].tolist(), strict=True):
            if pull >= _LEAST_PULL:
                painter.dot(handle, 2 + round(8 * pull) / 4, theme.TEXT)
        for radius, colour in ((10, theme.ACCENT), (8.2, theme.WELL), (5, theme.TEXT)):
            painter.dot(points[held], radius, colour)

    def press(self, pointer: Pointer) -> None:
        self._last = pointer
        if (route_index := self._lit_dial(pointer.at)) is not None:
            self._dials.press(route_index, pointer)
            return
        if pointer.button != pygame.BUTTON_MIDDLE and self._is_on_focus(pointer.at):
            self.camera.stop()
            self.focus_handle.press(pointer)
            return
        self._is_panning = pointer.button != pygame.BUTTON_LEFT
        self._pressed_at = pointer.at
        if not self._is_panning and (self._tools.can_fit or self._tools.tool != "pen"):
            at = self.view.to_plane(pointer.at)
            index = self._point_near(pointer.at)
            self._gesture = GESTURES[self._tools.tool](self._tools, at, index)
            self.camera.stop()

    def pass_through(self, at: complex) -> None:
        if self._gesture and self._gesture.stroke:
            self._gesture.stroke.append(self.view.to_plane(self.clamped(at)))

    def drag(self, pointer: Pointer) -> None:
        moved = pointer.at - self._last.at
        self._last = pointer
        if self._dials.held is not None:
            self._dials.drag(pointer)
        elif self._is_panning and moved:
            self.camera.pan(moved)
        elif moved and self.focus_handle.is_held:
            self.focus_handle.drag(self.clamped(pointer.at))
        elif moved:
            self._follow()

    def _follow(self) -> None:
        if self._gesture:
            at = self.clamped(self._last.at)
            self._gesture.move(self.view.to_plane(at), self._point_near(at), self._last.shift)

    def release(self, pointer: Pointer) -> None:
        gesture = self._gesture
        is_click = self._is_panning and abs(pointer.at - self._pressed_at) < 3
        self.cancel()
        if gesture:
            gesture.finish()
        if is_click and pointer.button == pygame.BUTTON_RIGHT and (index := self._point_near(pointer.at)) is not None:
            self._midi_learn.toggle_point(
                round(index / POINTS_PER_HANDLE) % (len(self._handled_curve()) // POINTS_PER_HANDLE)
            )

    def cancel(self) -> None:
        self.focus_handle.is_held = False
        self._dials.held = None
        self._gesture = None
        self._is_panning = False

    def wheel(self, steps: float, pointer: Pointer) -> None:
        if pointer.control:
            self.camera.zoom(steps, pointer.at)
            return
        if (index := self._lit_dial(pointer.at)) is not None:
            self._dials.wheel(index, steps)
        elif self._is_focus_lit():
            self.focus_handle.wheel(pointer.notches, is_fine=pointer.shift)
        elif pointer.notches:
            self._tools.widen(pointer.notches)
            self._follow()
