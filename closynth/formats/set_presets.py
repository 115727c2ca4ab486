"""The presets of a set: finding and reading them, naming them in its file, and keeping them beside it."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, found_in_any_case, made_folder, unused_path
from closynth.formats.library import FACTORY, Finder, file_name_for, reference_to, referred_to, shelf_of
from closynth.formats.preset_file import read_preset, write_preset
from closynth.patch.preset import Preset
from closynth.patch.set_limits import MAX_SET_PRESETS
from closynth.patch.set_list import SetList

MAX_NOTES_MB = 160
"""Unpacked. The largest preset fits, and the engine has room for as much again, for edits."""


@dataclass(frozen=True)
class SetPresets:
    presets: Mapping[int, Preset]
    """By the part's id."""
    paths: Mapping[int, Path]
    problems: Mapping[str, str]
    """For each preset that is missing, as the set names it, a sentence that says why."""


def read_set_presets(set_list: SetList, folder: Path) -> SetPresets:
    """Read each preset once. One that cannot be had leaves its parts out."""
    finder = Finder()
    by_path: dict[Path, Preset] = {}
    found: dict[str, Path] = {}
    problems: dict[str, str] = {}
    for name in dict.fromkeys(part.preset for part in set_list.parts):
        try:
            path = _find(name, folder, finder)
            by_path[path] = by_path.get(path) or _read_if_there_is_room(name, path, by_path.values())
            found[name] = path
        except CloSynthError as error:
            problems[name] = str(error)
    paths = {part.id: found[part.preset] for part in set_list.parts if part.preset in found}
    return SetPresets({part: by_path[path] for part, path in paths.items()}, paths, problems)


def _read_if_there_is_room(name: str, path: Path, others: Collection[Preset]) -> Preset:
    if len(others) == MAX_SET_PRESETS:
        raise CloSynthError(f"{name}: is beyond the limit of {MAX_SET_PRESETS} different presets in a set.")
    preset = read_preset(path)
    if sum(map(_bytes_of_notes, (*others, preset))) > MAX_NOTES_MB * MEGABYTE:
        raise CloSynthError(f"{name}: is beyond the limit of {MAX_NOTES_MB} MB of recorded notes in a set.")
    return preset


def _bytes_of_notes(preset: Preset) -> int:
    instruments = (preset.instrument, preset.far_end.instrument if preset.far_end else None)
    zones = (zone for instrument in instruments if instrument for zone in instrument.zones)
    return sum(zone.harmonics.nbytes + zone.noise.nbytes + zone.strays.nbytes for zone in zones)


def _find(name: str, folder: Path, finder: Finder) -> Path:
    if name.startswith(f"{FACTORY}:"):
        return referred_to(name)
    path = _beside(name, folder) or finder.named(name) or _beside(f"{name}.json", folder)
    if path is None:
        raise CloSynthError(f"{name}: is neither in the library nor beside the set.{finder.near_miss(name)}")
    return path


def _beside(name: str, folder: Path) -> Path | None:
    """A set may have been typed on another system, with the other slash, and with no care for letter case."""
    with suppress(OSError, ValueError, RuntimeError):
        path = found_in_any_case(folder / Path(name.replace("\\", "/")).expanduser())
        if path.is_file():
            return path.resolve()
    return None


def name_in_set(preset_path: Path, set_folder: Path, finder: Finder) -> str:
    """Return what finds this very file again: its library name, its way from the set, or else its whole path."""
    preset_path = preset_path.resolve()
    with suppress(CloSynthError):
        if shelf_of(preset_path) and _find(preset_path.stem, set_folder, finder).resolve() == preset_path:
            return preset_path.stem
    if shelf_of(preset_path) == FACTORY:  # one of the user's has its name
        return reference_to(preset_path)
    if preset_path.is_relative_to(set_folder.resolve()):
        return preset_path.relative_to(set_folder.resolve()).as_posix()
    return os.fspath(preset_path)


def presets_folder_of(set_path: Path) -> Path:
    return set_path.resolve().with_name(f"{set_path.stem} presets")


def keep_beside(preset: Preset, set_path: Path) -> Path:
    """Put a preset in the set's own folder of presets. Another by that name stays, and a twin is used again."""
    path = made_folder(presets_folder_of(set_path)) / file_name_for(preset.name)
    if path.exists():
        with TemporaryDirectory() as scratch, suppress(OSError):
            write_preset(preset, Path(scratch, path.name))
            content = Path(scratch, path.name).read_bytes()
            for other in sorted(path.parent.iterdir()):
                if other.stem.startswith(path.stem) and other.is_file() and other.read_bytes() == content:
                    return other
    path = unused_path(path)
    write_preset(preset, path)
    return path
