"""Following a test tone's phase, which shows a slip even after a converter or a room has smoothed its corner."""

from dataclasses import dataclass

import numpy as np

from dsp.arrays import Flags, Points, Reals
from dsp.runs import runs_of

_HOP_S = 0.02
_FADE_HOPS = 5
_LEAST_TONAL_HOPS = 25
_LEAST_SLIP_SAMPLES = 0.4
_LEAST_SLIP_DEVIATIONS = 7
_DEVIATION_PER_MEDIAN = 1.48
"""For normal noise, the standard deviation over the median absolute one."""


@dataclass(frozen=True)
class Slip:
    start: int
    end: int
    samples: float | None
    """By how many the tone jumped ahead, within half a cycle either way; None if its level gave way."""


@dataclass(frozen=True)
class ToneTrack:
    """Positions are in samples. The tone is steady from `start` to `end`."""

    start: int
    end: int
    drift_ppm: float
    slips: tuple[Slip, ...]
    jitter_samples: float
    """The usual error of a slip's size."""


class ToneFollower:
    """Keeps one complex amplitude for each hop, so hours of sound fit."""

    def __init__(self, frequency_hz: float, rate_hz: int) -> None:
        self.hop = round(_HOP_S * rate_hz)
        self._radians_per_sample = 2 * np.pi * frequency_hz / rate_hz
        window = np.hanning(self.hop)
        self._kernel = 2 * window / window.sum() * np.exp(-1j * self._radians_per_sample * np.arange(self.hop))
        self._unfinished_hop: Reals = np.zeros(0)
        self._amplitudes: list[Points] = [np.zeros(0, complex)]
        self._is_tonal: list[Flags] = [np.zeros(0, bool)]

    def tones_of(self, hops: Reals) -> tuple[Points, Flags]:
        """Return each row's amplitude at the frequency, and whether that is most of its power."""
        centred = hops - hops.mean(axis=1, keepdims=True)  # a little of an offset would leak through the window
        amplitudes = centred @ self._kernel.real + 1j * (centred @ self._kernel.imag)
        return amplitudes, np.abs(amplitudes) ** 2 > hops.var(axis=1) + 1e-14

    def feed(self, samples: Reals) -> None:
        samples = np.concatenate((self._unfinished_hop, samples))
        in_whole_hops = len(samples) // self.hop * self.hop
        amplitudes, is_tonal = self.tones_of(samples[:in_whole_hops].reshape(-1, self.hop))
        self._amplitudes.append(amplitudes)
        self._is_tonal.append(is_tonal)
        self._unfinished_hop = samples[in_whole_hops:]

    def track(self) -> ToneTrack | None:
        """Return what the tone has done so far, or None if there was too little of it."""
        amplitudes = np.concatenate(self._amplitudes)
        is_tonal = np.concatenate(self._is_tonal)
        # Kept joined, so that asking again is quick.
        self._amplitudes = [amplitudes]
        self._is_tonal = [is_tonal]
        if np.count_nonzero(is_tonal) < _LEAST_TONAL_HOPS:
            return None
        is_loud = np.abs(amplitudes) > 0.5 * np.median(np.abs(amplitudes[is_tonal]))
        heard = np.flatnonzero(is_loud & is_tonal)
        start = int(heard[0]) + _FADE_HOPS
        end = int(heard[-1]) + 1 - _FADE_HOPS
        if end - start < 3:
            return None
        return self._track_of(amplitudes[start:end], is_loud[start:end], start)

    def _track_of(self, amplitudes: Points, is_loud: Flags, first_hop: int) -> ToneTrack:
        # Each hop is paired with the next but one, so that one pair always has a whole jump between its members.
        undo_two_hops = np.exp(-2j * self._radians_per_sample * self.hop)
        samples_ahead = np.angle(amplitudes[2:] * amplitudes[:-2].conj() * undo_two_hops) / self._radians_per_sample
        usually_ahead = np.median(samples_ahead)
        jumps = samples_ahead - usually_ahead
        jitter = _DEVIATION_PER_MEDIAN * float(np.median(np.abs(jumps)))
        has_faded = ~(is_loud[:-2] & is_loud[1:-1] & is_loud[2:])
        has_jumped = np.abs(jumps) > max(_LEAST_SLIP_SAMPLES, _LEAST_SLIP_DEVIATIONS * jitter)
        is_disturbed = has_faded | has_jumped

        def position_of(hop: int) -> int:
            return (first_hop + int(hop)) * self.hop

        slips = []
        for run in runs_of(np.flatnonzero(is_disturbed), longest_step=2):
            # Each jump is counted by two pairs. Those beside the run hold what was too small to stand out.
            jump = float(np.sum(jumps[max(0, run[0] - 1) : run[-1] + 2]) / 2)
            slips.append(Slip(position_of(run[0]), position_of(run[-1] + 3), None if has_faded[run].any() else jump))

        padded = np.pad(is_disturbed, 1)
        is_calm = ~(padded[:-2] | padded[1:-1] | padded[2:])
        calmly_ahead = samples_ahead[is_calm].mean() if is_calm.any() else usually_ahead
        drift = -float(calmly_ahead) / (2 * self.hop)
        return ToneTrack(position_of(0), position_of(len(amplitudes)), 1e6 * drift, tuple(slips), jitter)
