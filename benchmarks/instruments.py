"""The corpus's instruments as whole presets: between their keys, seams, the order of dynamics, size and opening.

python -m benchmarks.instruments [INSTRUMENT...]
"""

import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import soxr

from benchmarks.corpus_notes import PLAYED_S, notes_in
from benchmarks.table import print_table
from closynth.formats.preset_file import read_preset, write_preset
from closynth.patch.edits import with_value
from closynth.patch.instrument_edits import with_zones, zones_of
from closynth.tools.analyze.instrument import analyze_recordings
from tests.support.likeness import band_distance_db, from_onset
from tests.support.measure import db, rms
from tests.support.playing import tuned_note

DYNAMICS = ("soft", "medium", "loud")
RATE_HZ = 44_100
SEAM_S = 0.8
VELOCITY_STEP = 8


def velocity_of(zone):
    return round(127 * zone.dynamic)


def every_other_key(preset, zone_of):
    """Return the band distances at the keys that are given, and at those between, and a sampler's there."""
    keys = sorted({note.key for note in zone_of})
    given = [note for note in zone_of if note.key in keys[::2]]
    sparse = with_zones(preset, (zone_of[note] for note in given))
    at_given = []
    between = []
    sampled = []
    for note, zone in zone_of.items():
        if note.key > keys[::2][-1]:
            continue
        recorded, rate_hz = note.read()
        nearest = min(given, key=lambda other: (other.dynamic != note.dynamic, abs(other.key - note.key)))
        seconds = min(PLAYED_S, zone.source.end_s - zone.source.start_s)
        heard = tuned_note(sparse, zone.key, velocity_of(zone_of[nearest]), seconds, rate_hz)
        distance_db = band_distance_db(recorded, heard, rate_hz)
        if note in given:
            at_given.append(distance_db)
            continue
        between.append(distance_db)
        sample, sample_rate_hz = nearest.read()
        resampled = soxr.resample(sample, sample_rate_hz * 2 ** ((zone.key - zone_of[nearest].key) / 12), rate_hz)
        sampled.append(band_distance_db(recorded, resampled[: len(heard)], rate_hz))
    return at_given, between, sampled


def level_and_brightness(sound, rate_hz):
    """Return the opening's level in dB, and its spectral centroid in semitones."""
    sound = from_onset(sound)[: round(SEAM_S * rate_hz)]
    powers = np.abs(np.fft.rfft(sound)) ** 2
    centroid_hz = np.average(np.fft.rfftfreq(len(sound), 1 / rate_hz), weights=powers)
    return np.array([db(rms(sound)), 12 * np.log2(centroid_hz)])


def largest_steps(runs):
    return np.max([np.abs(later - earlier) for run in runs for earlier, later in pairwise(run)], axis=0)


def seams(preset, zone_of):
    """Return the largest steps of chromatic runs and of velocity ramps, each beside the recordings' own."""
    preset = with_value(preset, "output.velocity", 0)
    recorded = {(note.key, note.dynamic): level_and_brightness(*note.read()) for note in zone_of}
    keys = sorted({note.key for note in zone_of})
    dynamics = [name for name in DYNAMICS if (keys[0], name) in recorded]

    def heard(key, velocity):
        return level_and_brightness(tuned_note(preset, key, velocity, SEAM_S + 0.1, RATE_HZ), RATE_HZ)

    runs = [[heard(key, velocity) for key in range(keys[0], keys[-1] + 1)] for velocity in (50, 110)]
    steps = [largest_steps(runs), largest_steps([[recorded[key, name] for key in keys] for name in dynamics])]
    if len(dynamics) > 1:
        ramped_keys = np.linspace(keys[0], keys[-1], 4).round().astype(int).tolist()
        ramps = [[heard(key, velocity) for velocity in range(7, 128, VELOCITY_STEP)] for key in ramped_keys]
        steps += [largest_steps(ramps), largest_steps([[recorded[key, name] for name in dynamics] for key in keys])]
    return [f"{level_db:.1f}, {semitones:.1f}" for level_db, semitones in steps] + [""] * (4 - len(steps))


def dynamics_in_order(zone_of):
    """Return for each key that was recorded more than once whether its zones are in the order of their labels."""
    by_key = {}
    for note in sorted(zone_of, key=lambda note: DYNAMICS.index(note.dynamic)):
        by_key.setdefault(note.key, []).append(zone_of[note].dynamic)
    return [dynamics == sorted(dynamics) for dynamics in by_key.values() if len(dynamics) > 1]


def size_and_opening(preset):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instrument.json")
        write_preset(preset, path)
        start_s = time.process_time()
        read_preset(path)
        return path.stat().st_size // 1000, round(1000 * (time.process_time() - start_s))


if __name__ == "__main__":
    all_notes = notes_in("instruments")
    rows = []
    by_group = {}
    for name in sys.argv[1:] or dict.fromkeys(note.instrument for note in all_notes):
        notes = [note for note in all_notes if note.instrument == name]
        done = analyze_recordings([note.path for note in notes], name)
        zones = zones_of(done.preset)
        print(*done.left_out, *done.warnings, f"{name}: {len(zones)} notes in {len(notes)} files", sep="\n")
        zone_of = {note: next(zone for zone in zones if zone.source.name == note.path.name) for note in notes}
        figures = (*every_other_key(done.preset, zone_of), dynamics_in_order(zone_of))
        for group in (notes[0].group, "All"):
            by_group.setdefault(group, []).append(figures)
        medians = map(np.median, figures[:3])
        in_order = f"{sum(figures[3])} of {len(figures[3])}"
        rows.append([name, *medians, in_order, *seams(done.preset, zone_of), *size_and_opening(done.preset)])
    for group, members in by_group.items():
        *distances, ordered = (np.concatenate(column) for column in zip(*members, strict=True))
        rows.append([f"**{group}**", *map(np.median, distances), f"{ordered.sum():.0f} of {len(ordered)}", *[""] * 6])
    head = ["", "Given keys, dB", "Keys between, dB", "A sampler, dB", "Dynamics in order"]
    head += ["Step in a run: dB, semitones", "Recorded", "Step in a ramp", "Recorded", "kB", "Opens in, ms"]
    print_table(head, rows)
