"""Whether a recorded note is found behind a knock, a breath or words, and whether a scale is cut into its notes.

python -m benchmarks.note_finding [--every 4] [--tuned-on] [--only leads|scales]
"""

import argparse
import tempfile
from collections import defaultdict
from itertools import groupby
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.corpus_notes import notes_in
from benchmarks.table import print_table
from closynth.errors import CloSynthError
from closynth.formats.audio.read import read_overview
from closynth.patch.instrument import MAX_ZONES
from closynth.patch.instrument_edits import zones_of
from closynth.tools.analyze.finding import first_note
from closynth.tools.analyze.instrument import analyze_recordings
from closynth.tools.analyze.recordings import Recording, cut_notes
from tests.support.leads import breath, knock
from tests.support.rig import CORPUS

NEAR_S = 0.06
STEP_S = 1.2


def words(random, rate_hz, seconds):
    sound, its_rate_hz = soundfile.read(random.choice(sorted(CORPUS.glob("recordings/speech*"))))
    size = round(seconds * its_rate_hz)
    starts = random.integers(len(sound) - size, size=3)
    piece = max((sound[start : start + size] for start in starts), key=np.std)
    piece = soxr.resample(piece, its_rate_hz, rate_hz)
    ramp = np.arange(len(piece)) / (0.02 * rate_hz)
    return piece / np.abs(piece).max() * np.minimum(1, np.minimum(ramp, ramp[::-1]))


def leads(random, rate_hz):
    """Give a name, the sound at its level beside the note's peak, and the rest after it in seconds."""

    def gain(low_db, high_db):
        return 10 ** (random.uniform(low_db, high_db) / 20)

    yield "A knock", gain(-20, 20) * knock(random, rate_hz), random.uniform(0.05, 1.5)
    yield "A breath", gain(-25, -5) * breath(random, rate_hz), random.uniform(0.05, 0.6)
    yield "A breath, with no rest", gain(-25, -12) * breath(random, rate_hz), -0.1
    yield "A word", gain(-15, 6) * words(random, rate_hz, 0.5), random.uniform(0.15, 1)
    yield "A sentence", gain(-15, 6) * words(random, rate_hz, 3), random.uniform(0.15, 1)


def behind_leads(note, path, random):
    """Give for each lead whether the note begins where it does alone: as one preset, and in an instrument."""
    sound, rate_hz = note.read()
    alone_s = first_note(note.path, read_overview(note.path), None, None).start_s
    for name, lead, rest_s in leads(random, rate_hz):
        start = len(lead) + round((0.2 + rest_s) * rate_hz)
        take = random.normal(0, 10 ** (random.uniform(-80, -50) / 20), start + len(sound))
        take[round(0.2 * rate_hz) :][: len(lead)] += lead
        take[start:] += sound / np.abs(sound).max()
        soundfile.write(path, take, rate_hz, "FLOAT")
        try:
            found = [
                [first_note(path, read_overview(path), None, None)],
                cut_notes(Recording(path), None, None, MAX_ZONES),
            ]
        except CloSynthError:
            found = [[], []]
        offsets_s = [[cut.start_s - start / rate_hz - alone_s for cut in cuts] for cuts in found]
        yield name, [len(each) == 1 and abs(each[0]) < NEAR_S for each in offsets_s], offsets_s


def as_scales(notes, path):
    """Give for each way of playing whether the instrument has just the keys that were played."""
    rate_hz = notes[0].read()[1]
    sounds = [soxr.resample(*note.read(), rate_hz) for note in notes]
    ways = {"A scale with rests": STEP_S - 0.25, "A scale without": STEP_S + 0.05}
    for name, held_s in ways.items():
        take = np.zeros(round((len(notes) + 1) * STEP_S * rate_hz))
        for index, sound in enumerate(sounds):
            held = sound[: round(held_s * rate_hz)]
            fade = np.minimum(1, np.arange(len(held))[::-1] / (0.08 * rate_hz))
            take[round(index * STEP_S * rate_hz) :][: len(held)] += held * fade
        soundfile.write(path, take, rate_hz, "FLOAT")
        keys = [zone.nearest_key for zone in zones_of(analyze_recordings([path], "Scale").preset)]
        wanted = [note.key for note in notes]
        yield name, sorted(keys) == wanted, f"{sorted(keys)} for {wanted}"


def results(notes, every, only, path):
    for index, note in enumerate(notes[::every] if only != "scales" else []):
        for name, (alone, in_instrument), offsets_s in behind_leads(note, path, np.random.default_rng(index)):
            remark = [np.round(each, 2).tolist() for each in offsets_s]
            yield name, note, alone, remark
            yield f"{name}, with --instrument", note, in_instrument, remark
    in_order = sorted(notes, key=lambda note: (note.instrument, note.dynamic, note.key))
    for _, members in groupby(in_order if only != "leads" else [], lambda note: (note.instrument, note.dynamic)):
        scale = list(members)
        for name, is_right, remark in as_scales(scale, path):
            yield name, scale[0], is_right, remark


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--only", choices=("leads", "scales"))
    parser.add_argument("--tuned-on", action="store_true", help="leave out the instruments that are set aside")
    arguments = parser.parse_args()
    notes = [note for note in notes_in("instruments") if not (arguments.tuned_on and note.group == "Set aside")]
    flags = defaultdict(lambda: {"Tuned on": [], "Set aside": []})
    with tempfile.TemporaryDirectory() as folder:
        for name, note, is_right, remark in results(notes, arguments.every, arguments.only, Path(folder, "take.wav")):
            flags[name][note.group].append(is_right)
            if not is_right and note.group == "Tuned on":
                print(f"{name}: {note.instrument} {note.path.stem}: {remark}")
    rows = [[name, *(f"{sum(each)} of {len(each)}" for each in groups.values())] for name, groups in flags.items()]
    print_table(["", "Tuned on", "Set aside"], rows)
