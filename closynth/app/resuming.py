"""What a launch begins with, when it is told nothing: the sound or the set that was left."""

from dataclasses import dataclass, replace
from pathlib import Path

from closynth.app.set_storage import ReadSet, read_whole_set
from closynth.errors import CloSynthError
from closynth.formats.library import DEFAULT_PRESET, DRAFT, find_preset, folder_of, paths_on, referred_to
from closynth.formats.preset_file import read_preset
from closynth.patch.preset import Preset
from closynth.patch.user_settings import Settings


@dataclass(frozen=True)
class Beginning:
    preset: Preset
    path: Path
    read_set: ReadSet | None = None
    scene: int = 0
    part: int = 0
    failure: str | None = None

    @property
    def problem(self) -> str | None:
        """What the player must be told."""
        if self.read_set and (missing := self.read_set.presets.problems):
            return f"{' '.join(missing.values())} The rest of {self.read_set.set_list.name} plays."
        return self.failure


def as_asked(preset: str | None, set_file: str | None) -> Beginning:
    read_set = None if set_file is None else read_whole_set(set_file)
    path = find_preset(preset or DEFAULT_PRESET)
    return Beginning(read_preset(path), path, read_set)


def as_left(settings: Settings) -> Beginning:
    """A file that has gone, or no longer opens, is named and does not stop the launch."""
    try:
        if settings.last_set:
            return replace(as_asked(None, settings.last_set), scene=settings.last_scene, part=settings.last_part)
        if settings.last_preset and not _is_discarded(path := referred_to(settings.last_preset)):
            return Beginning(read_preset(path), path)
    except (CloSynthError, ValueError) as error:  # a path with a null in it
        left = "set" if settings.last_set else "sound"
        return replace(as_asked(None, None), failure=f"Your last {left} does not open. {error}")
    return as_asked(None, None)


def _is_discarded(path: Path) -> bool:
    return path.parent == folder_of(DRAFT) and path not in paths_on(DRAFT)
