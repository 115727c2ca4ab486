"""A MIDI file becomes an audio file."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from closynth.engine.limits import DEFAULT_RATE_HZ, DEFAULT_VOICES, check_limits
from closynth.engine.tempo import with_tempi
from closynth.errors import CloSynthError
from closynth.formats.audio.write import write_audio
from closynth.formats.files import check_output
from closynth.formats.library import DEFAULT_PRESET, preset_and_path
from closynth.formats.midi_file import DRUM_CHANNEL, Song, read_song
from closynth.formats.set_file import find_set, read_set
from closynth.formats.set_presets import read_set_presets
from closynth.midi import CONTROL, FROM_SONG, NOTES_OFF, PANIC, PEDAL, PROGRAM, SOSTENUTO
from closynth.patch.edits import in_xy_mode
from closynth.patch.keyboard import Keyboard
from closynth.patch.preset import Preset
from closynth.patch.set_list import LoadedSet
from closynth.progress import Progress
from dsp.arrays import Samples

if TYPE_CHECKING:
    from closynth.engine.synth import Synth

_BLOCK_SAMPLES = 16_384
_TAIL_BLOCK_SAMPLES = 512
_LONGEST_TAIL_S = 120
# Songs end with keys and pedals still down.
_LET_GO = [(0, CONTROL | channel, control, 0) for channel in range(16) for control in (PEDAL, SOSTENUTO, NOTES_OFF)]


@dataclass(frozen=True)
class Rendered:
    seconds: float
    notes: int
    warnings: tuple[str, ...]


class _Loaded(NamedTuple):
    sound: Preset | LoadedSet
    paths: list[Path | None]
    """The files that were read, which the output must not replace."""
    warnings: tuple[str, ...] = ()


def render_song(
    song: str | PathLike[str],
    output: str | PathLike[str],
    preset: Preset | str | PathLike[str] = DEFAULT_PRESET,
    *,
    rate_hz: int = DEFAULT_RATE_HZ,
    bits: str = "24",
    voices: int = DEFAULT_VOICES,
    xy: bool = False,
    drums: bool = False,
    keyboard: Keyboard | None = None,
    channel_presets: Mapping[int, Preset | str | PathLike[str]] | None = None,
    set_file: str | PathLike[str] | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Rendered:
    """Play a MIDI file into a stereo WAV, FLAC or AIFF file, with a preset, its path or its library name.

    `channel_presets` gives channels, from 1 to 16, presets of their own. A set takes the place of all presets, and the
    song's program changes then go from scene to scene.
    """
    check_limits(rate_hz, voices)
    if set_file is not None and channel_presets:
        raise CloSynthError("A set says itself which channel plays what, so it goes with no presets for channels.")
    loaded = _load_preset(preset, xy) if set_file is None else _load_set(find_set(set_file), xy)
    presets_by_channel, preset_paths = _load_channel_presets(channel_presets or {}, xy)
    keyboard = keyboard or Keyboard()
    music = read_song(Path(song))
    check_output(Path(output), force, Path(song), *loaded.paths, *preset_paths)
    named_channels = (*presets_by_channel, *keyboard.channels, *_channels_of(loaded.sound))
    if not (drums or keyboard.mpe or DRUM_CHANNEL + 1 in named_channels):
        music = music.without_drums()
    warnings = (*loaded.warnings, *music.warnings, *_scenes_beyond(loaded.sound, music))
    return write_song(
        replace(music, warnings=warnings),
        Path(output),
        loaded.sound,
        rate_hz=rate_hz,
        bits=str(bits),
        voices=voices,
        keyboard=keyboard,
        channel_presets=presets_by_channel,
        progress=progress,
    )


def _as_heard(preset: Preset, xy: bool) -> Preset:
    return in_xy_mode(preset) if xy else preset


def _load_preset(wanted: Preset | str | PathLike[str], xy: bool) -> _Loaded:
    preset, path = preset_and_path(wanted)
    return _Loaded(_as_heard(preset, xy), [path])


def _load_set(path: Path, xy: bool) -> _Loaded:
    set_list = read_set(path)
    found = read_set_presets(set_list, path.parent)
    if not found.presets:
        raise CloSynthError(f"{path}: none of its presets can be read. {' '.join(found.problems.values())}")
    heard = {preset: _as_heard(preset, xy) for preset in set(found.presets.values())}
    sound = LoadedSet(set_list, {part: heard[preset] for part, preset in found.presets.items()})
    warnings = tuple(f"a part of the set is silent: {problem.rstrip('.')}" for problem in found.problems.values())
    return _Loaded(sound, [path, *found.paths.values()], warnings)


def _channels_of(sound: Preset | LoadedSet) -> list[int | None]:
    return [part.channel for part in sound.set_list.parts] if isinstance(sound, LoadedSet) else []


def _scenes_beyond(sound: Preset | LoadedSet, song: Song) -> list[str]:
    if not isinstance(sound, LoadedSet):
        return []
    programs = song.messages[song.messages[:, 0] & 0xF0 == PROGRAM, 1]
    beyond = np.unique(programs[programs >= len(sound.set_list.scenes)]) + 1
    if len(beyond) == 0:
        return []
    return [f"its program changes ask for scenes that the set does not have ({', '.join(map(str, beyond))})"]


def _load_channel_presets(
    wanted: Mapping[int, Preset | str | PathLike[str]], xy: bool
) -> tuple[dict[int, Preset], list[Path | None]]:
    """Return each channel's preset, and the files read. Channels that name the same one share it."""
    if not all(1 <= channel <= 16 for channel in wanted):
        raise CloSynthError("MIDI channels go from 1 to 16.")
    loaded = {}
    paths = []
    for name in dict.fromkeys(wanted.values()):
        preset, path = preset_and_path(name)
        loaded[name] = _as_heard(preset, xy)
        paths.append(path)
    return {channel: loaded[name] for channel, name in wanted.items()}, paths


def write_song(
    song: Song,
    output: Path,
    sound: Preset | LoadedSet,
    *,
    rate_hz: int = DEFAULT_RATE_HZ,
    bits: str = "24",
    voices: int = DEFAULT_VOICES,
    keyboard: Keyboard | None = None,
    channel_presets: Mapping[int, Preset] | None = None,
    progress: Progress | None = None,
) -> Rendered:
    has_sounded = False

    def blocks() -> Iterator[Samples]:
        from closynth.engine.synth import Synth  # numba loads only once the input has proved good

        nonlocal has_sounded
        synth = Synth(sound, rate_hz, voices, keyboard=keyboard, channel_presets=channel_presets)
        for block in _played(song, synth, rate_hz, progress):
            has_sounded = has_sounded or bool(block.any())
            yield block

    most_samples = math.ceil((song.length_s + _LONGEST_TAIL_S + 1) * rate_hz)
    n_samples = write_audio(output, blocks(), rate_hz, 2, bits, most_samples)
    notes = int(np.count_nonzero(song.note_ons))
    warnings = song.warnings
    if notes == 0:
        warnings += ("the song has no notes",)
    elif not has_sounded:
        warnings += ("none of its notes was heard; check which channels and keys are played, and its volume",)
    return Rendered(n_samples / rate_hz, notes, warnings)


def _played(song: Song, synth: "Synth", rate_hz: int, progress: Progress | None) -> Iterator[Samples]:
    times_s, messages = with_tempi(song.times_s, song.messages, song.tempi, FROM_SONG)
    events = np.column_stack((np.round(times_s * rate_hz).astype(np.int64), messages))
    positions = np.ascontiguousarray(events[:, 0])
    total = round(song.length_s * rate_hz)
    first = 0
    for start in range(0, total, _BLOCK_SAMPLES):
        end = min(total, start + _BLOCK_SAMPLES)
        last = int(np.searchsorted(positions, end))
        yield synth.render(end - start, events[first:last] - (start, 0, 0, 0))
        first = last
        if progress:
            progress(end / total)
    at_the_very_end = [(0, *message) for message in messages[first:].tolist()]
    synth.render(0, [*at_the_very_end, *_LET_GO])
    for _ in range(_LONGEST_TAIL_S * rate_hz // _TAIL_BLOCK_SAMPLES):
        yield synth.render(_TAIL_BLOCK_SAMPLES)
        if synth.is_silent:
            return
    yield synth.render(rate_hz // 100, [(0, PANIC, 0, 0)])
