"""Presets as other programs' files."""

from os import PathLike
from pathlib import Path

import numpy as np

from closynth import palette
from closynth.errors import CloSynthError
from closynth.formats.files import check_output
from closynth.formats.library import preset_and_path
from closynth.formats.vital import write_vital
from closynth.formats.wavetable_file import WAVETABLE_SUFFIXES
from closynth.formats.wavetable_writer import write_wavetable
from closynth.patch.preset import Preset
from closynth.progress import Progress, ignore_progress
from closynth.text import listed
from closynth.tools.convert.sweeps import MOST_FRAMES, SWEEPS, own_frames, swept_frames
from closynth.tools.convert.waves import cycle_of

EXPORT_SUFFIXES = (".vital", *WAVETABLE_SUFFIXES, ".sfz", ".svg", ".png")
_HEARD_ERROR_DB = 1.0


def export_preset(
    preset: Preset | str | PathLike[str],
    output: str | PathLike[str],
    *,
    frame: int = 1,
    sweep: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> tuple[str, ...]:
    """Write a preset in the format that the output's suffix names. Return what is left out, or only approximated.

    `frame`, counted from 1, is the one that a picture shows. With a `sweep`, a wavetable holds the way through the
    "frames", or the amounts of the "focus", in place of the preset's own frames.
    """
    target = Path(output)
    preset, source = preset_and_path(preset)
    suffix = target.suffix.lower()
    if suffix not in EXPORT_SUFFIXES:
        raise CloSynthError(f"{target}: the name must end in one of {', '.join(EXPORT_SUFFIXES)}.")
    if not 1 <= frame <= len(preset.frames):
        raise CloSynthError(f"{preset.name}: has no frame {frame}; it has {len(preset.frames)}.")
    if sweep is not None and sweep not in SWEEPS:
        raise CloSynthError(f"{target}: the sweep must be {' or '.join(SWEEPS)}, not {sweep}.")
    if sweep and suffix not in WAVETABLE_SUFFIXES:
        raise CloSynthError(f"{target}: only a wavetable (.wav or .wt) holds a sweep.")
    check_output(target, force, source)

    if suffix in WAVETABLE_SUFFIXES:
        return _export_wavetable(preset, target, sweep)
    if suffix == ".vital":
        from closynth.tools.convert.vital import translated

        patch, warnings = translated(preset)
        write_vital(target, patch)
        return warnings
    if suffix == ".sfz":
        from closynth.tools.convert.sfz_zones import export_sfz

        return export_sfz(preset, target, progress or ignore_progress)
    if suffix == ".svg":
        from closynth.formats.outline.svg import write_svg_curve

        write_svg_curve(target, preset.frames[frame - 1].trace, preset.name, palette.ACCENT)
    else:
        from closynth.formats.outline.picture import write_png_curve

        write_png_curve(target, preset.frames[frame - 1].trace, palette.ACCENT, palette.BACKGROUND)
    return ()


def _export_wavetable(preset: Preset, target: Path, sweep: str | None) -> tuple[str, ...]:
    waves, error_db = swept_frames(preset, sweep) if sweep else (own_frames(preset), 0.0)
    cycles = np.array([cycle_of(wave) for wave in waves])
    write_wavetable(target, cycles / (np.abs(cycles).max() or 1))
    parts = ["recorded noise", "vibrato", "stray partials"] if preset.instrument else []
    if preset.far_end and not sweep:
        parts.append("morph")
    warnings = [f"its {listed(parts)} cannot be exported"] if parts else []
    if error_db > _HEARD_ERROR_DB:
        warnings.append(f"even with {MOST_FRAMES} frames, a crossfade strays by up to {error_db:.1f} dB from the sound")
    return tuple(warnings)
