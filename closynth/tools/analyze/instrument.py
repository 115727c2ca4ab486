"""Many recorded notes become one preset, in memory."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median
from typing import TypeVar

from closynth.errors import CloSynthError
from closynth.formats.sfz_regions import Region
from closynth.patch.instrument import MAX_ZONES, Zone
from closynth.patch.instrument_edits import at_dynamic, at_key, with_zone, with_zones, zones_of
from closynth.patch.note_names import HIGHEST_KEY, LOWEST_KEY, note_name
from closynth.patch.preset import Preset
from closynth.progress import Progress, ignore_progress
from closynth.text import counted
from closynth.tools.analyze.measure import Cut, MeasuredNote, NoPitchError, measure_note, read_cut
from closynth.tools.analyze.presets import preset_of
from closynth.tools.analyze.recordings import Recording, check_room, cut_notes, file_identity, list_recordings
from closynth.tools.analyze.zones import ending_of, with_dynamics, zone_of

_CUTTING_SHARE = 0.3
_MAJORITY = 0.75
_SHORTEST_REST_S = 0.05

Given = TypeVar("Given")
Result = TypeVar("Result")


@dataclass(frozen=True)
class InstrumentAnalysis:
    preset: Preset
    left_out: tuple[str, ...]
    """A sentence for each file or note that could not be used, with its name and the cause."""
    warnings: tuple[str, ...]
    """Sentences too, about notes that were used."""


@dataclass(frozen=True)
class _Note:
    cut: Cut
    region: Region | None
    measured: MeasuredNote


def analyze_recordings(
    inputs: Iterable[Path],
    name: str,
    *,
    start_s: float | None = None,
    end_s: float | None = None,
    progress: Progress = ignore_progress,
) -> InstrumentAnalysis:
    """Make one preset of all the notes in files, folders and SFZ instruments. An error from `progress` stops it."""
    notes, left_out = _measured_notes(inputs, MAX_ZONES, start_s, end_s, progress)
    zones, release_s = _zones(notes, ())
    keys = sorted({zone.nearest_key for zone in zones})
    compass = note_name(keys[0]) if len(keys) == 1 else f"{note_name(keys[0])} to {note_name(keys[-1])}"
    preset = preset_of(name, zones, release_s, f"Analysed from {counted(len(zones), 'note')}, {compass}.")
    return InstrumentAnalysis(preset, tuple(left_out), _warnings(notes))


def with_recordings_added(
    preset: Preset, inputs: Iterable[Path], progress: Progress = ignore_progress
) -> InstrumentAnalysis:
    """Add notes to a preset's instrument. At a key that gets one, the dynamics are ordered anew."""
    old_zones = zones_of(with_zones(preset, zones_of(preset)))
    notes, left_out = _measured_notes(inputs, MAX_ZONES - len(old_zones), None, None, progress)
    # A note that is given again takes its own place.
    places = {(file_identity(note.cut.path), round(note.cut.start_s, 4)) for note in notes}
    kept = [zone for zone in old_zones if (file_identity(_path_of(zone)), zone.source.start_s) not in places]
    return InstrumentAnalysis(with_zones(preset, _zones(notes, kept)[0]), tuple(left_out), _warnings(notes))


def recording_of(zone: Zone, *, is_after_ringing: bool = False) -> Cut:
    """Read the sound that a zone was made from, or raise CloSynthError."""
    if not zone.source.folder:
        raise CloSynthError(f"{zone.source.name or 'The recording'}: did not come with this preset.")
    return read_cut(_path_of(zone), zone.source.start_s, zone.source.end_s, is_after_ringing=is_after_ringing)


def with_key_corrected(preset: Preset, zone: Zone, key: int) -> Preset:
    """Say which key a zone's recording really is. It is analysed again if it is still there and has that pitch."""
    is_after_ringing = any(_rings_into(other, zone) for other in zones_of(preset))
    try:
        note = measure_note(recording_of(zone, is_after_ringing=is_after_ringing), key, zone.is_held)
    except CloSynthError:
        return with_zone(preset, zone, at_key(zone, key))
    corrected = at_dynamic(zone_of(note, ending_of(note)), zone.dynamic)
    harmonic_share = note.rows.harmonic_powers.sum() / note.rows.powers.sum()
    has_that_pitch = corrected.nearest_key == key and (harmonic_share > 0.3 or len(zone.stray_ratios) > 3)
    return with_zone(preset, zone, corrected if has_that_pitch else at_key(zone, key))


def _rings_into(earlier: Zone, later: Zone) -> bool:
    """Whether the two were struck one after the other in one recording, with no rest between them."""
    rest_s = abs(later.source.start_s - earlier.source.end_s)
    return not earlier.is_held and _path_of(earlier) == _path_of(later) and rest_s < _SHORTEST_REST_S


def _path_of(zone: Zone) -> Path:
    return Path(zone.source.folder, zone.source.name)


def _on_all_cores(
    work: Callable[[Given], Result], items: Sequence[Given], left_out: list[str], progress: Progress
) -> list[Result]:
    """Return the results in order, and note the cause for each item that has none."""
    results = []
    # Threads will do, as the FFTs and the kernels release the GIL.
    pool = ThreadPoolExecutor(os.cpu_count() or 1)
    try:
        for index, future in enumerate([pool.submit(work, item) for item in items]):
            progress(index / len(items))
            try:
                results.append(future.result())
            except CloSynthError as error:
                left_out.append(str(error))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def _measured_notes(
    inputs: Iterable[Path], room: int, start_s: float | None, end_s: float | None, progress: Progress
) -> tuple[list[_Note], list[str]]:
    recordings, left_out = list_recordings(inputs, room)
    cuts: list[Cut] = []

    def cut(recording: Recording) -> list[tuple[Cut, Region | None]]:
        found = cut_notes(recording, start_s, end_s, room)
        cuts.extend(found)
        return [(each, recording.region) for each in found]

    def while_cutting(share: float) -> None:
        check_room(len(cuts), room)
        progress(_CUTTING_SHARE * share)

    def while_measuring(share: float) -> None:
        progress(_CUTTING_SHARE + (1 - _CUTTING_SHARE) * share)

    found = [pair for pairs in _on_all_cores(cut, recordings, left_out, while_cutting) for pair in pairs]
    check_room(len(found), room)
    notes = _on_all_cores(lambda pair: _measured(*pair), found, left_out, while_measuring)
    if not notes:
        causes = left_out or ["No recording was given."]
        raise CloSynthError("\n".join(causes if len(causes) == 1 else ["No note could be used.", *causes]))
    notes = _brought_into_line(notes)
    progress(1.0)
    return notes, left_out


def _measured(cut: Cut, region: Region | None) -> _Note:
    try:
        return _Note(cut, region, measure_note(cut))
    except NoPitchError:
        if region is None or region.key is None or not LOWEST_KEY <= region.key <= HIGHEST_KEY:
            raise
        return _Note(cut, region, measure_note(cut, region.key))


def _brought_into_line(notes: list[_Note]) -> list[_Note]:
    """Measure again the few notes that disagree with the rest: on being held, or with the keys of their SFZ."""
    held_share = sum(note.measured.is_held for note in notes) / len(notes)
    is_held = held_share > 0.5 if max(held_share, 1 - held_share) >= _MAJORITY else None

    # Many instruments are mapped an octave from where they sound.
    offsets = Counter(_offset_of(note) for note in notes if _offset_of(note) is not None)
    usual_offset = None
    if offsets and offsets.most_common(1)[0][1] >= _MAJORITY * offsets.total():
        usual_offset = offsets.most_common(1)[0][0]
    return [_in_line(note, is_held, usual_offset) for note in notes]


def _offset_of(note: _Note) -> int | None:
    """Return how many semitones a note sounds above the key that its SFZ gives it."""
    if note.region is None or note.region.key is None:
        return None
    return round(note.measured.key - note.region.key)


def _in_line(note: _Note, is_held: bool | None, usual_offset: int | None) -> _Note:
    offset = _offset_of(note)
    key = None
    # A sample may be borrowed for the keys beside its own, but a pitch that was found wrong is far off.
    if offset is not None and usual_offset is not None and abs(offset - usual_offset) >= 7:
        key = round(note.measured.key) - offset + usual_offset
        key = min(HIGHEST_KEY, max(LOWEST_KEY, key))
    if key is None and is_held in (None, note.measured.is_held):
        return note
    try:
        return replace(note, measured=measure_note(note.cut, key, is_held))
    except CloSynthError:
        return note


def _zones(notes: list[_Note], old_zones: Sequence[Zone]) -> tuple[list[Zone], float]:
    """Return the old and the new zones, and the time in which the new notes end once they are let go."""
    endings = [ending_of(note.measured) for note in notes]
    stated = []
    unstated = []
    for note, ending in zip(notes, endings, strict=True):
        zone = zone_of(note.measured, ending)
        dynamic = _stated_dynamic(note.region)
        if dynamic is None:
            unstated.append(zone)
        else:
            stated.append(at_dynamic(zone, dynamic))
    return with_dynamics(unstated, [*old_zones, *stated]), median(ending.release_s for ending in endings)


def _stated_dynamic(region: Region | None) -> float | None:
    if region is None or (region.lowest_velocity <= 1 and region.highest_velocity == 127):
        return None
    return round((region.lowest_velocity + region.highest_velocity) / 2 / 127, 3)


def _warnings(notes: list[_Note]) -> tuple[str, ...]:
    return tuple(f"{note.cut.name}: {warning}." for note in notes for warning in note.measured.warnings)
