"""What the window and the plots show of a preset."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from closynth.patch.preset import Frame, Preset
from dsp.analytic import CURVE_POINTS
from dsp.arrays import Points, Reals
from dsp.outline import by_arc_length, extent
from dsp.synth.envelope import fall
from dsp.synth.morph import between

FLOOR_DB = -200.0
LEAST_SIZE = 1e-100
"""Of a curve that can be scaled. A smaller one is as good as a point."""
_LOST_SHARE = 0.025


@dataclass(frozen=True, eq=False)
class FitQuality:
    """How well a frame's curve follows its drawing."""

    error_percent: float
    lost: list[Points]
    """The stretches of the drawing that the curve does not come near."""


@lru_cache(maxsize=8)
def fit_quality(frame: Frame) -> FitQuality:
    if frame.outline is None or extent(frame.drawing) < LEAST_SIZE:
        return FitQuality(0.0, [])
    from dsp.fit.distance import distances_to, shape_error_percent  # loads numba

    points = by_arc_length(frame.drawing)
    is_lost = distances_to(frame.trace, points) > _LOST_SHARE * extent(points)
    edges = np.flatnonzero(np.diff(is_lost, prepend=False, append=False))
    lost = [points[start:end] for start, end in edges.reshape(-1, 2) if end - start > 1]
    return FitQuality(shape_error_percent(frame.drawing, frame.trace), lost)


def losses(frame: Frame) -> tuple[str, ...]:
    """Say in words what of a drawing could not be kept."""
    share = sum(map(len, fit_quality(frame).lost)) / CURVE_POINTS
    if not share:
        return ()
    if frame.method == "slide":
        cause = "an analytic curve cannot wind clockwise, nor reach far into a thin limb"
    else:
        cause = "the slide method comes closer"
    return (f"{max(1, round(100 * share))} % of the outline was lost: {cause}",)


def frame_at(preset: Preset, place: float) -> Frame:
    """Return the curve at a place from 0 (the first frame) to 1 (the last)."""
    position = preset.position_of(place)
    first = preset.frames[int(position)]
    share = position % 1
    if not share:
        return first
    second = preset.frames[int(position) + 1]
    return Frame(
        between(first.harmonics, second.harmonics, share), first.centre + share * (second.centre - first.centre)
    )


def trace_in_place_of(frame: Frame, other: Frame) -> Points:
    """Return another frame's curve, moved and scaled to lie where this one does."""
    return in_place_of(frame, other.trace)


def in_place_of(frame: Frame, curve: Points) -> Points:
    wanted_middle, wanted_extent = _box_of_frame(frame)
    middle, own_extent = _box_of(curve)
    return wanted_middle + (curve - middle) * (wanted_extent / max(own_extent, LEAST_SIZE))


def _box_of(curve: Points) -> tuple[complex, float]:
    """Return the middle and the diagonal of the bounding box."""
    low = complex(curve.real.min(), curve.imag.min())
    high = complex(curve.real.max(), curve.imag.max())
    return (low + high) / 2, abs(high - low)


@lru_cache(maxsize=2)
def _box_of_frame(frame: Frame) -> tuple[complex, float]:
    return _box_of(frame.curve)


def representative_frame(preset: Preset) -> Frame:
    """Return the frame that stands for a preset: the most heard if they are timed, else the least like a circle."""
    if len(preset.frames) == 1:
        return preset.frames[0]
    if preset.spacing:
        durations = np.gradient(preset.spacing)
        powers = [frame.size**2 for frame in preset.frames]
        return preset.frames[int(np.argmax(durations * powers))]
    return max(preset.frames, key=lambda frame: frame.size**2 - abs(frame.harmonics[0]) ** 2)


def held_level(preset: Preset, place: float) -> float:
    """Return the share of its full level that a held note is sure to keep at a place among the frames."""
    if preset.instrument:  # its recordings may die away by themselves
        return 0.0
    sizes = [frame.size for frame in preset.frames]
    return preset.values["envelope.sustain"] * float(np.interp(place, preset.places, sizes)) / (max(sizes) or 1)


def farthest_coordinate(frame: Frame) -> float:
    """Return the largest number that a file would hold of the frame."""
    outline = () if frame.outline is None else frame.outline
    return float(np.abs(np.concatenate((frame.harmonics, [frame.centre], outline)).view(float)).max())


def strongest_level(frame: Frame) -> float:
    return float(np.abs(frame.harmonics).max()) or 1.0


def harmonic_levels_db(frame: Frame, reference: float) -> Reals:
    with np.errstate(divide="ignore"):  # a quotient could overflow, as frames may differ in size without limit
        return np.maximum(20 * (np.log10(np.abs(frame.harmonics)) - math.log10(reference)), FLOOR_DB)


def waveform(frame: Frame) -> Reals:
    """Return one cycle of the sound, with a peak of 1."""
    wave = (frame.curve - frame.centre).real
    return wave / (np.abs(wave).max() or 1)


def wave_picture(frame: Frame) -> Points:
    """Return the waveform as a closed figure over its baseline."""
    wave = waveform(frame)
    return np.concatenate(([0], np.linspace(0, 3, len(wave)) + 1j * wave, [3]))


def falling_curve(points: int) -> list[tuple[float, float]]:
    """Return the shape of a decay or release, as pairs of progress and level."""
    return [(i / (points - 1), fall(i / (points - 1))) for i in range(points)]
