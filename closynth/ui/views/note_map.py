"""An instrument's recorded notes, on a map of keys and dynamics."""

import pygame
from pygame import FRect

from closynth.app.studio import Studio
from closynth.patch.instrument import Zone
from closynth.patch.note_names import is_black_key, note_name
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget
from closynth.ui.model.notes import Notes, Place
from closynth.ui.model.sounding import heard_zones, struck_places

_SPARE_KEYS = 12
"""On each side, so that any note can be dragged by an octave."""
_REACH = 12
_CLICK_DISTANCE = 4
_INSET = 9
_BLACK_STRIPE = theme.BACKGROUND
_WHITE_STRIPE = theme.BACKGROUND.lerp(theme.FAINT, 0.6)
_RESTING = theme.PANEL.lerp(theme.ACCENT, 0.7)


def describe_note(zone: Zone, place: Place) -> str:
    parts = [note_name(place.key), f"velocity {place.velocity}", zone.source.name]
    return "  ·  ".join(filter(None, parts))


class NoteMap(Widget):
    def __init__(self, studio: Studio, notes: Notes) -> None:
        self._studio = studio
        self._notes = notes
        self._pressed: tuple[complex, Place] | None = None
        self._carried_to: Place | None = None

    @property
    def _plot(self) -> FRect:
        return FRect(self.rect.x + 32, self.rect.y, self.rect.w - 32, self.rect.h - 15)

    @property
    def _keys(self) -> range:
        zones = self._notes.zones
        if not zones:  # a drawn preset has just been opened
            return range(128)
        lowest = zones[0].nearest_key - _SPARE_KEYS
        return range(max(0, lowest), min(127, zones[-1].nearest_key + _SPARE_KEYS) + 1)

    def position_of(self, place: Place) -> complex:
        plot = self._plot
        keys = self._keys
        x = plot.x + (place.key - keys.start + 0.5) * plot.w / len(keys)
        return complex(x, plot.bottom - _INSET - place.dynamic * (plot.h - 2 * _INSET))

    def shown_place(self, zone: Zone) -> Place:
        if self._carried_to and zone is self._studio.editor.zone:
            return self._carried_to
        return self._notes.place_of(zone)

    def _zone_near(self, at: complex | None) -> Zone | None:
        if at is None:
            return None
        distances = {zone: abs(self.position_of(self.shown_place(zone)) - at) for zone in self._notes.zones}
        return min((zone for zone in distances if distances[zone] < _REACH), key=distances.__getitem__, default=None)

    def state(self) -> object:
        editor = self._studio.editor
        place = self.shown_place(editor.zone) if editor.zone else None
        return editor.preset.instrument, editor.zone, place, struck_places(self._studio)

    def hover_state(self) -> object:
        return self._zone_near(self.hover)

    def hint(self) -> str:
        if zone := self._zone_near(self.hover):
            note = describe_note(zone, self.shown_place(zone))
            return f"{note}.  Press to hear it. If its key or its dynamic is wrong, drag it to the right one."
        return "Each dot is a recorded note, and the keys between are blends. Drop recordings here to add them."

    def draw(self, painter: Painter) -> None:
        self._draw_keys(painter)
        weights = heard_zones(self._studio)
        hovered = self._zone_near(self.hover)
        radius = min(5.0, max(3.2, 0.42 * self._plot.w / len(self._keys)))
        for zone in self._notes.zones:
            at = self.position_of(self.shown_place(zone))
            weight = round(8 * weights.get(zone, 0.0)) / 8
            if weight:
                painter.dot(at, radius + 2 + 3 * weight, theme.PANEL.lerp(theme.ACCENT, 0.25 + 0.25 * weight))
            if zone is self._studio.editor.zone:
                painter.dot(at, radius + 3.4, theme.TEXT)
                painter.dot(at, radius + 1.8, theme.BACKGROUND)
            is_lit = weight > 0 or zone is hovered
            painter.dot(at, radius, theme.ACCENT.lerp(theme.TEXT, 0.5 * weight) if is_lit else _RESTING)
        for key, dynamic in struck_places(self._studio):
            shown_key = min(max(key, self._keys[0]), self._keys[-1])
            painter.dot(self.position_of(Place(shown_key, dynamic)), 3.2, theme.NOTES[key % 12])

    def _draw_keys(self, painter: Painter) -> None:
        plot = self._plot
        keys = self._keys
        width = plot.w / len(keys)
        struck = {key for key, _ in struck_places(self._studio)}
        for key in keys:
            stripe = FRect(plot.x + (key - keys.start) * width, plot.y, width, plot.h)
            colour = _BLACK_STRIPE if is_black_key(key) else _WHITE_STRIPE
            painter.box(stripe, theme.SELECTED if key in struck else colour)
            if key % 12 == 0:
                painter.rule(stripe.topleft, stripe.bottomleft, theme.GRID)
                if stripe.x < plot.right - 22:
                    painter.text(note_name(key), (stripe.x + 1, plot.bottom + 9), theme.MUTED, 11)
        painter.text("Loud", (self.rect.x, plot.top + _INSET), theme.MUTED, 11)
        painter.text("Soft", (self.rect.x, plot.bottom - _INSET), theme.MUTED, 11)

    def press(self, pointer: Pointer) -> None:
        zone = self._zone_near(pointer.at)
        if zone and pointer.button == pygame.BUTTON_LEFT:
            self._pressed = (pointer.at, self._notes.place_of(zone))
            self._notes.select(zone)
            self._notes.strike()

    def drag(self, pointer: Pointer) -> None:
        if self._pressed is None:
            return
        pressed_at, start = self._pressed
        moved = pointer.at - pressed_at
        if self._carried_to or abs(moved) > _CLICK_DISTANCE:
            plot = self._plot
            keys = self._keys
            key = start.key + round(moved.real / plot.w * len(keys))
            dynamic = start.dynamic
            if abs(moved.imag) > _CLICK_DISTANCE:  # a hand that goes sideways is never quite level
                dynamic = round(dynamic - moved.imag / (plot.h - 2 * _INSET), 2)
            self._carried_to = Place(min(max(key, keys[0]), keys[-1]), min(1.0, max(0.0, dynamic)))

    def release(self, pointer: Pointer) -> None:
        if self._carried_to:
            self._notes.move_to(self._carried_to)
        self.cancel()

    def cancel(self) -> None:
        if self._pressed:
            self._notes.stop()
        self._pressed = None
        self._carried_to = None
