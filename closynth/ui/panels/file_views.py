"""The parts of the file dialog: places, the way to a folder, its files, and a preview."""

from collections.abc import Callable, Sequence
from pathlib import Path

from pygame import FRect

from closynth.app.studio import Studio
from closynth.formats.audio.read import AUDIO_SUFFIXES
from closynth.formats.outline import OUTLINE_SUFFIXES
from closynth.ui.kit import theme
from closynth.ui.kit.grid import Grid, draw_row
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import draw_paragraph
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.folders import Row, places
from closynth.ui.model.messages import without_folders, without_options
from closynth.ui.model.previewing import Previewing
from closynth.ui.panels.long_names import draw_name

_LETTERS_KEPT = 18
"""At the end of a long name, where a recording has its note and its dynamic."""
_SOUND_ICON = ("sample", theme.ENVELOPE)
_PICTURE_ICON = ("shapes", theme.FILTER)
_OTHER_ICON = ("file", theme.ACCENT)


class Places(Grid[str]):
    def __init__(self, folder: Callable[[], Path], go: Callable[[Path], None]) -> None:
        super().__init__(columns=1, cell_height=28, gap=1)
        self._places = places()
        self._folder = folder
        self._go = go

    def sections(self) -> Sequence[tuple[str, Sequence[str]]]:
        return [("", list(self._places))]

    def state(self) -> object:
        return self.scroll, self._folder()

    def hint(self) -> str:
        found = self.cell_at(self.hover)
        return str(self._places[found[0]]) if found else ""

    def draw_cell(self, painter: Painter, item: str, cell: FRect, is_hovered: bool) -> None:
        ink = draw_row(painter, cell, is_hovered, self._places[item] == self._folder())
        painter.text(item, (cell.x + 12, cell.centery), ink, 13, most=cell.w - 16)

    def pick(self, item: str, cell: FRect, pointer: Pointer) -> None:
        self._go(self._places[item])


class Trail(Widget):
    """The folders above this one, each to be clicked. Those that do not fit are left off at the root's end."""

    def __init__(self, folder: Callable[[], Path], go: Callable[[Path], None]) -> None:
        self._folder = folder
        self._go = go
        self._steps: list[tuple[Path, FRect]] = []

    def state(self) -> object:
        return self._folder()

    def hover_state(self) -> Path | None:
        at = self.hover
        return next((path for path, step in self._steps if at and step.collidepoint(at.real, at.imag)), None)

    def hint(self) -> str:
        return str(self.hover_state() or self._folder())

    def draw(self, painter: Painter) -> None:
        folder = self._folder()
        paths = [*reversed(folder.parents), folder]
        widths = [min(painter.width_of(path.name or str(path), 13, bold=True), 240) + 28 for path in paths]
        while len(paths) > 1 and sum(widths) > self.rect.w:
            del paths[0], widths[0]
        room = self.rect.copy()
        self._steps = [(path, cut(room, "left", width)) for path, width in zip(paths, widths, strict=True)]
        for path, step in self._steps:
            ink = theme.TEXT if path in (folder, self.hover_state()) else theme.MUTED
            name = path.name or str(path)
            painter.text(name, (step.x + 4, step.centery), ink, 13, bold=path == folder, most=step.w - 24)
            if path != folder:
                painter.text("›", (step.right - 10, step.centery), theme.MUTED, align="centre")  # noqa: RUF001

    def press(self, pointer: Pointer) -> None:
        self.hover = pointer.at
        if path := self.hover_state():
            self._go(path)


class Listing(Grid[Row]):
    def __init__(self, choose: Callable[[Row, Pointer], None], when_empty: str, usage: str = "") -> None:
        super().__init__(columns=1, cell_height=28, gap=1)
        self.rows: list[Row] = []
        self.marked: frozenset[str] = frozenset()
        self._when_empty = when_empty
        self._usage = usage
        self._choose = choose

    def hint(self) -> str:
        return self._usage

    def state(self) -> object:
        return super().state(), self.marked

    def sections(self) -> Sequence[tuple[str, Sequence[Row]]]:
        return [("", self.rows)]

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.WELL, theme.CONTROL_RADIUS)
        if not self.rows:
            painter.text(self._when_empty, self.rect.center, theme.MUTED, align="centre")
        super().draw(painter)

    def draw_cell(self, painter: Painter, item: Row, cell: FRect, is_hovered: bool) -> None:
        ink = draw_row(painter, cell, is_hovered, item.name in self.marked)
        name = item.name.lower()
        if item.is_folder:
            icon, colour = "folder", theme.MUTED
        elif name.endswith(AUDIO_SUFFIXES):
            icon, colour = _SOUND_ICON
        elif name.endswith(OUTLINE_SUFFIXES):
            icon, colour = _PICTURE_ICON
        else:
            icon, colour = _OTHER_ICON
        draw_icon(painter, icon, (cell.x + 22, cell.centery), colour)
        start = item.name[:-_LETTERS_KEPT]
        end = item.name[-_LETTERS_KEPT:]
        draw_name(painter, start, end, (cell.x + 42, cell.centery), ink, theme.BODY, most=cell.w - 50)

    def pick(self, item: Row, cell: FRect, pointer: Pointer) -> None:
        self._choose(item, pointer)


class PreviewView(Widget):
    def __init__(self, studio: Studio, previewing: Previewing, advice: str) -> None:
        self._studio = studio
        self._previewing = previewing
        self._advice = advice

    def state(self) -> object:
        previewing = self._previewing
        return previewing.path, previewing.preview, previewing.problem, self._studio.meters.clip_share

    def hint(self) -> str:
        preview = self._previewing.preview
        return "Click to hear it again." if preview and preview.peaks else ""

    def press(self, pointer: Pointer) -> None:
        self._previewing.play()

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.WELL, theme.CONTROL_RADIUS)
        room = self.rect.inflate(-28, -28)
        path = self._previewing.path
        preview = self._previewing.preview
        if path is None:
            cut(room, "top", 0.3 * room.h)
            row = cut(room, "top", 20, 16)
            for step, (icon, colour) in enumerate((_SOUND_ICON, _PICTURE_ICON, _OTHER_ICON), -1):
                draw_icon(painter, icon, (row.centerx + 34 * step, row.centery), colour)
            draw_paragraph(painter, self._advice, room, align="centre")
            return
        if preview and preview.curve is not None:
            painter.thumbnail(preview.curve, cut(room, "top", room.w - 20, 16).inflate(-10, -10), theme.ACCENT, 2)
        elif preview and preview.peaks:
            self._draw_peaks(painter, preview.peaks, cut(room, "top", 130, 16))
        cut(room, "top", draw_paragraph(painter, path.name, room.move_to(h=42, y=room.y), theme.TEXT, 14, bold=True))
        if preview:
            painter.text(preview.kind, cut(room, "top", 22, 4).midleft, theme.ACCENT, theme.SMALL)
            draw_paragraph(painter, preview.text, room)
        elif problem := self._previewing.problem:
            draw_paragraph(painter, without_options(without_folders(problem)), room.move(0, 6), theme.WARNING)
        else:
            draw_paragraph(painter, "Reading…", room.move(0, 6))

    def _draw_peaks(self, painter: Painter, peaks: tuple[float, ...], room: FRect) -> None:
        played = self._studio.meters.clip_share or 0.0
        pitch = room.w / len(peaks)
        for index, peak in enumerate(peaks):
            height = max(1.5, peak * room.h)
            colour = theme.TEXT if index < played * len(peaks) else theme.ENVELOPE
            painter.box(FRect(room.x + index * pitch, room.centery - height / 2, 0.7 * pitch, height), colour)
