"""Pictures and wavetables, and the other ways in which such a file could have been read."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from closynth.app.document import Document, Origin
from closynth.app.studio import Studio
from closynth.errors import CloSynthError
from closynth.formats.outline import Figures, read_figures
from closynth.patch.preset import Frame
from closynth.patch.readings import representative_frame, wave_picture
from closynth.text import counted
from closynth.tools.convert import Imported, preset_from_wavetable
from closynth.ui.kit.overlay import Overlays
from closynth.ui.model.messages import without_options
from closynth.ui.model.offer import Offer
from closynth.ui.model.tool_state import ToolState
from closynth.ui.panels.menus import Card, CardMenu

_MOST_COLUMNS = 6


class ImportActions:
    def __init__(self, studio: Studio, tools: ToolState, overlays: Overlays) -> None:
        self._editor = studio.editor
        self._jobs = studio.jobs
        self._notices = studio.notices
        self._tools = tools
        self._overlays = overlays
        self._offer: Offer | None = None
        self._offered_for: tuple[Origin, tuple[Frame, ...]] | None = None

    @property
    def offer(self) -> Offer | None:
        """It holds while the curves are as they were imported."""
        document = self._editor.document
        return self._offer if self._offered_for == (document.origin, document.preset.frames) else None

    def _make_offer(self, text: str, label: str, hint: str, accept: partial[None]) -> None:
        self._offer = Offer(text, label, hint, accept, partial(setattr, self, "_offer", None))
        self._offered_for = (self._editor.document.origin, self._editor.preset.frames)

    def open_picture(self, path: Path) -> None:
        self._jobs.start(f"Reading {path.name}", lambda: read_figures(path), partial(self._take_figure, path, 0))

    def _take_figure(self, path: Path, index: int, figures: Figures) -> None:
        self._editor.end_gesture()
        self._tools.start_from(figures.outlines[index], f"importing {path.name}", figures.warnings)
        self._editor.end_gesture()
        if len(figures.outlines) > 1:
            text = f"Figure {index + 1} of {len(figures.outlines)}"
            self._make_offer(
                text,
                "Pick another…",
                f"{path.name} has several separate figures.",
                partial(self._show_figures, path, index, figures),
            )

    def _show_figures(self, path: Path, present: int, figures: Figures) -> None:
        cards = [
            Card(
                f"Figure {index + 1}",
                partial(self._take_figure, path, index, figures),
                "Replaces the selected frame.",
                outline,
                is_current=index == present,
            )
            for index, outline in enumerate(figures.outlines)
        ]
        columns = min(len(cards), _MOST_COLUMNS)
        self._overlays.show(CardMenu(f"The figures in {path.name}", cards, columns, (170, 180)).overlay)

    def open_wavetable(self, path: Path) -> None:
        work = partial(preset_from_wavetable, path, path.stem)
        self._jobs.start(f"Importing {path.name}", work, partial(self._take_table, path))

    def _take_table(self, path: Path, imported: Imported) -> None:
        self._editor.open(Document.from_import(imported.preset))
        if imported.warnings:
            self._notices.say(without_options(f"{imported.preset.name}: {'; '.join(imported.warnings)}."))
        if imported.other_sizes:
            text = f"Frames of {imported.frame_samples} samples?"
            self._make_offer(
                text,
                "Other sizes…",
                "The file does not say how long its frames are, so this is a guess.",
                partial(self._read_sizes, path, imported),
            )

    def _read_sizes(self, path: Path, present: Imported) -> None:
        def work() -> list[Imported]:
            others = []
            for frame_samples, _ in present.other_sizes:
                with suppress(CloSynthError):
                    others.append(preset_from_wavetable(path, path.stem, frame_samples))
            return sorted([present, *others], key=lambda each: each.frame_samples)

        def show(readings: list[Imported]) -> None:
            cards = [
                Card(
                    f"{each.frame_samples} samples",
                    partial(self._take_table, path, each),
                    "The file does not say how long its frames are. The right size shows one cycle of a wave.",
                    wave_picture(representative_frame(each.preset)),
                    (counted(len(each.preset.frames), "frame"),),
                    is_current=each is present,
                )
                for each in readings
            ]
            self._overlays.show(CardMenu(f"The frames of {path.name}", cards, len(cards), (200, 190)).overlay)

        self._jobs.start(f"Reading {path.name}", work, show)
