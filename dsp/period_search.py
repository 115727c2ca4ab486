"""Where a sound repeats itself: the search that PICOLA makes before each splice.

Places are frames of a `Tape`. Nothing here checks bounds: callers keep every target inside the tape.
"""

import math
from typing import NamedTuple

import numpy as np

from dsp.arrays import Reals, Samples
from dsp.compiled import batch, realtime

Match = tuple[float, float]
"""A jump in frames, and its mismatch."""

_VECTOR = 32  # a loop's odd samples cost more than all the others
_GOOD_ENOUGH = 0.02
"""Below this mismatch, nearness counts for more than a still better match."""


class Tape(NamedTuple):
    """The part of a sound that is in memory."""

    samples: Reals
    """Interleaved, so that one loop sums the differences of all channels."""
    coarse: Samples
    """The same, with one frame for every `step`."""
    channels: int
    step: int
    start: int
    """The place of the sound's first frame, which is negative once that has been dropped."""
    end: int
    most_window: int


@batch
def decimate(samples: Reals, coarse: Samples, channels: int, step: int) -> None:
    for frame in range(len(coarse) // channels):
        for channel in range(channels):
            total = 0.0
            for i in range(step):
                total += samples[np.uint64((frame * step + i) * channels + channel)]
            coarse[np.uint64(frame * channels + channel)] = total / step


@batch
def _difference(samples: Reals | Samples, one: int, other: int, count: int) -> float:
    apart = together = samples.dtype.type(0)
    for i in range(count):
        a, b = samples[np.uint64(one + i)], samples[np.uint64(other + i)]  # unsigned, or the loop is not vectorised
        apart += (a - b) * (a - b)
        together += (a + b) * (a + b)
    return 2 * np.float64(apart) / np.float64(apart + together) if apart > 0 else 0.0


@realtime
def mismatch(tape: Tape, at: int, target: int, frames: int) -> float:
    """Return 0 for stretches that are equal or silent, 1 for unrelated ones and 2 for opposite ones."""
    return _difference(tape.samples, at * tape.channels, target * tape.channels, frames * tape.channels)


@realtime
def _fitted(start: int, end: int, one: int, other: int, frames: int) -> tuple[int, int]:
    """Return how far two stretches must move back to fit between start and end, and how long they can be."""
    back = max(0, min(max(one, other) + frames - end, min(one, other) - start))
    return back, min(frames, end - max(one, other) + back)


@realtime
def search_coarsely(tape: Tape, at: int, nearest: int, furthest: int, window: int, patience: int) -> tuple[int, float]:
    """Return the best dip of the mismatch, and how low it might go between coarse frames.

    A dip that is `patience` frames further must be twice as deep.
    Neighbouring stretches are as long as they are apart, but at least `window` frames.
    """
    step, channels = tape.step, tape.channels
    direction, here, pace = 1 if furthest >= nearest else -1, at // step, step / patience
    first = here + (nearest - at) // step
    least, most, start, end = window // step, tape.most_window // step, tape.start // step, tape.end // step
    best, best_depth, best_score, before, last = nearest, 2.0, 1e30, 0.0, 0.0
    for k in range(abs(furthest - nearest) // step + 1):
        there, penalty = first + direction * k, 1 + k * pace
        if _GOOD_ENOUGH * penalty > best_score:
            break
        back, frames = _fitted(start, end, here, there, max(least, min(abs(there - here), most)))
        count = frames * channels & -_VECTOR or frames * channels
        now = _difference(tape.coarse, (here - back) * channels, (there - back) * channels, count)
        if k > 1 and before > last <= now:
            depth = max(0.0, last - (before - now) ** 2 / (8 * (before - 2 * last + now)))
            if (depth + _GOOD_ENOUGH) * penalty < best_score:
                best, best_depth = at + (there - direction - here) * step, 2 * last - (before + now) / 2
                best_score = (depth + _GOOD_ENOUGH) * penalty
        before, last = last, now
    return best, best_depth


@realtime
def search_finely(tape: Tape, at: int, guess: int, bounds: tuple[int, int], reach: int, window: int) -> Match:
    """Return the jump, with its fraction, to the best target within `reach` of the guess, and the mismatch there."""
    low, high, slack = min(bounds), max(bounds), 2 * tape.step + 1
    guess = min(max(guess, low), high)
    back, frames = _fitted(tape.start + slack, tape.end - slack, at, guess, window)
    at, guess, low, high = at - back, guess - back, low - back, high - back
    best, least = guess, 3.0
    for target in range(max(low, guess - reach), min(high, guess + reach) + 1):
        now = mismatch(tape, at, target, frames)
        if now < least or (now == least and target == guess):
            best, least = target, now
    # The bottom of the dip may lie just out of reach.
    left, right = mismatch(tape, at, best - 1, frames), mismatch(tape, at, best + 1, frames)
    while left < least and best > max(low, guess - 2 * tape.step):
        best, least, right = best - 1, left, least
        left = mismatch(tape, at, best - 1, frames)
    while right < least and best < min(high, guess + 2 * tape.step):
        best, least, left = best + 1, right, least
        right = mismatch(tape, at, best + 1, frames)
    bend = (left + right - 2 * least) / (2 - 2 * least)
    if not (0 < least < 0.5 and least <= min(left, right) and 1e-12 < bend < 2):
        return float(best - at), least
    # A cosine through the three correlations is exact for a sine of any pitch, which a parabola is not.
    turn = math.acos(1 - bend)
    angle = math.atan((left - right) / (2 * (1 - least) * math.sin(turn)))
    return best - at + min(0.5, max(-0.5, angle / turn)), max(0.0, 1 - (1 - least) / math.cos(angle))
