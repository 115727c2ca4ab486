"""Makes an instrument of recordings, or adds them to the open one, while all else goes on."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from closynth.app.document import Document
from closynth.app.editor import Editor
from closynth.app.jobs import Jobs, LongWork
from closynth.app.notices import Notices
from closynth.errors import CloSynthError
from closynth.patch.instrument_edits import with_zones, zones_of
from closynth.progress import Progress
from closynth.text import counted

if TYPE_CHECKING:
    from closynth.tools.analyze.instrument import InstrumentAnalysis


@dataclass(eq=False)
class Making(LongWork):
    """One analysis: how far it is, and what came of it."""

    title: str
    outcome: str = ""
    left_out: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    footnote: str = ""
    """To be said with any outcome."""


class Maker:
    """Has a thread of its own, so that saving and browsing need not wait for an analysis."""

    def __init__(self, editor: Editor, notices: Notices) -> None:
        self._editor = editor
        self._notices = notices
        self.jobs = Jobs(notices)
        self._latest: Making | None = None

    @property
    def under_way(self) -> Making | None:
        return self._latest if self._latest and not self._latest.is_over else None

    @property
    def can_add(self) -> bool:
        return self._editor.preset.instrument is not None

    def prepare(self) -> None:
        """Load the analysis now, so that it need not be waited for later."""
        self.jobs.start("", lambda: import_module("closynth.tools.analyze.instrument"))

    def cancel(self) -> None:
        if making := self.under_way:
            making.is_over = True
            self._notices.say(f"The analysis was cancelled, and nothing has changed. {making.footnote}".strip())

    def make(self, paths: Sequence[Path], name: str) -> Making:
        """Open a new instrument of all the notes in files, folders and SFZ instruments."""
        start = self._editor.document

        def work(progress: Progress) -> InstrumentAnalysis:
            from closynth.tools.analyze.instrument import analyze_recordings  # loads numba and scipy

            return analyze_recordings(paths, name, progress=progress)

        def take(analysis: InstrumentAnalysis) -> str:
            self._editor.return_to_part_of(start)
            self._editor.open(Document.from_draft(analysis.preset))
            return f"{name} is ready to play, with {counted(len(zones_of(analysis.preset)), 'note')}."

        return self._start(f"Making an instrument of {name}", work, take)

    def add(self, paths: Sequence[Path]) -> Making:
        start = self._editor.document

        def work(progress: Progress) -> InstrumentAnalysis:
            from closynth.tools.analyze.instrument import with_recordings_added

            return with_recordings_added(start.preset, paths, progress)

        return self._start(f"Adding notes to {start.origin.name}", work, lambda found: self._take_added(start, found))

    def _take_added(self, start: Document, analysis: InstrumentAnalysis) -> str:
        """The preset may have been edited meanwhile, or another one opened."""
        editor = self._editor
        editor.return_to(start)
        before = zones_of(start.preset)
        after = zones_of(analysis.preset)
        kept = [zone for zone in zones_of(editor.preset) if zone in after or zone not in before]
        preset = with_zones(editor.preset, [*kept, *(zone for zone in after if zone not in before)])
        editor.change_at_once(preset, "adding the notes")
        return f"{start.origin.name} has {counted(len(zones_of(preset)), 'note')} now."

    def _start(
        self, title: str, work: Callable[[Progress], InstrumentAnalysis], take: Callable[[InstrumentAnalysis], str]
    ) -> Making:
        if self.under_way:
            raise CloSynthError("Other recordings are being analysed. Wait for them, or press Esc to cancel.")
        making = Making(title)
        self._latest = making
        self.jobs.start("", lambda: making.attempt(work), lambda result: self._finish(making, result, take))
        return making

    def _finish(
        self, making: Making, result: InstrumentAnalysis | Exception, take: Callable[[InstrumentAnalysis], str]
    ) -> None:
        if making.is_over:
            return
        making.is_over = True
        if isinstance(result, Exception):
            making.outcome = "No note could be used, and nothing has changed."
            lines = self._notices.explain(result).splitlines()
            making.left_out = tuple(lines[1:] or lines)
            self._notices.complain(making.left_out[0])
            return
        making.left_out = result.left_out
        making.warnings += result.warnings
        making.outcome = take(result)
        if result.left_out:
            self._notices.complain(f"{making.outcome} {len(result.left_out)} left out. {result.left_out[0]}")
        else:
            self._notices.say(f"{making.outcome} {making.footnote}".strip())
