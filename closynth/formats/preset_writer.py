"""From a preset to the JSON of its file."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from closynth.errors import near_miss
from closynth.formats.instrument_section import instrument_json
from closynth.formats.json_file import to_json
from closynth.formats.preset_keys import MISSPELT_FROM, TOP_KEYS_OF_FORMAT
from closynth.patch.parameters import MACROS, PARAMETERS
from closynth.patch.preset import FarEnd, Frame, Preset
from dsp.arrays import Points


def _format_of(preset: Preset) -> int:
    """Return the oldest format that holds the whole preset, so that as many releases as possible can open it."""
    changed = [PARAMETERS[key] for key, value in preset.values.items() if value != PARAMETERS[key].default]
    has_remark_in_the_way = any(_is_mistakable(key, 1) for key in preset.remarks)
    if preset.instrument or preset.far_end or preset.routes or any(preset.macro_names) or has_remark_in_the_way:
        return 2
    return max((parameter.since_format for parameter in changed), default=1)


def members_of(preset: Preset) -> dict[str, str]:
    """Return the JSON of each key at the top of the file."""
    version = _format_of(preset)
    head = {"format": version, "name": preset.name, **_remarks_document(preset, version), **_sections(preset)}
    members = {key: to_json(value) for key, value in head.items()}
    if preset.routes:
        members["modulation"] = _one_on_a_line(asdict(route) for route in preset.routes)
    places = preset.spacing or [None] * len(preset.frames)
    members["frames"] = _one_on_a_line(map(_frame_document, preset.frames, places))
    if preset.instrument:
        members.pop("instrument", None)  # it is long, so it goes last
        members["instrument"] = instrument_json(preset.instrument, head.get("instrument", {}))
    if preset.far_end:
        members.pop("morph", None)
        members["morph"] = _morph_json(preset.values["morph.amount"], preset.far_end)
    return members


def _morph_json(amount: float, far_end: FarEnd) -> str:
    members = {"amount": amount, "name": far_end.name, "frame": _frame_document(far_end.frame, None)}
    lines = [f"  {to_json(key)}: {to_json(value)}" for key, value in members.items()]
    if far_end.instrument:
        lines.append(f'  "instrument": {instrument_json(far_end.instrument, {})}')
    return "{\n" + ",\n".join(lines) + "\n }"


def _one_on_a_line(documents: Iterable[Any]) -> str:
    lines = ",\n".join(f"  {to_json(document)}" for document in documents)
    return f"[\n{lines}\n ]"


def _is_mistakable(remark: str, version: int) -> bool:
    """Whether a remark would be read as a key of the format, or refused as a misspelt one."""
    keys = ("format", *TOP_KEYS_OF_FORMAT[version])
    return remark.strip().lower() in keys or bool(near_miss(remark, keys, MISSPELT_FROM))


def _remarks_document(preset: Preset, version: int) -> dict[str, Any]:
    plain = {key: value for key, value in preset.remarks.items() if not _is_mistakable(key, version)}
    set_aside = {key: value for key, value in preset.remarks.items() if key not in plain}
    return plain | {"remarks": set_aside} if set_aside else plain


def _sections(preset: Preset) -> dict[str, dict[str, Any]]:
    sections: dict[str, dict[str, Any]] = {}
    for key, value in preset.values.items():
        section, _, name = key.partition(".")
        parameter = PARAMETERS[key]
        if section == "envelope" or value != parameter.default:
            sections.setdefault(section, {})[name] = parameter.choices[int(value)] if parameter.choices else value
    for section, name in zip(MACROS, preset.macro_names, strict=True):
        if name:
            sections[section] = {"name": name, **sections.pop(section, {})}
    return sections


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
