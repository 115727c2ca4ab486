"""What the window and the plots show of a preset."""

import math

import numpy as np

from closynth.patch.preset import Frame
from dsp.arrays import Reals
from dsp.envelope import fall

FLOOR_DB = -200.0


def harmonic_levels_db(frame: Frame) -> Reals:
    """Return each harmonic's level against the strongest."""
    levels = np.abs(frame.harmonics)
    return 20 * np.log10(np.maximum(levels / (levels.max() or 1), 10 ** (FLOOR_DB / 20)))


def waveform(frame: Frame) -> Reals:
    """Return one cycle of the sound, with a peak of 1."""
    wave = (frame.curve - frame.centre).real
    return wave / (np.abs(wave).max() or 1)


def falling_curve(points: int) -> list[tuple[float, float]]:
    """Return the shape of a decay or release, as pairs of progress and level."""
    return [(i / (points - 1), fall(i / (points - 1))) for i in range(points)]


def describe_share(share: float) -> str:
    """Return a share of energy in per cent and in dB."""
    if share < 1e-9:
        return "none"
    percent = f"{100 * share:.{2 if share < 0.1 else 1}f}" if share >= 1e-4 else "< 0.01"
    return f"{percent} % ({10 * math.log10(share):.0f} dB)".replace("-", "−")
