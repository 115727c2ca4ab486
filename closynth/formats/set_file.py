"""Sets as JSON, and the folders that hold them. docs/sets.md describes the format."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from closynth.errors import CloSynthError, near_miss
from closynth.formats import set_values as values
from closynth.formats.draft_file import stamp_of
from closynth.formats.files import MEGABYTE
from closynth.formats.json_file import plain_keys, reading_json, to_json, write_json
from closynth.formats.kinds import Use, kind_of, naming_other_kinds
from closynth.formats.library import data_folder, folded, json_files_in
from closynth.patch.note_names import note_name
from closynth.patch.set_limits import MAX_PARTS, MAX_SCENES
from closynth.patch.set_list import ALL_KEYS, ALL_VELOCITIES, Part, Scene, SetList

FORMAT = 1
MAX_SET_BYTES = 2 * MEGABYTE

_Readers = dict[str, tuple[str, Callable[[Any], Any]]]
"""For each key in a file, the field that it fills, and how its value is read."""
_PART_READERS: _Readers = {
    "preset": ("preset", values.text),
    "keys": ("keys", values.keys),
    "velocity": ("velocities", values.velocities),
    "transpose": ("transpose", values.semitones),
    "level": ("level_db", values.decibels),
    "pan": ("pan", values.pan),
    "channel": ("channel", values.channel),
}
_SCENE_READERS: _Readers = {
    "name": ("name", values.text),
    "tempo": ("bpm", values.tempo),
    "note": ("note", values.text),
}
_OTHER_SPELLINGS = {"velocities": "velocity", "velocityrange": "velocity", "keyrange": "keys", "bpm": "tempo"}


def sets_folder() -> Path:
    return data_folder() / "sets"


def set_drafts_folder() -> Path:
    return data_folder() / "set-drafts"


def list_sets() -> list[Path]:
    return _newest_first(sets_folder())


def list_set_drafts() -> list[Path]:
    return _newest_first(set_drafts_folder())


def readable_set_drafts() -> dict[Path, SetList]:
    drafts = {}
    for path in list_set_drafts():
        with suppress(CloSynthError):
            drafts[path.resolve()] = read_set(path)
    return drafts


def set_drafts_using(preset_draft: Path) -> list[Path]:
    def uses_it(set_list: SetList) -> bool:
        return any(Path(part.preset).name == preset_draft.name for part in set_list.parts)

    return [path for path, set_list in readable_set_drafts().items() if uses_it(set_list)]


def _newest_first(folder: Path) -> list[Path]:
    return sorted(json_files_in(folder), key=lambda path: stamp_of(path) or (0, 0, 0), reverse=True)


def find_set(wanted: str | PathLike[str]) -> Path:
    """Return the file meant by a path, or by the name of one in the folder of sets."""
    name = os.fspath(wanted)
    if os.path.isfile(name):  # noqa: PTH113  # Path.is_file raises on a name that is too long
        return Path(name)
    return next((path for path in list_sets() if folded(name) in (folded(path.stem), folded(path.name))), Path(name))


def is_set_file(path: Path) -> bool:
    kind = kind_of(path)
    return kind is not None and kind.use is Use.SET


def read_set(path: str | PathLike[str]) -> SetList:
    """Read a set's file, but not its presets; or raise CloSynthError."""
    path = Path(path)
    keys_of_format = {FORMAT: ("name", "scenes")}
    with naming_other_kinds(path, Use.SET), reading_json(path, MAX_SET_BYTES, "set", keys_of_format) as (document, _):
        if "scenes" not in document:
            raise ValueError('is not a CloSynth set: it has no "scenes"')
        listed = _listed(document.pop("scenes"), "a set", "scenes", MAX_SCENES)
        scenes = tuple(_scene_from(given, number) for number, given in enumerate(listed, 1))
        with _at("name"):
            name = values.text(document.pop("name", None) or path.stem)
        return SetList(name, scenes, document)


def write_set(set_list: SetList, path: Path) -> None:
    """Replace any old file atomically."""
    head = {"format": FORMAT, "name": set_list.name, **set_list.remarks}
    members = {key: to_json(value) for key, value in head.items()}
    members["scenes"] = "[\n" + ",\n".join(map(_scene_json, set_list.scenes)) + "\n ]"
    write_json(path, members, MAX_SET_BYTES)


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from error


def _listed(given: Any, owner: str, items: str, most: int) -> list[Any]:
    """One item may stand without its brackets."""
    listed = [given] if isinstance(given, dict | str) else given
    if not isinstance(listed, list):
        raise ValueError(f'{owner} needs a list of "{items}"')
    if not 1 <= len(listed) <= most:
        raise ValueError(f"{owner} has 1 to {most} {items}, not {len(listed)}")
    return listed


def _fields_from(given: dict[str, Any], readers: _Readers, owner: str, also: tuple[str, ...] = ()) -> dict[str, Any]:
    fields = {}
    for key, value in given.items():
        squeezed = re.sub(r"[\s_-]", "", key)
        known = _OTHER_SPELLINGS.get(squeezed, squeezed)
        if known not in readers:
            raise ValueError(
                f'"{key}" is not something that {owner} has.{near_miss(key, [*readers, *also])}'.rstrip(".")
            )
        name, read = readers[known]
        if name in fields:
            raise ValueError(f'"{known}" is given twice')
        if value is not None and value != "":
            with _at(known):
                fields[name] = read(value)
    return fields


def _scene_from(given: Any, number: int) -> Scene:
    with _at(f"scene {number}"):
        if not isinstance(given, dict):
            raise ValueError('should be like {"name": "Intro", "parts": [{"preset": "Piano"}]}')
        document = plain_keys(given)
        listed = document.pop("parts", None)
        fields = _fields_from(document, _SCENE_READERS, "a scene", ("parts",))
        fields.setdefault("name", f"Scene {number}")
        parts = enumerate(_listed(listed, "a scene", "parts", MAX_PARTS), 1)
        return Scene(parts=tuple(_part_from(part, place) for place, part in parts), **fields)


def _part_from(given: Any, number: int) -> Part:
    with _at(f"part {number}"):
        document = plain_keys(given) if isinstance(given, dict) else {"preset": given}
        fields = _fields_from(document, _PART_READERS, "a part")
        fields["preset"] = fields.get("preset", "").strip()
        if not fields["preset"]:
            raise ValueError('it needs a "preset"')
        return Part(**fields)


def _scene_json(scene: Scene) -> str:
    head = _without_blanks({"name": scene.name, "tempo": scene.bpm, "note": scene.note})
    members = "".join(f"{to_json(key)}: {to_json(value)}, " for key, value in head.items())
    parts = ",\n".join(f"   {to_json(_part_document(part))}" for part in scene.parts)
    return f'  {{{members}"parts": [\n{parts}]}}'


def _part_document(part: Part) -> dict[str, Any]:
    return _without_blanks(
        {
            "preset": part.preset,
            "keys": part.keys != ALL_KEYS and "-".join(map(note_name, part.keys)),
            "velocity": part.velocities != ALL_VELOCITIES and "-".join(map(str, part.velocities)),
            "transpose": part.transpose,
            "level": part.level_db,
            "pan": part.pan,
            "channel": part.channel,
        }
    )


def _without_blanks(document: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in document.items() if value}
