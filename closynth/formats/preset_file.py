"""Presets as JSON. docs/formats.md describes the format."""

import math
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Field

from closynth.errors import near_miss
from closynth.formats.files import MEGABYTE
from closynth.formats.json_file import plain_keys, reading_json, to_json, write_json
from closynth.patch.parameters import PARAMETERS, Parameter
from closynth.patch.preset import MAX_FRAMES, MAX_NAME_CHARACTERS, Frame, Preset
from dsp.analytic import CURVE_POINTS, MAX_HARMONICS
from dsp.arrays import Points
from dsp.fit import METHODS

FORMAT = 1
MAX_PRESET_BYTES = 32 * MEGABYTE
MAX_COORDINATE = 1e100
_MAX_OUTLINE_POINTS = 100_000
_SECTIONS = tuple(dict.fromkeys(key.partition(".")[0] for key in PARAMETERS))
_TOP_KEYS = ("name", "frames", *_SECTIONS)


def _known_method(method: str) -> str:
    if method.lower() not in METHODS:
        raise ValueError(f"should be one of {', '.join(METHODS)}")
    return method.lower()


_Number = Annotated[float, Field(allow_inf_nan=False, ge=-MAX_COORDINATE, le=MAX_COORDINATE)]
_Pair = tuple[_Number, _Number]
_Turn = Annotated[float, Field(ge=-2, le=3)]


class _FrameFields(BaseModel):
    model_config = ConfigDict(extra="forbid")

    harmonics: list[_Pair] = Field(min_length=1, max_length=MAX_HARMONICS, fail_fast=True)
    at: float | None = None
    centre: _Pair = (0.0, 0.0)
    outline: Annotated[list[_Pair], Field(min_length=3, max_length=_MAX_OUTLINE_POINTS, fail_fast=True)] | None = None
    method: Annotated[str, AfterValidator(_known_method)] | None = None
    timing: Annotated[list[_Turn], Field(min_length=CURVE_POINTS, max_length=CURVE_POINTS)] | None = None


class _PresetFields(BaseModel):
    name: str = Field("", max_length=MAX_NAME_CHARACTERS)
    frames: list[_FrameFields] = Field(min_length=1, max_length=MAX_FRAMES, fail_fast=True)


def read_preset(path: str | PathLike[str]) -> Preset:
    """Read a preset file, or raise CloSynthError."""
    path = Path(path)
    with reading_json(path, MAX_PRESET_BYTES, "preset", FORMAT, _TOP_KEYS) as document:
        return _from_document(document, path.stem)


def write_preset(preset: Preset, path: str | PathLike[str]) -> None:
    """Write a preset file, replacing any old one atomically."""
    sections: dict[str, dict[str, Any]] = {}
    for key, value in preset.values.items():
        section, _, name = key.partition(".")
        parameter = PARAMETERS[key]
        if section == "envelope" or value != parameter.default:
            sections.setdefault(section, {})[name] = parameter.choices[int(value)] if parameter.choices else value
    head = {"format": FORMAT, "name": preset.name, **preset.remarks, **sections}
    places = preset.spacing or [None] * len(preset.frames)
    frames = ",\n".join(f"  {to_json(_frame_document(*pair))}" for pair in zip(preset.frames, places, strict=True))
    write_json(Path(path), {key: to_json(value) for key, value in head.items()} | {"frames": f"[\n{frames}\n ]"})


def _frame_document(frame: Frame, place: float | None) -> dict[str, Any]:
    document = {
        "at": place,
        "harmonics": _pairs(frame.harmonics),
        "centre": [frame.centre.real, frame.centre.imag] if frame.centre else None,
        "method": frame.method,
        "outline": None if frame.outline is None else _pairs(frame.outline),
        "timing": None if frame.timing is None else frame.timing.tolist(),
    }
    return {key: value for key, value in document.items() if value is not None}


def _pairs(points: Points) -> Any:
    return np.column_stack((points.real, points.imag)).tolist()


def _points(pairs: list[tuple[float, float]]) -> Points:
    return np.array(pairs, dtype=np.float64).view(np.complex128)[:, 0]


def _from_document(document: dict[str, Any], file_stem: str) -> Preset:
    remarks = {key: value for key, value in document.items() if key not in _TOP_KEYS}
    for key in remarks:
        if suggestion := near_miss(key, set(_TOP_KEYS) - set(document), cutoff=0.85):
            raise ValueError(f'a preset has no "{key}".{suggestion}')
    if isinstance(document.get("frames"), list):
        document["frames"] = [plain_keys(frame) for frame in document["frames"]]
    fields = _PresetFields.model_validate(document)
    frames = tuple(
        Frame(
            _points(frame.harmonics),
            complex(*frame.centre),
            None if frame.outline is None else _points(frame.outline),
            frame.method,
            None if frame.timing is None else np.array(frame.timing),
        )
        for frame in fields.frames
    )
    spacing = tuple(frame.at for frame in fields.frames if frame.at is not None)
    return Preset(fields.name or file_stem, frames, _values(document), remarks, spacing or None)


def _values(document: dict[str, Any]) -> dict[str, float]:
    values = {}
    for section in _SECTIONS:
        entries = plain_keys(document.get(section, {}))
        if not isinstance(entries, dict):
            raise ValueError(f'"{section}" must be an object, in braces')
        for name, given in entries.items():
            key = f"{section}.{name}"
            if key not in PARAMETERS:
                raise ValueError(f'a preset has no "{key}".{near_miss(key, PARAMETERS, cutoff=0.8)}'.rstrip("."))
            values[key] = _value(PARAMETERS[key], given)
    return values


def _value(parameter: Parameter, given: Any) -> float:
    if parameter.choices:
        if (word := str(given).strip().lower()) not in parameter.choices:
            raise ValueError(f"{parameter.key} must be one of {', '.join(parameter.choices)}")
        return parameter.choices.index(word)
    try:
        if not isinstance(given, bool) and math.isfinite(float(given)):
            return float(given)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{parameter.key} must be a number, not {to_json(given)[:40]}")
