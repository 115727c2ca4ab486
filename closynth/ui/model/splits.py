"""Where the parts of a scene lie on the keys, and setting that by playing."""

from dataclasses import dataclass

from closynth.app.studio import Studio
from closynth.patch.note_names import HIGHEST_KEY, LOWEST_KEY, note_name
from closynth.patch.set_list import ALL_KEYS, Part, Scene


@dataclass(frozen=True)
class Zone:
    """A part as it is shown."""

    name: str
    keys: tuple[int, int]
    is_missing: bool = False


def zones_of(studio: Studio) -> tuple[Zone, ...]:
    """With no set, the open preset has all the keys."""
    gig = studio.gig
    if gig.set_list is None:
        return (Zone(studio.editor.document.origin.name, ALL_KEYS),)
    return tuple(Zone(gig.name_of(part), part.keys, gig.preset_of(part) is None) for part in gig.parts)


def describe_layout(scene: Scene) -> str:
    if splits := splits_of(scene.parts):
        return f"Split at {', '.join(map(note_name, splits))}"
    return describe_keys(scene.parts[0].keys) if len(scene.parts) == 1 else f"{len(scene.parts)} parts"


def describe_keys(keys: tuple[int, int]) -> str:
    low, high = keys
    if keys == ALL_KEYS:
        return "All keys"
    if low == ALL_KEYS[0]:
        return f"Up to {note_name(high)}"
    return f"From {note_name(low)}" if high == ALL_KEYS[1] else f"{note_name(low)} – {note_name(high)}"


def splits_of(parts: tuple[Part, ...]) -> list[int]:
    """Return each key at which one part begins just above another."""
    return sorted({part.keys[0] for part in parts} & {part.keys[1] + 1 for part in parts})


class Splits:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._gig = studio.gig
        self._played = studio.played
        self.waiting_part: int | None = None
        """The part whose lowest and highest keys are about to be played."""
        self.waits_for_split = False
        self._first_key: int | None = None

    @property
    def prompt(self) -> str:
        if self.waits_for_split:
            return "Play the lowest key of the upper part."
        if self.waiting_part is None:
            return ""
        if self._first_key is None:
            return f"Play the lowest key of part {self.waiting_part + 1}."
        return f"From {note_name(self._first_key)}. Now play its highest key."

    def cancel(self) -> None:
        self.waiting_part = None
        self.waits_for_split = False
        self._first_key = None
        self._played.forget_newest()

    def toggle_keys(self, index: int) -> None:
        was = self.waiting_part
        self.cancel()
        self.waiting_part = None if was == index else index

    def toggle_split(self) -> None:
        was = self.waits_for_split
        self.cancel()
        self.waits_for_split = not was

    def tick(self) -> None:
        key = self._played.newest_key
        if key is None or not self.prompt:
            return
        self._played.forget_newest()
        parts = self._gig.parts
        if self.waits_for_split and (splits := splits_of(parts)):
            self.move_split(min(splits, key=lambda split: abs(split - key)), key)
        elif self.waiting_part is not None and self._first_key is None:
            self._first_key = key
            return
        elif self.waiting_part is not None and self._first_key is not None and self.waiting_part < len(parts):
            self._gig.change_part(self.waiting_part, keys=(min(self._first_key, key), max(self._first_key, key)))
        self.cancel()

    def move_split(self, split: int, to: int) -> int:
        """Each part keeps at least one key. Return where the split is now."""
        parts = self._gig.parts
        lowest = max(part.keys[0] for part in parts if part.keys[1] + 1 == split) + 1
        highest = min(part.keys[1] for part in parts if part.keys[0] == split)
        to = min(max(to, lowest), highest)
        if to != split:
            self._gig.move_split(split, to)
        return to

    def move_end(self, index: int, is_top: bool, to: int) -> None:
        """An end that is dragged to the edge of a piano takes all the keys beyond it too."""
        low, high = self._gig.parts[index].keys
        if is_top:
            keys = (low, ALL_KEYS[1] if to >= HIGHEST_KEY else max(low, to))
        else:
            keys = (ALL_KEYS[0] if to <= LOWEST_KEY else min(high, to), high)
        if keys != (low, high):
            self._gig.change_part(index, keys=keys)
