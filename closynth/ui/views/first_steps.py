"""A small card that points at the next of a newcomer's three steps. Clicks pass through all of it but Skip."""

from collections.abc import Callable

from pygame import FRect

from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import draw_paragraph
from closynth.ui.kit.widget import Pointer, Widget, cut, point_rect
from closynth.ui.model.first_steps import FOCUS, PLAY, STEPS, FirstSteps

_SIZE = (290, 92)
_TIP = 10
_RING = 19


class FirstStepsCard(Widget):
    """It stands over the keys or under the curve, and hides neither them nor a graph of the sound."""

    def __init__(self, steps: FirstSteps, keyboard: Widget, curve: Widget, focus: Callable[[], complex]) -> None:
        self._steps = steps
        self._keyboard = keyboard
        self._curve = curve
        self._focus = focus

    @property
    def card(self) -> FRect:
        card = FRect((0, 0), _SIZE)
        if self._steps.step is PLAY:
            return card.move_to(midbottom=(self._keyboard.rect.centerx, self._keyboard.rect.top - _TIP - 4))
        return card.move_to(midtop=(self._curve.rect.centerx, self._curve.rect.bottom + _TIP + 6))

    def tick(self) -> None:
        self.rect = self.card.inflate(2 * _TIP, 2 * _TIP) if self._steps.step else FRect()
        if self._steps.step is FOCUS:
            self.rect.union_ip(point_rect(self._curve.clamped(self._focus())).inflate(3 * _RING, 3 * _RING))

    @property
    def skip_button(self) -> FRect:
        return FRect(self.card.right - 58, self.card.y + 8, 50, 24)

    def holds(self, at: complex) -> bool:
        return bool(self.rect) and self.skip_button.collidepoint(at.real, at.imag)

    def state(self) -> object:
        return self._steps.step

    def hint(self) -> str:
        return "End the first steps."

    def draw(self, painter: Painter) -> None:
        step = self._steps.step
        if step is None:
            return
        card = self.card
        self._draw_pointer(painter, card)
        painter.box(card, theme.lit(theme.FOCUS), 10, border=theme.FOCUS)
        room = card.inflate(-28, -16)
        row = cut(room, "top", 26, 6)
        cut(row, "left", painter.text(step.title, row.midleft, theme.TEXT, 16, bold=True), 10)
        painter.text(f"{STEPS.index(step) + 1} of {len(STEPS)}", (row.x, row.centery + 1), theme.FOCUS, theme.SMALL)
        draw_paragraph(painter, step.text, room, theme.TEXT)
        ink = theme.MUTED if self.hover is None else theme.TEXT
        painter.text("Skip", self.skip_button.center, ink, theme.SMALL, align="centre")

    def _draw_pointer(self, painter: Painter, card: FRect) -> None:
        is_below = self._steps.step is PLAY
        way = 1j if is_below else -1j
        foot = complex(*(card.midbottom if is_below else card.midtop)) - way
        tip = foot + _TIP * way
        painter.area([foot + _TIP * way * 1j, foot - _TIP * way * 1j, tip], theme.FOCUS)
        if self._steps.step is FOCUS:
            focus = self._curve.clamped(self._focus())
            painter.ring(focus, _RING, theme.FOCUS)
            if abs(tip - focus) > _RING:
                painter.line([tip, focus + _RING * (tip - focus) / abs(tip - focus)], theme.FOCUS, 1.5)

    def release(self, pointer: Pointer) -> None:
        if self.holds(pointer.at):
            self._steps.skip()
