"""The recording that was last analysed, and hearing it, also slowed down, in turn with its preset."""

from __future__ import annotations

import time
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from closynth.app.document import Document
from closynth.app.studio import Studio
from closynth.formats.audio.write import WRITTEN_SUFFIXES
from closynth.patch.note_names import HIGHEST_KEY, LOWEST_KEY, hz_to_key
from closynth.ui.model.held_keys import HeldKeys

if TYPE_CHECKING:
    from closynth.tools.analyze.audition import Samples
    from closynth.tools.analyze.note import Analysis

_CLIP_DELAY_S = 0.2
_SHORTEST_REST_S = 0.01


@dataclass(frozen=True)
class _Heard:
    """The part of the recording that is sounding."""

    start_s: float
    end_s: float
    started_s: float
    lasts_s: float
    has_more: bool = False
    """Whether one clip was too short for all that was asked for."""


class Recording:
    def __init__(self, studio: Studio, keys: HeldKeys) -> None:
        self._link = studio.link
        self._editor = studio.editor
        self._jobs = studio.jobs
        self._keys = keys
        self.path = Path()
        self.analysis: Analysis | None = None
        self.playing = ""
        """"original" for the region, "file", "preset", or nothing."""
        self.played_s: float | None = None
        """The place in the recording that is heard."""
        self.slowness = 1
        self._document: Document | None = None
        self._heard: _Heard | None = None
        self._request: object = None
        self._asked_from_s = 0.0

    def take(self, path: Path, analysis: Analysis) -> None:
        """Open the preset that was made of it."""
        self.stop()
        self.path = path
        self.analysis = analysis
        self._document = Document.from_import(analysis.preset)
        self._editor.open(self._document)

    def analyze_again(self, start_s: float, end_s: float, key: float | None = None) -> None:
        path = self.path
        overview = self.analysis.overview if self.analysis else None

        def work() -> Analysis:
            from closynth.tools.analyze.note import analyze_recording

            return analyze_recording(path, start_s=start_s, end_s=end_s, key=key, overview=overview)

        def done(analysis: Analysis) -> None:
            if path == self.path:  # another may have been dropped meanwhile
                self.take(path, analysis)

        self._jobs.start(f"Analysing {path.name}", work, done)

    def shift_octave(self, by: int) -> None:
        if found := self.analysis:
            self.analyze_again(
                found.start_s, found.end_s, min(HIGHEST_KEY, max(LOWEST_KEY, hz_to_key(found.f0_hz) + 12 * by))
            )

    def _bring_back_preset(self) -> None:
        """Another preset may have been opened since the analysis."""
        if self.analysis and self._document and self._editor.document.origin is not self._document.origin:
            self.take(self.path, self.analysis)

    def toggle(self, what: str) -> None:
        was = self.playing
        found = self.analysis
        self.stop()
        if was == what or not found or not self._link.state.rate_hz:
            return
        if what == "original":
            self._hear(what, found.start_s)
        else:
            self._bring_back_preset()
            self.playing = what
            self._heard = _Heard(found.start_s, found.end_s, time.monotonic(), found.zone.seconds)
            self._keys.press(self, round(hz_to_key(found.f0_hz)), 127)

    def play_from(self, start_s: float) -> None:
        """Play the recording itself, in or outside the region."""
        self.stop()
        if self.analysis and start_s < self.analysis.overview.seconds:
            self._hear("file", max(0.0, start_s))

    def slow_down(self, slowness: int) -> None:
        """Choose how many times longer the recording takes. What is playing goes on from where it is."""
        what = self.playing
        at_s = self.played_s
        was = self.slowness
        self.slowness = slowness
        if slowness != was and what in ("original", "file"):
            self._hear(what, self._asked_from_s if at_s is None else at_s)

    def _hear(self, what: str, start_s: float) -> None:
        path = self.path
        found = self.analysis
        slowness = self.slowness
        rate_hz = self._link.state.rate_hz
        if not found or not rate_hz:
            return
        end_s = found.end_s if what == "original" else found.overview.seconds
        request = object()
        self._request = request
        self.playing = what
        self._heard = None
        self._asked_from_s = start_s

        def work() -> Samples | None:
            from closynth.tools.analyze.audition import slowed_clip

            if self._request is not request:
                return None
            try:
                return slowed_clip(path, found, start_s, end_s, slowness, rate_hz, as_analysed=what == "original")
            except Exception:
                self.playing = "" if self._request is request else self.playing
                raise

        def done(clip: Samples | None) -> None:
            if self._request is request and clip is not None:
                seconds = len(clip) / rate_hz
                reached_s = start_s + seconds / slowness
                has_more = seconds > 0 and end_s - reached_s > _SHORTEST_REST_S
                self._link.play_clip(clip)
                lasts_s = seconds if has_more else seconds + _CLIP_DELAY_S
                self._heard = _Heard(start_s, reached_s, time.monotonic(), lasts_s, has_more)

        self._jobs.start("Slowing the recording down" if slowness > 1 else "", work, done)

    def stop(self) -> None:
        self.playing = ""
        self._heard = None
        self._request = None
        self._link.play_clip(None)
        self._keys.lift(self)

    def tick(self, clip_share: float | None, is_shown: bool) -> None:
        """It plays only while its panel is in front."""
        if self.playing and not is_shown:
            self.stop()
        self.played_s = None
        if heard := self._heard:
            elapsed_s = time.monotonic() - heard.started_s
            span_s = heard.end_s - heard.start_s
            if self.playing == "preset":
                self.played_s = heard.start_s + elapsed_s
            elif elapsed_s < _CLIP_DELAY_S:  # the meter may still be the last clip's
                self.played_s = heard.start_s + elapsed_s / self.slowness
            elif clip_share is not None:
                self.played_s = heard.start_s + clip_share * span_s
            if elapsed_s > heard.lasts_s and heard.has_more:
                self._hear(self.playing, heard.end_s)
            elif elapsed_s > heard.lasts_s:
                self.stop()

    @property
    def slowed_name(self) -> str:
        return f"{self.path.stem} {self.slowness}x slower"

    @property
    def slowed_suffixes(self) -> tuple[str, ...]:
        """The recording's own comes first, if it can be written."""
        return tuple(sorted(WRITTEN_SUFFIXES, key=lambda suffix: suffix != self.path.suffix.lower()))
