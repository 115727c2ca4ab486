"""What the window is made of."""

from dataclasses import dataclass

import pygame
from pygame import FRect

from closynth.ui.kit.painter import Painter

FINE = 0.1
"""How much slower a value moves with Shift."""


@dataclass(frozen=True)
class Pointer:
    at: complex
    """In layout units, with y down."""
    button: int = pygame.BUTTON_LEFT
    is_double: bool = False
    shift: bool = False
    control: bool = False
    notches: int = 0
    """The whole steps that a turn of the wheel completes. A touchpad sends many small turns for each."""


class Widget:
    """A rectangle that overlaps no other. It is drawn again only when `state` or `hover_state` changes."""

    rect = FRect()
    hover: complex | None = None
    is_opaque = False
    """Whether it paints all of its rectangle, which then need not be cleared."""

    def holds(self, at: complex) -> bool:
        return self.rect.collidepoint(at.real, at.imag)

    def clamped(self, at: complex) -> complex:
        return complex(
            min(max(at.real, self.rect.left), self.rect.right),
            min(max(at.imag, self.rect.top), self.rect.bottom),
        )

    def tick(self) -> None:
        """Called once a refresh, before `state`."""

    def state(self) -> object:
        return None

    def hover_state(self) -> object:
        return self.hover is not None

    def draw(self, painter: Painter) -> None:
        raise NotImplementedError

    def hint(self) -> str:
        """Return what the status line says while the pointer is here."""
        return ""

    def press(self, pointer: Pointer) -> None:
        pass

    def drag(self, pointer: Pointer) -> None:
        """Called once a refresh, if the pointer has moved."""

    def pass_through(self, at: complex) -> None:
        """Called for every place that the pointer reports during a drag."""

    def release(self, pointer: Pointer) -> None:
        self.cancel()

    def cancel(self) -> None:
        """The gesture is over, with a release or without."""

    def wheel(self, steps: float, pointer: Pointer) -> None:
        pass


def cut(rect: FRect, side: str, size: float, gap: float = 0) -> FRect:
    """Take a strip and a gap off one side of a rectangle, and return the strip."""
    strip = rect.copy()
    if side in ("left", "right"):
        strip.w = size
        rect.w -= size + gap
    else:
        strip.h = size
        rect.h -= size + gap
    if side == "left":
        rect.x += size + gap
    elif side == "top":
        rect.y += size + gap
    elif side == "right":
        strip.x = rect.right + gap
    else:
        strip.y = rect.bottom + gap
    return strip


def point_rect(at: complex) -> FRect:
    return FRect(at.real, at.imag, 0, 0)
