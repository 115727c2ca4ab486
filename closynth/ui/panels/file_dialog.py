"""Choosing files to open, or one to write."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pygame
from pygame import FRect

from closynth.app.studio import Studio
from closynth.errors import cause_of
from closynth.formats.audio.read import AUDIO_SUFFIXES
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label
from closynth.ui.kit.grid import ARROWS
from closynth.ui.kit.keys import is_command, key_name
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.text_field import TextField
from closynth.ui.kit.widget import Pointer, cut
from closynth.ui.model.folders import Destination, Row, is_folder, rows_in, typed_path
from closynth.ui.model.previewing import Previewing
from closynth.ui.panels.file_views import Listing, Places, PreviewView, Trail


@dataclass(frozen=True)
class Purpose:
    """Each remembers its own folder. `first_folder` is for the first time, and for when that folder has gone."""

    key: str
    title: str
    suffixes: tuple[str, ...]
    first_folder: Callable[[], Path] = Path.home
    advice: str = ""


class _FileDialog(Overlay):
    closes_by_click_outside = False

    def __init__(
        self, studio: Studio, purpose: Purpose, size: tuple[float, float], field: TextField, listing: Listing
    ) -> None:
        super().__init__(purpose.title, size)
        self._setup = studio.setup
        self._purpose = purpose
        self.problem = ""
        self.field = field
        self.listing = listing
        self.take_fields(field)
        known = (self._setup.settings.folders.get(purpose.key), purpose.first_folder())
        self.folder = next((Path(each) for each in known if each and is_folder(each)), Path.home())
        self._places = Places(lambda: self.folder, self.go)  # now, as the first folder may have just been made
        self.go(self.folder)

    def frame_in(self, room: FRect) -> FRect:
        """A larger window lists more."""
        frame = super().frame_in(room)
        return frame.inflate(0.3 * (room.w - theme.SIZE[0]), 0.8 * min(room.h - theme.SIZE[1], 400))

    def _arrange_listing(self, inside: FRect, answers: FRect) -> None:
        self.put(Label(lambda: self.problem, colour=lambda: theme.WARNING, size=13), answers)
        self.put(self.field, cut(inside, "bottom", 34, 10))
        self.put(self.listing, inside)

    def _arrange_ways(self, inside: FRect) -> None:
        self.put(self._places, cut(inside, "left", 136, 6))
        top = cut(inside, "top", 28, 8)
        self.put(
            Button("", lambda: self.go(self.folder.parent), "The folder above", icon="up"), cut(top, "left", 32, 8)
        )
        self.put(Trail(lambda: self.folder, self.go), top)

    def go(self, folder: Path) -> None:
        try:
            self.listing.rows = rows_in(folder, self._purpose.suffixes)
        except OSError as error:
            self.problem = f"{folder.name or folder}: {cause_of(error)}."
            return
        self.folder = folder.resolve()
        self.problem = ""
        self.listing.scroll = 0
        self._mark(frozenset())

    def _mark(self, names: frozenset[str]) -> None:
        self.listing.marked = names

    def _click(self, row: Row, pointer: Pointer) -> None:
        if pointer.is_double:
            if row.name in self.listing.marked:  # or else the first click has opened another folder
                self.confirm()
        elif row.is_folder:
            self.go(self.folder / row.name)
        else:
            self._select(row)

    def _select(self, row: Row) -> None:
        self.problem = ""
        self._mark(frozenset({row.name}))
        self.field.set_text(row.name)

    def take_plain_key(self, event: pygame.Event) -> bool:
        if event.key not in (pygame.K_UP, pygame.K_DOWN):
            return False
        if row := self.listing.neighbour(lambda each: each.name in self.listing.marked, *ARROWS[event.key]):
            self._select(row)
            self.listing.reveal(lambda each: each is row)
        return True

    def _went_into(self, path: Path) -> bool:
        if not is_folder(path):
            return False
        self.go(path)
        self.field.set_text("")
        return True

    def _finish_in(self, folder: Path) -> None:
        self.close()
        self._setup.change_fields(folders={**self._setup.settings.folders, self._purpose.key: str(folder)})


class WriteDialog(_FileDialog):
    """`accept` gets the path, and the name as it was typed."""

    def __init__(self, studio: Studio, purpose: Purpose, name: str, accept: Callable[[Path, str], None]) -> None:
        listing = Listing(self._click, "Save puts the file into this folder.")
        super().__init__(studio, purpose, (800, 560), TextField(name, "Name"), listing)
        self._destination = Destination(purpose.suffixes)
        self._accept = accept

    def arrange(self, inside: FRect, scale: float) -> None:
        answers = self.put_answers(inside, "Save")
        self._arrange_ways(inside)
        self._arrange_listing(inside, answers)

    def confirm(self) -> None:
        typed = self.field.text.strip()
        with suppress(RuntimeError):  # "~/" with no home, which is named below
            is_a_way = typed_path(typed).is_absolute() or typed in self.listing.marked
            if is_a_way and self._went_into(self.folder / typed_path(typed)):
                return
        found = self._destination.find(self.folder, typed)
        self.problem = self._destination.problem
        if found:
            self._finish_in(found[0].parent)
            self._accept(*found)


class OpenDialog(_FileDialog):
    """Where recordings can be opened, it also takes several that are marked, or the whole folder."""

    def __init__(self, studio: Studio, purpose: Purpose, accept: Callable[[Sequence[Path]], None]) -> None:
        self.previewing = Previewing(studio)
        self._preview = PreviewView(studio, self.previewing, purpose.advice)
        self._takes_several = set(AUDIO_SUFFIXES) <= set(purpose.suffixes)
        self._accept = accept
        self._anchor = ""
        self._count_text = ""
        usage = (
            "Click with Ctrl or Shift to choose several files, or press Ctrl+A for all." if self._takes_several else ""
        )
        listing = Listing(self._click, "This folder has no file of that kind.", usage)
        super().__init__(studio, purpose, (1040, 620), TextField("", "Click a file, or type its name or path"), listing)

    def arrange(self, inside: FRect, scale: float) -> None:
        answers = self.put_answers(inside, "Open")
        self._arrange_ways(inside)
        side = cut(inside, "right", 240, 10)
        if self._takes_several:
            hint = "Make one instrument of all the recordings in this folder, and in the folders inside it."
            self.put(Button("Whole folder", lambda: self._take([self.folder]), hint), cut(answers, "right", 120, 8))
            play = Button(
                "Play when selected",
                self.previewing.toggle_playing_at_once,
                "Whether a recording is heard as soon as you select it.",
                icon="play",
                is_on=lambda: self.previewing.plays_at_once,
            )
            self.put(play, cut(side, "bottom", 34, 10))
        self.put(self._preview, side)
        self._arrange_listing(inside, answers)

    def close(self) -> None:
        self.previewing.show(None)
        super().close()

    def go(self, folder: Path) -> None:
        if self.field.text in (*self.listing.marked, self._count_text):
            self.field.set_text("")
        super().go(folder)
        self.previewing.show(None)

    def _select(self, row: Row) -> None:
        super()._select(row)
        self._anchor = row.name
        self.previewing.show(None if row.is_folder else self.folder / row.name)

    def _click(self, row: Row, pointer: Pointer) -> None:
        names = [each.name for each in self.listing.rows]
        if not self._takes_several or not (pointer.shift or pointer.control):
            super()._click(row, pointer)
        elif pointer.shift and self._anchor in names:
            first, last = sorted((names.index(self._anchor), names.index(row.name)))
            self._mark_several(frozenset(names[first : last + 1]))
        else:
            self._anchor = row.name
            self._mark_several(self.listing.marked ^ {row.name})

    def _mark_several(self, names: frozenset[str]) -> None:
        self._mark(names)
        self._count_text = f"{len(names)} chosen" if names else ""
        self.field.set_text(self._count_text)

    def take_plain_key(self, event: pygame.Event) -> bool:
        is_typed = self.field.text not in ("", self._count_text, *self.listing.marked)
        if self._takes_several and is_command(event) and key_name(event) == "A" and not is_typed:
            self._mark_several(frozenset(row.name for row in self.listing.rows if not row.is_folder))
            return True
        return super().take_plain_key(event)

    def confirm(self) -> None:
        typed = self.field.text
        if self.listing.marked and typed == self._count_text:
            self._take([self.folder / row.name for row in self.listing.rows if row.name in self.listing.marked])
        elif not typed.strip():
            self.problem = "Choose a file, or click Whole folder." if self._takes_several else "Choose a file."
        else:
            self._take_one(self.folder / (typed if typed in self.listing.marked else typed_path(typed)))

    def _take_one(self, path: Path) -> None:
        if self._went_into(path):
            return
        if os.path.exists(path):  # noqa: PTH110  # Path.exists raises on a long name
            self._take([path])
        else:
            self.problem = f"There is no {path.name} here."

    def _take(self, paths: list[Path]) -> None:
        self._finish_in(paths[0].parent)
        self._accept(paths)
