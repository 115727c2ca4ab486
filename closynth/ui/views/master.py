"""The tempo and the master volume, which hold for all that sounds."""

import math
from functools import partial

import pygame
from pygame import FRect

from closynth.patch.parameters import PARAMETERS, Parameter
from closynth.patch.typed_values import typed_value
from closynth.patch.user_settings import HIGHEST_MASTER_DB, LOWEST_MASTER_DB, MASTER_VOLUME, TAP_TEMPO
from closynth.text import signed
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button
from closynth.ui.kit.painter import Layer, Painter
from closynth.ui.kit.popup import Item, Popup
from closynth.ui.kit.sheet import rows_of
from closynth.ui.kit.value_entry import ValueEntry
from closynth.ui.kit.widget import FINE, Pointer, Widget, point_rect
from closynth.ui.views.choices import learning_items, offer_learning
from closynth.ui.views.desk import Desk

_VOLUME = Parameter(MASTER_VOLUME, "Volume", "dB", LOWEST_MASTER_DB, HIGHEST_MASTER_DB, 0.0, "")
_BPM_PER_UNIT = 0.5
_READING_WIDTH = 46
_TEMPO_SOURCES = {
    "song": ("song", "The MIDI file sets the tempo while it plays."),
    "clock": ("clock", "The tempo follows a MIDI clock."),
    "player": ("yours", "Your tempo, for all presets. Right-click to give each its own again."),
    "preset": ("BPM", "The preset's tempo, for LFOs and echoes with Sync."),
}


class _Value(Widget):
    """It is dragged or scrolled, and a click opens a field to type in."""

    parameter: Parameter

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._master = desk.studio.master
        self._last: complex | None = None
        self._dragged: float | None = None

    def _value(self) -> float:
        raise NotImplementedError

    def _set(self, value: float, is_fine: bool) -> None:
        raise NotImplementedError

    def _per_unit(self) -> float:
        raise NotImplementedError

    def _menu_items(self) -> list[Item]:
        raise NotImplementedError

    def _ask(self) -> None:
        def accept(text: str) -> None:
            self._set(typed_value(self.parameter, text, self._value()), is_fine=True)

        entry = ValueEntry(complex(*self.rect.center), self.parameter.describe(self._value()), accept)
        self._desk.overlays.show_over(entry)

    def press(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_RIGHT:
            items = [Item("Type a value…", self._ask), *self._menu_items()]
            self._desk.overlays.show_over(Popup(point_rect(pointer.at), items, 200))
        elif pointer.button == pygame.BUTTON_LEFT:
            self._last = pointer.at

    def drag(self, pointer: Pointer) -> None:
        if self._last is not None and (moved := pointer.at - self._last):
            self._last = pointer.at
            start = self._value() if self._dragged is None else self._dragged
            by = (moved.real - moved.imag) * self._per_unit() * (FINE if pointer.shift else 1)
            self._dragged = self.parameter.clamp(start + by)
            self._set(self._dragged, pointer.shift)

    def _is_click(self) -> bool:
        return self._last is not None and self._dragged is None

    def cancel(self) -> None:
        self._last = None
        self._dragged = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        if pointer.notches:
            self._set(self._value() + pointer.notches * (FINE if pointer.shift else 1), pointer.shift)


class Tempo(_Value):
    parameter = PARAMETERS["tempo.bpm"]

    def _value(self) -> float:
        return self._master.bpm

    def _set(self, value: float, is_fine: bool) -> None:
        self._master.set_tempo(round(value, 1 if is_fine else 0))

    def _per_unit(self) -> float:
        return _BPM_PER_UNIT

    def _menu_items(self) -> list[Item]:
        is_set = self._master.tempo_source == "player"
        return [Item("Use each preset's own", partial(self._master.set_tempo, None), is_enabled=is_set)]

    def state(self) -> tuple[str, str]:
        return f"{round(self._value(), 1):g}", self._master.tempo_source

    def hint(self) -> str:
        return f"{_TEMPO_SOURCES[self._master.tempo_source][1]} Drag or scroll to change it, or click to type one."

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        number, source = self.state()
        painter.box(rect, theme.PANEL if self.hover is None else theme.FAINT, theme.CONTROL_RADIUS, border=theme.GRID)
        ink = theme.TEXT if source == "preset" else theme.PLAYED
        painter.text(number, (rect.centerx, rect.centery - 5), ink, 13, align="centre", bold=True)
        painter.text(_TEMPO_SOURCES[source][0], (rect.centerx, rect.centery + 7), theme.MUTED, 9.5, align="centre")

    def release(self, pointer: Pointer) -> None:
        if self._is_click():
            self._ask()
        self.cancel()


class TapButton(Button):
    """It counts when the button goes down, as a drum does."""

    def __init__(self, desk: Desk) -> None:
        super().__init__("Tap", lambda: None, "Click in time to set the tempo (Ctrl+T). Right-click to learn MIDI.")
        self._desk = desk

    def press(self, pointer: Pointer) -> None:
        offer_learning(self._desk, TAP_TEMPO, pointer)
        if pointer.button == pygame.BUTTON_LEFT:
            self._desk.studio.master.tap()


class Volume(_Value):
    """A slider, whose track is the meter of the output on the same scale."""

    parameter = _VOLUME

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._face = Layer()

    @property
    def _track(self) -> FRect:
        return FRect(self.rect.x + 8, self.rect.centery - 5, self.rect.w - 14 - _READING_WIDTH, 10)

    def _value(self) -> float:
        return self._master.volume_db

    def _set(self, value: float, is_fine: bool) -> None:
        self._master.set_volume(round(value, 1) if is_fine else round(2 * value) / 2)

    def _per_unit(self) -> float:
        return (_VOLUME.high - _VOLUME.low) / max(self._track.w, 130)

    def _menu_items(self) -> list[Item]:
        reset = Item("Reset", partial(self._master.set_volume, _VOLUME.default), keys="Double-click")
        return [reset, *learning_items(self._desk.studio.midi_learn, MASTER_VOLUME)]

    def state(self) -> tuple[float, list[float], bool]:
        meters = self._desk.studio.meters
        levels_db = (_VOLUME.clamp(20 * math.log10(max(peak, 1e-9))) for peak in meters.peaks)
        return self._value(), [round(_VOLUME.to_knob(level_db), 2) for level_db in levels_db], meters.is_limiting

    def hint(self) -> str:
        return "The master volume, over the output's level. LIMIT shows while a loud chord is held down for safety."

    def draw(self, painter: Painter) -> None:
        track = self._track
        volume_db, shares, is_limiting = self.state()
        drawn_for = (volume_db, is_limiting, self.hover is None)
        self._face.paint(painter, drawn_for, lambda painter: self._draw_face(painter, volume_db, is_limiting))
        for bar, share in zip(rows_of(track, 2, 2), shares, strict=True):
            painter.box(bar.move_to(w=bar.w * share, x=bar.x), theme.WARNING if is_limiting else theme.ACCENT)
        thumb = FRect(track.x + _VOLUME.to_knob(volume_db) * track.w - 2.5, self.rect.y + 6, 5, self.rect.h - 12)
        painter.box(thumb, theme.TEXT, 2.5)

    def _draw_face(self, painter: Painter, volume_db: float, is_limiting: bool) -> None:
        rect = self.rect
        painter.box(rect, theme.PANEL if self.hover is None else theme.FAINT, theme.CONTROL_RADIUS, border=theme.GRID)
        for bar in rows_of(self._track, 2, 2):
            painter.box(bar, theme.HOVER)
        reading = "Off" if volume_db <= _VOLUME.low else f"{signed(volume_db, 1)} dB"
        if is_limiting and self.hover is None:
            painter.text("LIMIT", (rect.right - 6, rect.centery), theme.WARNING, theme.TINY, align="right", bold=True)
        else:
            painter.text(reading, (rect.right - 6, rect.centery), theme.TEXT, theme.TINY, align="right")

    def press(self, pointer: Pointer) -> None:
        if pointer.button == pygame.BUTTON_LEFT and pointer.is_double:
            self._master.set_volume(_VOLUME.default)
        else:
            super().press(pointer)

    def release(self, pointer: Pointer) -> None:
        if self._is_click() and pointer.at.real > self._track.right + 3:
            self._ask()
        self.cancel()
