"""Takahashi's protocol on his sines and the corpus: what is found, named and restored, by each criterion.

R_d is the recall just before the fourth false alarm. E is the mean error of a restored value, in 16-bit steps, when
the place of each loss is given.
"""

from typing import NamedTuple

import numpy as np
import soundfile

from benchmarks.table import print_head, print_row
from dsp.faults import DISCONTINUITY, LOSSES
from dsp.lost_samples import find_faults
from dsp.lost_samples.criteria import CRITERIA
from dsp.lost_samples.spacing import refine_by_spacing
from tests.support.damage import RATE_HZ, STEP, damaged, is_hit, places, recording, rounded, sine
from tests.support.marks import decision_marks, ranking_marks
from tests.support.rig import CORPUS

OFFSETS = range(6)


class Limits(NamedTuple):
    most_error: float
    least_rate: float = 0
    least_recall: float = 0
    least_named: float = 0


LIMITS = {
    "SIN": Limits(0.5, least_recall=1, least_named=0.99),
    "SIN+W": Limits(42, least_recall=0.98, least_named=0.95),
    "strings_brahms_lossy": Limits(1, least_rate=0.95, least_recall=0.9),
    "jazz_vibe_ace_lossy": Limits(2.5, least_rate=0.93, least_recall=0.85),
    "orchestra": Limits(26, least_rate=0.6, least_recall=0.45),
    "sax_phrase": Limits(5, least_rate=0.6, least_recall=0.5),
    "drums_tabla": Limits(4, least_rate=0.25),
    "speech_female": Limits(15, least_rate=0.25),
    "guitar": Limits(55, least_rate=0.2),
    "speech_male": Limits(45, least_recall=0.08),
}
RECORDINGS = tuple(name for name in LIMITS if not name.startswith("SIN"))


def ranking(sound, criterion):
    return np.mean([ranking_marks(sound, offset, criterion=criterion)[:2] for offset in OFFSETS], axis=0)


def straight_line_error(sound):
    lost = np.concatenate([places(sound, offset) for offset in OFFSETS])
    return np.abs((sound[lost - 1, 0] + sound[lost + 1, 0]) / 2 - sound[lost, 0]).mean() / STEP


def protocol(sounds):
    print_head("Sound", "R_d", "Recall", "Right type, %", "E", "E of a straight line", "Within its limits")
    for name, sound in sounds.items():
        rate, error = ranking(sound, "entropy")
        count, hits, right, _ = np.transpose(
            [sum(decision_marks(sound, kind, offset) for offset in OFFSETS) for kind in LOSSES]
        )
        recall = hits[0] / count[0]  # of M1
        named = right.sum() / hits.sum()
        limits = LIMITS[name]
        finds_enough = rate >= limits.least_rate and recall >= limits.least_recall
        passes = finds_enough and named >= limits.least_named and error <= limits.most_error
        figures = f"{rate:.2f}", f"{recall:.2f}", f"{100 * named:.0f}", f"{error:.2f}"
        print_row(name, *figures, f"{straight_line_error(sound):.0f}", "yes" if passes else "NO")


def criteria(sounds):
    print_head("Sound", *(f"{figure}, {name}" for figure in ("R_d", "E") for name in CRITERIA))
    for name, sound in sounds.items():
        print_row(name, *(f"{figure:.2f}" for figure in np.transpose([ranking(sound, each) for each in CRITERIA]).flat))


def false_repairs():
    print_head("Clean sound", "Seconds", *(f"False repairs, {name}" for name in CRITERIA))
    for folder in ("recordings", "notes"):
        files = [soundfile.read(path, always_2d=True) for path in sorted((CORPUS / folder).glob("*.flac"))]
        counts = [
            sum(fault.is_repairable for sound, _ in files for fault in find_faults(rounded(sound), criterion=name))
            for name in CRITERIA
        ]
        print_row(f"{len(files)} {folder}", f"{sum(len(sound) / rate_hz for sound, rate_hz in files):.0f}", *counts)


def spacing(sounds):
    print_head("Sound", "Recall", "With the spacing", "Inferred in a wrong place, %")
    for name in ("orchestra", "drums_tabla", "guitar", "speech_male"):
        totals = np.zeros(4)
        for offset in OFFSETS:
            lost = places(sounds[name], offset)[:-1]
            received, truth = damaged(sounds[name], lost + np.random.default_rng(offset).integers(-15, 16, len(lost)))
            plain = [fault for fault in find_faults(received) if fault.is_repairable]
            refined = refine_by_spacing(plain, len(received), lambda received=received: [received])
            inferred = refined.inferred if refined else ()
            strays = refined.strays if refined else ()
            found, added, dropped = (sum(is_hit(f.position, truth) for f in each) for each in (plain, inferred, strays))
            totals += len(truth), found, added - dropped, len(inferred) - added
        count, found, added, wrong = totals
        print_row(
            name, f"{found / count:.2f}", f"{(found + added) / count:.2f}", f"{100 * wrong / (added + wrong):.0f}"
        )


def cuts(sounds):
    print_head("Sound", "Cuts of 256 samples reported, %", "Taken for one lost sample, %")
    for name in ("SIN+W", "strings_brahms_lossy", "orchestra", "drums_tabla", "speech_female"):
        starts = np.arange(1000, len(sounds[name]) - 1000, RATE_HZ // 10)
        faults = find_faults(np.delete(sounds[name], np.add.outer(starts, range(256)).ravel(), axis=0))
        truth = starts - 256 * np.arange(len(starts))
        kinds = [fault.kind for fault in faults if np.abs(truth - fault.position).min() <= 32]
        reported = kinds.count(DISCONTINUITY)
        print_row(name, *(f"{100 * count / len(starts):.0f}" for count in (reported, len(kinds) - reported)))


if __name__ == "__main__":
    clips = {"SIN": sine(), "SIN+W": sine(noise_steps=32)}
    clips |= {name: recording(CORPUS, name)[0] for name in RECORDINGS}
    protocol(clips)
    criteria(clips)
    false_repairs()
    spacing(clips)
    cuts(clips)
