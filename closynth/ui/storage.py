"""Opening and saving. Every unsaved edit is kept as a draft, so nothing has to ask "Save changes?"."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from closynth.errors import CloSynthError, cause_of
from closynth.formats import library
from closynth.formats.files import unused_path
from closynth.formats.library import DRAFT, FACTORY, USER, Entry
from closynth.formats.preset_file import read_preset, write_preset
from closynth.patch.edits import with_name
from closynth.patch.preset import Preset
from closynth.ui.editor import Document, Editor, Origin


def document_of(preset: Preset, path: Path) -> Document:
    if _is_on(DRAFT, path):
        return Document(preset, Origin(preset.name, draft=path, drafted=preset))
    return Document(preset, Origin(preset.name, path, saved=preset))


def _is_on(shelf: str, path: Path) -> bool:
    return path.resolve().parent == library.folder_of(shelf).resolve()


def _new_draft_path(name: str) -> Path:
    return unused_path(
        library.made_folder_of(DRAFT) / library.file_name_for(f"{time.strftime('%Y-%m-%d %H.%M')} {name}")
    )


def _remove(path: Path | None) -> None:
    if path:
        with suppress(OSError):
            path.unlink()


class Storage:
    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._kept: Document | None = None
        self.entries: list[Entry] = []
        self._cache: dict[tuple[Path, int], Entry] = {}

    def refresh(self, then: Callable[[], object] = lambda: None) -> None:
        def done(entries: list[Entry]) -> None:
            self.entries = entries
            then()

        self._editor.jobs.start("", self._read_library, done)

    def _read_library(self) -> list[Entry]:
        fresh = {}
        for shelf in (FACTORY, USER, DRAFT):
            for path in library.paths_on(shelf):
                with suppress(OSError):
                    key = (path, path.stat().st_mtime_ns)
                    fresh[key] = self._cache.get(key) or library.read_entry(path, shelf)
        self._cache = fresh
        return list(fresh.values())

    def open_entry(self, entry: Entry) -> None:
        if entry.preset is None:
            self._editor.complain(str(entry.error))
        elif entry.path != self._editor.document.origin.draft:
            self.adopt(document_of(entry.preset, entry.path))

    def open_known(self, path: Path) -> None:
        """Open a preset of the library at once, if it has been read."""
        if entry := next((entry for entry in self.entries if entry.path == path), None):
            self.open_entry(entry)
        else:
            self.open_file(path)

    def new_drafts(self) -> list[Entry]:
        """Return the drafts that no launch has offered yet, the newest first."""
        marker, found = library.folder_of(DRAFT) / ".offered", []
        with suppress(OSError):
            offered_ns = marker.stat().st_mtime_ns if marker.exists() else 0
            fresh = sorted(key[::-1] for key, entry in self._cache.items() if entry.shelf == DRAFT and entry.preset)
            found = [self._cache[path, written_ns] for written_ns, path in fresh[::-1] if written_ns > offered_ns]
            marker.touch()
        return found

    def open_file(self, path: Path) -> None:
        jobs = self._editor.jobs
        jobs.start(
            f"Opening {path.name}",
            lambda: read_preset(path),
            lambda read: self.adopt(document_of(read, path)),
        )

    def adopt(self, document: Document) -> None:
        left = self._editor.document
        self.keep_draft()
        self._editor.open(document)
        if left.is_edited:
            self._editor.say(f"Your edit of {left.origin.name} is kept under Unsaved in the preset browser.")

    def step(self, by: int) -> None:
        """Open the next or the previous preset of the library."""
        entries = [entry for entry in self.entries if entry.preset and entry.shelf != DRAFT]
        paths, path = [entry.path for entry in entries], self._editor.document.origin.path
        if entries:
            self.open_entry(entries[(paths.index(path) + by) % len(entries) if path in paths else 0])

    @property
    def own_path(self) -> Path | None:
        """The file that Save would replace. A factory preset has none."""
        path = self._editor.document.origin.path
        return None if path is None or _is_on(FACTORY, path) else path

    def save(self, path: Path, name: str) -> None:
        preset, origin = self._editor.preset, self._editor.document.origin

        def done(_: None) -> None:
            origin.name, origin.path, origin.saved = name, path, preset
            self._kept = None
            self._editor.say(f"Saved as {path}")
            self.keep_draft()
            self.refresh()

        self._editor.jobs.start("Saving", lambda: write_preset(with_name(preset, name), path), done)

    def discard(self, entry: Entry, then: Callable[[], object]) -> None:
        """Delete a draft. A saved preset only becomes one, so that a slip of the hand loses nothing."""

        def work() -> None:
            try:
                if entry.shelf == DRAFT:
                    entry.path.unlink(missing_ok=True)
                else:
                    entry.path.rename(_new_draft_path(entry.name))
            except OSError as error:
                raise CloSynthError(f"{entry.path}: cannot be removed: {cause_of(error)}.") from error

        self._editor.jobs.start("", work)
        self.refresh(then)

    def keep_draft(self) -> None:
        """Bring the present preset's draft up to date: write it if there are unsaved edits, else remove it."""
        document = self._editor.document
        if document is self._kept:
            return
        self._kept, origin = document, document.origin
        wanted = document.preset if document.is_edited else None
        if wanted is origin.drafted:
            return
        origin.drafted = wanted

        def work() -> None:
            if wanted is None:
                _remove(origin.draft)
                origin.draft = None
                return
            if origin.draft is None:
                origin.draft = _new_draft_path(origin.name)
            write_preset(with_name(wanted, origin.name), origin.draft)

        self._editor.jobs.start("", work)
