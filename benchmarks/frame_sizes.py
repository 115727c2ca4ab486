"""How often the frame size of an untagged wavetable is guessed right, and a recording is taken for a table.

The tables are made of the corpus's banks and cycles. With --fit, print new weights for dsp/frame_size.py. They are
fitted to the tables made of every second bank and cycle, and the figures are those of the others.
"""

import sys
from collections import defaultdict

import numpy as np
import soundfile
from scipy.optimize import minimize
from scipy.signal import resample
from scipy.special import log_softmax

from benchmarks.table import print_table
from dsp import frame_size
from tests.support.rig import CORPUS

SHAPES = [(2, 2048), (3, 2048), (4, 2048), (8, 2048), (16, 2048), (64, 2048), (5, 1024), (16, 1024), (16, 512)]
SHAPES += [(4, 256), (8, 256), (16, 256), (32, 256), (12, 600), (4, 4096), (32, 128)]
"""Frames, and samples in each."""


def sounds(pattern, half):
    return [soundfile.read(path, always_2d=True)[0][:, 0] for path in sorted(CORPUS.glob(pattern))[half::2]]


def classic_wave(random, size):
    """A sine, a triangle, a saw or a pulse, in any of the usual phases."""
    turn = (np.arange(size) / size + random.choice([0, 0, 0.25, 0.5])) % 1
    waves = [np.sin(2 * np.pi * turn), 1 - 4 * np.abs((turn + 0.25) % 1 - 0.5), 2 * turn - 1, 1 - 2 * turn]
    waves += [np.sign(width - turn) for width in (0.5, 0.25, 0.1)]
    waves.append(sum(random.random() * np.sin(2 * np.pi * k * turn) for k in (1, 2, 3, 4, 6, 8)))
    return waves[random.integers(len(waves))]


def swept_waves(random, count, size):
    """A pulse width, a hard sync, a depth of FM or a number of harmonics that grows from frame to frame."""
    turn = np.arange(size) / size
    depths = random.uniform(0.3, 1) * np.linspace(0, 1, count)[:, None]
    sweeps = [
        np.sign(0.5 - 0.47 * depths - turn),
        turn * (1 + 6 * depths) % 1 - 0.5,
        np.sin(2 * np.pi * turn + 8 * depths * np.sin(2 * np.pi * random.integers(1, 5) * turn)),
        np.cumsum([np.sin(2 * np.pi * k * turn) / k for k in range(1, count + 1)], axis=0),
    ]
    return sweeps[random.integers(len(sweeps))]


def tables(half):
    """Give the kind, the frames, and whether the file would be in WaveEdit's format."""
    random = np.random.default_rng(half)
    banks = [bank.reshape(64, 256) for bank in sounds("banks/*", half)]
    cycles = sounds("cycles/AKWF*", half)
    # Frames whose end joins their beginning were made as cycles. The others are pieces of a recording.
    made = [bank for bank in banks if np.median(abs(bank[:, 0] - bank[:, -1])) < 3 * np.abs(np.diff(bank)).mean()]
    for bank in banks:
        yield "Bank", bank, True
        yield "Bank, saved again in another format", bank, False
    for bank in made:
        for count, size in random.permutation(SHAPES)[:5]:
            first = random.integers(65 - count)
            yield (
                "Part of a bank, at another size",
                resample(bank[first : first + count], size, axis=1),
                random.random() < 0.5,
            )
        for size in (256, 1024, 2048, 2048, 4096):
            yield "Single cycle", resample(bank[random.integers(64)], size)[None], True

    def wave(size):
        return (
            resample(cycles[random.integers(len(cycles))], size)
            if random.random() < 0.6
            else classic_wave(random, size)
        )

    for count, size in SHAPES * 12:
        shares = np.linspace(0, 1, count)[:, None]
        yield "Morph between two waves", (1 - shares) * wave(size) + shares * wave(size), True
        yield "Sweep of a setting", swept_waves(random, count, size), True
        yield "Unrelated waves", np.array([wave(size) for _ in range(count)]), True
    for count in (2, 3, 4, 4, 5, 6, 7, 8) * 25:
        yield "Basic shapes", np.array([classic_wave(random, 2048) for _ in range(count)]), True
    for size in (256, 512, 600, 1024, 2048, 2048, 2048, 4096) * 25:
        yield "Single cycle", wave(size)[None], True


def as_written(frames):
    return np.rint(32_000 * frames.ravel() / (np.abs(frames).max() or 1)) / 2**15


def fit():
    cases = []
    for kind, frames, _ in tables(0):
        if kind == "Bank":  # it comes twice
            continue
        cuttings = frame_size.cuttings_of(as_written(frames))
        cases.append(([each.signs() for each in cuttings], [each.size for each in cuttings].index(frames.shape[1])))
    names = list(dict.fromkeys(name for signs, _ in cases for each in signs for name in each))
    values = np.zeros((len(cases), 10, len(names)))
    absent = np.full(values.shape[:2], -1e3)
    for row, (signs, _) in enumerate(cases):
        values[row, : len(signs)] = [[each.get(name, 0) for name in names] for each in signs]
        absent[row, : len(signs)] = 0
    right = [index for _, index in cases]

    def cost(weights):
        return (
            -log_softmax(values @ weights + absent, axis=1)[range(len(cases)), right].sum() + 0.01 * weights @ weights
        )

    weights = minimize(cost, np.zeros(len(names))).x
    frame_size.WEIGHTS.update(zip(names, weights.round(1).tolist(), strict=True))
    print("WEIGHTS =", frame_size.WEIGHTS)


def main():
    if "--fit" in sys.argv:
        fit()
    counts = defaultdict(lambda: np.zeros(4, int))
    for kind, frames, is_bank_format in tables(1):
        guess = frame_size.guess_frame_size(as_written(frames), is_written_as_a_bank=is_bank_format)
        size = frames.shape[1]
        is_taken = guess.is_no_recording or frames.size <= 4096 or frames.size == frame_size.BANK_SAMPLES
        counts[kind] += (1, guess.sizes[:1] == (size,), size in guess.sizes, is_taken)
    for sound in [*sounds("notes/*.flac", 1), *sounds("recordings/*.flac", 1), *sounds("instruments/*/*.flac", 1)]:
        for count in (8192, 21 * 2048, 2**15, 301 * 256):
            if len(sound) >= count:
                counts["Recording, cut to whole frames"] += (
                    1,
                    0,
                    0,
                    frame_size.guess_frame_size(sound[:count]).is_no_recording,
                )
    head = ["Kind", "Files", "Size right", "Right or offered", "Taken for a table"]
    print_table(head, [[kind, *row] for kind, row in counts.items()])


if __name__ == "__main__":
    main()
