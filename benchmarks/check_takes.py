"""`closynth check` on random chains: are good takes measured truly, and are spoilt ones named?

python -m benchmarks.check_takes [CHAINS]
"""

import sys
from collections import Counter, defaultdict

import numpy as np
import soxr
from scipy import signal as filters

from benchmarks.table import print_head, print_row
from closynth.tools.check.figures import report_of
from closynth.tools.check.measure import Take, measure_take, probe_for
from closynth.tools.check.plan import Signal
from closynth.tools.check.results import UnusableTakeError
from tests.support.sound_paths import RATE_HZ, db


def random_take(random, signal):
    """Return what a loudspeaker, a room and a recorder with its own clock make of the signal, and the truth."""
    rate_hz = int(random.choice([16_000, 44_100, 48_000, 96_000]))
    drift_ppm = random.uniform(-200, 200)
    start_s = random.uniform(0, 2)
    noise_db = random.uniform(-80, -15)
    drive = random.choice([0.01, 2, 5])
    band = filters.butter(2, (random.uniform(20, 200), random.uniform(6000, 20_000)), "band", fs=RATE_HZ, output="sos")
    decay_s = random.uniform(0.02, 0.25)
    heard = 0
    for side in probe_for(signal, RATE_HZ).signal().T:
        room = 0.01 * random.normal(size=RATE_HZ // 4) * 10 ** (-3 * np.arange(RATE_HZ // 4) / RATE_HZ / decay_s)
        room[0] = 1
        heard = heard + filters.oaconvolve(np.tanh(drive * side) / drive, filters.sosfilt(band, room))
    power = heard.var()
    heard = np.pad(heard, (round(start_s * RATE_HZ), random.integers(RATE_HZ)))
    heard = soxr.resample(heard, RATE_HZ, rate_hz * (1 + drift_ppm / 1e6), "VHQ")
    noise = np.sqrt(power * 10 ** (noise_db / 10)) * random.normal(size=len(heard))
    share = min(20_000, 0.45 * rate_hz) / (rate_hz / 2)  # of the noise, in the band that is reported
    truth = {"latency_ms": 1000 * start_s * (1 + drift_ppm / 1e6), "drift_ppm": drift_ppm}
    return heard + noise, rate_hz, truth | {"random_db": noise_db + db(share)}


def damages(random, sound, rate_hz, start_s):
    """Each kind of damage, what it should be called, and the take with it."""
    at = round((start_s + random.uniform(0.9, 5.5)) * rate_hz)
    count = int(2 ** random.uniform(6, 12))
    cut = round((start_s + random.uniform(1, 5.4)) * rate_hz)
    hum_peak = sound.std() * 10 ** random.uniform(-2, -1)
    hum_hz = random.choice([50, 60]) + random.choice([0, 0.03])
    hum = hum_peak * np.sin(2 * np.pi * hum_hz / rate_hz * np.arange(len(sound)))
    gap = sound.copy()
    gap[at : at + count] = 0
    return {
        "One sample lost": ("dropout", np.delete(sound, at)),
        "64 to 4096 samples lost": ("dropout", np.delete(sound, slice(at, at + count))),
        "As many zeros put in": ("dropout", np.insert(sound, at, np.zeros(count))),
        "As many samples zeroed": ("dropout", gap),
        "Stopped early": ("cut short", sound[:cut]),
        "Started late": ("cut short", sound[cut:]),
        "Clipped by 3 to 12 dB": ("clipped", np.clip(sound / np.abs(sound).max() * random.uniform(1.4, 4), -1, 1)),
        "Hum at −43 to −23 dB": ("hum", sound + hum),
        "Noise alone": ("no signal", sound.std() * random.normal(size=len(sound))),
    }


def verdict(sound, rate_hz, signal):
    """Return the names of what is wrong, and the figures if there are any."""
    try:
        report = report_of("", measure_take(Take("", sound[:, None], rate_hz), signal, is_signal_known=True))
    except UnusableTakeError as error:
        return {error.fault}, None
    return {finding.topic for finding in report.findings} & {"hum", "click", "disturbance", "clipping"}, report.figures


def listed(names):
    return ", ".join(sorted(names)) or "nothing"


def main(chains):
    named = defaultdict(Counter)
    errors = defaultdict(list)
    are_right = []
    for seed in range(chains):
        random = np.random.default_rng(seed)
        signal = Signal(is_stereo=seed % 3 == 2)
        sound, rate_hz, truth = random_take(random, signal)
        names, figures = verdict(sound, rate_hz, signal)
        named["Undamaged"][listed(names)] += 1
        if figures:
            for name, true in truth.items():
                errors[name].append(abs(figures[name] - true))
        for damage, (wanted, damaged) in damages(random, sound, rate_hz, truth["latency_ms"] / 1000).items():
            names, _ = verdict(damaged, rate_hz, signal)
            named[damage][listed(names)] += 1
            are_right.append(names == {wanted})
            if not are_right[-1]:
                print(f"Chain {seed}, {rate_hz} Hz, noise {truth['random_db']:.0f} dB: {damage}: {listed(names)}")
    print_head("Take", f"Named, of {chains}")
    for damage, counts in named.items():
        print_row(damage, "; ".join(f"{name} {count}" for name, count in counts.most_common()))
    print(f"\n{sum(are_right)} of {len(are_right)} spoilt takes are named rightly.")
    print("Largest errors:", ", ".join(f"{name} {max(each):.3f}" for name, each in errors.items()))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60)
