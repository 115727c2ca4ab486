"""Outlines to start from."""

import numpy as np

from dsp.analytic import EVEN_TIMING
from dsp.arrays import Points
from dsp.outline import by_arc_length, counter_clockwise

ANGLE = 2 * np.pi * EVEN_TIMING
CIRCLE = np.exp(1j * ANGLE)


def polygon(corners: int, waist: float | None = None) -> Points:
    """Return a regular polygon that points up, or a star whose inner corners are at the radius `waist`."""
    radii = np.tile([1.0] if waist is None else [1.0, waist], corners)
    return by_arc_length(1j * radii * np.exp(2j * np.pi * np.arange(len(radii)) / len(radii)))


def traced(points: Points) -> Points:
    return counter_clockwise(by_arc_length(points))


def flower(petals: int, depth: float) -> Points:
    return traced(1j * CIRCLE * (1 + depth * np.cos(petals * ANGLE)))


def heart() -> Points:
    """Return a square on its corner, with half a disc on each upper side."""
    lobe = (1 + 1j) / 2 + np.exp(1j * np.linspace(-np.pi / 4, 3 * np.pi / 4, 200)) / np.sqrt(2)
    return traced(np.concatenate(([-1j], lobe, -lobe[::-1].conj())))


def crescent(bite: float) -> Points:
    """Return a disc whose right side is pushed in, by a share of its width."""
    return traced(CIRCLE - 2 * bite * np.maximum(CIRCLE.real, 0) ** 1.6)


def drop(point: float) -> Points:
    return traced(np.sin(ANGLE) * np.sin(ANGLE / 2) ** point * 0.85 + 1j * np.cos(ANGLE))


def starting_shapes() -> dict[str, Points]:
    return {
        "Circle": CIRCLE,
        "Ellipse": traced(CIRCLE.real + 0.55j * CIRCLE.imag),
        "Triangle": polygon(3),
        "Square": polygon(4) * np.exp(0.25j * np.pi),
        "Hexagon": polygon(6),
        "Star": polygon(5, 0.55),
        "Heart": heart(),
        "Drop": drop(0.8),
        "Moon": crescent(0.55),
        "Flower": flower(6, 0.2),
    }
