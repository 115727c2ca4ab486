"""The preset browser."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pygame
from pygame import FRect

from closynth.app.studio import Studio
from closynth.formats.library import DRAFT, FACTORY, Entry, programs
from closynth.patch.edits import with_value
from closynth.patch.morphing import with_far_end
from closynth.patch.route_readings import routes_to
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button
from closynth.ui.kit.grid import ARROWS, Grid, draw_row
from closynth.ui.kit.keys import is_command, key_name
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.text_field import TextField
from closynth.ui.kit.widget import Pointer, cut
from closynth.ui.model.browsing import SHELVES, Browsing
from closynth.ui.panels.preset_cards import CARD_WIDTH, Cards, Details, colour_of

_TOP_BAR = 46
_FIRST_MORPH = 0.5
"""So that the choice is heard at once."""


def below_top_bar(room: FRect) -> FRect:
    return FRect(theme.MARGIN, _TOP_BAR, room.w - 2 * theme.MARGIN, room.h - _TOP_BAR - 2)


class _Shelves(Grid[str]):
    def __init__(self, browsing: Browsing, choose: Callable[[str], None]) -> None:
        super().__init__(columns=1, cell_height=26, gap=1)
        self._browsing = browsing
        self._choose = choose

    def sections(self) -> Sequence[tuple[str, Sequence[str]]]:
        return [("", SHELVES), ("Categories", [shelf for shelf in self._browsing.counts if shelf not in SHELVES])]

    def state(self) -> object:
        return super().state(), self._browsing.version

    def hint(self) -> str:
        return "Show only these. Left and Right then step through them, also when the browser is closed."

    def draw_cell(self, painter: Painter, item: str, cell: FRect, is_hovered: bool) -> None:
        is_chosen = item == self._browsing.shelf
        ink = draw_row(painter, cell, is_hovered, is_chosen)
        x = cell.x + 12
        if item not in SHELVES:
            painter.dot(complex(x + 4, cell.centery), 3.5, colour_of(item))
            x += 16
        painter.text(item, (x, cell.centery), ink, 13, bold=is_chosen, most=cell.right - x - 36)
        count = str(self._browsing.counts[item])
        painter.text(count, (cell.right - 8, cell.centery), theme.MUTED, theme.TINY, align="right")

    def pick(self, item: str, cell: FRect, pointer: Pointer) -> None:
        self._choose(item)


class Browser(Overlay):
    """The computer's keys play, until the search is asked for."""

    leaves_keyboard = True
    usage = "Click a preset or use the arrow keys to hear it; the keys go on playing. Double-click or Enter closes."

    def __init__(self, studio: Studio, browsing: Browsing, title: str = "Presets") -> None:
        super().__init__(title, (0, 0))
        self._editor = studio.editor
        self._storage = studio.storage
        self._catalogue = studio.catalogue
        self._browsing = browsing
        self._programs: dict[Path, tuple[int, int]] = {}
        self._pending_discard: Path | None = None
        self._clicked: Entry | None = None
        self._damaged: Entry | None = None
        """The preset that was chosen last, if it did not open. The arrow keys go on from it."""
        self._current: Entry | None = None
        self._current_of: object = None
        self.cards = Cards(browsing, self, self.usage, self._current_mark)
        self.shelves = _Shelves(browsing, self._choose_shelf)
        hint = "Search names, categories and descriptions (Ctrl+F). Enter gives the keys back to playing."
        self.search = TextField(browsing.query, "Search  (Ctrl+F)", hint, icon="search", on_change=self._find)
        self._remove = Button("Remove", self._remove_current, self._explain_removal, is_enabled=self._can_remove)
        self.take_fields(self.search)
        self.focus(None)
        browsing.read()
        studio.jobs.start("", programs, self._take_programs)

    def _take_programs(self, paths: dict[tuple[int, int], Path]) -> None:
        self._programs = {path: number for number, path in paths.items()}

    def frame_in(self, room: FRect) -> FRect:
        return below_top_bar(room)

    def arrange(self, inside: FRect, scale: float) -> None:
        self.put(self.shelves, cut(inside, "left", 164, 8))
        side = cut(inside, "right", min(320, 0.2 * self.rect.w), 8)
        self.put_row(cut(side, "bottom", 30, 8), self._actions())
        self.put(
            Details(
                lambda: self.cards.hovered or self._damaged or self._current, lambda each: self._programs.get(each.path)
            ),
            side,
        )
        self.cards.set_columns(int(inside.w / CARD_WIDTH))
        self.put(self.cards, inside)
        self.put(self.search, FRect(side.x - 340, self.header.y, 320, self.header.h))
        self.cards.reveal(self.is_current, centred=True)

    def _actions(self) -> list[Button]:
        return [self._remove, Button("Done", self.close, "Close the browser (Enter)", is_on=lambda: True)]

    def _current_mark(self) -> object:
        return self._storage.draft_path, self._editor.document.origin.path

    def is_current(self, entry: Entry) -> bool:
        return entry.path == (self._storage.draft_path if entry.shelf == DRAFT else self._editor.document.origin.path)

    def tick(self) -> None:
        sections = self._browsing.sections
        made_of = (self._browsing.version, self._current_mark())
        if made_of != self._current_of:
            self._current_of = made_of
            was = self._current
            self._current = next(
                (entry for _, entries in sections for entry in entries if self.is_current(entry)), None
            )
            if self._current and (was is None or was.path != self._current.path) and not self.takes_typing:
                self.cards.reveal(self.is_current)
        entry = self._removable()
        is_draft = entry is not None and entry.shelf == DRAFT
        is_pending = entry is not None and entry.path == self._pending_discard
        self._remove.label = "Discard it?" if is_pending else "Discard" if is_draft else "Remove"

    def choose(self, entry: Entry) -> None:
        self.focus(None)
        self._clicked = entry
        self._damaged = entry
        self._open(entry)
        self._damaged = None

    def _open(self, entry: Entry) -> None:
        self._storage.open_now(entry.path)

    def _removable(self) -> Entry | None:
        entry = self._damaged or self._current
        return entry if entry and entry.shelf != FACTORY else None

    def _can_remove(self) -> bool:
        return self._removable() is not None

    def _explain_removal(self) -> str:
        entry = self._removable()
        if entry is None:
            return "Choose one of your own presets to remove it."
        if entry.shelf == DRAFT:
            return f"Click twice to discard your edit of {entry.name}."
        return f"Move {entry.name} to Unsaved, from where it can be saved again or discarded."

    def _remove_current(self) -> None:
        entry = self._removable()
        if entry and entry.shelf == DRAFT and entry.path != self._pending_discard:
            self._pending_discard = entry.path
        elif entry:
            self._damaged = None
            self._storage.discard(entry)
            self._browsing.read()

    def _choose_shelf(self, shelf: str) -> None:
        self._browsing.choose_shelf(shelf)
        self.search.set_text("")
        self.focus(None)
        self.cards.scroll = 0

    def _find(self, query: str) -> None:
        self._browsing.search(query)
        self.cards.scroll = 0

    def confirm(self) -> None:
        if not self.takes_typing:
            self.close()
            return
        self.focus(None)
        if self.search.text and self.cards.sections():
            self.choose(self.cards.sections()[0][1][0])

    def take_plain_key(self, event: pygame.Event) -> bool:
        if is_command(event) and key_name(event) == "F":
            self.search.set_text(self.search.text)
            self.focus(self.search)
        elif self.takes_typing and event.key == pygame.K_DOWN:
            self.confirm()
        elif self.takes_typing and event.key == pygame.K_ESCAPE:
            self.search.set_text("")
            self._find("")
            self.focus(None)
        elif not self.takes_typing and event.key in ARROWS:
            self._step(*ARROWS[event.key])
        else:
            return False
        return True

    def _step(self, across: int, down: int) -> None:
        damaged = self._damaged
        entry = self.cards.neighbour((lambda each: each is damaged) if damaged else self.is_current, across, down)
        if entry:
            self.cards.reveal(lambda each: each is entry)
            self.choose(entry)


class Chooser(Browser):
    """Picks a preset for something other than the editor."""

    usage = "Click a preset to choose it; the keys go on playing. Double-click or Enter closes."

    def __init__(
        self,
        studio: Studio,
        title: str,
        chosen_name: Callable[[], str | None],
        take: Callable[[Entry], None],
        other_choice: Button | None = None,
    ) -> None:
        self._chosen_name = chosen_name
        self._take = take
        self._other_choice = other_choice
        super().__init__(studio, Browsing(studio.catalogue, studio.setup), title)

    def _actions(self) -> list[Button]:
        done = super()._actions()[-1]
        return [self._other_choice, done] if self._other_choice else [done]

    def _current_mark(self) -> object:
        return self._chosen_name()

    def is_current(self, entry: Entry) -> bool:
        """Two presets may have one name."""
        return entry.name == self._chosen_name() and (self._clicked is None or entry.path == self._clicked.path)

    def _open(self, entry: Entry) -> None:
        self._take(entry)


def far_end_chooser(studio: Studio) -> Chooser:
    """Chooses the preset that the Morph knob leads to."""
    editor = studio.editor

    def take(entry: Entry) -> None:
        preset = editor.preset
        morphing = with_far_end(preset, studio.catalogue.preset_at(entry.path))
        if preset.far_end is None and not preset.values["morph.amount"] and not routes_to(preset, "morph.amount"):
            morphing = with_value(morphing, "morph.amount", _FIRST_MORPH)
        editor.change(morphing, f"the morph into {entry.name}")

    def chosen_name() -> str | None:
        return editor.preset.far_end.name if editor.preset.far_end else None

    return Chooser(studio, "Choose a preset to morph into", chosen_name, take)


def song_sound_chooser(studio: Studio) -> Chooser:
    """In a set the song cannot follow the editor, which every change of scene turns to another preset."""
    transport = studio.transport
    editor = studio.editor

    def take(entry: Entry) -> None:
        transport.set_sound(studio.catalogue.preset_at(entry.path))

    if studio.gig.set_list:
        hint = "Let the song play the chosen part's preset, as it is now."
        own = Button(
            "This part's",
            lambda: transport.set_sound(editor.preset),
            hint,
            is_on=lambda: transport.sound is editor.preset,
        )
    else:
        hint = "Let the song play whichever preset is open."
        own = Button("The one I edit", lambda: transport.set_sound(None), hint, is_on=lambda: transport.sound is None)
    return Chooser(studio, "Choose the song's sound", lambda: transport.sound_name, take, own)
