"""Panels that open over the instrument."""

from collections.abc import Sequence
from functools import partial

import pygame
from pygame import FRect

from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label
from closynth.ui.kit.keys import ENTER
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.sheet import columns_of
from closynth.ui.kit.text_field import TextField
from closynth.ui.kit.widget import Widget, cut

_ERASERS = (pygame.K_DELETE, pygame.K_BACKSPACE)


class Overlay:
    """Its widgets are those that it is made with, and those that `arrange` puts."""

    closes_by_click_outside = True
    dims = True
    """Whether the instrument behind it is dimmed."""
    fills_window = False
    leaves_keyboard = False
    """Whether it stays clear of the keyboard on the screen, which can then be played."""
    stays_beneath = False
    """Whether it comes back after any overlay that opens while it is shown."""

    def __init__(self, title: str, size: tuple[float, float], *widgets: Widget) -> None:
        self.title = title
        self.size = size
        self.is_open = True
        self.rect = FRect()
        self.arrangements = 0
        """How often it has been arranged. When this changes, all of it must be drawn again."""
        self._close_button = Button("", self.close, "Close (Esc)", icon="close", flat=True)
        self._given = [self._close_button, *widgets]
        self.widgets: list[Widget] = list(self._given)
        self._fields: Sequence[TextField] = ()
        self._placed_in: tuple[FRect, float] | None = None

    def close(self) -> None:
        self.is_open = False

    def frame_in(self, room: FRect) -> FRect:
        return FRect((0, 0), self.size).move_to(center=room.center).move(0, -16)

    def place(self, room: FRect, scale: float) -> None:
        self._placed_in = (room.copy(), scale)
        self.arrangements += 1
        self.rect = self.frame_in(room)
        self.widgets = list(self._given)
        inside = self.rect.inflate(-40, -32)
        self.header = cut(inside, "top", 32, 12)
        self._close_button.rect = cut(self.header, "right", 32, 8)
        self.arrange(inside, scale)

    def rearrange(self) -> None:
        if self._placed_in:
            self.place(*self._placed_in)

    def arrange(self, inside: FRect, scale: float) -> None:
        self.widgets[-1].rect = inside

    def put(self, widget: Widget, rect: FRect) -> None:
        widget.rect = rect
        self.widgets.append(widget)

    def put_heading(self, column: FRect, text: str) -> FRect:
        """Return the rest of the heading's row."""
        row = cut(column, "top", 22, 6)
        self.put(Label(text.upper, size=theme.TINY, bold=True), cut(row, "left", min(row.w, 9 * len(text) + 8)))
        return row

    def put_row(self, row: FRect, widgets: Sequence[Widget], gap: float = 4) -> None:
        for widget, cell in zip(widgets, columns_of(row, len(widgets), gap), strict=True):
            self.put(widget, cell)

    def put_answers(self, inside: FRect, confirm: str) -> FRect:
        """Put the two buttons that end a dialog, and return the rest of their row."""
        row = cut(inside, "bottom", 34, 12)
        self.put(Button(confirm, self.confirm, f"{confirm} (Enter)", is_on=lambda: True), cut(row, "right", 96, 8))
        self.put(Button("Cancel", self.close, "Change nothing (Esc)"), cut(row, "right", 96, 12))
        return row

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.PANEL, 12, border=theme.EDGE)
        at = (self.rect.x + 20, self.rect.y + 32)
        painter.text(self.title, at, size=theme.LARGE, bold=True, most=self.rect.w - 90)

    def tick(self) -> None:
        """Called once a refresh."""

    def confirm(self) -> None:
        """What Enter does."""

    def take_fields(self, *fields: TextField) -> None:
        """The first has the typing, until another is clicked or Tab is pressed."""
        self._fields = fields
        for field in fields:
            field.on_press = partial(self.focus, field)
        self.focus(fields[0])

    def focus(self, field: TextField | None) -> None:
        for each in self._fields:
            each.is_focused = each is field
            each.composing = ""

    @property
    def takes_typing(self) -> bool:
        """If not, the computer's keys go on playing."""
        return any(field.is_focused for field in self._fields)

    def handle(self, event: pygame.Event) -> None:
        """See each event before the window does."""
        for field in self._fields:
            field.handle(event)

    def take_key(self, event: pygame.Event) -> bool:
        """Act on a key, or return False to leave it to the window."""
        if any(field.composing for field in self._fields):
            return True
        if event.key in ENTER:
            self.confirm()
        elif event.key == pygame.K_TAB and self._fields:
            self._focus_next(-1 if event.mod & pygame.KMOD_SHIFT else 1)
        elif event.key not in _ERASERS:  # they would delete a frame that cannot be seen from here
            return self.take_plain_key(event)
        return True

    def take_plain_key(self, event: pygame.Event) -> bool:
        """As `take_key`, for the keys that not every overlay treats alike."""
        return False

    def _focus_next(self, by: int) -> None:
        present = next((index for index, field in enumerate(self._fields) if field.is_focused), -by)
        field = self._fields[(present + by) % len(self._fields)]
        field.set_text(field.text)
        self.focus(field)


class Overlays:
    """One overlay is used at a time. One that was opened from another gives way to that again."""

    def __init__(self) -> None:
        self._stack: list[Overlay] = []

    @property
    def open(self) -> list[Overlay]:
        return [overlay for overlay in self._stack if overlay.is_open]

    @property
    def current(self) -> Overlay | None:
        return next(reversed(self.open), None)

    @property
    def beneath(self) -> Overlay | None:
        """The one that the current one was opened from, if that has been shown and leaves the instrument in sight."""
        return next((overlay for overlay in self.open[-2:-1] if overlay.rect and not overlay.fills_window), None)

    @property
    def is_typing(self) -> bool:
        return self.current is not None and self.current.takes_typing

    def show(self, overlay: Overlay) -> None:
        kept = [each for each in self.open if each.stays_beneath and type(each) is not type(overlay)]
        self._stack = [*kept, overlay]

    def show_over(self, overlay: Overlay) -> None:
        self._stack = [*self.open, overlay]
