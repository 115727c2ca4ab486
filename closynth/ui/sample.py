"""The recording that was last analysed, and hearing it in turn with its preset."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from closynth.live.link import SoundLink
from closynth.patch.keys import hz_to_key
from closynth.ui.editor import Document, Editor, Origin
from closynth.ui.notes import Notes
from closynth.ui.storage import Storage

if TYPE_CHECKING:
    from closynth.tools.analysis import Analysis


class Sample:
    def __init__(self, link: SoundLink, editor: Editor, storage: Storage, notes: Notes) -> None:
        self._link, self._editor, self._storage, self._notes = link, editor, storage, notes
        self.path = Path()
        self.analysis: Analysis | None = None
        self.playing = ""
        """"original", "preset", or nothing."""
        self.played_share: float | None = None
        self._origin: Origin | None = None
        self._started_s = 0.0

    def open(self, path: Path, then: Callable[[], object]) -> None:
        def done(analysis: Analysis) -> None:
            self.path, self._origin = path, None
            self._take(analysis)
            then()

        self._editor.jobs.start(f"Analysing {path.name}", lambda: _analysed(path), done)

    def analyse_again(self, start_s: float, end_s: float, key: float | None = None) -> None:
        path, last = self.path, self.analysis
        options = {"start_s": start_s, "end_s": end_s, "key": key, "overview": last.overview if last else None}
        self._editor.jobs.start(f"Analysing {path.name}", lambda: _analysed(path, **options), self._take)

    def shift_octave(self, by: int) -> None:
        if found := self.analysis:
            self.analyse_again(found.start_s, found.end_s, min(108, max(21, hz_to_key(found.f0_hz) + 12 * by)))

    def _take(self, analysis: Analysis) -> None:
        self.stop()
        last, editor, self.analysis = self.analysis, self._editor, analysis
        is_untouched = last and editor.preset is last.preset and editor.document.origin is self._origin
        if is_untouched and self._origin:
            editor.open(Document(analysis.preset, self._origin))
        else:  # the preset that is there, edits and all, is kept as its own draft
            self._origin = Origin(analysis.preset.name)
            self._storage.adopt(Document(analysis.preset, self._origin))

    def toggle(self, what: str) -> None:
        was, found = self.playing, self.analysis
        self.stop()
        if was == what or not found or not self._link.state.rate_hz:
            return
        self.playing, self._started_s = what, time.monotonic()
        if what == "original":
            from closynth.tools.analysis import clip_for_audition

            self._link.play_clip(clip_for_audition(found, self._link.state.rate_hz))
        else:
            self._notes.press(self, round(hz_to_key(found.f0_hz)), 127)

    def stop(self) -> None:
        self.playing = ""
        self._link.play_clip(None)
        self._notes.lift(self)

    def tick(self, clip_share: float | None) -> None:
        self.played_share = None
        if self.playing and (found := self.analysis):
            elapsed_s, seconds = time.monotonic() - self._started_s, found.end_s - found.start_s
            self.played_share = clip_share if self.playing == "original" else elapsed_s / seconds
            if elapsed_s > (seconds + 0.2 if self.playing == "original" else found.model.held_s):
                self.stop()


def _analysed(path: Path, **options: object) -> Analysis:
    from closynth.tools.analysis import analyse_recording  # loads numba and scipy, on the worker's thread

    return analyse_recording(path, **options)  # type: ignore[arg-type]
