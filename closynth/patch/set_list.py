"""The immutable set: a list of scenes, each of up to four parts that sound together."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import MAX_NAME_CHARACTERS, Preset
from closynth.patch.set_limits import MAX_PARTS, MAX_SCENES, SILENT_DB

MAX_NOTE_CHARACTERS = 2000
MOST_TRANSPOSE = 48
LOUDEST_PART_DB = 12.0
SLOWEST_BPM = PARAMETERS["tempo.bpm"].low
FASTEST_BPM = PARAMETERS["tempo.bpm"].high
ALL_KEYS = (0, 127)
ALL_VELOCITIES = (1, 127)

_ids = itertools.count(1)


def new_id() -> int:
    """A part or a scene keeps its id through all edits. By it, an edit finds the notes that sound."""
    return next(_ids)


def gain_of(level_db: float) -> float:
    return 0.0 if level_db <= SILENT_DB else 10 ** (level_db / 20)


def _check_number(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"the {name} must be from {low:g} to {high:g}, not {value:g}")


def _check_range(name: str, given: tuple[int, int], widest: tuple[int, int]) -> None:
    for end in given:
        _check_number(name, end, *widest)
    if given[0] > given[1]:
        raise ValueError(f"the {name} must go from low to high")


def _check_length(name: str, text: str, most: int) -> None:
    if len(text) > most:
        raise ValueError(f"a {name} has at most {most} characters, not {len(text)}")


@dataclass(frozen=True)
class Part:
    preset: str
    """A library name, or a path that starts from the set's folder."""
    keys: tuple[int, int] = ALL_KEYS
    """The lowest and the highest key that play it, as they are pressed."""
    velocities: tuple[int, int] = ALL_VELOCITIES
    transpose: int = 0
    """In semitones."""
    level_db: float = 0.0
    pan: float = 0.0
    """From −1, left, to 1."""
    channel: int | None = None
    """From 1 to 16, or None for all."""
    id: int = field(default_factory=new_id, compare=False)

    def __post_init__(self) -> None:
        _check_range("keys", self.keys, ALL_KEYS)
        _check_range("velocities", self.velocities, ALL_VELOCITIES)
        _check_number("transposition", self.transpose, -MOST_TRANSPOSE, MOST_TRANSPOSE)
        _check_number("level", self.level_db, SILENT_DB, LOUDEST_PART_DB)
        _check_number("pan", self.pan, -1, 1)
        if self.channel is not None:
            _check_number("channel", self.channel, 1, 16)


@dataclass(frozen=True)
class Scene:
    name: str
    parts: tuple[Part, ...]
    bpm: float | None = None
    """With None, the tempo stays as it is."""
    note: str = ""
    """To the player."""
    id: int = field(default_factory=new_id, compare=False)

    def __post_init__(self) -> None:
        if not 1 <= len(self.parts) <= MAX_PARTS:
            raise ValueError(f"a scene has 1 to {MAX_PARTS} parts, not {len(self.parts)}")
        if self.bpm is not None:
            _check_number("tempo", self.bpm, SLOWEST_BPM, FASTEST_BPM)
        _check_length("name", self.name, MAX_NAME_CHARACTERS)
        _check_length("note", self.note, MAX_NOTE_CHARACTERS)

    @property
    def given_name(self) -> str:
        """A scene that the player has not named has only a number, which is wrong once it is moved."""
        return "" if re.fullmatch(r"Scene \d+", self.name) else self.name


@dataclass(frozen=True)
class SetList:
    name: str
    scenes: tuple[Scene, ...]
    remarks: Mapping[str, Any] = field(default_factory=dict)
    """What else the file held, such as a date or a venue. It is saved again as it is."""

    def __post_init__(self) -> None:
        if not 1 <= len(self.scenes) <= MAX_SCENES:
            raise ValueError(f"a set has 1 to {MAX_SCENES} scenes, not {len(self.scenes)}")
        _check_length("name", self.name, MAX_NAME_CHARACTERS)

    @property
    def parts(self) -> Iterator[Part]:
        """Those of all scenes."""
        return (part for scene in self.scenes for part in scene.parts)


@dataclass(frozen=True, eq=False)
class LoadedSet:
    """A set that is ready to play."""

    set_list: SetList
    presets: Mapping[int, Preset]
    """By the part's id. A part whose preset is missing has none, and is silent."""
    window_channel: int = 1
    """The channel that the window's own keyboard stands in for."""
