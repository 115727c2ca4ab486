"""What the window draws inside the curve: each voice's own shape, and the web that the focus spins."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from closynth.patch.filter_response import filter_response_db
from closynth.patch.focus_edits import Focus
from closynth.patch.preset import Frame
from closynth.patch.readings import LEAST_SIZE, in_place_of
from dsp import focus as method
from dsp.analytic import curve_of, harmonics_of
from dsp.arrays import Points, Reals
from dsp.outline import by_arc_length, points_at

_CIRCLE = curve_of([1], points=1024)
_VOICE_POINTS = 1024
_MOST_HARMONICS = 160
_HIGHEST_HZ = 20_000
_WEB_HARMONICS = 40
_SPOKE_RADII = np.linspace(0.1, 0.97, 12)


def filter_gains(values: Mapping[str, float], pitch_hz: float, cutoff_hz: float | None, rate_hz: float) -> Reals:
    """Return the filter's gain for each harmonic of a note that can be heard and seen."""
    count = max(1, min(_MOST_HARMONICS, int(min(_HIGHEST_HZ, 0.49 * rate_hz) / pitch_hz)))
    if cutoff_hz is None:
        return np.ones(count)
    return 10 ** (filter_response_db(values, pitch_hz * np.arange(1, count + 1), rate_hz, cutoff_hz) / 20)


def voice_shape(frame: Frame, focus: Focus, drive: float, gains: Reals, inside: Frame) -> Points:
    """Return a note's curve after focus, drive and filter, moved and scaled to lie where another frame's does.

    The filter's delay is left out, as it would only turn the picture. This is quicker than the exact harmonics.
    """
    if frame.size < LEAST_SIZE:
        return np.full(_VOICE_POINTS, inside.centre)
    turns = np.angle(method.blaschke(_CIRCLE, focus.point, focus.laps)) / (2 * np.pi)
    focused = points_at(frame.curve, turns)
    harmonics = harmonics_of(focused)[1][:_MOST_HARMONICS] / frame.size
    shape = curve_of(method.driven(harmonics, drive)[: len(gains)] * gains, points=_VOICE_POINTS)
    return in_place_of(inside, shape)


@lru_cache(maxsize=2)
def even_points(frame: Frame) -> Points:
    """Return points at equal distances along the curve."""
    return by_arc_length(frame.curve) if frame.size > LEAST_SIZE else frame.curve


@lru_cache(maxsize=1)
def spokes(frame: Frame, focus: Focus, count: int, shift: float = 0.0) -> Points:
    """Return rows of points that run from the focus to where the curve is at equal steps of time, in one lap."""
    rays = np.outer(np.exp(2j * np.pi * (np.arange(count) + shift) / count), _SPOKE_RADII).astype(np.complex128)
    return frame.centre + method.point_of(frame.harmonics[:_WEB_HARMONICS], method.blaschke(rays, focus.point, 1))


@lru_cache(maxsize=4)
def tangle(frame: Frame) -> float:
    return tangle_of(frame.curve)


def tangle_of(curve: Points) -> float:
    """Return a curve's length, in circles as wide as it is. A point counts as a circle."""
    width = max(np.ptp(curve.real), np.ptp(curve.imag))
    return float(np.abs(np.diff(curve)).sum() / (np.pi * width)) if width > LEAST_SIZE else 1.0
