"""Where a recording goes from one note to another."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from dsp.arrays import Flags, Reals
from dsp.kalliope import partial_amplitudes
from dsp.note import pitch

_SEGMENT_S = 0.2
_HOP_S = 0.1
_VIBRATO_STEPS = 5
"""In steps of pitch.KEYS: within 50 cents it is vibrato."""
_LEAST_INTERVAL_STEPS = 7
_LONGEST_SCOOP_HOPS = 3
_NEW_PARTIAL_RISE = 10.0
_LEAST_NEW_SHARE = 0.15

_SHORTEST_NOTE_S = 0.2
_NOTE_RANGE_DB = 30
"""A sound that stays so far below the loudest is no note."""
_LONE_NOTE_RANGE_DB = 20
_SILENCE_DB = -50
_ABOVE_HISS_DB = 8
_LEAST_RISE_DB = 20
_STRIKE_S = 0.04
_STRIKE_RISE_DB = 12
_STRIKE_RANGE_DB = 15


@dataclass
class _Run:
    """Segments that follow each other at one pitch."""

    key_indices: list[int]
    """Where each one's pitch lies in pitch.KEYS."""
    first: int
    last: int

    @property
    def key_index(self) -> int:
        return int(np.median(self.key_indices))

    @property
    def hz(self) -> float:
        return float(pitch.KEYS_HZ[self.key_index])


def _runs(signal: Reals, rate_hz: float) -> list[_Run]:
    """Return the notes of a melody, and one note or none if it is no melody."""
    size = round(_SEGMENT_S * rate_hz)
    segments = [signal[start : start + size] for start in range(0, len(signal) - size + 1, round(_HOP_S * rate_hz))]
    powers = np.array([np.var(segment) for segment in segments])
    runs: list[_Run] = []
    for index, segment in enumerate(segments):
        if powers[index] < 0.01 * powers.max():
            continue
        peaks = pitch.spectral_peaks(segment, rate_hz, 16)
        if not peaks.are_tonal:
            continue
        scores = pitch.scores(peaks)
        # A pitch that still gets a fair share of the votes has not changed.
        if runs and scores[_best_near(scores, runs[-1].key_index)] > 0.62 * scores.max():
            runs[-1].key_indices.append(_best_near(scores, runs[-1].key_index))
            runs[-1].last = index
        elif scores.max() > 0.4:
            runs.append(_Run([int(np.argmax(scores))], index, index))
    return _without_slips(runs, segments)


def _best_near(scores: Reals, key_index: int) -> int:
    first = max(0, key_index - _VIBRATO_STEPS)
    return first + int(np.argmax(scores[first : key_index + _VIBRATO_STEPS + 1]))


def _without_slips(runs: list[_Run], segments: list[Reals]) -> list[_Run]:
    """Drop what is too short for a note, and join the runs of one pitch that it parted."""
    notes: list[_Run] = []
    for run in runs:
        if run.last == run.first:
            continue
        if notes and not _is_another_note(notes[-1], run, segments):
            notes[-1].last = run.last
        else:
            notes.append(run)
    is_scooped = len(notes) == 2 and notes[0].last - notes[0].first < _LONGEST_SCOOP_HOPS
    return notes[1:] if is_scooped else notes


def _is_another_note(old: _Run, new: _Run, segments: list[Reals]) -> bool:
    """A note seems to change its pitch when some of its partials die. Another note brings partials of its own."""
    if abs(new.key_index - old.key_index) < _LEAST_INTERVAL_STEPS:
        return False
    before = segments[max(old.first, old.last - 2)]
    after = segments[min(new.last, new.first + 2)]
    old_powers, new_powers = np.abs(np.fft.rfft(np.array([before, after]) * np.hanning(len(before)))) ** 2
    is_new = new_powers > _NEW_PARTIAL_RISE * old_powers
    return bool(new_powers[is_new].sum() > _LEAST_NEW_SHARE * new_powers.sum())


def longest_note(signal: Reals, rate_hz: float) -> tuple[int, int] | None:
    """If the pitch changes as in a melody, return the samples of the longest note in it."""
    changes = pitch_changes(signal, rate_hz)
    if not changes:
        return None
    return max(pairwise([0, *changes, len(signal)]), key=lambda note: note[1] - note[0])


def pitch_changes(signal: Reals, rate_hz: float) -> list[int]:
    """Return the samples at which one note gives way to another."""
    return [_change_between(signal, rate_hz, old, new) for old, new in pairwise(_runs(signal, rate_hz))]


def _change_between(signal: Reals, rate_hz: float, old: _Run, new: _Run) -> int:
    """Return where the new note's harmonics gain most on the old one's."""
    from_s = max((old.last - 1) * _HOP_S, (old.first + 1) * _HOP_S)
    centres = np.arange(from_s, new.first * _HOP_S + _SEGMENT_S, 0.004) * rate_hz
    length = max(0.04, 6 / min(old.hz, new.hz)) * rate_hz

    def level_at(hz: float) -> Reals:
        period = rate_hz / hz
        return np.abs(partial_amplitudes(signal, centres, period, length / period, np.arange(1, 13))).sum(axis=1)

    lead = level_at(new.hz) - level_at(old.hz)
    return int(centres[np.argmin(np.cumsum(lead - (lead[0] + lead[-1]) / 2))])


def sounds_in(powers: Reals, block_s: float) -> list[tuple[int, int]]:
    """From the power of short blocks, return the blocks of each sound that a silence or a new stroke sets off."""
    levels_db = 10 * np.log10(np.maximum(uniform_filter1d(powers / powers.max(), 3), 1e-12))
    hiss_db = min(float(np.quantile(levels_db, 0.03)), -_NOTE_RANGE_DB - _ABOVE_HISS_DB)
    is_sounding = maximum_filter1d(levels_db, 3) > max(_SILENCE_DB, hiss_db + _ABOVE_HISS_DB)
    shortest = round(_SHORTEST_NOTE_S / block_s)
    sounds: list[tuple[int, int]] = []
    for first, last in _stretches(levels_db, is_sounding):
        strikes = [first + block for block in _strikes(levels_db[first:last], block_s)]
        sounds += pairwise([first, *strikes, last])
    lasting_db = {
        (first, last): np.sort(levels_db[first:last])[-shortest // 3]
        for first, last in sounds
        if last - first >= shortest
    }
    is_scale = sum(level_db > -_LONE_NOTE_RANGE_DB for level_db in lasting_db.values()) > 1
    range_db = _NOTE_RANGE_DB if is_scale else _LONE_NOTE_RANGE_DB
    return [sound for sound, level_db in lasting_db.items() if level_db > -range_db]


def _stretches(levels_db: Reals, is_sounding: Flags) -> list[tuple[int, int]]:
    """Return the stretches that sound. One that hardly rises out of the gap before it is an old note, beating."""
    stretches: list[tuple[int, int]] = []
    for first, last in np.flatnonzero(np.diff(np.pad(is_sounding, 1))).reshape(-1, 2).tolist():
        gap_db = levels_db[stretches[-1][1] : first].min() if stretches else -np.inf
        if levels_db[first:last].max() >= gap_db + _LEAST_RISE_DB:
            stretches.append((first, last))
    return stretches


def _strikes(levels_db: Reals, block_s: float) -> list[int]:
    """Return the blocks where a sound that had sunk is suddenly loud again."""
    span = round(_STRIKE_S / block_s)
    shortest = round(_SHORTEST_NOTE_S / block_s)
    strikes = [0]
    for block in np.flatnonzero(levels_db[span:] - levels_db[:-span] > _STRIKE_RISE_DB).tolist():
        rise_db = levels_db[block : block + span + 1]
        earlier_db = levels_db[strikes[-1] : block]
        # A dip that is soon over is a beat between two strings, and a faint start is part of the attack.
        had_sunk = len(earlier_db) >= shortest and earlier_db[-2 * span :].max() < rise_db[-1] - _STRIKE_RISE_DB / 2
        if had_sunk and min(rise_db[-1], earlier_db.max()) > -_STRIKE_RANGE_DB:
            # The levels are smoothed over three blocks, so they rise one early.
            strikes.append(block + int(np.flatnonzero(rise_db < rise_db.min() + 2)[-1]) + 1)
    return strikes[1:]
