"""Edits of a preset. Each returns a new one, or the same one if nothing changes."""

import math
from dataclasses import replace
from functools import lru_cache

from closynth.errors import CloSynthError
from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import MAX_FRAMES, Frame, Preset


def with_value(preset: Preset, key: str, value: float) -> Preset:
    value = PARAMETERS[key].clamp(value)
    return preset if value == preset.values[key] else replace(preset, values={**preset.values, key: value})


def in_xy_mode(preset: Preset) -> Preset:
    return with_value(preset, "output.mode", PARAMETERS["output.mode"].choices.index("xy"))


def with_name(preset: Preset, name: str) -> Preset:
    return preset if name == preset.name else replace(preset, name=name)


def with_frame(preset: Preset, index: int, frame: Frame) -> Preset:
    if frame is preset.frames[index]:
        return preset
    return replace(preset, frames=(*preset.frames[:index], frame, *preset.frames[index + 1 :]))


def with_frame_added(preset: Preset, index: int, frame: Frame) -> Preset:
    if len(preset.frames) == MAX_FRAMES:
        raise CloSynthError(f"A preset holds at most {MAX_FRAMES} frames.")
    return replace(preset, frames=(*preset.frames[:index], frame, *preset.frames[index:]))


def without_frame(preset: Preset, index: int) -> Preset:
    """Remove a frame, unless it is the only one."""
    frames = (*preset.frames[:index], *preset.frames[index + 1 :])
    return replace(preset, frames=frames) if frames else preset


def with_frame_moved(preset: Preset, index: int, to: int) -> Preset:
    return preset if index == to else with_frame_added(without_frame(preset, index), to, preset.frames[index])


@lru_cache(maxsize=1)
def for_audition(preset: Preset, index: int) -> Preset:
    """Return one frame alone, as loud as it is in the preset, under an envelope that does not die away."""
    sizes = [frame.size for frame in preset.frames]
    below_loudest_db = 20 * math.log10(max(sizes[index] / (max(sizes) or 1), 1e-3))
    alone = replace(preset, frames=(preset.frames[index],))
    alone = with_value(alone, "output.level", preset.values["output.level"] + below_loudest_db)
    return with_value(alone, "envelope.sustain", max(preset.values["envelope.sustain"], 0.6))
