"""The overlays that follow a long job, and then tell what came of it."""

from collections.abc import Callable, Sequence

from pygame import Color, FRect

from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label, draw_bar
from closynth.ui.kit.grid import HEADING_HEIGHT, Grid
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import lines_of
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.messages import without_folders, without_options

_ROW_HEIGHT = 22
_TALLEST_LIST = 380
_REPORT_WIDTH = 760
_INDENT = 16

Remarks = tuple[str, Sequence[str], Color]
"""A heading, what is listed under it, and the colour of the bullets."""
_Line = tuple[str, Color | None]
"""One that carries on from the line above has no bullet."""


class _Bar(Widget):
    def __init__(self, doing: Callable[[], str], share: Callable[[], float]) -> None:
        self._doing = doing
        self._share = share

    def state(self) -> object:
        return self._doing(), round(self._share(), 3)

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        painter.text(self._doing(), (rect.x, rect.y + 10), theme.MUTED, 13)
        if share := self._share():
            painter.text(f"{100 * share:.0f} %", (rect.right, rect.y + 10), size=13, align="right")
        draw_bar(painter, FRect(rect.x, rect.y + 28, rect.w, 8), share)


class ProgressPanel(Overlay):
    """Closing it cancels the job."""

    closes_by_click_outside = False

    def __init__(
        self, title: str, doing: Callable[[], str], share: Callable[[], float], cancel: Callable[[], None]
    ) -> None:
        super().__init__(title, (560, 170))
        self._bar = _Bar(doing, share)
        self._cancel = cancel

    def arrange(self, inside: FRect, scale: float) -> None:
        self.put(Button("Cancel", self.close, "Stop. Nothing changes."), cut(cut(inside, "bottom", 34), "right", 96))
        self.put(self._bar, inside)

    def close(self) -> None:
        self._cancel()
        super().close()


class _Lines(Grid[_Line]):
    def __init__(self, remarks: Sequence[Remarks]) -> None:
        super().__init__(columns=1, cell_height=_ROW_HEIGHT, gap=0)
        self._remarks = remarks
        self._sections: list[tuple[str, list[_Line]]] = []

    def wrap(self, width: float, scale: float) -> float:
        """Return the height of it all."""
        self._sections = []
        for heading, texts, colour in self._remarks:
            lines: list[_Line] = []
            for text in texts:
                first, *rest = lines_of(without_options(without_folders(text)), width - _INDENT - 12, 13, scale)
                lines += [(first, colour), *((line, None) for line in rest)]
            self._sections.append((heading, lines))
        return sum(HEADING_HEIGHT + _ROW_HEIGHT * len(lines) for _, lines in self._sections if lines)

    def sections(self) -> Sequence[tuple[str, Sequence[_Line]]]:
        return self._sections

    def hover_state(self) -> object:
        return None

    def draw_cell(self, painter: Painter, item: _Line, cell: FRect, is_hovered: bool) -> None:
        text, bullet = item
        if bullet:
            painter.dot(complex(cell.x + 4, cell.centery), 3, bullet)
        painter.text(text, (cell.x + _INDENT, cell.centery), size=13)

    def pick(self, item: _Line, cell: FRect, pointer: Pointer) -> None:
        """The lines are only read."""


class ReportPanel(Overlay):
    def __init__(self, title: str, remarks: Sequence[Remarks], footnote: str = "") -> None:
        super().__init__(title, (_REPORT_WIDTH, 0))
        self.lines = _Lines(remarks)
        self.footnote = footnote

    def place(self, room: FRect, scale: float) -> None:
        self.size = (_REPORT_WIDTH, 124 + min(self.lines.wrap(_REPORT_WIDTH - 40, scale), _TALLEST_LIST))
        super().place(room, scale)

    def arrange(self, inside: FRect, scale: float) -> None:
        bottom = cut(inside, "bottom", 34, 12)
        self.put(Button("Done", self.close, "Close (Enter)", is_on=lambda: True), cut(bottom, "right", 96, 12))
        self.put(Label(lambda: self.footnote, self.footnote, size=13), bottom)
        self.put(self.lines, inside)

    def confirm(self) -> None:
        self.close()
