"""The state that all views share: the preset with its history, and the choice of tool."""

import time
from dataclasses import dataclass
from pathlib import Path

from closynth.patch import drawing, edits
from closynth.patch.history import History
from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import DEFAULT_METHOD, Frame, Preset
from closynth.ui.jobs import Jobs


@dataclass(eq=False)
class Origin:
    """Where a preset came from, and how much of it is on disk. All its edits share one."""

    name: str
    path: Path | None = None
    saved: Preset | None = None
    draft: Path | None = None
    drafted: Preset | None = None


@dataclass(frozen=True, eq=False)
class Document:
    preset: Preset
    origin: Origin

    @property
    def is_edited(self) -> bool:
        return self.preset is not self.origin.saved


@dataclass(frozen=True)
class Notice:
    text: str
    is_problem: bool
    until_s: float


class Editor:
    def __init__(self, document: Document) -> None:
        self.history = History(document)
        self.jobs = Jobs(self.complain)
        self.tool = "drag"
        self.sharpness: float = drawing.DEFAULT_SHARPNESS
        self.can_fit = False
        """Whether the fitting code has been loaded."""
        self.notice = Notice("", False, 0.0)
        self._frame_index = 0
        self._method = DEFAULT_METHOD

    @property
    def document(self) -> Document:
        return self.history.present

    @property
    def preset(self) -> Preset:
        return self.document.preset

    @property
    def frame_index(self) -> int:
        return min(self._frame_index, len(self.preset.frames) - 1)

    @property
    def frame(self) -> Frame:
        return self.preset.frames[self.frame_index]

    @property
    def method(self) -> str:
        """The method that the frame was fitted with, or else the last one chosen."""
        return self.frame.method or self._method

    def say(self, text: str) -> None:
        self.notice = Notice(text, False, time.monotonic() + 5)

    def complain(self, text: str) -> None:
        self.notice = Notice(text, True, time.monotonic() + 12)

    def open(self, document: Document) -> None:
        self.history.end_gesture()
        self.history.change(document, f"opening {document.origin.name}")
        self.history.end_gesture()
        self._frame_index = 0

    def change(self, preset: Preset, label: str) -> None:
        """Edit the preset, as part of the gesture under way."""
        if preset is not self.preset:
            self.history.change(Document(preset, self.document.origin), label)

    def set_value(self, key: str, value: float) -> None:
        self.change(edits.with_value(self.preset, key, value), PARAMETERS[key].label.lower())

    def set_frame(self, frame: Frame, label: str) -> None:
        self.change(edits.with_frame(self.preset, self.frame_index, frame), label)

    def choose_method(self, method: str) -> None:
        if method != self.method:
            self.set_frame(drawing.refitted(self.frame, method), "the change of method")
        self._method = method

    def widen(self, steps: int) -> None:
        index = drawing.SHARPNESSES.index(self.sharpness) + steps
        self.sharpness = drawing.SHARPNESSES[min(max(index, 0), len(drawing.SHARPNESSES) - 1)]
