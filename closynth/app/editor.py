"""Edits of the open document, grouped into gestures that can be undone."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path

from closynth.app.document import Document
from closynth.errors import CloSynthError
from closynth.patch import curve_edits, edits, readings
from closynth.patch.focus_edits import focus_as_set
from closynth.patch.history import History
from closynth.patch.instrument import Zone
from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import MAX_COORDINATE, Frame, Preset
from closynth.patch.zone_readings import zone_like

_PAUSE_S = 0.5


class Touch(Enum):
    """What of the timbre a hand has just changed."""

    FRAME = auto()
    FOCUS = auto()
    NONE = auto()
    """The edit was taken back, or the preset is another."""


class Editor:
    """`on_leave` is told of each document that gives way to one of another origin, and is in no part of the set."""

    def __init__(self, document: Document, on_leave: Callable[[Document], None]) -> None:
        self.history = History(document)
        self.is_in_gesture = False
        """Whether a hand holds something, from `begin_gesture` to `end_gesture`."""
        self._on_leave = on_leave
        self._pause_ends_s = 0.0
        self._is_by_hand = True
        self._touch: Touch | None = None
        self._select_first_frame()

    @property
    def document(self) -> Document:
        return self.history.present

    @property
    def preset(self) -> Preset:
        return self.document.preset

    @property
    def frame_index(self) -> int:
        if self.preset.instrument:  # only its first frame is heard
            return 0
        return min(self.document.origin.frame_index, len(self.preset.frames) - 1)

    @property
    def frame(self) -> Frame:
        return self.preset.frames[self.frame_index]

    @property
    def zone(self) -> Zone | None:
        """The selected note of an instrument."""
        instrument = self.preset.instrument
        return zone_like(instrument, self.document.origin.zone) if instrument else None

    def select_zone(self, zone: Zone) -> None:
        self.document.origin.zone = zone

    @property
    def edits_all_frames(self) -> bool:
        # The frames of a recording are one instrument: an edit of just one would be gone in a moment.
        chosen = self.document.origin.edits_all_frames
        return self.preset.spacing is not None if chosen is None else chosen

    @property
    def is_settled(self) -> bool:
        """Whether every edit so far is a finished step of undo."""
        return self.history.settled is self.document

    def begin_gesture(self) -> None:
        self.end_gesture()
        self.is_in_gesture = True

    def prolong_gesture(self) -> None:
        """A wheel or a controller has no release, so its gesture ends after a pause."""
        self._pause_ends_s = time.monotonic() + _PAUSE_S

    def end_gesture(self) -> None:
        self.history.end_gesture()
        self.is_in_gesture = False
        self._pause_ends_s = 0.0

    def cancel_gesture(self) -> None:
        self.history.cancel_gesture()
        self._touch = Touch.NONE
        self.end_gesture()

    def take_touch(self) -> Touch | None:
        """Return what has been touched since the last call."""
        touch = self._touch
        self._touch = None
        return touch

    def tick(self) -> None:
        if not self.is_in_gesture and time.monotonic() > self._pause_ends_s:
            self.end_gesture()

    def open(self, document: Document) -> None:
        """In a set, the preset goes to the part that is shown."""
        open_set = self.document.open_set
        if open_set:
            open_set = open_set.with_document(open_set.part_id, document)
            if document.origin.path is None:
                document.origin.recoverable = None  # the set's draft needs a file to point to
        self.open_with_set(replace(document, open_set=open_set), f"opening {document.origin.name}")

    def open_with_set(self, document: Document, label: str) -> None:
        """Open a document together with its own set, or with none."""
        with self._as_own_step():
            self.history.change(document, label)
        self._select_first_frame()

    def change_set(self, document: Document, label: str) -> None:
        """Take an edit of the set: as part of a gesture if a hand holds something, and else as a step of its own."""
        if self.is_in_gesture:
            self.history.change(document, label)
        else:
            self.end_gesture()
            self.history.change(document, label)
            self.end_gesture()

    def show(self, document: Document) -> None:
        """Turn to another part of the set. That is no edit."""
        self.end_gesture()
        self.history.switch(document)
        self._touch = Touch.NONE
        self._select_first_frame()

    def return_to(self, start: Document) -> None:
        """Show the latest version of a document that may have been left meanwhile."""
        if self.document.origin is start.origin:
            return
        self.return_to_part_of(start)
        if self.document.origin is not start.origin:
            self.open(self.history.latest(lambda each: each.origin is start.origin) or start)

    def return_to_part_of(self, start: Document) -> None:
        """Show the part that a document was in, if the set still has it: a scene may have changed meanwhile."""
        open_set = self.document.open_set
        documents = self.document.part_documents
        if open_set is None or start.open_set is None:
            return
        part_id = start.open_set.part_id
        if part_id in documents and part_id != open_set.part_id:
            self.show(replace(documents[part_id], open_set=replace(open_set, documents=documents, part_id=part_id)))

    def note_file(self, path: Path, preset: Preset | None) -> None:
        """A file now holds this preset, or has gone. A set's parts that came from it keep their sound, unsaved."""
        open_sets = {state.open_set for state in self.history.states if state.open_set}
        origins = {document.origin for open_set in open_sets for document in open_set.documents.values()}
        paths = {origin.path for origin in origins if origin.path}
        same_paths = {each for each in paths if each.resolve() == path.resolve()}
        for origin in origins:
            if origin.path in same_paths and (preset is None or origin.saved is not preset):
                origin.path = origin.path if preset else None
                origin.saved = None
                origin.recoverable = None

    def undo(self) -> None:
        with self._as_own_step():
            self.history.undo()

    def redo(self) -> None:
        with self._as_own_step():
            self.history.redo()

    @contextmanager
    def _as_own_step(self) -> Iterator[None]:
        self.end_gesture()
        before = self.document
        yield
        self.end_gesture()
        self._touch = Touch.NONE
        kept = (self.document, *self.document.part_documents.values())
        if all(each.origin is not before.origin for each in kept):
            self._on_leave(before)

    def _select_first_frame(self) -> None:
        preset = self.preset
        self.suggest_frame(preset.frames.index(readings.representative_frame(preset)) if preset.spacing else 0)

    @contextmanager
    def by_controller(self) -> Iterator[None]:
        """Mark the edits in this block as a learnt controller's."""
        before = self.document
        self._is_by_hand = False
        try:
            yield
        finally:
            self._is_by_hand = True
        if self.document is not before:
            self.prolong_gesture()

    def change(self, preset: Preset, label: str) -> None:
        """Edit the preset, as part of the gesture under way."""
        if preset is not self.preset:
            if self._is_by_hand and focus_as_set(preset) != focus_as_set(self.preset):
                self._touch = Touch.FOCUS
            last_by_hand = preset if self._is_by_hand else self.document.last_by_hand
            self.history.change(replace(self.document, preset=preset, last_by_hand=last_by_hand), label)

    def change_at_once(self, preset: Preset, label: str) -> None:
        """Edit the preset as a step of undo of its own."""
        self.end_gesture()
        self.change(preset, label)
        self.end_gesture()

    def set_value(self, key: str, value: float) -> None:
        self.change(edits.with_value(self.preset, key, value), PARAMETERS[key].title)

    def set_frame(self, frame: Frame, label: str, start: tuple[Frame, ...] | None = None) -> None:
        """Replace the selected frame, and if all are edited together, change the others likewise.

        The others change from how they were at the `start` of the gesture, or each small step would wear them down.
        """
        if frame is self.frame:
            return
        if not self.edits_all_frames:
            changed = edits.with_frame(self.preset, self.frame_index, frame)
        else:
            start = start or self.history.settled.preset.frames
            preset = replace(self.preset, frames=start) if len(start) == len(self.preset.frames) else self.preset
            changed = edits.with_all_frames_like(preset, self.frame_index, frame)
        new_frames = set(changed.frames) - set(self.preset.frames)
        if any(readings.farthest_coordinate(each) > MAX_COORDINATE for each in new_frames):
            raise CloSynthError("That would make the curve larger than a preset's file can hold.")
        self.change(changed, label)
        self.document.origin.is_frame_chosen = True
        if self._is_by_hand:
            self._touch = Touch.FRAME

    def toggle_all_frames(self) -> None:
        self.document.origin.edits_all_frames = not self.edits_all_frames

    def select_frame(self, index: int) -> None:
        self.document.origin.frame_index = self._within_frames(index)
        self.document.origin.is_frame_chosen = True

    def suggest_frame(self, index: int) -> None:
        """Select a frame, unless the player has chosen one."""
        if not self.document.origin.is_frame_chosen:
            self.document.origin.frame_index = index

    def _within_frames(self, index: int) -> int:
        return min(max(index, 0), len(self.preset.frames) - 1)

    def add_frame(self, frame: Frame) -> None:
        if self.preset.instrument:
            raise CloSynthError("An instrument has one curve for all its notes, and no frames.")
        index = self.frame_index + 1
        self.change(edits.with_frame_added(self.preset, index, frame), "the new frame")
        self.select_frame(index)

    def add_circle(self) -> None:
        self.add_frame(curve_edits.circle_like(self.frame))

    def copy_frame(self) -> None:
        self.add_frame(self.frame)

    def delete_frame(self) -> None:
        self.change(edits.without_frame(self.preset, self.frame_index), "deleting the frame")

    def move_frame(self, to: int) -> None:
        to = self._within_frames(to)
        self.change(edits.with_frame_moved(self.preset, self.frame_index, to), "moving the frame")
        self.select_frame(to)
