"""A knob for one parameter. Its outer ring spans what routes can make of it, and a dot there is the newest note's."""

import cmath
import math
from functools import partial

import pygame
from pygame import Color, FRect

from closynth.patch import route_readings
from closynth.patch.parameters import PARAMETERS
from closynth.patch.typed_values import typed_value
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Layer, Painter, arc
from closynth.ui.kit.popup import Item, Popup
from closynth.ui.kit.value_entry import ValueEntry
from closynth.ui.kit.widget import FINE, Pointer, point_rect
from closynth.ui.model.knob_words import disabled_reason, label_of
from closynth.ui.views.choices import learning_items
from closynth.ui.views.depth_dials import DepthDials
from closynth.ui.views.desk import Desk, DropTarget
from closynth.ui.views.sources import colour_of

KNOB_WIDTH = 62
KNOB_HEIGHT = 68
_TRAVEL = 200.0
_TURN_PER_STEP = 0.02
# In turns, clockwise from three o'clock.
_START = 0.375
_SWEEP = 0.75
_RADIUS = 15.5
_RING_RADIUS = 20
_DIAL_PLACES = (22.5 - 13j, -22.5 - 13j, 22.5 + 14j, -22.5 + 14j)


def _arc(centre: complex, radius: float, from_turn: float, to_turn: float) -> list[complex]:
    return arc(centre, radius, _START + _SWEEP * from_turn, _START + _SWEEP * to_turn)


def _direction(turn: float) -> complex:
    return cmath.rect(1, 2 * math.pi * (_START + _SWEEP * turn))


class Knob(DropTarget):
    def __init__(self, desk: Desk, key: str, colour: Color) -> None:
        self.key = key
        self._desk = desk
        self._editor = desk.editor
        self._midi_learn = desk.studio.midi_learn
        self._colour = colour
        self._parameter = PARAMETERS[key]
        self._target = route_readings.target_of_knob(key)
        self.dials = DepthDials(desk, (key,), lambda: [self._centre + self._size * place for place in _DIAL_PLACES])
        self._face = Layer()
        self._setting: tuple[object, ...] = ()
        self._setting_for: object = None
        self._range: tuple[float, float] | None = None
        self._settings = desk.studio.setup.settings
        self._turn = 0.0
        self._last: complex | None = None
        self._has_moved = False

    @property
    def _size(self) -> float:
        """A knob grows with its room."""
        return max(1.0, min(self.rect.w / KNOB_WIDTH, self.rect.h / KNOB_HEIGHT))

    @property
    def _centre(self) -> complex:
        return complex(self.rect.centerx, self.rect.centery + 2 * self._size)

    def _text_row(self, below_centre: float) -> FRect:
        size = self._size
        return FRect(0, 0, self.rect.w, 14 * size).move_to(center=self.rect.center).move(0, below_centre * size)

    @property
    def name_rect(self) -> FRect:
        return self._text_row(-27)

    @property
    def value_rect(self) -> FRect:
        return self._text_row(27)

    @property
    def _value(self) -> float:
        return self._editor.preset.values[self.key]

    @property
    def _label(self) -> str:
        return label_of(self.key)

    @property
    def _meaning(self) -> str:
        return self._parameter.hint

    @property
    def _disabled_reason(self) -> str:
        return disabled_reason(self.key, self._editor.preset)

    def target_at(self, at: complex) -> str | None:
        return self._target

    def _live_turn(self) -> float | None:
        knobs = self._desk.live.activity.knobs
        if not knobs or self._range is None:
            return None
        value = knobs[self.key] + (knobs["pitch"] if self._target == "pitch" else 0)
        return round(self._parameter.to_knob(min(self._parameter.high, max(self._parameter.low, value))) * 160) / 160

    def tick(self) -> None:
        """Most refreshes change nothing that is set, and there are many knobs to ask."""
        preset = self._editor.preset
        routing = self._desk.routing
        setting_for = (preset, routing.chosen, routing.carried, routing.aimed_at, self._midi_learn.target)
        if setting_for != self._setting_for or self._desk.studio.setup.settings is not self._settings:
            self._setting_for = setting_for
            self._settings = self._desk.studio.setup.settings
            self._range = route_readings.routed_range(preset, self.key)
            self._setting = (
                (self._label, self._value, self._disabled_reason, self._range, self.dials.state()),
                (self._target and routing.carried, routing.aimed_at == self._target),
                (self._midi_learn.target == self.key, self._midi_learn.controller_of(self.key)),
            )

    def state(self) -> object:
        return self._setting, self._live_turn()

    def _is_in(self, rect: FRect, at: complex | None) -> bool:
        return at is not None and rect.collidepoint(at.real, at.imag)

    def hover_state(self) -> object:
        if self.hover is None:
            return None
        return self.dials.lit(self.hover), self._last is None and self._is_in(self.value_rect, self.hover)

    def hint(self) -> str:
        preset = self._editor.preset
        if (index := self.dials.lit(self.hover)) is not None:
            return self.dials.hint(index)
        start = f"{self._label}: {self._meaning}."
        if self._disabled_reason:
            return f"{start} {self._disabled_reason} to hear it."
        if routes := route_readings.routes_to(preset, self.key):
            movers = (
                f"{route_readings.source_label(preset, route.source)} ({route_readings.describe_amount(route)})"
                for route in routes
            )
            return f"{start} Moved by {', '.join(movers)}."
        controller = self._midi_learn.controller_of(self.key)
        midi = "right-click to learn MIDI" if controller is None else f"CC {controller} moves it too"
        return f"{start} Shift is fine; double-click resets; click the value to type one; {midi}."

    def draw(self, painter: Painter) -> None:
        self._face.paint(painter, (self._setting, self.hover_state()), self._draw_face)
        if (turn := self._live_turn()) is not None:
            painter.dot(self._centre + self._size * _RING_RADIUS * _direction(turn), 2.7 * self._size, theme.TEXT)

    def _draw_face(self, painter: Painter) -> None:
        routing = self._desk.routing
        if routing.carried and self._target:
            colour = colour_of(routing.carried)
            edge = colour if routing.aimed_at == self._target else None
            painter.box(self.rect.inflate(-2, 0), theme.lit(colour), theme.CONTROL_RADIUS, border=edge)
        self._draw_dial(painter)
        self._draw_range(painter)
        lit = self.dials.lit(self.hover)
        self.dials.draw(painter, lit)
        if lit is None:
            self._draw_words(painter)
        else:
            route = self.dials.route(lit)
            colour = colour_of(route.source)
            self._write(
                painter, route_readings.short_source_label(self._editor.preset, route.source), self.name_rect, colour
            )
            self._write(painter, route_readings.describe_amount(route), self.value_rect, colour)

    def _draw_dial(self, painter: Painter) -> None:
        centre = self._centre
        size = self._size
        turn = self._parameter.to_knob(self._value)
        rest = 0.5 if self._parameter.low == -self._parameter.high else 0.0
        is_learning = self._midi_learn.target == self.key
        is_idle = bool(self._disabled_reason)
        painter.line(_arc(centre, size * _RADIUS, 0, 1), theme.WARNING if is_learning else theme.HOVER, 3 * size)
        if abs(turn - rest) > 0.002 and not is_learning:
            painter.line(_arc(centre, size * _RADIUS, rest, turn), theme.EDGE if is_idle else self._colour, 3 * size)
        cap = theme.FAINT if is_idle else theme.HOVER
        cap = cap if self.hover is None else cap.lerp(theme.TEXT, 0.08)
        painter.dot(centre + 1j * size, 12.4 * size, theme.BACKGROUND)
        painter.dot(centre, 11.6 * size, cap.lerp(theme.TEXT, 0.12))
        painter.dot(centre + 0.7j * size, 11 * size, cap)
        needle = [centre + size * radius * _direction(turn) for radius in (4, 10.5)]
        painter.line(needle, theme.DISABLED if is_idle else theme.TEXT, 2 * size)
        if self._midi_learn.controller_of(self.key) is not None:
            painter.dot(centre + 16.5j * size, 2 * size, theme.TEXT)

    def _draw_range(self, painter: Painter) -> None:
        preset = self._editor.preset
        if self._range:
            sources = [route.source for route in route_readings.movers_of(preset, self.key)]
            chosen = self._desk.routing.chosen
            colour = colour_of(chosen if chosen and chosen in sources else sources[0])
            least, most = map(self._parameter.to_knob, self._range)
            painter.line(_arc(self._centre, self._size * _RING_RADIUS, least, most), colour, 1.8 * self._size)

    def _draw_words(self, painter: Painter) -> None:
        is_idle = bool(self._disabled_reason) and not self._desk.routing.carried
        self._draw_label(painter, theme.DISABLED if is_idle else theme.MUTED)
        if self._last is None and self._is_in(self.value_rect, self.hover):
            painter.box(self.value_rect.inflate(-4, 0), theme.WELL, 3)
        value = "Learn…" if self._midi_learn.target == self.key else self._parameter.describe(self._value)
        self._write(painter, value, self.value_rect, theme.DISABLED if is_idle else theme.TEXT)

    def _draw_label(self, painter: Painter, ink: Color) -> None:
        self._write(painter, self._label, self.name_rect, ink)

    def _write(self, painter: Painter, text: str, row: FRect, ink: Color) -> None:
        painter.text(text, row.center, ink, theme.TINY * self._size, align="centre", most=row.w)

    def press(self, pointer: Pointer) -> None:
        if (index := self.dials.lit(pointer.at)) is not None:
            self.dials.press(index, pointer)
        elif pointer.button == pygame.BUTTON_RIGHT:
            self._desk.overlays.show_over(Popup(point_rect(pointer.at), self._menu_items(), 220))
        elif pointer.button == pygame.BUTTON_LEFT and pointer.is_double:
            self._reset()
        elif pointer.button == pygame.BUTTON_LEFT:
            self._turn = self._parameter.to_knob(self._value)
            self._last = pointer.at
            self._has_moved = False

    def _menu_items(self) -> list[Item]:
        preset = self._editor.preset
        items = [Item("Type a value…", self._ask_for_value), Item("Reset", self._reset, keys="Double-click")]
        items += learning_items(self._midi_learn, self.key)
        for number, index in enumerate(route_readings.route_indices(preset, self.key)):
            route = preset.routes[index]
            label = f"Disconnect {route_readings.source_label(preset, route.source)}"
            items.append(Item(label, partial(self._desk.routing.remove, index, route), starts_group=number == 0))
        return items

    def _reset(self) -> None:
        self._editor.set_value(self.key, self._parameter.default)

    def _ask_for_value(self) -> None:
        def accept(text: str) -> None:
            self._editor.set_value(self.key, typed_value(self._parameter, text, self._value))

        entry = ValueEntry(complex(*self.value_rect.center), self._parameter.describe(self._value), accept)
        self._desk.overlays.show_over(entry)

    def drag(self, pointer: Pointer) -> None:
        self.dials.drag(pointer)
        if self._last is not None and pointer.at != self._last:
            moved = pointer.at - self._last
            self._last = pointer.at
            self._has_moved = True
            turn = self._turn + (moved.real - moved.imag) / _TRAVEL * (FINE if pointer.shift else 1)
            self._turn = min(1.0, max(0.0, turn))
            self._editor.set_value(self.key, self._parameter.from_knob(self._turn))

    def release(self, pointer: Pointer) -> None:
        if self._last is not None and not self._has_moved and self._is_in(self.value_rect, pointer.at):
            self._ask_for_value()
        self.cancel()

    def cancel(self) -> None:
        self._last = None
        self.dials.held = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        parameter = self._parameter
        if (index := self.dials.lit(pointer.at)) is not None:
            self.dials.wheel(index, steps)
        elif parameter.whole:
            self._editor.set_value(self.key, self._value + pointer.notches)
        else:
            by = _TURN_PER_STEP * steps * (FINE if pointer.shift else 1)
            self._editor.set_value(self.key, parameter.from_knob(parameter.to_knob(self._value) + by))
