"""The stage view: what a player needs from two metres away, and nothing that a slip could spoil."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product

import pygame
from pygame import Color, FRect

from closynth.app.studio import Studio
from closynth.live.protocol import Stage
from closynth.patch.remarks import category_of, description_of
from closynth.patch.route_readings import MACROS
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label
from closynth.ui.kit.grid import ARROWS
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import draw_paragraph, lines_of
from closynth.ui.kit.widget import Widget, cut
from closynth.ui.model.held_keys import HeldKeys
from closynth.ui.model.messages import without_folders
from closynth.ui.model.offer import Offer
from closynth.ui.panels.long_names import draw_name
from closynth.ui.panels.offer import OfferView
from closynth.ui.panels.split_map import SplitMap
from closynth.ui.panels.stage_gauges import Emblem, MacroFader, Meter, VolumeFader

_NAME_SIZES = (120, 104, 88, 72, 60)
_NOTE_SIZES = (29, 24, 20)
_LINE_PITCH = 1.39
_MOST_SHRINKING = 0.7
_STEP_OF_KEY = {pygame.K_PAGEUP: -1, pygame.K_PAGEDOWN: 1} | {key: sum(step) for key, step in ARROWS.items()}


@dataclass(frozen=True)
class Billing:
    """What the stage view says. With no set, presets stand in for scenes."""

    heading: str
    place: str
    name: str
    note: str
    previous: str
    next: str


def billing_of(studio: Studio) -> Billing:
    gig = studio.gig
    if gig.set_list and gig.scene:
        names = ["", *(gig.title_of(scene) for scene in gig.set_list.scenes), ""]
        index = gig.scene_index
        place = f"  ·  {index + 1} of {len(gig.set_list.scenes)}"
        return Billing(gig.set_list.name, place, names[index + 1], gig.scene.note, names[index], names[index + 2])
    origin = studio.editor.document.origin
    previous, following = (next(studio.storage.neighbours(by), None) for by in (-1, 1))
    return Billing(
        category_of(origin.remarks).capitalize() or "Preset",
        "",
        origin.name,
        description_of(origin.remarks),
        previous.name if previous else "",
        following.name if following else "",
    )


class _Words(Widget):
    def __init__(self, billing: Callable[[], Billing], unit: float) -> None:
        self._billing = billing
        self._unit = unit

    def state(self) -> object:
        return self._billing()

    def hover_state(self) -> object:
        return None


class _Heading(_Words):
    def draw(self, painter: Painter) -> None:
        billing = self._billing()
        rect = self.rect
        size = 26 * self._unit
        draw_name(painter, billing.heading, billing.place, rect.midleft, theme.MUTED, size, most=rect.w, bold=True)


class _Title(_Words):
    """The name and the note, as large as both fit. The name gives way first."""

    def draw(self, painter: Painter) -> None:
        billing = self._billing()
        room = self.rect.copy()
        sizes = [size * self._unit for size in _NAME_SIZES]
        name_sizes = [size for size in sizes if painter.width_of(billing.name, size, bold=True) < room.w] or sizes[-1:]
        for note_size, name_size in product([size * self._unit for size in _NOTE_SIZES], name_sizes):
            n_name_lines = min(2, len(lines_of(billing.name, room.w, name_size, painter.scale, bold=True)))
            n_note_lines = len(lines_of(billing.note, room.w - 8, note_size, painter.scale)) if billing.note else 0
            spare = room.h - _LINE_PITCH * (n_name_lines * name_size + n_note_lines * note_size)
            if spare >= 0:
                break
        cut(room, "top", max(0.0, spare / 2))
        name_room = cut(room, "top", _LINE_PITCH * n_name_lines * name_size)
        draw_paragraph(painter, billing.name, name_room, theme.TEXT, name_size, bold=True)
        draw_paragraph(painter, billing.note, room.inflate(-8, 0), theme.FOCUS, note_size)


class _Slab(Button):
    """A button with a caption over a large word."""

    def __init__(
        self, caption: str, word: Callable[[], str], action: Callable[[], object], ink: Color, size: float
    ) -> None:
        super().__init__(caption, action)
        self._word = word
        self._ink = ink
        self._size = size

    def state(self) -> object:
        return self._word()

    def draw(self, painter: Painter) -> None:
        unit = self.rect.h / 104
        is_alarm = self._ink is theme.WARNING
        ground = theme.lit(self._ink) if is_alarm else theme.PANEL if self.hover is None else theme.FAINT
        painter.box(self.rect, ground, 12, border=self._ink if is_alarm else None)
        room = self.rect.inflate(-36 * unit, -20 * unit)
        painter.text(self.label, cut(room, "top", 22 * unit).midleft, theme.MUTED, 16 * unit, bold=True)
        ink = self._ink if self._word() else theme.MUTED
        word = self._word() or "—"
        fitting = 0.98 * room.w / painter.width_of(word, self._size * unit, bold=True)
        size = self._size * unit * min(max(fitting, _MOST_SHRINKING), 1)
        painter.text(word, room.midleft, ink, size, bold=True, most=room.w)


class StageView(Overlay):
    fills_window = True
    stays_beneath = True
    closes_by_click_outside = False

    def __init__(
        self, studio: Studio, keys: HeldKeys, panic: Callable[[], None], offer: Callable[[], Offer | None]
    ) -> None:
        super().__init__("Stage", (0, 0))
        self._given = []
        self._studio = studio
        self._keys = keys
        self._panic = panic
        self._offer = offer
        self.billing = billing_of(studio)
        self._billed_for: object = None

    def tick(self) -> None:
        studio = self._studio
        origin = studio.editor.document.origin
        made_of = (id(studio.gig.set_list), studio.gig.scene_index, origin, origin.name, id(studio.catalogue.presets))
        if made_of != self._billed_for or studio.gig.set_list:
            self._billed_for = made_of
            self.billing = billing_of(studio)

    def frame_in(self, room: FRect) -> FRect:
        return room.copy()

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.BACKGROUND)

    def arrange(self, inside: FRect, scale: float) -> None:
        studio = self._studio
        unit = min(self.rect.w / theme.SIZE[0], self.rect.h / theme.SIZE[1])
        gap = 12 * unit
        room = self.rect.inflate(-48 * unit, -16 * unit).move(0, 4 * unit)
        self._arrange_top(cut(room, "top", 40 * unit, gap), unit)
        self._arrange_foot(cut(room, "bottom", 28 * unit, 2), unit)
        self.put(SplitMap(studio, self._keys, 54 * unit, 26 * unit), cut(room, "bottom", 178 * unit, gap))
        faders = [*(MacroFader(studio, index) for index in range(len(MACROS))), VolumeFader(studio)]
        self.put_row(cut(room, "bottom", 88 * unit, gap), faders, gap)
        row = cut(room, "bottom", 104 * unit, gap)
        fifth = (row.w + gap) / len(faders) - gap
        self.put(_Slab("ESC", lambda: "Panic", self._panic, theme.WARNING, 40), cut(row, "right", fifth, gap))
        back = _Slab("PREVIOUS", lambda: self.billing.previous, partial(self.step, -1), theme.MUTED, 26)
        self.put(back, cut(row, "left", fifth, gap))
        self.put(_Slab("NEXT", lambda: self.billing.next, partial(self.step, 1), theme.ACCENT, 48), row)
        self.put(Meter(lambda: studio.meters.peaks), cut(room, "right", 54 * unit, 2 * gap))
        self.put(Emblem(studio), cut(room, "left", fifth, 2 * gap))
        self.put(_Title(lambda: self.billing, unit), room)

    def _arrange_top(self, row: FRect, unit: float) -> None:
        leave = Button("Leave the stage (Tab)", self.close)
        self.put(leave, cut(row, "right", 170, 24).move_to(h=34, centery=row.centery))
        tempo = Label(lambda: f"{self._studio.master.bpm:.0f} BPM", size=26 * unit, align="right")
        self.put(tempo, cut(row, "right", 150 * unit))
        recording = Label(
            lambda: "● Recording" if self._studio.transport.recorder else "",
            colour=lambda: theme.WARNING,
            size=26 * unit,
            align="right",
        )
        self.put(recording, cut(row, "right", 200 * unit))
        self.put(_Heading(lambda: self.billing, unit), row)

    def _arrange_foot(self, row: FRect, unit: float) -> None:
        self.put(OfferView(self._offer), cut(row, "right", 340, 8))
        self.put(Label(self._trouble, colour=lambda: theme.WARNING, size=18 * unit), row)

    def _trouble(self) -> str:
        studio = self._studio
        notice = studio.notices.latest
        sound = studio.link.state
        if sound.stage is not Stage.PLAYING:
            return "Starting the sound…" if sound.is_starting else f"No sound. {sound.description}"
        return studio.midi_learn.prompt or (
            without_folders(notice.text) if notice.is_fresh and notice.is_problem else ""
        )

    def step(self, by: int) -> None:
        if self._studio.gig.set_list:
            self._studio.gig.step(by)
        else:
            self._studio.storage.step(by)

    def take_plain_key(self, event: pygame.Event) -> bool:
        if event.key == pygame.K_ESCAPE and self._studio.midi_learn.target:
            self._studio.midi_learn.cancel()
        elif event.key == pygame.K_ESCAPE:
            self._panic()
        elif event.key in _STEP_OF_KEY:
            self.step(_STEP_OF_KEY[event.key])
        else:
            # Nothing here would show that a slip onto Space has left a note sounding.
            return event.key == pygame.K_SPACE and not self._keys.is_holding
        return True
