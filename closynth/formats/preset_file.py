"""Presets as JSON. docs/formats.md describes the format."""

from os import PathLike
from pathlib import Path

from closynth.formats.files import MEGABYTE
from closynth.formats.json_file import reading_json, write_json
from closynth.formats.kinds import Use, naming_other_kinds
from closynth.formats.preset_keys import TOP_KEYS_OF_FORMAT
from closynth.formats.preset_reader import preset_from
from closynth.formats.preset_writer import members_of
from closynth.patch.preset import Preset

MAX_PRESET_BYTES = 32 * MEGABYTE


def read_preset(path: str | PathLike[str]) -> Preset:
    """Read a preset file, or raise CloSynthError."""
    path = Path(path)
    with (
        naming_other_kinds(path, Use.PRESET),
        reading_json(path, MAX_PRESET_BYTES, "preset", TOP_KEYS_OF_FORMAT) as (document, version),
    ):
        return preset_from(document, version, path.stem)


def read_without_notes(path: Path) -> tuple[Preset, bool]:
    """Read a preset but for its recorded notes and its morph, which are most of a file. Say if that is all of it."""
    with reading_json(path, MAX_PRESET_BYTES, "preset", TOP_KEYS_OF_FORMAT) as (document, version):
        skipped = {"instrument", "morph"} & set(TOP_KEYS_OF_FORMAT[version]) & set(document)
        rest = {key: value for key, value in document.items() if key not in skipped}
        return preset_from(rest, version, path.stem), not skipped


def write_preset(preset: Preset, path: str | PathLike[str]) -> None:
    """Write a preset file, replacing any old one atomically."""
    write_json(Path(path), members_of(preset), MAX_PRESET_BYTES)
