"""The detector's speed by criterion, and the whole command's time and memory on up to an hour. Linux or macOS."""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.repair import RECORDINGS
from benchmarks.table import print_head, print_row
from benchmarks.timing import side_by_side
from dsp.lost_samples import find_faults
from dsp.lost_samples.criteria import CRITERIA
from tests.support.damage import RATE_HZ, damaged, recording, rounded
from tests.support.rig import COMMAND, CORPUS

ROUNDS = 3
# A child's peak memory starts from its parent's, so a small process stands between.
MEASURE = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))"""


def medley(channels):
    """A minute of the corpus's recordings, with a loss every second."""
    clips = [recording(CORPUS, name)[0] for name in RECORDINGS]
    sound = np.concatenate([clip[:, :channels] for clip in clips if clip.shape[1] >= channels])
    return damaged(np.resize(sound, (60 * RATE_HZ, channels)), np.arange(1, 60) * RATE_HZ)[0]


def square_wave():
    """Five seconds of 1 kHz, not band-limited. Every edge looks like a fault, and is examined."""
    return rounded(0.5 * np.sign(1000 * np.arange(5 * RATE_HZ) / RATE_HZ % 1 - 0.5))


def print_searches(sounds):
    print_head("Times real time", *sounds)
    for criterion in CRITERIA:
        jobs = {name: partial(find_faults, sound, criterion=criterion) for name, sound in sounds.items()}
        times_s = side_by_side(jobs, ROUNDS, time.process_time)
        print_row(criterion, *(f"{len(sounds[name]) / RATE_HZ / np.median(times_s[name]):.0f}" for name in sounds))


def print_commands(minute):
    print_head("Minutes of mono, with -o", "CPU seconds", "Times real time", "Peak memory, MB")
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "in.wav")
        output = Path(folder, "out.wav")
        for minutes in (1, 10, 60):
            with soundfile.SoundFile(source, "w", RATE_HZ, 1, "PCM_16") as file:
                for _ in range(minutes):
                    file.write(np.rint(minute * 2**15).astype(np.int16))
            words = [sys.executable, "-c", MEASURE, *COMMAND, "repair", source, "-o", output, "--force"]
            cpu_s, megabytes = map(float, subprocess.check_output(words).split())
            print_row(minutes, f"{cpu_s:.1f}", f"{60 * minutes / cpu_s:.0f}", f"{megabytes:.0f}")


if __name__ == "__main__":
    mono = medley(1)
    print_searches({"Mono": mono, "Stereo": medley(2), "A raw square wave": square_wave()})
    print_commands(mono)
