"""Light that spreads from lines. It is made small and scaled up, so it costs about the same at any size."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pygame
from pygame import Color, FRect

from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter

_CELLS = 128
_RIM = 10
"""Cells on each side that are not shown, so that light does not come round from the other side."""
_SHOWN = _CELLS - 2 * _RIM
_HALOS = ((1.1, 0.3), (3.0, 0.45), (8.0, 0.8))
"""The width in cells, and the share of the light, of each."""
_GROUND = np.array(theme.WELL[:3], np.float32)[:, None, None]

Light = tuple[Any, Color, float]
"""Positions, which share the light equally; its colour; and how much of it there is."""


@lru_cache(maxsize=2)
def _spread(aspect: float) -> Any:
    """Return the halos' spectrum, for cells that are `aspect` times as wide as high."""
    squares = np.fft.fftfreq(_CELLS)[:, None] ** 2 * aspect + np.fft.rfftfreq(_CELLS) ** 2 / aspect
    halos = [share * np.exp(-2 * (np.pi * width) ** 2 * squares) for width, share in _HALOS]
    return np.sum(halos, axis=0, dtype=np.float32)


def _cells_of(positions: Any, rect: FRect) -> Any:
    """What lies far outside goes to the cell after the last."""
    columns = (positions.real - rect.x) * (_SHOWN / rect.w) + _RIM
    rows = (positions.imag - rect.y) * (_SHOWN / rect.h) + _RIM
    is_inside = (columns >= 0) & (columns < _CELLS) & (rows >= 0) & (rows < _CELLS)
    return np.where(is_inside, np.floor(rows) * _CELLS + columns, _CELLS**2).astype(int)


def _glow_of(rect: FRect, lights: Sequence[Light]) -> Any:
    """Return a small picture of the ground of a graph, lit."""
    cells = _cells_of(np.concatenate([positions for positions, _, _ in lights]), rect)
    # Squared, so that the colour stays pure where the light is strong.
    shares = [np.square(colour.normalized[:3]) * amount / len(positions) for positions, colour, amount in lights]
    weights = np.repeat(np.transpose(shares), [len(positions) for positions, _, _ in lights], axis=1)
    energy = np.array([np.bincount(cells, each, _CELLS**2 + 1)[:-1] for each in weights], np.float32)
    spectrum = np.fft.rfft2(energy.reshape(3, _CELLS, _CELLS), norm="ortho") * _spread(round(rect.w / rect.h, 2))
    light = np.fft.irfft2(spectrum, norm="ortho")[:, _RIM:-_RIM, _RIM:-_RIM].clip(0)
    return (_GROUND + (255 - _GROUND) * light / (1 + light)).astype(np.uint8).T


def paint_glow(painter: Painter, rect: FRect, lights: Sequence[Light]) -> None:
    small = pygame.Surface((_SHOWN, _SHOWN), 0, painter.surface)
    pygame.surfarray.blit_array(small, _glow_of(rect, lights))
    area = painter.pixels(rect).clip(painter.surface.get_rect())
    pygame.transform.smoothscale(small, area.size, painter.surface.subsurface(area))
