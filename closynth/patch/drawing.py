"""Edits of one frame's curve. Each returns a new frame."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from closynth.patch.preset import DEFAULT_METHOD, Frame
from dsp.analytic import CURVE_POINTS, harmonics_of
from dsp.arrays import Points, Reals
from dsp.drag import CONTROL_POINTS, SINGLE_POINT, analytic_drag, bump, free_drag
from dsp.fit import Fit, fit_outline

POINTS_PER_HANDLE = CURVE_POINTS // CONTROL_POINTS
SHARPNESSES = (SINGLE_POINT, 100, 50, 20, 10, 5, 2, 0)
"""The widths of a drag, narrowest first."""
DEFAULT_SHARPNESS = 10


def frame_from_fit(fit: Fit, outline: Points, method: str) -> Frame:
    return Frame(trimmed(fit.harmonics), fit.centre, outline, method, fit.timing)


def trimmed(harmonics: Points) -> Points:
    """Drop the top harmonics that are only rounding noise."""
    levels = np.abs(harmonics)
    return harmonics[: np.flatnonzero(levels > 1e-12 * levels.max()).max(initial=0) + 1]


def fitted(outline: Points, method: str) -> Frame:
    return frame_from_fit(fit_outline(outline, method), outline, method)


def followed(frame: Frame, outline: Points, method: str) -> Frame:
    """Fit an outline that has just moved from the frame's, without a jump in the sound."""
    return frame_from_fit(fit_outline(outline, method, before=(frame.drawing, frame.timing)), outline, method)


def refitted(frame: Frame, method: str) -> Frame:
    return frame if frame.outline is None else fitted(frame.drawing, method)


def load_fitters() -> None:
    """Load, or on a first launch compile, what the first drag would otherwise wait for."""
    circle = Frame(np.ones(1, complex)).curve
    fitted(free_drag(circle, 0, 2), DEFAULT_METHOD)


@cache
def handles_that_follow(sharpness: float) -> int:
    """Return how many control points move by at least a tenth of a drag."""
    return int((bump(CONTROL_POINTS, sharpness) >= 0.1).sum())


def reach(index: int, sharpness: float) -> Reals:
    """Return how much each point of a curve follows a drag of one of them, from 0 to 1."""
    return np.roll(bump(CURVE_POINTS, sharpness), index)


@dataclass(frozen=True)
class Grip:
    """A point of a curve, held since the frame was `start`."""

    start: Frame
    index: int
    analytic: bool

    def moved(self, latest: Frame, by: complex, sharpness: float, method: str) -> Frame:
        if by == 0:
            return self.start
        if self.analytic:
            curve = self.start.curve
            centre, harmonics = harmonics_of(analytic_drag(curve, self.index, curve[self.index] + by, sharpness))
            return Frame(trimmed(harmonics), centre)
        outline = self.start.drawing
        return followed(latest, free_drag(outline, self.index, outline[self.index] + by, sharpness), method)
