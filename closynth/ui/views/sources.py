"""The sources of modulation, as chips that can be carried to a knob, and the wire that they trail."""

from collections.abc import Callable

import numpy as np
import pygame
from pygame import Color, FRect

from closynth.patch import route_readings
from closynth.patch.modulation import SOURCES
from closynth.ui.kit import theme
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Layer, Painter
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.views.desk import Desk

_CLICK_DISTANCE = 5
_TAG_SIZE = (250, 24)
_WIRE_STEPS = np.linspace(0, 1, 32)


def colour_of(source: str) -> Color:
    if "envelope" in source:
        return theme.ENVELOPE
    return theme.ROUTED if source.startswith("lfo") else theme.PLAYED


class SourceChip(Widget):
    """With `show`, it is also the tab of the source's graph. With no label, it is only a grip."""

    def __init__(
        self,
        desk: Desk,
        source: str,
        label: str,
        show: Callable[[], None] = lambda: None,
        is_shown: Callable[[], bool] = lambda: False,
    ) -> None:
        self.source = source
        self.label = label
        self._desk = desk
        self._show = show
        self._is_shown = is_shown
        self._face = Layer()
        self._pressed_at: complex | None = None

    def state(self) -> tuple[bool, int, float]:
        """Whether it is lit, how many routes it has, and its present value."""
        count = route_readings.route_counts(self._desk.editor.preset)[self.source]
        value = self._desk.live.activity.sources.get(self.source, 0.0) if count and self.label else 0.0
        return self._is_shown() or self._desk.routing.carried == self.source, count, round(value * 40) / 40

    def hint(self) -> str:
        preset = self._desk.editor.preset
        label = route_readings.source_label(preset, self.source)
        if self._desk.routing.carried:
            return f"Drop {label} on a knob that is lit, or on the focus. Hold it over a tab to turn the page."
        targets = route_readings.targets_in_words(preset, self.source)
        job = f"It moves {targets}. " if targets else ""
        return f"{label}: {SOURCES[self.source].hint}. {job}Drag it onto a knob, or onto the focus, to move that."

    def draw(self, painter: Painter) -> None:
        is_lit, count, value = self.state()
        drawn_for = (is_lit, count, self.hover is None)
        self._face.paint(painter, drawn_for, lambda painter: self._draw_face(painter, is_lit, count))
        if value:
            track = self.rect.inflate(-8, 0)
            start = track.centerx if SOURCES[self.source].is_bipolar else track.x
            length = min(1.0, max(-1.0, value)) * (track.right - start)
            painter.box(FRect(start + min(0, length), track.bottom - 2.5, abs(length), 2), colour_of(self.source))

    def _draw_face(self, painter: Painter, is_lit: bool, count: int) -> None:
        rect = self.rect
        colour = colour_of(self.source)
        ground = theme.lit(colour) if is_lit else theme.CONTROL if self.hover is None else theme.HOVER
        painter.box(rect, ground, theme.CONTROL_RADIUS, border=ground.lerp(colour, 0.5) if is_lit else None)
        draw_icon(painter, "grip", (rect.x + 9 if self.label else rect.centerx, rect.centery), colour)
        if not self.label:
            return
        room = rect.w - 18
        if count:
            room -= painter.text(str(count), (rect.right - 5, rect.centery), colour, 10.5, align="right", bold=True) + 5
        painter.text(self.label, (rect.x + 17, rect.centery), colour if is_lit else theme.TEXT, theme.SMALL, most=room)

    def press(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_LEFT:
            self._pressed_at = pointer.at
            self._desk.routing.chosen = self.source

    def drag(self, pointer: Pointer) -> None:
        routing = self._desk.routing
        if self._pressed_at is not None and (routing.carried or abs(pointer.at - self._pressed_at) > _CLICK_DISTANCE):
            routing.carry(self.source, self._pressed_at, pointer.at)

    def release(self, pointer: Pointer) -> None:
        """Only a click shows the graph: a source may be on its way to a knob of the one that is shown."""
        if self._pressed_at is not None and self.holds(pointer.at):
            self._show()
        self._desk.routing.drop()
        self.cancel()

    def cancel(self) -> None:
        self._pressed_at = None
        self._desk.routing.put_down()


class Wire(Widget):
    """Floats over the window while a source is carried."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._routing = desk.routing

    def holds(self, at: complex) -> bool:
        return False

    def tick(self) -> None:
        start = self._routing.taken_from
        end = self._routing.carried_to
        self.rect = FRect()
        if self._routing.carried:
            span = FRect(start.real, start.imag, (end - start).real, (end - start).imag)
            span.normalize()
            self.rect = span.inflate(2 * _TAG_SIZE[0], 140)  # at the window's edge the tag lies all to one side

    def state(self) -> object:
        return self._routing.carried, self._routing.carried_to, self._routing.aimed_at

    def draw(self, painter: Painter) -> None:
        routing = self._routing
        if routing.carried is None:
            return
        colour = colour_of(routing.carried)
        start = routing.taken_from
        end = routing.carried_to
        sag = 1j * min(45.0, 0.2 * abs((end - start).real))
        path = start + (end - start) * _WIRE_STEPS + sag * np.sin(np.pi * _WIRE_STEPS)
        painter.line(path, theme.BACKGROUND, 5)
        painter.line(path, colour, 2.4)
        for point in (start, end):
            painter.dot(point, 5, colour)
        text = route_readings.source_label(self._desk.editor.preset, routing.carried)
        if routing.aimed_at:
            text = f"{text} → {route_readings.target_label(routing.aimed_at)}"
        width = min(_TAG_SIZE[0], painter.width_of(text, theme.SMALL, bold=True) + 18)
        tag = FRect(end.real - width / 2, end.imag - 58, width, _TAG_SIZE[1]).clamp(painter.room)
        painter.box(tag, colour, theme.CONTROL_RADIUS)
        painter.text(text, tag.center, theme.BACKGROUND, theme.SMALL, align="centre", bold=True, most=width - 8)
