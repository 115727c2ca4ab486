"""Each note of the corpus as a preset of its own: pitch, likeness, attack, vibrato, and time beside sms-tools.

python -m benchmarks.analysis [--sms PYTHON] [--folder notes] [--every 4]

PYTHON is the interpreter of an environment that has sms-tools, which cannot share ours.
"""

import argparse
import json
import subprocess
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.corpus_notes import PLAYED_S, Note, notes_in
from benchmarks.table import print_table
from closynth.tools.analyze.note import analyze_recording
from tests.support.likeness import attack_s, band_distance_db, vibrato
from tests.support.measure import key_hz
from tests.support.playing import tuned_note

LEAST_VIBRATO_CENTS = 5
LEAST_VIBRATO_SHARE = 0.6


@dataclass(frozen=True)
class Result:
    note: Note
    off_cents: float
    distance_db: float
    is_attack_right: bool
    vibrato_errors: np.ndarray | None
    """Of rate and depth, as shares, if the recording has a vibrato."""
    seconds: float
    sms_distance_db: float
    sms_seconds: float


@contextmanager
def sms_tools(python):
    """Give a function that returns sms-tools' band distance and CPU time for a sound."""
    if python is None:
        yield lambda *_: (np.nan, np.nan)
        return
    command = [python, Path(__file__).with_name("sms_peer.py")]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer,
    ):
        path = Path(folder, "sound.npy")

        def measure(sound, rate_hz, f0_hz):
            np.save(path, sound)
            print(json.dumps([str(path), rate_hz, f0_hz]), file=peer.stdin, flush=True)
            seconds = float(peer.stdout.readline())
            return band_distance_db(sound, np.load(path), rate_hz), seconds

        yield measure


def vibrato_errors(recorded, heard, rate_hz, f0_hz):
    to_s = min(1.5, len(heard) / rate_hz - 0.2)
    *wanted, share = vibrato(recorded, rate_hz, f0_hz, to_s=to_s)
    if wanted[1] < LEAST_VIBRATO_CENTS or share < LEAST_VIBRATO_SHARE:
        return None
    return np.abs(np.divide(vibrato(heard, rate_hz, f0_hz, to_s=to_s)[:2], wanted) - 1)


def result_of(note, peer):
    start_s = time.process_time()
    found = analyze_recording(note.path)
    seconds = time.process_time() - start_s
    recorded, rate_hz = note.read()
    # The key is let go where the recording ends.
    heard = tuned_note(found.preset, found.zone.key, 127, min(PLAYED_S, found.end_s - found.start_s), rate_hz)
    recorded_attack_s, heard_attack_s = (attack_s(sound, rate_hz, found.f0_hz) for sound in (recorded, heard))
    can_have_vibrato = found.zone.is_held and len(heard) > rate_hz
    return Result(
        note,
        100 * abs(found.zone.key - note.key),
        band_distance_db(recorded, heard, rate_hz),
        abs(heard_attack_s - recorded_attack_s) <= max(0.005, 0.15 * recorded_attack_s),
        vibrato_errors(recorded, heard, rate_hz, found.f0_hz) if can_have_vibrato else None,
        seconds,
        *peer(recorded, rate_hz, key_hz(note.key)),
    )


def summary(name, results):
    def quantiles(values):
        return "{:.2f}, {:.2f}".format(*np.quantile(values, (0.5, 0.9)))

    def share_of(flags):
        return f"{sum(flags)} of {len(flags)}"

    vibratos = [each.vibrato_errors for each in results if each.vibrato_errors is not None]
    return [
        name,
        share_of([each.off_cents < 50 for each in results]),
        quantiles([each.distance_db for each in results]),
        quantiles([each.sms_distance_db for each in results]),
        share_of([each.is_attack_right for each in results]),
        share_of([errors[0] <= 0.1 for errors in vibratos]),
        share_of([errors[1] <= 0.1 for errors in vibratos]),
        sum(each.sms_seconds for each in results) / sum(each.seconds for each in results),
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sms")
    parser.add_argument("--folder", default="instruments")
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--tuned-on", action="store_true", help="leave out the instruments that are set aside")
    arguments = parser.parse_args()
    notes = [note for note in notes_in(arguments.folder) if not (arguments.tuned_on and note.group == "Set aside")]
    analyze_recording(notes[0].path)  # loads the kernels
    with sms_tools(arguments.sms) as peer:
        results = [result_of(note, peer) for note in notes[:: arguments.every]]

    groups = {}
    for name_of in (lambda note: note.instrument, lambda note: f"**{note.group}**", lambda note: "**All**"):
        for each in results:
            groups.setdefault(name_of(each.note), []).append(each)
    head = ["", "Pitch right", "Band distance, dB: median, 90th percentile", "sms-tools", "Attack right"]
    head += ["Vibrato rate right", "Vibrato depth right", "Times as fast as sms-tools"]
    rows = [summary(*group) for group in groups.items()]
    shown = [column for column, title in enumerate(head) if arguments.sms or "sms-tools" not in title]
    print_table([head[column] for column in shown], [[row[column] for column in shown] for row in rows])
    print(f"A note takes {np.mean([each.seconds for each in results]):.2f} s of CPU time.")
    for each in results:
        if each.off_cents >= 50:
            print(f"{each.note.path.name} of {each.note.instrument} is {each.off_cents:.0f} cents off.")
