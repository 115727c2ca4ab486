"""From a file's JSON to a preset. A fault in it raises ValueError."""

import math
import re
from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from closynth.errors import near_miss
from closynth.formats.instrument_section import take_instrument
from closynth.formats.json_file import describe_fault, plain_keys, to_json
from closynth.formats.preset_keys import MISSPELT_FROM, SECTIONS_OF_FORMAT, TOP_KEYS_OF_FORMAT
from closynth.patch.modulation import MAX_ROUTES, SOURCES, TARGETS, Route
from closynth.patch.parameters import MACROS, PARAMETERS, Parameter
from closynth.patch.preset import (
    MAX_COORDINATE,
    MAX_FRAMES,
    MAX_MACRO_NAME_CHARACTERS,
    MAX_NAME_CHARACTERS,
    FarEnd,
    Frame,
    Preset,
)
from dsp.analytic import CURVE_POINTS, MAX_HARMONICS
from dsp.arrays import Points
from dsp.fit import METHODS

_MAX_OUTLINE_POINTS = 100_000
_OTHER_SPELLINGS = {
    "envelope1": "envelope",
    "envelope2": "filter_envelope",
    "lfo1": "lfo",
    "cc1": "wheel",
    "cc2": "breath",
    "cc74": "timbre",
    "pan": "output.pan",
    "frame": "place",
}


def _known_method(method: str) -> str:
    if method.lower() not in METHODS:
        raise ValueError(f"should be one of {', '.join(METHODS)}")
    return method.lower()


def _no_truth_value(given: Any) -> Any:
    if isinstance(given, bool):
        raise ValueError("should be a number")
    return given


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


class _RouteFields(BaseModel):
    model_config = ConfigDict(extra="forbid")

    source: str
    target: str
    amount: Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_no_truth_value)]


class _FarEndFields(BaseModel):
    name: str = Field("", max_length=MAX_NAME_CHARACTERS)
    frame: _FrameFields
    instrument: dict[str, Any] = {}


class _MorphSection(BaseModel):
    """Makes an error name its place from the top of the file."""

    morph: _FarEndFields


class _PresetFields(BaseModel):
    name: str = Field("", max_length=MAX_NAME_CHARACTERS)
    frames: list[_FrameFields] = Field(min_length=1, max_length=MAX_FRAMES, fail_fast=True)
    modulation: list[_RouteFields] = Field([], max_length=MAX_ROUTES, fail_fast=True)
    remarks: dict[str, Any] = {}


def _points(pairs: list[tuple[float, float]]) -> Points:
    return np.array(pairs, dtype=np.float64).view(np.complex128)[:, 0]


def _frame(fields: _FrameFields) -> Frame:
    return Frame(
        _points(fields.harmonics),
        complex(*fields.centre),
        None if fields.outline is None else _points(fields.outline),
        fields.method,
        None if fields.timing is None else np.array(fields.timing),
    )


def _take_far_end(entries: dict[str, Any]) -> FarEnd | None:
    """Take the far end out of the morph's entries, which leaves its parameter."""
    document = {key: plain_keys(entries.pop(key)) for key in _FarEndFields.model_fields if key in entries}
    if not document:
        return None
    fields = _MorphSection.model_validate({"morph": document}).morph
    try:
        instrument = take_instrument(fields.instrument)
    except ValueError as error:
        raise ValueError(f"morph.{describe_fault(error, 'preset')}") from error
    if fields.instrument:
        raise ValueError(f'morph.instrument has no "{next(iter(fields.instrument))[:60]}"')
    return FarEnd(fields.name, _frame(fields.frame), instrument)


def preset_from(given: dict[str, Any], version: int, file_stem: str) -> Preset:
    top_keys = TOP_KEYS_OF_FORMAT[version]
    document = {key: value for key, value in given.items() if key in top_keys}
    remarks = {key: value for key, value in given.items() if key not in top_keys}
    for key in remarks:
        suggestion = near_miss(key, set(top_keys) - set(document), MISSPELT_FROM)
        if suggestion:
            raise ValueError(f'a preset has no "{key}".{suggestion}')
    if not isinstance(document.get("remarks", {}), dict):  # then it is a remark itself
        remarks["remarks"] = document.pop("remarks")
    for key in ("frames", "modulation"):
        if isinstance(document.get(key), list):
            document[key] = [plain_keys(entry) for entry in document[key]]
    fields = _PresetFields.model_validate(document)
    frames = tuple(map(_frame, fields.frames))
    spacing = tuple(frame.at for frame in fields.frames if frame.at is not None)
    sections = {section: _entries_of(document, section) for section in SECTIONS_OF_FORMAT[version]}
    macro_names = tuple(_macro_name(section, sections.get(section, {}).pop("name", "")) for section in MACROS)
    instrument = take_instrument(sections.get("instrument", {}))
    far_end = _take_far_end(sections.get("morph", {}))
    return Preset(
        fields.name or file_stem,
        frames,
        _values(sections, version),
        remarks | fields.remarks,
        spacing or None,
        tuple(_route(index, route) for index, route in enumerate(fields.modulation)),
        macro_names,
        instrument=instrument,
        far_end=far_end,
    )


def _entries_of(document: dict[str, Any], section: str) -> dict[str, Any]:
    entries = plain_keys(document.get(section, {}))
    if not isinstance(entries, dict):
        raise ValueError(f'"{section}" must be an object, in braces')
    return entries


def _macro_name(section: str, given: Any) -> str:
    if not isinstance(given, str) or len(given) > MAX_MACRO_NAME_CHARACTERS:
        raise ValueError(f"{section}.name must be a text of up to {MAX_MACRO_NAME_CHARACTERS} characters")
    return given


def _route(index: int, fields: _RouteFields) -> Route:
    try:
        return Route(_plain_word(fields.source, SOURCES), _plain_word(fields.target, TARGETS), fields.amount)
    except ValueError as error:
        raise ValueError(f"modulation[{index}]: {error}") from error


def _plain_word(given: str, known: Iterable[str]) -> str:
    """Take "LFO 2" for lfo2, and "Filter envelope" for filter_envelope. What is unknown stays as it was typed."""
    spellings = {word.replace("_", ""): word for word in known}
    spellings |= {other: word for other, word in _OTHER_SPELLINGS.items() if word in known}
    return spellings.get(re.sub(r"[\s_-]", "", given).lower(), given)


def _values(sections: dict[str, dict[str, Any]], version: int) -> dict[str, float]:
    values = {}
    for section, entries in sections.items():
        for name, given in entries.items():
            key = f"{section}.{name}"
            if key not in PARAMETERS:
                raise ValueError(f'a preset has no "{key}".{near_miss(key, PARAMETERS, cutoff=0.8)}'.rstrip("."))
            if PARAMETERS[key].since_format > version:
                raise ValueError(f'{key} needs "format": {PARAMETERS[key].since_format}')
            values[key] = _value(PARAMETERS[key], given)
    return values


def _value(parameter: Parameter, given: Any) -> float:
    if parameter.choices:
        word = f"{given:g}" if isinstance(given, float) else str(given).strip().lower()
        if word not in parameter.choices:
            raise ValueError(f"{parameter.key} must be one of {', '.join(parameter.choices)}")
        return parameter.choices.index(word)
    try:
        if not isinstance(given, bool) and math.isfinite(float(given)):
            return float(given)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{parameter.key} must be a number, not {to_json(given)[:40]}")
