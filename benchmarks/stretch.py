"""`closynth stretch` beside Sonic and SoundTouch: whole commands, from a 16-bit WAV file to another.

python -m benchmarks.stretch [speed|quality]
"""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from itertools import product
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.stretch_periods import RATIOS, parts_asked_for, recordings
from benchmarks.table import print_head, print_row
from closynth.tools.stretch import stretch_recording
from tests.support.rig import COMMAND, ROOT
from tests.support.stretching import spectral_error_db

SECONDS = 300
ROUNDS = 5
TIMED = tuple(product(("speech_male", "speech_male_16k_lossy", "jazz_vibe_ace_lossy"), (0.5, 1.5)))
DELAYS_S = (-0.02, -0.01, 0, 0.01, 0.02)
PEERS = {
    "Sonic": lambda source, output, ratio: ["sonic", "-s", f"{1 / ratio}", source, output],
    "SoundTouch": lambda source, output, ratio: ["soundstretch", source, output, f"-tempo={100 / ratio - 100}"],
}
TOOLS = {"CloSynth": lambda source, output, ratio: [*COMMAND, "stretch", source, output, "--ratio", ratio], **PEERS}
# Python's start-up takes longer than the work and varies more, so it is left out by the process's own clock.
WITHOUT_START_UP = """
import sys, time
from closynth.tools.stretch import stretch_recording
short, source, output, ratio = sys.argv[1:]
stretch_recording(short, output, float(ratio), force=True)
start_s = time.process_time()
stretch_recording(source, output, float(ratio), force=True)
print(time.process_time() - start_s)
"""


def run(command, env=None):
    """Return a process's CPU seconds, and what it printed."""
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | (env or {})
    Path("out.wav").unlink(missing_ok=True)
    words = list(map(str, command))
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = status
    if status:
        raise SystemExit(f"{words[0]} failed")
    return usage.ru_utime + usage.ru_stime, printed


def print_speeds(sounds):
    titles = (*(f"{name}, s" for name in TOOLS), *(f"{name} / CloSynth" for name in PEERS))
    print_head(f"{SECONDS} s of", "Ratio", *titles, "Whole command, s")
    start_ups_s = {name: [] for name in TOOLS}
    for name, ratio in TIMED:
        sound, rate_hz = sounds[name]
        soundfile.write("short.wav", sound[: rate_hz // 10], rate_hz)
        soundfile.write("long.wav", np.resize(sound, (SECONDS * rate_hz, sound.shape[1])), rate_hz)
        times_s = {tool: [] for tool in TOOLS}
        for tool, command in TOOLS.items():
            start_ups_s[tool].append(run(command("short.wav", "out.wav", ratio))[0])
        for _ in range(ROUNDS):
            for tool, command in PEERS.items():
                times_s[tool].append(run(command("long.wav", "out.wav", ratio))[0] - start_ups_s[tool][-1])
            words = [sys.executable, "-c", WITHOUT_START_UP, "short.wav", "long.wav", "out.wav", ratio]
            times_s["CloSynth"].append(float(run(words)[1]))
        whole_s = run(TOOLS["CloSynth"]("long.wav", "out.wav", ratio))[0]
        speeds = (f"{np.median(np.divide(times_s[peer], times_s['CloSynth'])):.1f}" for peer in PEERS)
        print_row(name, f"{ratio}", *(f"{np.median(each):.2f}" for each in times_s.values()), *speeds, f"{whole_s:.2f}")
    print("\nStart-up, s:", ", ".join(f"{tool} {np.median(each):.3f}" for tool, each in start_ups_s.items()))
    cold_s = run(TOOLS["CloSynth"]("short.wav", "out.wav", 2), {"NUMBA_CACHE_DIR": str(Path("cache").resolve())})[0]
    print(f"The first run, which compiles: {cold_s:.1f} s")


def errors_of_tools_db(sound, rate_hz, ratio):
    """Each tool stretches in.wav, which holds the sound."""

    def error_db(delays_s):
        # Sonic 0.2.0 marks its stereo output as mono.
        result = soundfile.read("out.wav")[0].reshape(-1, sound.shape[1])
        return spectral_error_db(sound, result, rate_hz, delays_s)

    stretch_recording("in.wav", "out.wav", ratio, force=True)
    errors_db = [error_db((0,))]
    for command in PEERS.values():
        run(command("in.wav", "out.wav", ratio))
        errors_db.append(error_db(DELAYS_S))
    return errors_db


def print_qualities(sounds):
    errors_db = np.zeros((len(sounds), len(RATIOS), len(TOOLS)))
    for row, (sound, rate_hz) in enumerate(sounds.values()):
        soundfile.write("in.wav", sound, rate_hz)
        in_16_bits = soundfile.read("in.wav", always_2d=True)[0]
        errors_db[row] = [errors_of_tools_db(in_16_bits, rate_hz, ratio) for ratio in RATIOS]
    is_speech = np.array(["speech" in name for name in sounds])
    print_head("Spectral error, dB", *(f"{kind}: {tool}" for kind in ("All", "Speech") for tool in TOOLS))
    for ratio, both in zip(RATIOS, np.hstack((errors_db.mean(0), errors_db[is_speech].mean(0))), strict=True):
        print_row(f"Ratio {ratio}", *(f"{error:.1f}" for error in both))
    behind_db = errors_db[..., 0] - errors_db[..., 1]
    print(
        f"\nAgainst Sonic: {behind_db.mean():+.1f} dB on average; behind in {np.sum(behind_db > 0)} of {behind_db.size}"
        f" cases, and on average for {np.sum(behind_db.mean(1) > 0)} of {len(sounds)} recordings;"
        f" at worst {behind_db.max():+.1f} dB."
    )


if __name__ == "__main__":
    if not (shutil.which("sonic") and shutil.which("soundstretch")):
        raise SystemExit("This needs the commands sonic and soundstretch.")
    corpus = recordings()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for part in parts_asked_for():
            {"speed": print_speeds, "quality": print_qualities}[part](corpus)
