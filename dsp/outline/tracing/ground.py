"""What stands out from an even ground: transparency, one colour or a gradient."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from dsp.outline.tracing.figure import Mask, Plane, filled, grown, shrunk

_FAINTEST = 0.03
_LEAST_CONTRAST = 0.06
_RIM_PIXELS = 3
_JPEG_BLOCK_PIXELS = 12
_MOST_RIM_SAMPLES = 2000


class Contrast(NamedTuple):
    strength: Plane
    is_crisp: bool
    """False if faint parts fade into the ground, as shadows and textures do. They are then left out."""


def by_transparency(pixels: Plane) -> Contrast | None:
    """Return None if the picture is opaque."""
    alpha = pixels[3]
    if np.mean(alpha < 0.5 * alpha.max()) < 0.002:
        return None
    return _contrast((alpha - alpha.min()) / alpha.max(), 0)


def by_colour(pixels: Plane, region: Mask) -> Contrast:
    """Compare each pixel of the region with the ground, which is the colour that most of its rim has."""
    rows, columns = _rim(region)
    if not len(rows):
        return Contrast(np.zeros(region.shape, np.float32), True)
    difference = np.abs(pixels - _ground(pixels, rows, columns)).max(axis=0) * region
    # The upper quartile also covers the squares that stand for transparency in a screenshot.
    unevenness = float(np.percentile(difference[rows, columns], 70))
    return _contrast(difference, 1.8 * unevenness)


def by_two_colours(pixels: Plane, region: Mask) -> Contrast | None:
    """Compare with a ground of two flat colours, such as sky and grass. Return None if the rim has no such."""
    colours = pixels[:, *_rim(region)].T
    grounds = []
    for _ in range(2):
        if not len(colours):
            return None
        usual = colours[np.argsort(colours.sum(axis=1))[len(colours) // 2]]
        is_it = np.abs(colours - usual).max(axis=1) < _FAINTEST
        grounds.append((usual[:, None, None], is_it.sum()))
        colours = colours[~is_it]
    (first, n_first), (second, n_second) = grounds
    if n_second < 0.25 * n_first or len(colours) > 0.1 * n_second:
        return None
    step = second - first
    mix = np.clip(np.sum((pixels - first) * step, axis=0) / np.sum(step**2), 0, 1)  # as where the two meet
    return _contrast(np.abs(pixels - first - mix * step).max(axis=0) * region, 0)


def _rim(region: Mask) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = np.nonzero(region & ~shrunk(region, _RIM_PIXELS))
    chosen = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_RIM_SAMPLES)).astype(int)
    return rows[chosen], columns[chosen]


def _ground(pixels: Plane, rows: np.ndarray, columns: np.ndarray) -> Plane:
    colours = pixels[:, rows, columns].T
    flat = np.median(colours, axis=0)
    misses = np.abs(colours - flat).max(axis=1)
    if np.median(misses) < 0.004:
        return flat[:, None, None]

    y = np.linspace(-1, 1, pixels.shape[1], dtype=np.float32)[:, None]
    x = np.linspace(-1, 1, pixels.shape[2], dtype=np.float32)[None, :]
    # One term for both squares: a rim cannot tell them from a constant.
    terms = np.stack(np.broadcast_arrays(np.float32(1), x, y, x * y, x * x + y * y))
    at_rim = terms[:, rows, columns].T
    for _ in range(4):  # without what reaches the rim of the figure itself
        is_ground = misses <= 2.5 * np.median(misses)
        weights = np.linalg.lstsq(at_rim[is_ground], colours[is_ground])[0]
        misses = np.abs(colours - at_rim @ weights).max(axis=1)
    return np.tensordot(weights.T, terms, 1)


def _contrast(difference: Plane, noise: float) -> Contrast:
    # A little blur takes the stairs out of hard edges.
    difference = ndimage.gaussian_filter(difference, min(0.7, max(difference.shape) / 300))
    peak = float(difference.max())
    if peak < _LEAST_CONTRAST:
        return Contrast(np.zeros_like(difference), True)
    floor = min(max(_FAINTEST, noise, 0.07 * peak), peak / 2)
    strength = _against_neighbours(difference, floor)
    whole = filled(strength > 0.5)
    edge = whole & ~ndimage.minimum_filter(whole, 3)
    if not edge.any():
        return Contrast(strength, True)
    if _has_fringe(whole, edge, difference > peak / 2):
        return Contrast(difference / np.float32(peak), True)
    beyond = ndimage.minimum_filter(difference, 7)[edge]
    within = ndimage.maximum_filter(difference, 7)[edge]
    is_texture = noise > _FAINTEST / 2 and np.median(within) < min(0.3 * peak, 4 * floor)
    if np.mean(beyond < 0.2 * within) > 0.9 and not is_texture:
        return Contrast(strength, True)
    return Contrast(np.clip(0.5 + (difference - _sharpest_level(difference)) / np.float32(peak), 0, 1), False)


def _has_fringe(whole: Mask, edge: Mask, is_strong: Mask) -> bool:
    """Whether the faint parts only make the edge of the strong ones ragged, as JPEG's ripples do."""
    strong = filled(is_strong)
    is_ragged = edge.sum() > 1.1 * np.sum(strong & ~ndimage.minimum_filter(strong, 3))
    is_near = strong.sum() > 0.85 * whole.sum() and grown(strong, _JPEG_BLOCK_PIXELS)[edge].mean() > 0.98
    return bool(is_ragged and is_near)


def _sharpest_level(difference: Plane) -> np.float32:
    """Return the level midway between the weak and the strong pixels, or a higher one if that leaves a shadow out."""
    middle = difference.max() / 2
    for _ in range(8):
        is_strong = difference > middle
        middle = (difference[is_strong].mean() + (0 if is_strong.all() else difference[~is_strong].mean())) / 2
    lowest_near = ndimage.minimum_filter(difference, 3)
    area = np.sum(difference > middle)

    def least_step(level: float) -> float:
        is_strong = difference > level
        steps = (difference - lowest_near)[is_strong & (lowest_near <= level)]
        return float(np.percentile(steps, 20)) if len(steps) and is_strong.sum() > 0.75 * area else 0

    higher = max((share * middle for share in (1.25, 1.5, 1.75)), key=least_step)
    return np.float32(higher if least_step(higher) > 2 * least_step(middle) else middle)


def _against_neighbours(difference: Plane, floor: float) -> Plane:
    """Scale so that each edge lies at 0.5, whether its side is pale or strong. Nothing under the floor gets there."""
    strongest = ndimage.maximum_filter(difference, 5)
    strength = difference / np.maximum(strongest, np.float32(2 * floor))
    # A pale part beside a strong one is no edge. A narrow gap, which blur has made pale, still is.
    is_part = shrunk(difference > floor, 2) & (ndimage.minimum_filter(strongest, 5) < 1.5 * difference)
    return np.where(is_part, np.float32(1), strength)
