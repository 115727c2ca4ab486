"""Opening and saving: which dialog asks, and what becomes of a file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from closynth.app.studio import Studio
from closynth.errors import CloSynthError
from closynth.formats.audio.read import AUDIO_SUFFIXES
from closynth.formats.kinds import refuse_other_kinds, true_suffix
from closynth.formats.midi_file import MIDI_SUFFIXES
from closynth.formats.outline import OUTLINE_SUFFIXES
from closynth.formats.scala import SCALA_SUFFIXES
from closynth.formats.set_file import is_set_file
from closynth.formats.wavetable_file import WAVETABLE_SUFFIXES, is_wavetable
from closynth.progress import Progress
from closynth.ui.import_actions import ImportActions
from closynth.ui.instrument_actions import InstrumentActions
from closynth.ui.kit.overlay import Overlays
from closynth.ui.long_jobs import LongJobs
from closynth.ui.model.folders import is_folder
from closynth.ui.model.recording import Recording
from closynth.ui.panels.file_dialog import OpenDialog, Purpose, WriteDialog
from closynth.ui.panels.recording import RecordingPanel
from closynth.ui.panels.save_dialog import SaveDialog

if TYPE_CHECKING:
    from closynth.tools.analyze.note import Analysis

_NOTE_SUFFIXES = (*AUDIO_SUFFIXES, ".sfz")
ANYTHING = Purpose(
    "open",
    "Open a file",
    (".json", *OUTLINE_SUFFIXES, *WAVETABLE_SUFFIXES, *_NOTE_SUFFIXES, *MIDI_SUFFIXES, *SCALA_SUFFIXES),
    advice="A preset, a set, a recording, a picture, a wavetable, a song or a tuning. "
    "Select a file to see or hear it first. You can also drop files on the window.",
)
NOTES = Purpose(
    "recordings",
    "Turn recordings into a sound",
    _NOTE_SUFFIXES,
    advice="One recorded note becomes a preset. Several notes, a whole folder or an SFZ become one instrument. "
    "Select a file to hear it first.",
)
PICTURE = Purpose(
    "picture",
    "Import a picture",
    OUTLINE_SUFFIXES,
    advice="The outline of a drawing, a logo or a photo of a sketch becomes the curve. Select a file to see it.",
)
WAVETABLE = Purpose(
    "wavetable", "Import a wavetable", WAVETABLE_SUFFIXES, advice="A single cycle or a wavetable becomes a preset."
)
SONG = Purpose("song", "Open a song", MIDI_SUFFIXES, advice="A MIDI file plays, without its drums, while you edit.")
_PRESET = Purpose("preset", "Save the preset", (".json",))


class FileActions:
    def __init__(
        self,
        studio: Studio,
        imports: ImportActions,
        recording: Recording,
        instruments: InstrumentActions,
        overlays: Overlays,
    ) -> None:
        self._studio = studio
        self._editor = studio.editor
        self._jobs = studio.jobs
        self._long_jobs = LongJobs(studio, overlays)
        self._imports = imports
        self._recording = recording
        self._instruments = instruments
        self._overlays = overlays

    def open_all(self, paths: Sequence[Path]) -> None:
        """Several recordings, a folder or an SFZ become one instrument. Any other files open one by one."""
        n_recordings = sum(path.suffix.lower() in AUDIO_SUFFIXES for path in paths)
        if any(map(_holds_recordings, paths)):
            self._take_notes(paths, adds=False)
        elif n_recordings > 1:
            self._jobs.start("Reading the files", lambda: _are_wavetables(paths), partial(self._open_sounds, paths))
        else:
            self._open_each(paths)

    def _open_sounds(self, paths: Sequence[Path], are_tables: bool) -> None:
        if are_tables:
            self._open_each(paths)
        else:
            self._take_notes(paths, adds=False)

    def _open_each(self, paths: Sequence[Path]) -> None:
        for path in paths:
            with self._studio.notices.reporting():
                self.open(path)

    def add_all(self, paths: Sequence[Path]) -> None:
        """Add recordings to the open instrument. If there are none among the files, they open as ever."""
        if any(path.suffix.lower() in AUDIO_SUFFIXES or _holds_recordings(path) for path in paths):
            self._take_notes(paths, adds=True)
        else:
            self.open_all(paths)

    def _take_notes(self, paths: Sequence[Path], adds: bool) -> None:
        self._recording.stop()
        self._instruments.take(paths, adds=adds)

    def open(self, path: Path) -> None:
        """Do the obvious thing: an outline goes into the selected frame; a wavetable or a preset opens."""
        suffix = true_suffix(path)
        if suffix in OUTLINE_SUFFIXES:
            self._imports.open_picture(path)
        elif suffix in (*WAVETABLE_SUFFIXES, *AUDIO_SUFFIXES):
            self._jobs.start(f"Reading {path.name}", lambda: is_wavetable(path), partial(self._open_sound, path))
        elif suffix in MIDI_SUFFIXES:
            self._studio.transport.open_song(path)
        elif suffix in SCALA_SUFFIXES:
            self._studio.setup.open_scala_file(path)
        elif suffix == ".json" and is_set_file(path):
            self._studio.gig.open(path)
        elif suffix == ".json":
            self._studio.storage.open_file(path)
        else:
            refuse_other_kinds(path)
            raise CloSynthError(
                f"{path.name}: is no kind of preset, recording, outline, wavetable, song or tuning that can be opened."
            )

    def _open_sound(self, path: Path, is_table: bool) -> None:
        if is_table:
            self._imports.open_wavetable(path)
        else:
            self._open_recording(path, may_be_scale=True)

    def _open_recording(self, path: Path, may_be_scale: bool) -> None:
        def analyze(progress: Progress) -> Analysis | None:
            from closynth.tools.analyze.note import analyze_recording  # loads numba and scipy, on the worker's thread
            from closynth.tools.analyze.recordings import is_slow_scale

            analysis = None if may_be_scale and is_slow_scale(path) else analyze_recording(path)
            progress(1.0)
            return analysis

        def take(analysis: Analysis | None) -> None:
            if analysis is None:
                self._take_notes([path], adds=False)
            else:
                self._recording.take(path, analysis)
                self.show_recording()

        self._long_jobs.start(f"Analysing {path.name}", "Finding the notes…", analyze, take)

    def ask_for(self, purpose: Purpose, accept: Callable[[Sequence[Path]], None] | None = None) -> None:
        self._overlays.show_over(OpenDialog(self._studio, purpose, accept or self.open_all))

    def ask_to_open(self) -> None:
        self.ask_for(ANYTHING)

    def ask_for_wavetable(self) -> None:
        """A file that is chosen here is a wavetable, whatever it sounds like."""
        self.ask_for(WAVETABLE, lambda paths: self._imports.open_wavetable(paths[0]))

    def ask_to_add_notes(self) -> None:
        self.ask_for(replace(NOTES, title=f"Add recordings to {self._editor.document.origin.name}"), self.add_all)

    def ask_for_tuning(self, suffix: str) -> None:
        advice = "Scala files hold scales (.scl), and how a scale is laid on the keys (.kbm)."
        self.ask_for(Purpose("tuning", f"Open a Scala {suffix} file", (suffix,), advice=advice))

    @property
    def has_recording(self) -> bool:
        return self._recording.analysis is not None

    def show_recording(self) -> None:
        if self._recording.analysis:
            take_all = partial(self._take_notes, [self._recording.path], adds=False)
            self._overlays.show(RecordingPanel(self._recording, self.ask_for_notes, self._ask_to_save_slowed, take_all))
        else:
            self.ask_for_notes()

    def ask_for_notes(self) -> None:
        def accept(paths: Sequence[Path]) -> None:
            if len(paths) == 1 and not _holds_recordings(paths[0]):
                self._open_recording(paths[0], may_be_scale=False)
            else:
                self.open_all(paths)

        self.ask_for(NOTES, accept)

    def _ask_to_save_slowed(self) -> None:
        recording = self._recording
        purpose = Purpose(
            "slowed", "Save the slowed recording", recording.slowed_suffixes, lambda: recording.path.parent
        )
        save = partial(self._save_slowed, recording.path, recording.slowness)
        self._overlays.show_over(WriteDialog(self._studio, purpose, recording.slowed_name, lambda path, _: save(path)))

    def _save_slowed(self, recording: Path, slowness: int, output: Path) -> None:
        def write(progress: Progress) -> tuple[str, ...]:
            from closynth.tools.stretch import stretch_recording

            # With force, as the dialog has asked.
            return stretch_recording(recording, output, slowness, force=True, progress=progress).warnings

        def tell(warnings: tuple[str, ...]) -> None:
            self._studio.notices.say("; ".join((f"Saved {output}", *warnings)))

        self._long_jobs.start(f"Saving {output.name}", "Slowing the recording down…", write, tell)

    def save(self) -> None:
        storage = self._studio.storage
        if path := storage.own_path:
            storage.save(path, self._editor.document.origin.name)
        else:
            self.ask_to_save()

    def ask_to_save(self) -> None:
        def ask_where(name: str, save: Callable[[Path, str], None]) -> None:
            self._overlays.show_over(WriteDialog(self._studio, _PRESET, name, save))

        self._overlays.show(SaveDialog(self._studio, ask_where))


def _holds_recordings(path: Path) -> bool:
    return path.suffix.lower() == ".sfz" or is_folder(path)


def _are_wavetables(paths: Sequence[Path]) -> bool:
    try:
        return all(map(is_wavetable, paths))
    except CloSynthError:  # the analysis names a bad file, and goes on with the rest
        return False
