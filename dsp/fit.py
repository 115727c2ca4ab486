"""From an outline to harmonics: choose a timing along it, then project."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dsp.analytic import CURVE_POINTS, curve_of, harmonics_of, negative_share, resample
from dsp.arrays import Points, Reals
from dsp.outline import counter_clockwise, points_at

METHODS = ("a", "b", "none")

_MOST_SEARCH_POINTS = 256
_UNSEEN_SHARE = 10**-2.5
_ALREADY_ANALYTIC = 1e-10
# Widths of the Gaussians tried on a timing, in steps of the points that it was found on.
_SMOOTHING_STEPS = (0.5, 1.0, 2.0, 4.0)
_STRENGTHS = (1.0, 0.8, 0.6, 0.4, 0.25, 0.15, 0.08, 0.04, 0.02)
# Greedy steps jump. A new timing may change the curve by at most so many times the energy that it
# saves from projection, and the energy by which the outline has moved since the last fit.
_MOST_CHANGE_PER_GAIN = 60.0
_MOST_CHANGE_PER_MOVE = 10.0
_REAL_GAIN = 0.6

_EVEN = np.arange(CURVE_POINTS) / CURVE_POINTS


@dataclass(frozen=True)
class Fit:
    """An analytic curve that follows an outline."""

    centre: complex
    harmonics: Points
    timing: Reals
    """Where on the outline, in turns, each of the curve's points comes from."""
    retimed: Points
    """The outline at that timing, before projection."""
    costs: Reals
    """For methods A and B, the cost per unit of energy after 0, 1, 2, … insertions."""

    @property
    def curve(self) -> Points:
        return curve_of(self.harmonics, self.centre)

    @property
    def negative_share(self) -> float:
        """The share of the energy that projection still had to remove."""
        return negative_share(self.retimed)


def fit_outline(
    outline: ArrayLike,
    method: str = "b",
    *,
    points: int = 64,
    insertions: int = 100,
    before: tuple[Points, Reals | None] | None = None,
) -> Fit:
    """Fit a dense outline, of CURVE_POINTS points at equal steps of time, in either direction.

    `method` is "a", "b", or "none" for projection alone. A and B search on `points` points, doubled
    up to 256 while they miss detail. An analytic outline comes back unchanged. During a drag, pass the
    last outline and its timing (None for its own) as `before`: a small move then makes a small change.
    """
    given = np.asarray(outline, dtype=np.complex128)
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if given.shape != (CURVE_POINTS,) or not np.isfinite(given).all():
        raise ValueError(f"an outline must have {CURVE_POINTS} finite points; see dense_outline")
    dense = counter_clockwise(given)
    if method == "none" or negative_share(dense) < _ALREADY_ANALYTIC:
        return Fit(*harmonics_of(dense), _EVEN, dense, np.zeros(0))

    from dsp.insertion import insert_midpoints  # loads numba, which projection does without

    centred = dense - dense.mean()
    run = insert_midpoints(resample(centred, _enough_points(centred, points)), method, insertions)
    fine = resample(dense, 8 * CURVE_POINTS)
    goal = _smooth_timing(fine, run.turns_at(int(np.argmin(run.relative_costs))))
    start, most_change = _EVEN, np.inf
    if before is not None:
        start = _EVEN if before[1] is None else before[1]
        most_change = _MOST_CHANGE_PER_MOVE * float(np.var(given - before[0]))
    timing = _approach(fine, start, goal, most_change)
    retimed = points_at(fine, timing)
    return Fit(*harmonics_of(retimed), timing, retimed, run.relative_costs)


def _enough_points(centred: Points, points: int) -> int:
    power = np.abs(np.fft.fft(centred)) ** 2
    while 2 * points <= _MOST_SEARCH_POINTS and power[points // 2 : -(points // 2)].sum() > _UNSEEN_SHARE * power.sum():
        points *= 2
    return points


def _smooth_timing(fine: Points, turns: Reals) -> Reals:
    """Spread a timing found on few points over the dense curve."""
    lead = np.interp(_EVEN, np.linspace(0, 1, len(turns) + 1), np.append(turns, 1.0)) - _EVEN
    # Start the clock so that the mean lead is zero: old and new sound then crossfade in phase.
    frequency = np.arange(CURVE_POINTS // 2 + 1)
    spectrum = np.fft.rfft(lead - lead.mean()) * np.exp(-2j * np.pi * frequency * lead.mean())
    # An insertion halves the speed at a stroke. Between the search points that would buzz.
    bells = (np.exp(-2 * (np.pi * frequency * steps / len(turns)) ** 2) for steps in _SMOOTHING_STEPS)
    timings = (_EVEN + np.fft.irfft(spectrum * bell) for bell in bells)
    return min(timings, key=lambda timing: negative_share(points_at(fine, timing)))


def _approach(fine: Points, start: Reals, goal: Reals, most_change: float) -> Reals:
    """Go from one timing towards another as far as it pays on the dense curve."""
    at_start = points_at(fine, start)
    start_cost, energy = negative_share(at_start), float(np.var(at_start))
    # On a rich timbre the way to a far better timing leads uphill first.
    goal_cost = negative_share(points_at(fine, goal))
    uphill_pays = most_change < np.inf and goal_cost < _REAL_GAIN * start_cost
    best, lowest = start, start_cost
    for strength in _STRENGTHS:
        timing = start + strength * (goal - start)
        trial = points_at(fine, timing)
        cost = goal_cost if uphill_pays else negative_share(trial)
        allowed = min(most_change, _MOST_CHANGE_PER_GAIN * (start_cost - cost) * energy)
        if cost < lowest and np.var(trial - at_start) <= allowed:
            best, lowest = timing, cost
        elif best is not start:
            break
    return best
