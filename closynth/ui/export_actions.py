"""An export, from the choice of a format to the list of what was left out."""

from functools import partial
from pathlib import Path

from closynth.app.studio import Studio
from closynth.patch.preset import Preset
from closynth.progress import Progress
from closynth.tools.convert import export_preset
from closynth.ui.kit import theme
from closynth.ui.kit.overlay import Overlays
from closynth.ui.long_jobs import LongJobs
from closynth.ui.model.messages import as_sentence
from closynth.ui.panels.export import ExportPanel
from closynth.ui.panels.file_dialog import Purpose, WriteDialog
from closynth.ui.panels.progress import ReportPanel


class ExportActions:
    def __init__(self, studio: Studio, overlays: Overlays) -> None:
        self._studio = studio
        self._editor = studio.editor
        self._overlays = overlays
        self._long_jobs = LongJobs(studio, overlays)

    def choose(self) -> None:
        self._overlays.show(ExportPanel(self._editor.document.origin.name, self._editor.frame, self._ask_where))

    def _ask_where(self, suffix: str, sweep: str | None) -> None:
        # A DAW looks for its patches, tables and samples in folders of their own.
        purpose = Purpose(f"export {suffix}", f"Export as {suffix}", (suffix,), self._last_folder)
        document = self._editor.document  # a program change may open another before the file is named
        export = partial(self._export, document.as_written(), self._editor.frame_index + 1, sweep)
        self._overlays.show(WriteDialog(self._studio, purpose, document.origin.name, lambda path, _: export(path)))

    def _last_folder(self) -> Path:
        return Path(self._studio.setup.settings.folders.get("export") or Path.home())

    def _export(self, preset: Preset, frame: int, sweep: str | None, path: Path) -> None:
        setup = self._studio.setup
        setup.change_fields(folders={**setup.settings.folders, "export": str(path.parent)})

        def write(progress: Progress | None = None) -> tuple[str, ...]:
            # With force, as the dialog has asked.
            return export_preset(preset, path, frame=frame, sweep=sweep, force=True, progress=progress)

        title = f"Exporting {path.name}"
        if path.suffix.lower() == ".sfz":
            self._long_jobs.start(title, "Rendering the notes…", write, partial(self._report, path))
        else:  # a second or two
            self._studio.jobs.start(title, write, partial(self._report, path))

    def _report(self, path: Path, warnings: tuple[str, ...]) -> None:
        self._studio.notices.say(f"Exported {path}")
        if warnings:
            listed = [("Left out, or only near", list(map(as_sentence, warnings)), theme.WARNING)]
            self._overlays.show_over(ReportPanel(f"Exported {path.name}", listed, f"It is in {path.parent}"))
