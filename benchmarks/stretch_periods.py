"""The paper's experiment, time against the periods in a splice, and what it left open: quality against them.

python -m benchmarks.stretch_periods [speed|quality]
"""

import sys
import time

import numpy as np
import soundfile
import soxr

from benchmarks.table import print_head, print_row
from dsp.picola import Stretcher, stretch
from tests.support.rig import CORPUS
from tests.support.stretching import spectral_error_db

PERIODS = (1, 2, 3, 4, 5, None)
NAMES = tuple(f"N = {periods}" if periods else "Automatic" for periods in PERIODS)
RATIOS = (0.25, 0.5, 0.75, 1.5, 2, 4)
MATERIALS = ("speech_male", "speech_female", "sax_phrase", "guitar", "orchestra", "drums_tabla", "jazz_vibe_ace_lossy")
SECONDS = 20
ROUNDS = 9


def recordings():
    paths = sorted((CORPUS / "recordings").glob("*.flac"))
    if not paths:
        raise SystemExit(f"There are no recordings in {CORPUS}; CLOSYNTH_CORPUS can name the corpus's folder.")
    return {path.stem: soundfile.read(path, always_2d=True) for path in paths}


def parts_asked_for():
    if sys.argv[1:] not in ([], ["speed"], ["quality"]):
        raise SystemExit('Give "speed", "quality", or nothing for both.')
    return sys.argv[1:] or ["speed", "quality"]


def print_times(title, recording, rate_hz, ratio):
    """As in the paper, on 20 s of mono."""
    sound = np.resize(soxr.resample(recording[0].mean(axis=1), recording[1], rate_hz), SECONDS * rate_hz)
    blocks = np.array_split(sound[:, None], len(sound) // 2**15)
    splices = {}
    times_s = np.zeros((ROUNDS, len(PERIODS)))
    for turn, column in np.ndindex(times_s.shape):
        start_s = time.process_time()
        stretcher = Stretcher(rate_hz, 1, ratio, PERIODS[column])
        for block in blocks:
            stretcher.feed(block)
        stretcher.finish()
        times_s[turn, column] = time.process_time() - start_s
        splices[PERIODS[column]] = stretcher.splices
    first_s, *others_s = times_s.min(axis=0)
    shares = (*(each_s / first_s for each_s in others_s), splices[5] / splices[1], splices[None] / splices[1])
    print_row(title, f"{1e3 * first_s:.1f}", *(f"{share:.2f}" for share in shares))


def print_speeds(sounds):
    print_head("Case", "N = 1, ms", *NAMES[1:], "Splices, N = 5", "Splices, automatic")
    for ratio in (0.1, 0.5, 1.5, 2, 10):
        print_times(f"Ratio {ratio}", sounds["orchestra"], 44_100, ratio)
    for rate_hz in (8000, 22_050, 96_000):
        print_times(f"{rate_hz / 1000:g} kHz", sounds["orchestra"], rate_hz, 1.5)
    for name in MATERIALS:
        print_times(name, sounds[name], 44_100, 1.5)
    print_times("1 kHz sine", (np.sin(np.arange(48_000) * np.pi / 24)[:, None] / 2, 48_000), 44_100, 1.5)


def print_qualities(sounds):
    errors_db = np.array(
        [
            [[spectral_error_db(sound, stretch(sound, hz, ratio, n), hz) for n in PERIODS] for ratio in RATIOS]
            for sound, hz in sounds.values()
        ]
    )
    print_head("Spectral error, dB", *NAMES)
    for ratio, row in zip(RATIOS, errors_db.mean(axis=0), strict=True):
        print_row(f"Ratio {ratio}", *(f"{error:.1f}" for error in row))
    for name, row in zip(sounds, errors_db.mean(axis=1), strict=True):
        print_row(name, *(f"{error:.1f}" for error in row))


if __name__ == "__main__":
    for part in parts_asked_for():
        {"speed": print_speeds, "quality": print_qualities}[part](recordings())
