"""The focus: the same outline, run through with another timing.

A curve is z(w) = Σ harmonics[k−1]·w^k on the unit circle. For a Blaschke product B, z(B(w)) is analytic too, and has
the same outline. With the focus a = amount·exp(i·angle), n = floor(laps) and b = 1 − (laps − n):

    M(w) = (w + a) / (1 + conj(a)·w)
    B(w) = M^n · (M + b) / (1 + b·M)

This module is plain numpy, for the window and for exports. dsp/synth/shaping.py does the same inside the engine.
"""

import cmath
import math

import numpy as np

from dsp.analytic import MAX_HARMONICS, curve_of, harmonics_of, size_of
from dsp.arrays import Points

MOST_AMOUNT = 0.95
MOST_LAPS = 16
MOST_MAKE_UP = 10 ** (30 / 20)
"""The largest gain that keeps a focused wave as loud as it was."""
DRIVE_OCTAVES = 4.5
"""At full drive the gain before the saturation is 2 to this power, less 1."""

_POINTS = 1024
_DRIVE_POINTS = 4096
_ALIAS_NEPERS = 20.0
_NEWTON_STEPS = 12
_GRID = np.concatenate([curve_of([amount], points=48) for amount in np.linspace(0, MOST_AMOUNT, 20)])


def focus_of(amount: float, angle_degrees: float) -> complex:
    return cmath.rect(amount, math.radians(angle_degrees))


def blaschke(w: Points, focus: complex, laps: float) -> Points:
    moved = (w + focus) / (1 + focus.conjugate() * w)
    whole_laps = math.floor(laps)
    if laps == whole_laps:
        return moved**whole_laps
    rest = 1 - (laps - whole_laps)
    return moved**whole_laps * (moved + rest) / (1 + rest * moved)


def point_of(harmonics: Points, w: Points) -> Points:
    """Return z(w), for w on or inside the unit circle. z(focus) is where the focus is drawn."""
    # Horner's rule takes a step in Python for each harmonic. Here a product of matrices does a block of them at once.
    size = math.isqrt(len(harmonics)) + 1
    blocks = np.zeros(size * size, np.complex128)
    blocks[: len(harmonics)] = harmonics
    powers = np.empty((size, w.size), np.complex128)
    powers[0] = w.ravel()
    for row in range(1, size):
        np.multiply(powers[row - 1], powers[0], out=powers[row])
    total = np.zeros(w.size, np.complex128)
    for block in (blocks.reshape(size, size) @ powers)[::-1]:
        total *= powers[-1]
        total += block
    return total.reshape(w.shape)


def focused(harmonics: Points, focus: complex, laps: float) -> Points:
    """Return harmonics 1 to 511 of z(B(w)), with no make-up gain.

    They are read on a circle a little inside the unit circle. There harmonic k is fainter by radius^k, so the ones
    that would fold back are gone, however fast the curve rushes.
    """
    if focus == 0 and laps == 1:
        return harmonics
    radius = math.exp(-_ALIAS_NEPERS / _POINTS)
    circle = curve_of([radius], points=_POINTS)
    _, faded = harmonics_of(point_of(harmonics, blaschke(circle, focus, laps)))
    return faded / radius ** np.arange(1, MAX_HARMONICS + 1)


def driven(harmonics: Points, drive: float) -> Points:
    """Return the harmonics of the wave after the saturation x / √(1 + x²), at any level."""
    gain = 2 ** (DRIVE_OCTAVES * drive) - 1
    if gain == 0 or (size := size_of(harmonics)) == 0:
        return harmonics
    wave = gain * curve_of(harmonics / size, points=_DRIVE_POINTS).real
    _, saturated = harmonics_of(wave / np.sqrt(1 + wave**2))
    return size * saturated[:MAX_HARMONICS] / np.linalg.norm(saturated)


def shaped(harmonics: Points, focus: complex, laps: float, drive: float) -> Points:
    """Return the harmonics as a low note plays them: focused, driven, and as loud as they were."""
    result = driven(focused(harmonics, focus, laps), drive)
    size = size_of(result)
    if result is harmonics or size == 0:
        return result
    return result * min(size_of(harmonics) / size, MOST_MAKE_UP)


def focus_under(harmonics: Points, point: complex, last_focus: complex) -> complex:
    """Return the focus that is drawn at a point, counted from the curve's centre, or as near to it as one can be.

    On a curve with loops there are several. The one that the last focus leads to is taken, so a drag does not jump.
    """
    size = size_of(harmonics)
    if size == 0:
        return last_focus
    series = harmonics / size
    wanted = point / size
    followed = _descended(series, wanted, last_focus)
    nearest_on_grid = _GRID[np.argmin(np.abs(point_of(series, _GRID) - wanted))]
    found = _descended(series, wanted, complex(nearest_on_grid))
    is_stuck = _miss(series, wanted, followed) > _miss(series, wanted, found) + 0.1
    return found if is_stuck else followed


def _powers_of(focus: complex, count: int) -> Points:
    return np.power(focus, np.arange(count), dtype=np.complex128)


def _miss(series: Points, wanted: complex, focus: complex) -> float:
    return abs(focus * complex(series @ _powers_of(focus, len(series))) - wanted)


def _descended(series: Points, wanted: complex, focus: complex) -> complex:
    """Newton's method, kept inside the greatest amount, with steps halved until they come closer."""
    slopes = series * np.arange(1, len(series) + 1)
    for _ in range(_NEWTON_STEPS):
        powers = _powers_of(focus, len(series))
        error = complex(focus * (series @ powers) - wanted)
        slope = complex(slopes @ powers)
        if abs(error) < 1e-9 or abs(slope) < 1e-12:
            break
        trials = [_within_reach(focus - error / slope / 2**halvings) for halvings in range(6)]
        closer = next((trial for trial in trials if _miss(series, wanted, trial) < abs(error)), None)
        if closer is None:
            break
        focus = closer
    return focus


def _within_reach(focus: complex) -> complex:
    return focus if abs(focus) <= MOST_AMOUNT else focus / abs(focus) * MOST_AMOUNT
