"""CAPRICEP against simulated paths whose true parts are known. It fails if a row misses its limit."""

import sys
import time
from dataclasses import replace
from itertools import combinations

import numpy as np
import soundfile
from scipy import fft, signal

from benchmarks.table import print_head, print_row
from dsp.capricep.measure import measure
from dsp.capricep.probe import make_probe
from dsp.capricep.unit import chain_phase, draw_chain, raised_cosine, rectangle, unit_spectrum
from tests.support import sound_paths as paths
from tests.support.rig import CORPUS
from tests.support.sound_paths import (
    CURVES,
    RATE_HZ,
    db,
    error_db,
    fir,
    level_db,
    noisy,
    parts_of,
    steady,
    through,
    white,
)

WIDTHS_S = (0.025, 0.05, 0.1, 0.2, 0.4)
misses = []


def row(name, values, low=-np.inf, high=np.inf):
    least = np.min(values)
    most = np.max(values)
    limit = describe_limit(low, high)
    if not low <= least <= most <= high:
        misses.append(name)
        limit += ": MISSED"
    print_row(name, " to ".join(dict.fromkeys(f"{each:.4g}" for each in (least, most))), limit)


def describe_limit(low, high):
    if np.isfinite(low):
        return f"{low:g} to {high:g}"
    return f"under {high:g}" if np.isfinite(high) else ""


def envelopes():
    rectangles = [(width, *paths.mean_power(rectangle(width), 24, round(4 * width * RATE_HZ))) for width in WIDTHS_S]
    row("Rectangle: fitted width", [paths.fitted_width(t, p, paths.box, w) for w, t, p in rectangles], 0.95, 1.05)
    row("Rectangle: % of the energy inside", [100 * p[np.abs(t) <= w / 2].sum() for w, t, p in rectangles], 92, 96)
    row("Rectangle: RMS duration", [np.sqrt(p @ t**2) / w for w, t, p in rectangles], 0.285, 0.315)
    times_s, powers = paths.mean_power(raised_cosine(0.1), 600, 38_400)
    row("Raised cosine: full width, T", 2 * paths.fitted_width(times_s, powers, paths.bell, 0.2), 1.9, 2.1)
    row("Raised cosine: RMS duration, T", np.sqrt(powers @ times_s**2) / 0.1, 0.359, 0.397)

    def bare(envelope, rate_hz, length, random):
        return np.exp(1j * chain_phase(draw_chain(envelope, rate_hz, random), length))

    for name, spectrum, most in (("without", bare, np.inf), ("with", unit_spectrum, 1.5)):
        for shape, envelope in (("Rectangle", rectangle(0.2)), ("Raised cosine", raised_cosine(0.1))):
            times_s, powers = paths.mean_power(envelope, 600, 38_400, spectrum=spectrum)
            around = powers[np.abs(times_s) < 0.005]
            row(f"{shape}: centre spike {name} the short unit, dB", db(around.max() / np.median(around)), high=most)

    random = np.random.RandomState(1)
    for width_s, expected in zip(WIDTHS_S, (0.092, 0.068, 0.051, 0.037, 0.028), strict=True):
        units = [unit_spectrum(rectangle(width_s), 44_100, round(4 * width_s * 44_100), random) for _ in range(12)]
        peak = np.median([np.abs(fft.irfft(a * b.conj())).max() for a, b in combinations(units, 2)])
        row(f"Peak cross-correlation, rectangles of {1000 * width_s:g} ms", peak, 0.85 * expected, 1.15 * expected)


def cut_units():
    for periods in (2, 3, 4, 6):
        probe = paths.cut_probe(white(), periods)
        flat_db = np.abs(20 * np.log10(np.abs(probe.units))).max()
        row(f"Units cut to {periods} T: flatness, dB", flat_db, high=0.001 if periods == 6 else np.inf)
        found = parts_of(steady(probe, fir()), probe).responses[0]
        row(f"Units cut to {periods} T: error, dB", error_db(found, fir()), high=-120 if periods == 6 else np.inf)


def noise():
    centres_hz = 1000 * 2 ** (np.arange(14) / 3)
    for name, probe, short_db, long_db in (("White", white(), -73.8, -67.3), ("Pink", make_probe(), -68.2, -61.7)):
        clean = steady(probe, fir())
        flat = steady(probe, [1.0])
        runs = [parts_of(noisy(clean, -60, seed=seed), probe) for seed in range(20)]
        name = f"{name} signal, noise at −60 dB"
        row(f"{name}: random", [level_db(run.random, run) for run in runs], -60.5, -59.5)
        row(f"{name}: by the fourth unit", [level_db(run.unplayed, run) for run in runs], -60.5, -59.5)
        row(f"{name}: nonlinear", max(level_db(run.nonlinear, run) for run in runs), high=-75)
        density = 1e-6 * clean.var() / (RATE_HZ / 2)
        off_db = [10 * np.log10(run.random.smoothed(centres_hz) / density) for run in runs]
        row(f"{name}: error of bands above 1 kHz", off_db, -1, 1)
        # A pink signal's level depends on the few lowest bins of the path, so the noise is set against the signal.
        runs = [parts_of(noisy(clean, -60, flat, seed), probe) for seed in range(20)]
        row(f"{name}: short response", [error_db(run.responses[0], fir()) for run in runs], short_db - 1, short_db + 1)
        row(f"{name}: long response", [error_db(run.long_response, fir()) for run in runs], long_db - 1, long_db + 1)
    clean = steady(white(), fir())
    for name in ("speech_male", "orchestra") if CORPUS.is_dir() else ():
        other = np.resize(soundfile.read(CORPUS / "recordings" / f"{name}.flac")[0], len(clean))
        parts = parts_of(clean + 1e-3 * clean.std() / other.std() * other, white())
        row(f"The recording {name} at −60 dB: random", level_db(parts.random, parts), -61, -59)


def distortion():
    probes = [make_probe(is_pink=is_pink, seed=seed) for seed in range(10) for is_pink in (False, True)]
    trues_db = []
    clean = []
    floors = []
    with_noise = []
    randoms = []
    for probe in probes:
        for curve in CURVES.values():
            true_db = paths.true_distortion_db(probe, fir(), curve)
            trues_db.append(true_db)
            sound = steady(probe, fir(), curve)
            parts = parts_of(sound, probe)
            clean.append(level_db(parts.nonlinear, parts) - true_db)
            floors.append(level_db(parts.random, parts))
            parts = parts_of(sound + noisy(0 * sound, db(parts.linear[0].power()) - 60, [1, -1]), probe)
            with_noise.append(level_db(parts.nonlinear, parts) - true_db)
            randoms.append(level_db(parts.random, parts))
    row("Five curves, 10 sets of units, white and pink: true distortion, dB", trues_db)
    row("The same: error of nonlinear", clean, -1, 1)
    row("The same: random", max(floors), high=-120)
    row("The same with noise at −60 dB: error of nonlinear", with_noise, -1, 1)
    row("The same with noise at −60 dB: random", randoms, -61, -59)


def clocks():
    probe = white()
    response = fir(top_hz=19_000)
    cubic = CURVES["x − 0.4x³"]
    sent = probe.signal()[:, 0]
    for ppm in (0.1, 1, 50):
        heard = paths.drifted(through(sent, response), ppm)
        parts = parts_of(heard[probe.block : 7 * probe.block], probe)
        row(f"Drift of {ppm} ppm left in: random", level_db(parts.random, parts))
        found = measure(noisy(heard, -60, sent), probe)
        row(f"Drift of {ppm} ppm, noise at −60 dB: error, ppm", found.drift_ppm - ppm, -0.005, 0.005)
        row("Corrected: random", level_db(found.parts.random, found.parts), -61, -59)
        lead = found.zero - int(np.argmax(response))
        row("Corrected: error of the response", error_db(found.parts.responses[0], response, lead), high=-70)

    late = [
        measure(noisy(through(sent, fir(), delay), level, sent), probe).start_s * RATE_HZ - delay
        for delay in (13_152, 53_760, 107_520)
        for level in (-60, 0)
    ]
    row("Latency of 1.37, 5.6 and 11.2 T, at 60 and 0 dB SNR: error, samples", np.round(late, 1), 0, 0)
    late = []
    changes = []
    for ppm, delay in ((50, 53_760), (-50, 53_760), (50, 80_640), (-50, 80_640)):
        heard = through(cubic(sent), response, delay)
        still, moved = (measure(noisy(each, -60, sent), probe) for each in (heard, paths.drifted(heard, ppm)))
        late.append(moved.start_s * RATE_HZ - (delay + np.argmax(response)) * (1 + ppm / 1e6))
        for part in ("nonlinear", "random"):
            changes.append(np.subtract(*(level_db(getattr(m.parts, part), m.parts) for m in (moved, still))))
    row("±50 ppm, latency, cubic and noise: error of latency, samples", np.abs(late), 0, 0.5)
    row("The same: change of nonlinear and random, dB", changes, -1, 1)


def speed():
    probe = make_probe()
    chain = draw_chain(raised_cosine(0.2), RATE_HZ, np.random.RandomState(0))
    heard = noisy(paths.drifted(through(probe.signal()[:, 0], fir(), 5000), 50), -60)
    jobs = {
        "One unit's phase, by the paper's sum": lambda: paths.literal_phase(chain, 8 * probe.period),
        "One unit's phase": lambda: chain_phase(chain, 8 * probe.period),
        "A whole take with drift": lambda: measure(heard, replace(probe)),
        "scipy's correlation of that take with the signal": lambda: signal.correlate(heard, probe.signal()[:, 0]),
    }
    for name, job in jobs.items():
        start_s = time.process_time()
        job()
        row(f"{name}: CPU ms", round(1000 * (time.process_time() - start_s)))


if __name__ == "__main__":
    print_head("Row", "Measured", "Limit")
    for rows in (envelopes, cut_units, noise, distortion, clocks, speed):
        rows()
    sys.exit(f"Missed: {'; '.join(misses)}" if misses else 0)
