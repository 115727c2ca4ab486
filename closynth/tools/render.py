"""A MIDI file becomes an audio file."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from closynth.engine.limits import DEFAULT_RATE_HZ, DEFAULT_VOICES, check_limits
from closynth.formats.audio_file import write_audio
from closynth.formats.files import check_output
from closynth.formats.library import DEFAULT_PRESET, preset_and_path
from closynth.formats.midi_file import Song, read_song
from closynth.patch.edits import in_xy_mode
from closynth.patch.preset import Preset
from dsp.arrays import Samples

Progress = Callable[[float], None]
"""Called now and then with the share of a job that is done."""

_BLOCK_FRAMES = 16_384
_TAIL_BLOCK_FRAMES = 512
_LONGEST_TAIL_S = 120
# Songs end with keys and pedals still down.
_LET_GO = [(0, 0xB0 | channel, control, 0) for channel in range(16) for control in (64, 66, 123)]


@dataclass(frozen=True)
class Rendered:
    seconds: float
    notes: int
    warnings: tuple[str, ...]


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
    force: bool = False,
    progress: Progress | None = None,
) -> Rendered:
    """Play a MIDI file into a stereo WAV, FLAC or AIFF file, with a preset, its path or its library name."""
    check_limits(rate_hz, voices)
    preset, preset_path = preset_and_path(preset)
    preset = in_xy_mode(preset) if xy else preset
    music = read_song(Path(song))
    check_output(Path(output), force, Path(song), preset_path)
    return write_song(
        music if drums else music.without_drums(), Path(output), preset, rate_hz, str(bits), voices, progress
    )


def write_song(
    song: Song,
    output: Path,
    preset: Preset,
    rate_hz: int = DEFAULT_RATE_HZ,
    bits: str = "24",
    voices: int = DEFAULT_VOICES,
    progress: Progress | None = None,
) -> Rendered:
    most_frames = math.ceil((song.length_s + _LONGEST_TAIL_S) * rate_hz)
    frames = write_audio(output, _blocks(song, preset, rate_hz, voices, progress), rate_hz, 2, bits, most_frames)
    notes = int(song.note_ons.sum())
    return Rendered(frames / rate_hz, notes, song.warnings if notes else (*song.warnings, "the song has no notes"))


def _blocks(song: Song, preset: Preset, rate_hz: int, voices: int, progress: Progress | None) -> Iterator[Samples]:
    from closynth.engine.synth import Synth  # numba loads only once the input has proved good

    synth = Synth(preset, rate_hz, voices)
    events = np.column_stack((np.round(song.times_s * rate_hz).astype(np.int64), song.messages))
    frames = np.ascontiguousarray(events[:, 0])
    total, first = round(song.length_s * rate_hz), 0
    for start in range(0, total, _BLOCK_FRAMES):
        end = min(total, start + _BLOCK_FRAMES)
        last = int(np.searchsorted(frames, end))
        yield synth.render(end - start, events[first:last] - (start, 0, 0, 0))
        first = last
        if progress:
            progress(end / total)
    synth.render(0, [*(events[first:] * (0, 1, 1, 1)), *_LET_GO])
    while True:
        yield synth.render(_TAIL_BLOCK_FRAMES)
        if not synth.sounding_voices:
            return
