"""A piece of our own that shows the range of the factory sounds."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from closynth.formats.files import unused_path
from closynth.formats.library import FACTORY, paths_on
from closynth.formats.midi_file import Song
from closynth.formats.preset_file import read_preset
from closynth.midi import CONTROL, NOTE_OFF, NOTE_ON, PAN, WHEEL
from closynth.patch.note_names import parse_note
from closynth.patch.preset import Preset
from closynth.progress import Progress
from closynth.tools import plots
from closynth.tools.demo.score import BPM, EIGHTHS_PER_BAR, LINES, N_BARS, PANS, Line
from closynth.tools.render import Rendered, write_song

PRESET_NAMES = tuple(dict.fromkeys(line.preset for line in LINES))
"""Each has a MIDI channel, in this order."""
DEFAULT_FILE_NAME = "closynth-demo.wav"
_EIGHTH_S = 30 / BPM
_WHEEL_STEPS = 200
_OPENING_BARS = 4

_Row = tuple[float, int, int, int]
"""A time in eighths, and a MIDI message."""


def words_of(notes: str) -> Iterator[tuple[list[int], float]]:
    """Give the keys of each word of the score, and its length in eighths."""
    eighths = 1.0
    for word in notes.replace("|", " ").split():
        names, _, length = word.partition(":")
        eighths = float(length or eighths)
        yield [round(parse_note(name)) for name in names.split("+") if name != "-"], eighths


def _rows_of(line: Line) -> Iterator[_Row]:
    channel = PRESET_NAMES.index(line.preset)
    start = line.first_bar * EIGHTHS_PER_BAR
    at = float(start)
    yield at, CONTROL | channel, PAN, PANS.get(line.preset, 64)
    for number, (keys, eighths) in enumerate(words_of(line.notes)):
        for key in keys:
            yield at, NOTE_ON | channel, key, line.velocities[number % len(line.velocities)]
            yield at + line.held_share * eighths, NOTE_OFF | channel, key, 0
        at += eighths
    if line.wheel:
        for share in np.linspace(0, 1, _WHEEL_STEPS):
            position = np.interp(share, np.linspace(0, 1, len(line.wheel)), line.wheel)
            yield start + share * (at - start), CONTROL | channel, WHEEL, round(position)


def demo_song(n_bars: int = N_BARS) -> Song:
    end = n_bars * EIGHTHS_PER_BAR
    # At one time, a note ends before another begins.
    table = np.array(sorted(row for line in LINES for row in _rows_of(line) if row[0] < end))
    return Song(table[:, 0] * _EIGHTH_S, table[:, 1:].astype(np.int64), end * _EIGHTH_S, tempi=((0.0, BPM),))


def write_demo(output: Path, progress: Progress | None = None) -> Rendered:
    factory = {path.stem: path for path in paths_on(FACTORY)}  # not a user's preset of the same name
    first, *others = (read_preset(factory[name]) for name in PRESET_NAMES)
    channel_presets = dict(enumerate(others, start=2))
    return write_song(demo_song(), output, first, progress=progress, channel_presets=channel_presets)


def write_opening(preset: Preset, folder: Path) -> tuple[Path, Path]:
    """Write the first bars on one preset, and a picture of its curve, under free names. Return both paths."""
    from closynth.tools.curve_plots import curve_figure  # it loads the fitters

    sound = unused_path(folder / DEFAULT_FILE_NAME)
    picture = unused_path(sound.with_suffix(".png"))
    write_song(demo_song(_OPENING_BARS), sound, preset, bits="16")
    with ExitStack() as outputs:
        plots.save(curve_figure(preset.name, preset.frames[0]), picture, outputs)
    return sound, picture
