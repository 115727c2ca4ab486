"""The lists of the Setup panel: outputs, MIDI inputs and learnt controllers."""

import time
from collections.abc import Sequence
from typing import TypeVar

from pygame import FRect

from closynth.app.midi_learn import name_of
from closynth.app.studio import Studio
from closynth.live.protocol import NO_MIDI, MidiInput, Stage
from closynth.ui.kit import theme
from closynth.ui.kit.grid import Grid, draw_row
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import draw_paragraph
from closynth.ui.kit.widget import Pointer
from closynth.ui.panels.long_names import draw_name

Item = TypeVar("Item")

DEFAULT_DEVICE = "Follow the system's default"
_LIGHT_S = 0.15


class _List(Grid[Item]):
    def __init__(self, studio: Studio) -> None:
        super().__init__(columns=1, cell_height=30, gap=2)
        self._studio = studio
        self._link = studio.link
        self._setup = studio.setup

    def when_empty(self) -> str:
        return ""

    def state(self) -> object:
        return super().state(), self.when_empty()

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.WELL, theme.CONTROL_RADIUS)
        if not self.sections()[0][1]:
            draw_paragraph(painter, self.when_empty(), self.rect.inflate(-28, -24))
        super().draw(painter)


class Outputs(_List[str]):
    titles: Sequence[str] = ()

    def _chosen(self) -> str:
        return self._link.state.device if self._link.settings.device else DEFAULT_DEVICE

    def sections(self) -> Sequence[tuple[str, Sequence[str]]]:
        # A device that is in use may be missing from a new list.
        return [("", list(dict.fromkeys(filter(None, (DEFAULT_DEVICE, *self.titles, self._link.state.device)))))]

    def state(self) -> object:
        return super().state(), self._chosen(), self._link.state.device

    def hint(self) -> str:
        found = self.cell_at(self.hover)
        if found and found[0] != DEFAULT_DEVICE:
            return f"Click to play on {found[0]}. The outputs that answer soonest come first."
        return "Click an output to play on it. Those that answer soonest come first."

    def draw_cell(self, painter: Painter, item: str, cell: FRect, is_hovered: bool) -> None:
        ink = draw_row(painter, cell, is_hovered, item == self._chosen())
        room = cell.w - 20
        if item == self._link.state.device:
            room -= painter.text("playing", (cell.right - 8, cell.centery), theme.MUTED, theme.TINY, align="right") + 8
        name, bracket, system = item.rpartition(" (")
        draw_name(painter, name, bracket + system, (cell.x + 12, cell.centery), ink, 13, most=room)

    def pick(self, item: str, cell: FRect, pointer: Pointer) -> None:
        self._setup.change_sound(device=None if item == DEFAULT_DEVICE else item)


class MidiInputs(_List[MidiInput]):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self._counts = self._link.midi_activity()
        self._dark_at_s: dict[str, float] = {}

    def sections(self) -> Sequence[tuple[str, Sequence[MidiInput]]]:
        return [("", self._link.state.midi_inputs)]

    def when_empty(self) -> str:
        state = self._link.state
        if state.stage is Stage.PLAYING and not state.midi_system:
            return f"{NO_MIDI} The keys on the screen and on your desk still play."
        return "No keyboard is connected. Plug one in, and it appears here."

    def tick(self) -> None:
        super().tick()
        now_s = time.monotonic()
        counts = self._link.midi_activity()
        self._dark_at_s = {port: at_s for port, at_s in self._dark_at_s.items() if at_s > now_s}
        self._dark_at_s |= {
            port: now_s + _LIGHT_S for port, count in counts.items() if count != self._counts.get(port, 0)
        }
        self._counts = counts

    def state(self) -> object:
        return super().state(), set(self._dark_at_s)

    def hint(self) -> str:
        found = self.cell_at(self.hover)
        if found and found[0].problem:
            return f"{found[0].name} {found[0].problem}."
        return "Click an input to switch it on or off. Its light blinks when it sends."

    def draw_cell(self, painter: Painter, item: MidiInput, cell: FRect, is_hovered: bool) -> None:
        draw_row(painter, cell, is_hovered, is_current=False)
        box = FRect(cell.x + 8, cell.centery - 9, 18, 18)
        painter.box(box, theme.ACCENT if item.is_on else theme.WELL, 4, border=None if item.is_on else theme.MUTED)
        if item.is_on:
            draw_icon(painter, "tick", box.center, theme.BACKGROUND)
        is_lit = item.id in self._dark_at_s
        painter.dot(complex(cell.right - 12, cell.centery), 5 if is_lit else 3, theme.PLAYED if is_lit else theme.EDGE)
        ink = theme.WARNING if item.problem else theme.TEXT if item.is_on else theme.MUTED
        painter.text(f"{item.name} {item.problem}", (box.right + 10, cell.centery), ink, 13, most=cell.w - 60)

    def pick(self, item: MidiInput, cell: FRect, pointer: Pointer) -> None:
        self._setup.switch_midi_input(item.id, is_on=not item.is_on)


class Controllers(_List[tuple[int, str]]):
    def sections(self) -> Sequence[tuple[str, Sequence[tuple[int, str]]]]:
        return [("", sorted(self._setup.settings.bindings.items()))]

    def when_empty(self) -> str:
        return "None yet. Right-click a knob, or a point of the curve, and then move a controller on your keyboard."

    def hint(self) -> str:
        return "Click a cross to forget that controller."

    def draw_cell(self, painter: Painter, item: tuple[int, str], cell: FRect, is_hovered: bool) -> None:
        draw_row(painter, cell, is_hovered, is_current=False)
        name = name_of(item[1]).removeprefix("the ")
        painter.text(f"CC {item[0]}", (cell.x + 12, cell.centery), theme.PLAYED, 13, bold=True)
        painter.text(name[0].upper() + name[1:], (cell.x + 72, cell.centery), size=13, most=cell.w - 104)
        draw_icon(painter, "close", (cell.right - 15, cell.centery), theme.TEXT if is_hovered else theme.MUTED)

    def pick(self, item: tuple[int, str], cell: FRect, pointer: Pointer) -> None:
        if pointer.at.real > cell.right - 30 and not pointer.is_double:
            self._studio.midi_learn.forget(item[1])
