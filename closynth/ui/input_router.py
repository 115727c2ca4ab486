"""Gives each event of the mouse and the keyboard to what it is meant for."""

import time
from collections.abc import Callable
from pathlib import Path

import pygame

from closynth.ui.app import App
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.layout import Layout
from closynth.ui.shortcuts import COMMAND, SEMITONE_OF_SCANCODE, chord_of, shortcuts_of

_DOUBLE_CLICK_S = 0.4
_DOUBLE_CLICK_DISTANCE = 5
_MOUSE_EVENTS = (pygame.MOUSEMOTION, pygame.MOUSEBUTTONDOWN, pygame.MOUSEBUTTONUP)
_TEXT_EVENTS = (pygame.TEXTINPUT, pygame.TEXTEDITING)
_BUTTONS = (pygame.BUTTON_LEFT, pygame.BUTTON_MIDDLE, pygame.BUTTON_RIGHT)


class InputRouter:
    """`find_pointer` is asked at a drop: a window is told of no motion while files are carried over it."""

    def __init__(self, app: App, layout: Layout, find_pointer: Callable[[], complex]) -> None:
        self._find_pointer = find_pointer
        self._app = app
        self._editor = app.studio.editor
        self._layout = layout
        self._shortcuts = {shortcut.keys: shortcut for shortcut in shortcuts_of(app)}
        self.hovered: Widget | None = None
        self.grabbed: Widget | None = None
        """The widget on which a button went down, until it comes up."""
        self._mouse: complex | None = None
        self._has_moved = False
        self._button = 0
        self._clicked_s = -_DOUBLE_CLICK_S
        self._clicked_at = 0j
        self._n_overlays_at_click = 0
        self._dropped: list[Path] | None = None
        """The files of a drop that is not complete yet."""
        self._repeating_note: int | None = None
        """The scancode of the last key that went down, while it holds a note. The system repeats it as typing."""

    def handle(self, event: pygame.Event, units_per_point: float) -> None:
        if event.type in _TEXT_EVENTS and self._repeating_note is not None:
            return
        if overlay := self._app.overlays.current:
            overlay.handle(event)
        if event.type in _MOUSE_EVENTS:
            self._move(complex(*event.pos) * units_per_point)
        elif event.type == pygame.DROPCOMPLETE:
            self._mouse = self._find_pointer() * units_per_point
        if event.type in (pygame.QUIT, pygame.WINDOWCLOSE):
            self._app.quit()
        elif event.type == pygame.MOUSEBUTTONDOWN and event.button in _BUTTONS and not self.grabbed:
            self._press(event.button)
        elif event.type == pygame.MOUSEBUTTONUP and event.button == self._button:
            self._release()
        elif event.type == pygame.MOUSEWHEEL:
            self._wheel(event)
        elif event.type == pygame.KEYDOWN:
            self._key_down(event)
        elif event.type == pygame.KEYUP:
            self._key_up(event.scancode)
        elif event.type == pygame.WINDOWFOCUSLOST:  # the key-ups will go to another window
            self._app.keys.lift_all()
            self._repeating_note = None
            self.let_go()
        elif event.type == pygame.WINDOWLEAVE and not self.grabbed:
            self._mouse = None
        else:
            self._gather_drop(event)

    def _gather_drop(self, event: pygame.Event) -> None:
        if event.type == pygame.DROPBEGIN:
            self._dropped = []
        elif event.type == pygame.DROPFILE and self._dropped is not None:
            self._dropped.append(Path(event.file))
        elif event.type == pygame.DROPFILE:
            self._take_drop([Path(event.file)])
        elif event.type == pygame.DROPCOMPLETE:
            paths = sorted(self._dropped or ())
            self._dropped = None
            self._take_drop(paths)

    def _take_drop(self, paths: list[Path]) -> None:
        if self._widget_under_mouse() is self._layout.note_map:
            self._app.files.add_all(paths)
        else:
            self._app.files.open_all(paths)

    def drag(self) -> None:
        """Motion is acted on once a refresh, however fast the mouse reports it."""
        has_moved = self._has_moved
        self._has_moved = False
        if self.grabbed and has_moved:
            self.grabbed.drag(self._pointer())

    def let_go(self) -> None:
        """End a drag without its release."""
        if grabbed := self.grabbed:
            self.grabbed = None
            self._editor.end_gesture()
            grabbed.cancel()

    def update_hover(self) -> None:
        if self.hovered:
            self.hovered.hover = None
        self.hovered = self.grabbed or self._widget_under_mouse()
        if self.hovered:
            self.hovered.hover = self._mouse

    def _pointer(self, is_double: bool = False, notches: int = 0) -> Pointer:
        held = pygame.key.get_mods()
        shift = bool(held & pygame.KMOD_SHIFT)
        return Pointer(self._mouse or 0j, self._button, is_double, shift, bool(held & COMMAND), notches)

    def _widget_under_mouse(self) -> Widget | None:
        if self._mouse is None:
            return None
        overlay = self._app.overlays.current
        widgets = overlay.widgets if overlay else [*self._layout.floating, *self._layout.widgets]
        if overlay and overlay.leaves_keyboard:
            widgets = [*widgets, *self._layout.played]
        return next((widget for widget in widgets if widget.holds(self._mouse)), None)

    def _move(self, to: complex) -> None:
        self._mouse = to
        self._has_moved = True
        if self.grabbed:
            self.grabbed.pass_through(to)

    def _is_double_click(self, at: complex, button: int) -> bool:
        """A click that has closed a menu must not help to reset the knob that lay under it."""
        now_s = time.monotonic()
        is_near = now_s - self._clicked_s < _DOUBLE_CLICK_S and abs(at - self._clicked_at) < _DOUBLE_CLICK_DISTANCE
        n_overlays = len(self._app.overlays.open)
        is_uncovered = n_overlays < self._n_overlays_at_click
        is_double = is_near and button == self._button and not is_uncovered
        self._clicked_s = -_DOUBLE_CLICK_S if is_double else now_s  # a third click begins anew
        self._clicked_at = at
        self._n_overlays_at_click = n_overlays
        return is_double

    def _press(self, button: int) -> None:
        at = self._mouse or 0j
        is_double = self._is_double_click(at, button)
        overlay = self._app.overlays.current
        self._button = button
        self._has_moved = False
        self.grabbed = self._widget_under_mouse()
        if self.grabbed:
            self._editor.begin_gesture()
            self.grabbed.press(self._pointer(is_double))
        elif overlay and overlay.closes_by_click_outside and not overlay.rect.collidepoint(at.real, at.imag):
            overlay.close()

    def _release(self) -> None:
        if grabbed := self.grabbed:
            try:
                self.drag()
                grabbed.release(self._pointer())
            finally:
                self.let_go()

    def _wheel(self, event: pygame.Event) -> None:
        """A Mac turns the wheel sideways while Shift is held."""
        steps, notches = (event.precise_y, event.y) if event.precise_y else (event.precise_x, event.x)
        widget = self.grabbed or self._widget_under_mouse()
        if widget and steps:
            self._editor.prolong_gesture()
            widget.wheel(steps, self._pointer(notches=notches))

    def _key_up(self, scancode: int) -> None:
        self._app.keys.lift(scancode)
        if scancode == self._repeating_note:
            self._repeating_note = None

    def _key_down(self, event: pygame.Event) -> None:
        self._repeating_note = None
        chord = chord_of(event)
        overlay = self._app.overlays.current
        midi_learn = self._app.studio.midi_learn
        if overlay and overlay.take_key(event):
            pass
        elif chord == "Escape" and overlay:
            overlay.close()
        elif chord == "Escape" and midi_learn.target:
            midi_learn.cancel()
        elif chord == "Escape" and self.grabbed:
            self._editor.cancel_gesture()
            self.let_go()
        elif chord == "Escape" and self._app.studio.maker.under_way:
            self._app.studio.maker.cancel()
        elif self._app.overlays.is_typing:
            pass
        elif chord is None:
            self._repeating_note = event.scancode
            self._app.keys.type(event.scancode, SEMITONE_OF_SCANCODE[event.scancode], event.unicode)
        elif shortcut := self._shortcuts.get(chord):
            if not shortcut.during_drag:
                self.let_go()
                self._editor.end_gesture()
            shortcut.action()
