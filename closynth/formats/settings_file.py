"""The settings file. docs/formats.md describes it."""

import dataclasses
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from closynth.errors import CloSynthError, cause_of
from closynth.formats.files import MEGABYTE, made_folder, unused_path
from closynth.formats.json_file import plain_keys, reading_json, to_json, write_json
from closynth.formats.library import data_folder
from closynth.patch.keyboard import Keyboard
from closynth.patch.tuning import USUAL_A4_HZ, KeyMap, Scale, Tuning
from closynth.patch.user_settings import DEFAULT_BUFFER_FRAMES, Settings

FORMAT = 1
MAX_SETTINGS_BYTES = MEGABYTE


class _Fields(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    device: str | None = None
    buffer: int = DEFAULT_BUFFER_FRAMES
    channels: tuple[int, ...] = Field((), max_length=16, fail_fast=True)
    mpe: bool = False
    a4_hz: float = USUAL_A4_HZ
    scale: Annotated[Scale, BeforeValidator(lambda given: plain_keys(given))] = Scale()
    key_map: Annotated[KeyMap, BeforeValidator(lambda given: plain_keys(given))] = KeyMap()
    controllers: dict[int, str] = Field({}, max_length=128)
    point: int = 0
    master_db: float = 0.0
    ignored_midi: tuple[str, ...] = ()
    favourites: tuple[str, ...] = ()
    last_preset: str | None = None
    last_set: str | None = None
    last_scene: int = Field(0, ge=0)
    last_part: int = Field(0, ge=0)
    window_size: tuple[int, int] | None = None
    folders: dict[str, str] = {}
    knows_first_steps: bool = False


_NAMED_ALIKE = set(_Fields.model_fields) & {field.name for field in dataclasses.fields(Settings)}


def settings_path() -> Path:
    return data_folder() / "settings.json"


def read_settings(path: Path) -> Settings:
    keys_of_format = {FORMAT: tuple(_Fields.model_fields)}
    with reading_json(path, MAX_SETTINGS_BYTES, "settings file", keys_of_format) as (document, _):
        fields = _Fields.model_validate(document)
        keyboard = Keyboard(Tuning(fields.scale, fields.key_map, fields.a4_hz), fields.channels, fields.mpe)
        bindings = {controller: target.strip().lower() for controller, target in fields.controllers.items()}
        alike = {name: getattr(fields, name) for name in _NAMED_ALIKE}
        return Settings(buffer_frames=fields.buffer, keyboard=keyboard, bindings=bindings, **alike)


def load_settings() -> tuple[Settings, str | None]:
    """Return the settings; or the defaults and a sentence, since a bad file must not keep the instrument shut."""
    path = settings_path()
    try:
        with suppress(OSError):
            if not path.exists():
                return Settings(), None
        return read_settings(path), None
    except CloSynthError as error:
        return Settings(), f"{error} It is left as it is, and the default settings are used."


def set_settings_aside() -> Path:
    """Make way for a new file, and return where the old one is now."""
    path = settings_path()
    try:
        return path.rename(unused_path(path.with_stem("settings-unread")))
    except OSError as error:
        raise CloSynthError(f"{path}: cannot be renamed: {cause_of(error)}.") from error


def save_changes(before: Settings, after: Settings) -> None:
    """Write what has changed, and keep all else that another running CloSynth has written meanwhile.

    Raises rather than replace a file that does not read, or is from a later release.
    """
    path = settings_path()
    on_disk = read_settings(path) if path.exists() else before
    names = [field.name for field in dataclasses.fields(Settings)]
    changes = {name: getattr(after, name) for name in names if getattr(after, name) != getattr(before, name)}
    save_settings(dataclasses.replace(on_disk, **changes))


def save_settings(settings: Settings) -> None:
    made_folder(data_folder())
    keyboard = settings.keyboard
    tuning = keyboard.tuning
    document: dict[str, Any] = _Fields(
        buffer=settings.buffer_frames,
        channels=keyboard.channels,
        mpe=keyboard.mpe,
        a4_hz=tuning.a4_hz,
        scale=tuning.scale,
        key_map=tuning.key_map,
        controllers=dict(settings.bindings),
        **{name: getattr(settings, name) for name in _NAMED_ALIKE},
    ).model_dump(exclude_defaults=True)
    members = {key: to_json(value) for key, value in ({"format": FORMAT} | document).items()}
    write_json(settings_path(), members, MAX_SETTINGS_BYTES)
