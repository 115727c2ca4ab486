"""Smooth lines of any width, and the shade under a graph, compiled. Importing this loads numba.

A line is drawn in runs of eight pixels of a row. First each run that it comes near learns how deep in the line its
pixels lie, and then each is inked once, also where the line crosses itself.
"""

import math
from typing import Any

import numba
import numpy as np
import pygame

from dsp.jit.compiled import batch, pasted
from dsp.jit.simd import LANES, counting, larger, load, root, spread, store

_MOST_ERROR_PX = 0.16


@pasted
def _square(step: complex) -> float:
    return step.real**2 + step.imag**2


@pasted
def _up_to_one(lanes: Any) -> Any:
    """Clip each lane to the range from 0 to 1."""
    one = spread(1.0)
    zero = spread(0.0)
    return larger(one - larger(one - lanes, zero), zero)


@pasted
def _mixed(ground: Any, ink: int, share: Any) -> Any:
    """`share` runs to 256. Two of a pixel's four bytes are mixed at a time."""
    even = ((ground & 0xFF00FF) * (256 - share) + (ink & 0xFF00FF) * share) >> 8
    odd = (ground >> 8 & 0xFF00FF) * (256 - share) + (ink >> 8 & 0xFF00FF) * share
    return even & 0xFF00FF | odd & 0xFF00FF00


@pasted
def _approach(start: complex, end: complex, reach: float, slots: Any, runs: Any, nearness: Any, n_runs: int) -> int:
    """Bring the runs beside one straight piece up to date. Return how many runs the line has come near now.

    `slots[column, y]` is a run's place in `runs` and `nearness`, from 1. Nearness is the squared distance, negated.
    """
    n_columns, height = slots.shape
    step = end - start
    projector = step * (1 / max(_square(step), 1e-9))
    inverse_rise = 1 / step.imag if abs(step.imag) > 1e-6 else 1e6
    top = max(0, math.ceil(min(start.imag, end.imag) - reach))
    bottom = min(height - 1, math.floor(max(start.imag, end.imag) + reach))
    for y in range(top, bottom + 1):
        down = y - start.imag
        enters = start.real + step.real * min(1.0, max(0.0, (down - reach) * inverse_rise))
        leaves = start.real + step.real * min(1.0, max(0.0, (down + reach) * inverse_rise))
        first = max(0, math.ceil(min(enters, leaves) - reach) // LANES)
        last = min(n_columns - 1, math.floor(max(enters, leaves) + reach) // LANES)
        for column in range(first, last + 1):
            across = counting(LANES * column - start.real)
            along = _up_to_one(across * spread(projector.real) + spread(down * projector.imag))
            off_x = across - along * spread(step.real)
            off_y = spread(down) - along * spread(step.imag)
            near = spread(0.0) - off_x * off_x - off_y * off_y
            slot = slots[column, y]
            if slot:
                near = larger(near, load(nearness, LANES * slot))
            else:
                n_runs += 1
                slot = n_runs
                slots[column, y] = slot
                runs[slot] = y << 16 | column
            store(nearness, LANES * slot, near)
    return n_runs


@batch
def _stroke(pixels: Any, clip: Any, paths: Any, width_px: float, ink: int, opacity: int, scratch: Any) -> None:
    """The slots are left as empty as they came."""
    left, top, width, _ = clip
    slots, runs, nearness = scratch
    reach = width_px / 2 + 0.5
    n_runs = 0
    for path in paths:
        start = path[0]
        length = 0.0
        for index in range(1, len(path)):
            # A path of length L lies within √(L² − c²) / 2 of its chord c.
            ahead = path[min(index + 1, len(path) - 1)]
            length += math.sqrt(_square(path[index] - path[index - 1]))
            longer = length + math.sqrt(_square(ahead - path[index]))
            if longer**2 - _square(ahead - start) > (2 * _MOST_ERROR_PX) ** 2 or index == len(path) - 1:
                n_runs = _approach(start, path[index], reach, slots, runs, nearness, n_runs)
                start = path[index]
                length = 0.0
    for slot in range(1, n_runs + 1):
        y = runs[slot] >> 16
        column = runs[slot] & 0xFFFF
        slots[column, y] = 0
        coverage = _up_to_one(spread(reach) - root(spread(0.0) - load(nearness, LANES * slot)))
        store(nearness, 0, coverage * spread(opacity * 256 / 255) + spread(0.5))
        run = pixels[top + y, left + LANES * column :]
        for x in range(min(LANES, width - LANES * column)):
            run[x] = _mixed(np.int64(run[x]), ink, np.int64(np.int32(nearness[x])))


@batch
def _shade(pixels: Any, left: int, top: int, edges: Any, base: int, ink: int, opacities: Any) -> None:
    for index in range(len(opacities)):
        y = top + index
        share = np.int64(np.uint8(255 * opacities[index]))
        row = pixels[y, left:]
        for x in range(len(edges)):
            is_between = (y >= edges[x]) != (y >= base)
            row[x] = _mixed(np.int64(row[x]), ink, share if is_between else 0)


def _compiled(function: Any, *types: Any) -> Any:
    return function.compile((numba.uint32[:, ::1], *types))


def _pixels_of(surface: pygame.Surface) -> Any:
    buffer: Any = surface.get_buffer()
    return np.frombuffer(buffer, np.uint32).reshape(surface.height, -1)


class LineDrawer:
    """For one thread at a time, and for surfaces of four bytes a pixel."""

    def __init__(self) -> None:
        self._make_room(0)
        whole = numba.int64
        clip = numba.types.UniTuple(whole, 4)
        scratch = numba.types.Tuple((numba.int32[:, ::1], numba.int32[::1], numba.float32[::1]))
        self._stroke = _compiled(_stroke, clip, numba.complex128[:, ::1], numba.float64, whole, whole, scratch)
        self._shade = _compiled(_shade, whole, whole, numba.int32[::1], whole, whole, numba.float64[::1])

    def _make_room(self, n_runs: int) -> None:
        self._slots = np.zeros(n_runs, np.int32)
        self._runs = np.zeros(n_runs + 1, np.int32)
        self._nearness = np.zeros(LANES * (n_runs + 1), np.float32)

    def stroke(self, surface: pygame.Surface, paths: Any, width_px: float, colour: pygame.Color) -> None:
        """Draw each row of `paths`, whose points are finite. The clip's first pixel has its centre at 0."""
        clip = surface.get_clip()
        n_columns = math.ceil(clip.w / LANES)
        if n_columns * clip.h > len(self._slots):
            self._make_room(n_columns * clip.h)
        scratch = (self._slots[: n_columns * clip.h].reshape(n_columns, clip.h), self._runs, self._nearness)
        self._stroke(_pixels_of(surface), tuple(clip), paths, width_px, surface.map_rgb(colour[:3]), colour.a, scratch)

    def shade(
        self, surface: pygame.Surface, corner: tuple[int, int], edges: Any, base: int, colour: Any, opacities: Any
    ) -> None:
        """Tint each column from its edge to the row `base`. The edges and the rows' opacities start at `corner`."""
        self._shade(_pixels_of(surface), *corner, edges, base, surface.map_rgb(colour[:3]), opacities)
