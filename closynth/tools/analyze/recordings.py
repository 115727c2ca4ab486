"""The recordings that files, folders and SFZ instruments stand for, and the notes in each."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from pathlib import Path
from statistics import median

from closynth.errors import CloSynthError, cause_of
from closynth.formats.audio.read import AUDIO_SUFFIXES, Overview, read_excerpt, read_overview
from closynth.formats.files import found_in_any_case
from closynth.formats.sfz_regions import Region, read_regions
from closynth.patch.instrument import MAX_ZONES
from closynth.tools.analyze.finding import first_note, times_within, tones_between
from closynth.tools.analyze.measure import Cut, read_cut
from dsp.note.melody import pitch_changes, sounds_in
from dsp.note.ringing import are_struck, strokes
from dsp.note.steady import Tone, changes_of_tone_s, which_are_notes

LONGEST_SCALE_S = 300
"""Of one recording that is cut into notes."""
_MOST_FOLDERS = 1000
_FEWEST_SCALE_NOTES = 3
_SHORTEST_SCALE_NOTE_S = 0.3
_LONGEST_SCOOP_S = 0.45
_LONGEST_UNBROKEN_SCALE_S = 60
"""More is a piece of music, and cutting that up takes seconds."""


@dataclass(frozen=True)
class Recording:
    path: Path
    region: Region | None = None
    """What an SFZ instrument says of it. It then holds one note."""


@dataclass(frozen=True)
class _Span:
    start_s: float
    end_s: float
    is_struck: bool


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES and not path.name.startswith(".")


def file_identity(path: Path) -> str:
    """Return the same for each spelling of a path, such as an SFZ's, which may lead through ".." or differ in case."""
    return os.path.normcase(os.path.normpath(path.absolute()))


def no_audio_in(folder: Path) -> CloSynthError:
    return CloSynthError(f"{folder}: holds no WAV, AIFF, FLAC, Ogg, MP3, M4A or other sound file.")


def check_room(n_notes: int, room: int) -> None:
    if n_notes > room:
        already = "" if room == MAX_ZONES else f", this one has {MAX_ZONES - room}"
        raise CloSynthError(f"An instrument holds at most {MAX_ZONES} notes{already}, and more were given.")


def list_recordings(inputs: Iterable[Path], room: int) -> tuple[list[Recording], list[str]]:
    """Return the recordings, each once, and why any input gave none. Refuse more than there is room for."""
    recordings: dict[object, Recording] = {}
    left_out = []
    for given in inputs:
        try:
            found = list(islice(_recordings_of(given), room + 1))
        except CloSynthError as error:
            left_out.append(str(error))
            continue
        for recording in found:
            first_frame = recording.region.first_frame if recording.region else 0
            recordings.setdefault((file_identity(recording.path), first_frame), recording)
        check_room(len(recordings), room)
    return list(recordings.values()), left_out


def _recordings_of(given: Path) -> Iterator[Recording]:
    if os.path.isdir(given):  # noqa: PTH112  # Path.is_dir raises on a name that is too long
        yield from map(Recording, _audio_under(given))
    elif given.suffix.lower() == ".sfz":
        yield from (Recording(found_in_any_case(region.sample), region) for region in read_regions(given))
    else:
        yield Recording(given)


def _audio_under(top: Path) -> Iterator[Path]:
    """Libraries often keep each dynamic in a folder of its own."""

    def refuse(error: OSError) -> None:
        raise CloSynthError(f"{error.filename}: cannot be read: {cause_of(error)}.") from error

    has_audio = False
    for index, (folder, subfolders, names) in enumerate(os.walk(top, onerror=refuse)):
        if index == _MOST_FOLDERS:
            raise CloSynthError(f"{top}: holds more than the limit of {_MOST_FOLDERS} folders.")
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for path in filter(is_audio, (Path(folder, name) for name in sorted(names))):
            has_audio = True
            yield path
    if not has_audio:
        raise no_audio_in(top)


def cut_notes(recording: Recording, start_s: float | None, end_s: float | None, room: int) -> list[Cut]:
    """Return the notes between the times: one, or all those of a scale. It stops at one more than there is room for."""
    overview = read_overview(recording.path)
    first, *others = _cuts_of(recording, overview, start_s, end_s, room)
    return [replace(first, warnings=overview.warnings + first.warnings), *others]


def _cuts_of(
    recording: Recording, overview: Overview, start_s: float | None, end_s: float | None, room: int
) -> list[Cut]:
    path = recording.path
    if region := recording.region:
        start_s = region.first_frame / overview.rate_hz
        end_s = region.last_frame / overview.rate_hz if region.last_frame else None
        return [first_note(path, overview, start_s, end_s)]

    from_s, to_s = times_within(path, overview, start_s, end_s)
    skipped = int(from_s / overview.block_s)
    powers = overview.powers[skipped : None if end_s is None else int(to_s / overview.block_s)]
    if len(powers) * overview.block_s > LONGEST_SCALE_S:
        raise CloSynthError(f"{path}: is longer than the {LONGEST_SCALE_S // 60} minutes that are cut into notes.")
    from_s = skipped * overview.block_s
    sounds = sounds_in(powers, overview.block_s)[: room + 1] if powers.any() else []
    tones = tones_between(path, from_s, from_s + sounds[-1][1] * overview.block_s) if sounds else []
    changes_s = [from_s + change_s for change_s in changes_of_tone_s(tones)]
    spans = []
    for first, last in sounds:
        spans += _notes_of_sound(path, from_s + first * overview.block_s, from_s + last * overview.block_s, changes_s)
    notes, passed_over = _only_notes(spans, tones, from_s)
    if len(notes) < 2:
        return [first_note(path, overview, start_s, end_s, may_be_melody=False)]
    cuts = [_cut(path, span, before) for before, span in zip([None, *notes[:room]], notes, strict=False)]
    if passed_over:
        times = ", ".join(f"{span.start_s:.1f}" for span in passed_over)
        warning = f"what sounds at {times} s is no steady note, and was passed over"
        cuts[0] = replace(cuts[0], warnings=(*cuts[0].warnings, warning))
    return [replace(cut, is_one_of_several=True) for cut in cuts]


def _only_notes(spans: list[_Span], tones: list[Tone], from_s: float) -> tuple[list[_Span], list[_Span]]:
    """Part the notes from knocks, breaths and words. The tones count their times from `from_s`."""
    if len(spans) < 2:
        return spans, []
    are_notes = which_are_notes([(span.start_s - from_s, span.end_s - from_s) for span in spans], tones)
    notes: list[_Span] = []
    others: list[_Span] = []
    for span, is_note in zip(spans, are_notes, strict=True):
        is_scooped = bool(notes and others) and _is_scoop(notes[-1], others[-1], span)
        if is_note and is_scooped:
            notes.append(replace(span, start_s=others.pop().start_s))
        else:
            (notes if is_note else others).append(span)
    return notes, others


def _is_scoop(before: _Span, span: _Span, after: _Span) -> bool:
    """Whether it is only the way from one note to the next."""
    return after.start_s - before.end_s < _LONGEST_SCOOP_S and before.end_s <= span.start_s


def is_slow_scale(path: Path) -> bool:
    """Whether a recording holds a row of notes that are long enough to make an instrument of."""
    try:
        overview = read_overview(path)
        sounds = sounds_in(overview.powers, overview.block_s) if overview.powers.any() else []
        if any((last - first) * overview.block_s > _LONGEST_UNBROKEN_SCALE_S for first, last in sounds):
            return False
        cuts = cut_notes(Recording(path), None, None, MAX_ZONES)
    except CloSynthError:
        return False
    usual_s = median(cut.end_s - cut.start_s for cut in cuts)
    return _FEWEST_SCALE_NOTES <= len(cuts) <= MAX_ZONES and usual_s >= _SHORTEST_SCALE_NOTE_S


def _notes_of_sound(path: Path, start_s: float, end_s: float, changes_s: list[float]) -> list[_Span]:
    """Struck notes are told apart by their strokes, and held ones by their pitches.

    Both miss a note that is much softer than the rest. The changes of tone show it, though less exactly.
    """
    excerpt = read_excerpt(path, start_s, end_s - start_s)
    samples = excerpt.samples
    rate_hz = excerpt.rate_hz

    def completed(found: list[int]) -> list[int]:
        edges = [0, *found, len(samples)]
        changes = [round((change_s - start_s) * rate_hz) for change_s in changes_s if start_s < change_s < end_s]
        missed = [at for at in changes if min(abs(at - edge) for edge in edges) > _LONGEST_SCOOP_S * rate_hz]
        return sorted(edges + missed)

    edges = completed(strokes(samples, rate_hz))
    is_struck = are_struck([samples[first:last] for first, last in pairwise(edges)])
    if not is_struck or len(edges) == 2:
        edges = completed(pitch_changes(samples, rate_hz))
    return [_Span(start_s + first / rate_hz, start_s + last / rate_hz, is_struck) for first, last in pairwise(edges)]


def _cut(path: Path, span: _Span, before: _Span | None) -> Cut:
    rings_on = before is not None and before.is_struck and span.start_s - before.end_s < 0.01
    return read_cut(path, span.start_s, span.end_s, is_after_ringing=rings_on)
