"""Edits of a preset. Each returns a new one, or the same one if nothing changes."""

from dataclasses import replace

from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import Frame, Preset


def with_value(preset: Preset, key: str, value: float) -> Preset:
    value = PARAMETERS[key].clamp(value)
    return preset if value == preset.values[key] else replace(preset, values={**preset.values, key: value})


def with_name(preset: Preset, name: str) -> Preset:
    return preset if name == preset.name else replace(preset, name=name)


def with_frame(preset: Preset, index: int, frame: Frame) -> Preset:
    if frame is preset.frames[index]:
        return preset
    return replace(preset, frames=(*preset.frames[:index], frame, *preset.frames[index + 1 :]))
