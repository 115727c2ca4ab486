"""The two passes beside the paper's way, the entropy at every sample: what the shortlist loses, and what it saves."""

import time

import numba
import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import maximum_filter1d

from benchmarks.table import print_head, print_row
from dsp.lost_samples import find_faults
from tests.support.damage import STEP, damaged, discovery_rate, places, rounded, sine
from tests.support.marks import ranking_marks
from tests.support.rig import CORPUS

D = 253
REPAIRED_WINDOW = np.cos(np.pi * np.arange(-D, D + 1) / (2 * D + 1)) ** 2
RECEIVED_WINDOW = np.cos(np.pi * np.arange(0.5 - D, D) / (2 * D + 1)) ** 2
EPSILON = REPAIRED_WINDOW @ REPAIRED_WINDOW / 12
SHARES = np.r_[1, np.full(255, 2), 1] / 512
TURN = np.exp(2j * np.pi * np.arange(257) * D / 512)  # after this, the lost value adds to the real parts alone


@numba.njit(fastmath=True, error_model="numpy")
def descend(real, rest, first_powers):
    """Add the best value to each row of real parts. The first step is weighted by the received spectrum."""
    for n in range(len(real)):
        for step in range(6):
            pull = 0.0
            total = 0.0
            for k in range(257):
                weight = SHARES[k] / (real[n, k] ** 2 + rest[n, k] if step > 0 else first_powers[n, k])
                pull += weight * real[n, k]
                total += weight
            for k in range(257):
                real[n, k] -= pull / total


def scores_everywhere(y):
    scores = np.full(len(y), -np.inf)
    stretches = sliding_window_view(y, 2 * D)
    for start in range(0, len(stretches), 64):
        rows = stretches[start : start + 64]
        received = np.fft.rfft(rows * RECEIVED_WINDOW, 512)
        repaired = np.fft.rfft(np.insert(rows, D, 0, axis=1) * REPAIRED_WINDOW, 512) * TURN
        powers = received.real**2 + received.imag**2 + EPSILON
        real = repaired.real.copy()
        rest = repaired.imag**2 + EPSILON
        descend(real, rest, powers)
        scores[start + D :][: len(rows)] = np.log(powers / (real**2 + rest)) @ SHARES
    return scores


def timed(job, *given):
    start_s = time.process_time()
    return job(*given), time.process_time() - start_s


if __name__ == "__main__":
    # Both are compiled before they are timed.
    scores_everywhere(np.ones(600))
    find_faults(damaged(sine(0.1), [2000])[0])
    paths = sorted((CORPUS / "recordings").glob("*.flac")) + sorted((CORPUS / "notes").glob("*.flac"))[::6]
    print_head("Clip", "R_d, two passes", "R_d, every sample")
    results = []
    for path in paths:
        sound, rate_hz = soundfile.read(path, always_2d=True)
        sound = rounded(sound[: 6 * rate_hz, 0])
        received, truth = damaged(sound, places(sound, 1, rate_hz))
        scores, full_s = timed(scores_everywhere, received[:, 0] / STEP)
        peaks = np.flatnonzero((scores == maximum_filter1d(scores, 2 * D + 1)) & (scores > 0))
        rates = ranking_marks(sound, 1, rate_hz)[0], discovery_rate(peaks, scores[peaks], truth)
        results.append((*rates, timed(find_faults, received)[1], full_s, len(sound) / rate_hz))
        print_row(path.stem, *(f"{rate:.2f}" for rate in rates))
    fast, full, fast_s, full_s, seconds = np.transpose(results)
    print_row(f"**mean of {len(paths)}**", f"{fast.mean():.3f}", f"{full.mean():.3f}")
    print(f"\nWorst clip: {(fast - full).min():+.2f}")
    ours = seconds.sum() / fast_s.sum()
    theirs = seconds.sum() / full_s.sum()
    print(f"Times real time: two passes {ours:.0f}, every sample {theirs:.1f}; the ratio is {ours / theirs:.0f}")
