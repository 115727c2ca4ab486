"""A quick look at a file, before it is opened."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr

from closynth.formats.audio.read import AUDIO_SUFFIXES, read_excerpt
from closynth.formats.kinds import Use, kind_of, true_suffix
from closynth.formats.midi_file import MIDI_SUFFIXES, read_song
from closynth.formats.outline import OUTLINE_SUFFIXES, read_figures
from closynth.formats.preset_file import read_without_notes
from closynth.formats.wavetable_file import WAVETABLE_SUFFIXES, is_wavetable
from closynth.patch.readings import representative_frame
from closynth.patch.remarks import description_of
from closynth.text import clock, counted
from closynth.tools.convert import preset_from_wavetable
from dsp.arrays import Points, Samples

HEARD_S = 3.0
_PEAK = 0.25
_MOST_GAIN = 30.0
_FADE_S = 0.02
_COLUMNS = 64


@dataclass(frozen=True, eq=False)
class Preview:
    kind: str
    text: str = ""
    curve: Points | None = None
    peaks: tuple[float, ...] = ()
    """A recording's level over time, from 0 to 1."""
    clip: Samples | None = None


def preview_of(path: Path, rate_hz: int) -> Preview:
    """With a rate of 0 no clip is made. Raises CloSynthError if the file does not read."""
    suffix = true_suffix(path)
    kind = kind_of(path)
    if suffix in OUTLINE_SUFFIXES:
        outlines = read_figures(path, quick=True).outlines
        text = f"The largest of {len(outlines)} figures." if len(outlines) > 1 else ""
        return Preview("Picture", f"{text} This outline goes into the selected frame.".strip(), outlines[0])
    if suffix in (*WAVETABLE_SUFFIXES, *AUDIO_SUFFIXES) and is_wavetable(path):
        preset = preset_from_wavetable(path, path.stem).preset
        return Preview("Wavetable", counted(len(preset.frames), "frame"), representative_frame(preset).curve)
    if suffix in AUDIO_SUFFIXES:
        return _of_recording(path, rate_hz)
    if suffix in MIDI_SUFFIXES:
        song = read_song(path)
        return Preview("Song", f"{clock(song.length_s)}, {counted(int(song.note_ons.sum()), 'note')}")
    if kind and kind.use is Use.SET:
        return Preview("Set")
    if suffix == ".json":
        preset = read_without_notes(path)[0]
        return Preview("Preset", description_of(preset.remarks), representative_frame(preset).curve)
    return Preview({".sfz": "SFZ instrument", ".scl": "Scale", ".kbm": "Keyboard mapping"}.get(suffix, "File"))


def _of_recording(path: Path, rate_hz: int) -> Preview:
    excerpt = read_excerpt(path, 0, HEARD_S)
    if len(excerpt.samples) < _COLUMNS or not np.ptp(excerpt.samples):
        return Preview("Recording", "It begins in silence.")
    samples = excerpt.samples - excerpt.samples.mean()
    peak = np.abs(samples).max()
    peaks = tuple(float(np.abs(part).max() / peak) for part in np.array_split(samples, _COLUMNS))
    seconds = len(samples) / excerpt.rate_hz
    length = f"The first {HEARD_S:g} s" if seconds > HEARD_S - 0.01 else f"{seconds:.1f} s"
    text = f"{length}, at {excerpt.rate_hz / 1000:g} kHz"
    if not rate_hz:
        return Preview("Recording", text, peaks=peaks)
    clip = soxr.resample(samples * min(_PEAK / peak, _MOST_GAIN), excerpt.rate_hz, rate_hz)
    clip *= np.minimum(1, np.arange(len(clip))[::-1] / (_FADE_S * rate_hz))
    return Preview("Recording", text, peaks=peaks, clip=clip.astype(np.float32))
