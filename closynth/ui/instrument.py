"""What the window can do, apart from where it is drawn."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from closynth.formats.library import DRAFT, USER, made_folder_of
from closynth.live.link import SoundLink
from closynth.patch.drawing import load_fitters
from closynth.ui.browser import Browser
from closynth.ui.editor import Document, Editor
from closynth.ui.notes import Notes
from closynth.ui.overlay import Overlay
from closynth.ui.shortcuts import Shortcut, shortcut_list
from closynth.ui.storage import Storage

TOOLS = {
    "drag": (
        "Drag",
        "Pull the outline freely. The chosen method fits an analytic curve to it, and that curve sounds.",
    ),
    "analytic": (
        "Analytic",
        "Pull the sounding curve itself. Its neighbours swirl, so that it stays analytic with no fit.",
    ),
}


class Instrument:
    def __init__(self, link: SoundLink, document: Document) -> None:
        self.link, self.meters = link, link.meters()
        self.editor = editor = Editor(document)
        self.storage = storage = Storage(editor)
        self.notes = notes = Notes(link.send)
        self.overlay: Overlay | None = None
        self.is_running = True
        self._folder: Path | None = None
        self.shortcuts = [
            Shortcut("A W S E D …", "Play, as on a piano"),
            Shortcut("Z", "An octave down", lambda: notes.shift_octave(-1), during_drag=True),
            Shortcut("X", "An octave up", lambda: notes.shift_octave(1), during_drag=True),
            Shortcut("Escape", "Cancel a drag, or else stop all sound", notes.panic),
            Shortcut("Left", "Previous preset", lambda: storage.step(-1)),
            Shortcut("Right", "Next preset", lambda: storage.step(1)),
            Shortcut("Ctrl+B", "Browse the presets", self.browse),
            Shortcut("Ctrl+O", "Open a file", self.ask_to_open),
            Shortcut("Ctrl+S", "Save", self.save),
            Shortcut("Ctrl+Shift+S", "Save under another name", self.ask_to_save),
            Shortcut("Ctrl+Z", "Undo", editor.history.undo),
            Shortcut("Ctrl+Shift+Z", "Redo (also Ctrl+Y)", editor.history.redo),
            Shortcut("Ctrl+Y", "", editor.history.redo),
            *(
                Shortcut(str(number), f"{label} tool", partial(self.choose_tool, tool))
                for number, (tool, (label, _)) in enumerate(TOOLS.items(), 1)
            ),
            Shortcut("Wheel", "On the curve: a wider or narrower drag"),
            Shortcut("Shift+drag", "Fine steps on knobs and the envelope"),
            Shortcut("Double click", "Reset a knob"),
            Shortcut("?", "This list", self.show_shortcuts),
            Shortcut("Ctrl+Q", "Quit; unsaved edits are kept", self.quit),
        ]
        storage.refresh(self._mention_drafts)
        editor.jobs.start("Getting the curve tools ready", load_fitters, self._allow_fitting)

    def _allow_fitting(self, _: None) -> None:
        self.editor.can_fit = True

    def _mention_drafts(self) -> None:
        if drafts := [entry for entry in self.storage.entries if entry.shelf == DRAFT]:
            self.editor.say(f"Your unsaved edit of {drafts[-1].name} is kept under Unsaved in the preset browser.")

    def quit(self) -> None:
        self.is_running = False

    def choose_tool(self, tool: str) -> None:
        self.editor.tool = tool

    def browse(self) -> None:
        self.overlay = Browser(self.editor, self.storage).overlay

    def show_shortcuts(self) -> None:
        self.overlay = shortcut_list(self.shortcuts)

    def _ask(
        self,
        title: str,
        folder: Path | None,
        suffixes: tuple[str, ...],
        accept: Callable[[Path, str], None],
        name: str | None = None,
    ) -> None:
        from closynth.ui.file_dialog import FileDialog  # pygame_gui would slow the launch

        self.overlay = FileDialog(title, folder or made_folder_of(USER), suffixes, accept, name)

    def open_file(self, path: Path) -> None:
        self._folder = path.parent
        self.storage.open_file(path)

    def ask_to_open(self) -> None:
        self._ask("Open a preset", self._folder, (".json",), lambda path, _: self.open_file(path))

    def ask_to_save(self) -> None:
        self._ask("Save the preset", None, (".json",), self.storage.save, self.editor.document.origin.name)

    def save(self) -> None:
        if path := self.storage.own_path:
            self.storage.save(path, self.editor.document.origin.name)
        else:
            self.ask_to_save()
