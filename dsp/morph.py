"""Curves between two curves.

Mixing two waveforms cancels a harmonic that they share in opposite phase. Here each harmonic's level
and phase move apart from each other, and plain mixing is left only steps that are too short to cancel.
"""

import numpy as np

from dsp.arrays import Points, Reals

_MOST_DIP_DB = 0.5
_AUDIBLE_SHARE = 1e-3
_MOST_STEPS = 6


def _aligned(first: Points, second: Points) -> tuple[Points, Points]:
    count = max(len(first), len(second))
    return np.pad(first, (0, count - len(first))), np.pad(second, (0, count - len(second)))


def between(first: Points, second: Points, fraction: float) -> Points:
    """Return the harmonics a fraction of the way from the first to the second."""
    first, second = _aligned(first, second)
    level = (1 - fraction) * np.abs(first) + fraction * np.abs(second)
    # The phase turns where the harmonic is weak: one that fades in from nothing does not turn at all.
    turned = fraction * np.abs(second) / np.maximum(level, 1e-300)
    turned = np.where(_comparable(first, second), fraction, turned)
    return level * np.exp(1j * (np.angle(first) + turned * _turn(first, second)))


def _turn(first: Points, second: Points) -> Reals:
    return (np.angle(second) - np.angle(first) + np.pi) % (2 * np.pi) - np.pi


def _comparable(first: Points, second: Points) -> np.ndarray:
    weaker, stronger = np.minimum(np.abs(first), np.abs(second)), np.maximum(np.abs(first), np.abs(second))
    return weaker > 0.02 * stronger


def steps_needed(first: Points, second: Points) -> int:
    """Return into how many steps the way must be cut, so that mixing along each dips by under 0.5 dB."""
    first, second = _aligned(first, second)
    loudest = max(np.abs(first).max(), np.abs(second).max())
    shared = _comparable(first, second) & (np.abs(first) + np.abs(second) > _AUDIBLE_SHARE * loudest)
    widest = np.abs(_turn(first, second))[shared].max(initial=0.0)
    return int(np.clip(np.ceil(widest / (2 * np.arccos(10 ** (-_MOST_DIP_DB / 20)))), 1, _MOST_STEPS))
