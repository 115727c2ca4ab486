"""Anti-aliased drawing in layout units, at any scale."""

import cmath
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pygame
from pygame import Color, FRect

from closynth.ui.kit import fonts, theme
from closynth.ui.kit.viewport import Viewport

if TYPE_CHECKING:
    from closynth.ui.kit.compiled_lines import LineDrawer

Position = tuple[float, float]
Path = Any
"""Positions as complex numbers x + iy, with y down: a sequence or an array."""
_FARTHEST_PX = 2e4


@lru_cache(maxsize=1024)
def _disc(diameter_px: float, colour: tuple[int, ...], shift: tuple[int, int] = (0, 0)) -> pygame.Surface:
    """Return a disc in a square of even side, moved by quarters of a pixel."""
    side = 2 * math.ceil(diameter_px / 2) + 2
    large = pygame.Surface((8 * side, 8 * side), pygame.SRCALPHA)
    large.fill((*colour[:3], 0))
    pygame.draw.circle(large, colour, (4 * side + 2 * shift[0], 4 * side + 2 * shift[1]), 4 * diameter_px)
    return pygame.transform.smoothscale(large, (side, side))


def _pairs(points: Any) -> list[list[float]]:
    return points.view(float).reshape(-1, 2).tolist()


def load_compiled_lines() -> None:
    """This takes half a second, so the window opens without. Until then lines are rougher, and graphs have no shade."""
    from closynth.ui.kit.compiled_lines import LineDrawer

    Painter.line_drawer = Painter.line_drawer or LineDrawer()


class Painter:
    line_drawer: ClassVar["LineDrawer | None"] = None

    def __init__(self, surface: pygame.Surface, scale: float) -> None:
        self.surface = surface
        self.scale = scale

    @property
    def _drawer(self) -> "LineDrawer | None":
        return self.line_drawer if self.surface.get_bytesize() == 4 else None

    @property
    def room(self) -> FRect:
        return FRect(0, 0, self.surface.width / self.scale, self.surface.height / self.scale)

    def pixels(self, rect: FRect) -> pygame.Rect:
        left = round(rect.left * self.scale)
        top = round(rect.top * self.scale)
        return pygame.Rect(left, top, round(rect.right * self.scale) - left, round(rect.bottom * self.scale) - top)

    @contextmanager
    def clipped(self, rect: FRect) -> Iterator[None]:
        outer = self.surface.get_clip()
        self.surface.set_clip(self.pixels(rect).clip(outer))
        try:
            yield
        finally:
            self.surface.set_clip(outer)

    def box(self, rect: FRect, colour: Color, radius: float = 0, border: Color | None = None) -> None:
        area = self.pixels(rect)
        radius_px = round(radius * self.scale)
        if border:
            self._rounded(area, border, radius_px)
            inset = max(1, round(self.scale))
            area = area.inflate(-2 * inset, -2 * inset)
            radius_px = radius_px - inset
        self._rounded(area, colour, radius_px)

    def _rounded(self, area: pygame.Rect, colour: Color, radius: int) -> None:
        radius = max(0, min(radius, area.w // 2, area.h // 2))
        pygame.draw.rect(self.surface, colour, area.inflate(-2 * radius, 0))
        if radius:
            for x in (area.left, area.right - radius):
                pygame.draw.rect(self.surface, colour, (x, area.top + radius, radius, area.h - 2 * radius))
            disc = _disc(2 * radius, tuple(colour))
            for x, part_x in ((area.left, 1), (area.right - radius, 1 + radius)):
                for y, part_y in ((area.top, 1), (area.bottom - radius, 1 + radius)):
                    self.surface.blit(disc, (x, y), (part_x, part_y, radius, radius))

    def rule(self, start: Position, end: Position, colour: Color) -> None:
        """Draw a crisp hairline, level or upright."""
        area = self.pixels(FRect(start, (end[0] - start[0], end[1] - start[1])))
        thickness = max(1, int(self.scale))
        pygame.draw.rect(self.surface, colour, (area.topleft, (max(area.w, thickness), max(area.h, thickness))))

    def dot(self, centre: complex, radius: float, colour: Color) -> None:
        x = int(4 * self.scale * centre.real + 0.5)
        y = int(4 * self.scale * centre.imag + 0.5)
        if abs(x) + abs(y) < 1e6:
            disc = _disc(int(4 * radius * self.scale + 0.5) / 2, tuple(colour), (x & 3, y & 3))
            half = disc.width // 2
            self.surface.blit(disc, ((x >> 2) - half, (y >> 2) - half))

    def _in_pixels(self, path: Path, origin_px: complex = 0j) -> Any:
        coordinates = (np.ascontiguousarray(path, dtype=complex) * self.scale - origin_px).view(float)
        return np.fmin(np.fmax(coordinates, -_FARTHEST_PX), _FARTHEST_PX).view(complex)

    def line(self, path: Path, colour: Color, width: float = 1.0, closed: bool = False) -> None:
        points = np.asarray(path, dtype=complex)
        if len(points) > 1:
            self.lines((np.concatenate((points, points[:1])) if closed else points)[None], colour, width)

    def lines(self, paths: Any, colour: Color, width: float = 1.0) -> None:
        """Draw each row of an array of paths. The colour may be translucent."""
        width_px = max(1.0, width * self.scale)
        clip = self.surface.get_clip()
        drawer = self._drawer
        if drawer is None:
            self._plain_lines(self._in_pixels(paths, 0.5 + 0.5j), colour, width_px)
        elif clip:
            drawer.stroke(self.surface, self._in_pixels(paths, complex(*clip.topleft) + (0.5 + 0.5j)), width_px, colour)

    def _plain_lines(self, paths: Any, colour: Color, width_px: float) -> None:
        """pygame smooths only hairlines, so a wider line is a bundle of them."""
        ink = theme.WELL.lerp(Color(*colour[:3]), colour.a / 255)
        radius = (width_px - 1) / 2
        for path in paths:
            if width_px > 2:
                pygame.draw.lines(self.surface, ink, False, _pairs(path + (0.5 + 0.5j)), int(width_px - 1))
            for offset in (radius, 1j * radius, -radius, -1j * radius) if radius > 0.1 else (0,):
                pygame.draw.aalines(self.surface, ink, False, _pairs(path + offset))

    def ring(self, centre: complex, radius: float, colour: Color, width: float = 1.5) -> None:
        self.line(arc(centre, radius, 0, 1), colour, width)

    def shade(self, path: Path, base_y: float, colour: Color, opacity: float = 0.4) -> None:
        """Tint what lies between a graph, which runs from left to right, and a level line. It fades towards that."""
        points = np.asarray(path, dtype=complex) * self.scale
        base_px = round(base_y * self.scale)
        clip = self.surface.get_clip()
        left = max(clip.left, round(points[0].real))
        right = min(clip.right, round(points[-1].real))
        top = max(clip.top, min(base_px, int(points.imag.min())))
        bottom = min(clip.bottom, max(base_px, int(points.imag.max())))
        drawer = self._drawer
        if drawer is None or left >= right or top >= bottom:
            return
        edges = np.interp(np.arange(left + 0.5, right), points.real, points.imag).clip(top, bottom).astype(np.int32)
        depths = np.abs(np.arange(top - base_px, bottom - base_px)) / max(base_px - clip.top, clip.bottom - base_px)
        drawer.shade(self.surface, (left, top), edges, base_px, colour, opacity * (0.15 + 0.85 * depths))

    def area(self, path: Path, colour: Color) -> None:
        """Fill a polygon. Its edge is not smoothed, so draw a line over it."""
        points = self._in_pixels(path)
        # pygame takes time for each point in each row, so only those that reach another pixel are kept.
        is_new = np.diff(np.floor(points.real) + 1j * np.floor(points.imag), prepend=np.inf) != 0
        if np.count_nonzero(is_new) > 2:
            pygame.draw.polygon(self.surface, colour, _pairs(points[is_new]))

    def text(
        self,
        text: str,
        at: Position,
        colour: Color = theme.TEXT,
        size: float = theme.BODY,
        *,
        align: str = "left",
        bold: bool = False,
        most: float = 10_000,
    ) -> float:
        """Draw one line whose middle is at the height given. Return its width."""
        size_px = self._text_px(size)
        image = fonts.rendered(text, size_px, bold, tuple(colour), int(most * self.scale))
        x = at[0] * self.scale - image.width * {"left": 0, "centre": 0.5, "right": 1}[align]
        self.surface.blit(image, (round(x), round(at[1] * self.scale - image.height / 2 - 0.03 * size_px)))
        return image.width / self.scale

    def width_of(self, text: str, size: float, bold: bool = False) -> float:
        return fonts.width_px(text, self._text_px(size), bold) / self.scale

    def _text_px(self, size: float) -> int:
        return max(10, round(size * self.scale))

    def thumbnail(self, curve: Any, rect: FRect, colour: Color, width: float = 1.4) -> None:
        self.line(Viewport.around(rect, curve).to_screen(curve), colour, width, closed=True)


class Layer:
    """The part of a widget that seldom changes. It is drawn once, and copied while its key stays the same.

    With a `ground` it makes its widget opaque.
    """

    def __init__(self, ground: Color | None = None) -> None:
        self._ground = ground
        self._key: object = None
        self._picture = pygame.Surface((0, 0))

    def paint(self, painter: Painter, key: object, draw: Callable[[Painter], None]) -> None:
        area = painter.surface.get_clip()
        whole_key = (key, area, painter.scale, painter.line_drawer)
        if self._key == whole_key:
            painter.surface.blit(self._picture, area)
        else:
            if self._ground is not None:
                painter.surface.fill(self._ground, area)
            draw(painter)
            if self._picture.size != area.size:
                self._picture = pygame.Surface(area.size, 0, painter.surface)
            self._picture.blit(painter.surface, (0, 0), area)
            self._key = whole_key


def arc(centre: complex, radius: float, start_turns: float, end_turns: float) -> list[complex]:
    """Return an arc that runs clockwise on screen, with 0 at three o'clock."""
    steps = max(2, int(abs(end_turns - start_turns) * 40))
    turns = (start_turns + (end_turns - start_turns) * i / steps for i in range(steps + 1))
    return [centre + cmath.rect(radius, 2 * math.pi * turn) for turn in turns]


def faded(colour: Color, opacity: float) -> Color:
    return Color(colour.r, colour.g, colour.b, round(255 * opacity))
