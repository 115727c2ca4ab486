"""Finds the note in a recording, among knocks, breaths, words and other notes."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from closynth.errors import CloSynthError
from closynth.formats.audio.read import Overview, read_excerpt
from closynth.tools.analyze.measure import SHORTEST_NOTE_S, Cut, check_length, read_cut
from dsp.arrays import Reals
from dsp.note import onset, steady
from dsp.note.melody import longest_note
from dsp.note.steady import Tone

SEARCHED_S = 30
"""So much is searched for a note, from just before the first loud sound."""
_BEFORE_LOUD_S = 5
_PIECE_S = 5
_SILENT_POWER = 1e-9
_SAME_START_S = 0.1


@dataclass(frozen=True)
class _Search:
    """The part of a recording that is searched. Its tones count their times from its start."""

    path: Path
    start_s: float
    end_s: float
    block_s: float
    powers: Reals
    samples: Reals
    tones: list[Tone]

    def cut_around(self, tone: Tone | None) -> tuple[Cut, bool]:
        """Return the sound that holds a tone, or else the first, and whether another sound follows it."""
        low, high = 0, len(self.powers)
        if tone:
            tone_s, end_s = onset.with_beats(tone, self.tones)
            low, high = onset.between_neighbours(self.powers, self.block_s, tone_s, end_s)
        first, last, is_followed = onset.first_sound(self.powers[low:high], self.block_s)
        from_s = (low + first) * self.block_s
        to_s = (low + last) * self.block_s
        if tone:
            sound = self.samples[round(from_s * steady.RATE_HZ) : round((tone_s + 1) * steady.RATE_HZ)]
            from_s += steady.noise_before_s(sound, tone_s - from_s)
        cut = read_cut(self.path, self.start_s + from_s, min(self.end_s, self.start_s + to_s))
        return cut, is_followed or high < len(self.powers)


def first_note(
    path: Path, overview: Overview, start_s: float | None, end_s: float | None, *, may_be_melody: bool = True
) -> Cut:
    """Return the first real note between the times or, of a melody, the longest. One warning says which was used."""
    search, first_sound_s = _search_in(path, overview, start_s, end_s)
    notes = onset.likely_notes(search.tones)
    cut, is_followed = search.cut_around(notes[0] if notes else None)
    if may_be_melody and (melody := longest_note(cut.samples, cut.rate_hz)):
        longest = max(notes, key=lambda tone: tone.seconds, default=None)
        if longest and longest is not notes[0]:
            cut, _ = search.cut_around(longest)
            melody = longest_note(cut.samples, cut.rate_hz) or (0, len(cut.samples))
        return _saying(cut.part(*melody), "its pitch changes, as in a melody; the longest note")
    if notes and cut.start_s > first_sound_s + _SAME_START_S:
        return _saying(cut, "it begins with something else; the first steady note")
    return _saying(cut, "it holds more than one sound; the first") if is_followed else cut


def tones_between(path: Path, start_s: float, end_s: float) -> list[Tone]:
    """Those of a scale, however soft. Their times count from `start_s`."""
    return steady.steady_tones(_read_for_tones(path, start_s, end_s), above_hum=False)


def times_within(path: Path, overview: Overview, start_s: float | None, end_s: float | None) -> tuple[float, float]:
    """Return the times, brought within the recording, or raise CloSynthError if nothing lies between them."""
    from_s = max(0.0, start_s or 0)
    to_s = overview.seconds if end_s is None else min(end_s, overview.seconds)
    if (start_s or end_s is not None) and not from_s < to_s:
        raise CloSynthError(f"{path}: lasts {overview.seconds:.2f} s, and has nothing between those times.")
    return from_s, to_s


def _saying(cut: Cut, choice: str) -> Cut:
    return cut.part(0, len(cut.samples), f"{choice}, {cut.start_s:.2f} to {cut.end_s:.2f} s, was used")


def _search_in(path: Path, overview: Overview, start_s: float | None, end_s: float | None) -> tuple[_Search, float]:
    """Also return when its first sound is loud."""
    from_s, to_s = times_within(path, overview, start_s, end_s)
    check_length(path, to_s - from_s, SHORTEST_NOTE_S)
    block_s = overview.block_s
    skipped = int(from_s / block_s)
    powers = overview.powers[skipped : int(to_s / block_s) + 1]
    if powers.max() < _SILENT_POWER:
        raise CloSynthError(f"{path}: is silent.")

    loud = onset.first_loud(powers, block_s)
    first = max(0, loud - round(_BEFORE_LOUD_S / block_s))
    from_s = max(from_s, (skipped + first) * block_s)
    samples = _read_for_tones(path, from_s, min(to_s, from_s + SEARCHED_S))
    search = _Search(path, from_s, to_s, block_s, powers[first:], samples, steady.steady_tones(samples))
    return search, (skipped + loud) * block_s


def _read_for_tones(path: Path, start_s: float, end_s: float) -> Reals:
    """In pieces, as a file may have many channels at a high rate."""
    pieces = [np.zeros(0)]
    for from_s in np.arange(start_s, end_s, _PIECE_S).tolist():
        excerpt = read_excerpt(path, from_s, min(_PIECE_S, end_s - from_s))
        pieces.append(soxr.resample(excerpt.samples, excerpt.rate_hz, steady.RATE_HZ))
    samples = np.concatenate(pieces)
    return samples - samples.sum() / max(1, len(samples))
