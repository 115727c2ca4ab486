"""Choices shown as pictures: starting shapes, and methods side by side."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from pygame import FRect

from closynth.patch import curve_edits, readings, shapes
from closynth.patch.preset import Points
from closynth.text import describe_share
from closynth.ui.kit import theme
from closynth.ui.kit.grid import Grid, draw_card
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.viewport import Viewport
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.tool_state import FITS, ToolState

_METHODS = {
    "none": ("projection", "Projection alone drops the negative frequencies, and bends the shape most."),
    "a": ("method A", "Method A inserts points until the analytic signals of the curve's x and y agree."),
    "b": ("method B", "Method B inserts points until little energy is left at negative frequencies."),
    "slide": ("slide", "Slide lets the points move freely along the outline, and keeps the shape best."),
}


@dataclass(frozen=True, eq=False)
class Card:
    title: str
    choose: Callable[[], object]
    hint: str
    curve: Points
    lines: tuple[str, ...] = ()
    outline: Points | None = None
    lost: Sequence[Points] = ()
    is_current: bool = False


class CardMenu(Grid[Card]):
    def __init__(self, title: str, cards: list[Card], columns: int, cell: tuple[float, float]) -> None:
        super().__init__(columns, cell[1], gap=10, scrolls=False)
        self._cards = cards
        rows = math.ceil(len(cards) / columns)
        self.overlay = Overlay(title, (columns * (cell[0] + 10) + 30, rows * (cell[1] + 10) + 70), self)

    def sections(self) -> Sequence[tuple[str, Sequence[Card]]]:
        return [("", self._cards)]

    def hint(self) -> str:
        found = self.cell_at(self.hover)
        return found[0].hint if found else ""

    def draw_cell(self, painter: Painter, item: Card, cell: FRect, is_hovered: bool) -> None:
        draw_card(painter, cell, is_hovered, item.is_current)
        y = cell.bottom - 20 - 19 * len(item.lines)
        picture = FRect(cell.x + 18, cell.y + 18, cell.w - 36, y - cell.y - 40)
        to_screen = Viewport.around(picture, item.curve if item.outline is None else item.outline).to_screen
        with painter.clipped(cell.inflate(-4, -4)):
            if item.outline is not None:
                painter.line(to_screen(item.outline), theme.MUTED, closed=True)
            for lost in item.lost:
                painter.line(to_screen(lost), theme.WARNING, 1.5)
            painter.line(to_screen(item.curve), theme.ACCENT, 2, closed=True)
        painter.text(item.title, (cell.centerx, y), align="centre", bold=bool(item.lines), most=cell.w - 8)
        for row, line in enumerate(item.lines, 1):
            painter.text(
                line, (cell.centerx, y + 19 * row + 1), theme.MUTED, theme.SMALL, align="centre", most=cell.w - 8
            )

    def pick(self, item: Card, cell: FRect, pointer: Pointer) -> None:
        if not pointer.is_double:  # its first click has opened this menu
            self.overlay.close()
            item.choose()


def shape_menu(tools: ToolState) -> Overlay:
    cards = [
        Card(name, partial(tools.start_from, outline, f"the {name.lower()}"), "Replaces the selected frame.", outline)
        for name, outline in shapes.starting_shapes().items()
    ]
    return CardMenu("Start from a shape", cards, 5, (130, 140)).overlay


def compare_menu(tools: ToolState) -> Overlay:
    editor = tools.editor
    cards = []
    for method, (name, hint) in _METHODS.items():
        label = f"{FITS[method].label} ({name})"
        is_current = method == tools.method
        frame = editor.frame if is_current else curve_edits.refitted(editor.frame, method, tools.folds)
        fit_quality = readings.fit_quality(frame)
        lines = (
            f"Shape error {fit_quality.error_percent:.2f} %",
            f"Negative energy {describe_share(frame.negative_share)}",
        )
        cards.append(
            Card(
                label,
                partial(tools.choose_method, method),
                hint,
                frame.trace,
                lines,
                frame.drawing,
                fit_quality.lost,
                is_current,
            )
        )
    title = (
        "This curve is analytic already, so all methods agree" if editor.frame.outline is None else "Choose a method"
    )
    return CardMenu(title, cards, 4, (270, 340)).overlay
