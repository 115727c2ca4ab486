"""Opening and saving sets."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from closynth.app.document import Document, OpenSet, SetOrigin
from closynth.app.drafts import Drafts
from closynth.app.editor import Editor
from closynth.app.jobs import Jobs
from closynth.app.notices import Notices
from closynth.app.set_drafts import DRAFT_OF, SetDrafts, contents_of
from closynth.app.storage import document_of
from closynth.errors import CloSynthError
from closynth.formats.files import made_folder, unused_path
from closynth.formats.library import DRAFT, Finder, file_name_for, shelf_of
from closynth.formats.preset_file import write_preset
from closynth.formats.set_file import find_set, read_set, readable_set_drafts, set_drafts_folder, sets_folder, write_set
from closynth.formats.set_presets import SetPresets, keep_beside, name_in_set, presets_folder_of, read_set_presets
from closynth.patch.preset import Frame, Preset
from closynth.patch.set_edits import with_presets_named
from closynth.patch.set_list import Part, SetList


@dataclass(frozen=True)
class ReadSet:
    set_list: SetList
    presets: SetPresets
    path: Path | None
    """The set's own file."""
    draft_path: Path | None
    """If it was read from a draft."""
    has_draft: bool
    """Whether a set that was read from its own file also has unsaved edits."""


def read_whole_set(wanted: str | Path) -> ReadSet:
    """Read a set or its draft, with all presets; or raise CloSynthError."""
    path = find_set(wanted).resolve()
    set_list = read_set(path)
    if path.parent != set_drafts_folder().resolve():
        return ReadSet(set_list, read_set_presets(set_list, path.parent), path, None, _has_draft(path))
    remarks = dict(set_list.remarks)
    own_path = Path(str(remarks.pop(DRAFT_OF))) if DRAFT_OF in remarks else None
    presets = read_set_presets(set_list, (own_path or path).parent)
    return ReadSet(replace(set_list, remarks=remarks), presets, own_path, path, False)


def _has_draft(path: Path) -> bool:
    return any(draft.remarks.get(DRAFT_OF) == os.fspath(path) for draft in readable_set_drafts().values())


def showing(open_set: OpenSet) -> Document:
    """Return the document of the part that a set shows. For a missing preset it is a circle, which is not heard."""
    document = open_set.documents.get(open_set.part_id)
    if document is None:
        scene, part = open_set.place
        name = Path(open_set.set_list.scenes[scene].parts[part].preset).stem
        document = Document.from_import(Preset(f"{name} (missing)", (Frame(np.ones(1, complex)),)))
    return replace(document, open_set=open_set)


class SetStorage:
    def __init__(self, editor: Editor, drafts: Drafts, set_drafts: SetDrafts, jobs: Jobs, notices: Notices) -> None:
        self._editor = editor
        self._drafts = drafts
        self.drafts = set_drafts
        self._jobs = jobs
        self._notices = notices

    def open(self, path: Path, then: Callable[[], object]) -> None:
        def done(read: ReadSet) -> None:
            self.take(read)
            then()

        self._jobs.start(f"Opening {path.name}", lambda: read_whole_set(path), done)

    def take(self, read: ReadSet, scene: int = 0) -> None:
        set_list = read.set_list
        documents = self._documents_of(read.presets, read.draft_path)
        origin = SetOrigin(read.path)
        if read.draft_path:
            self.drafts.go_on_with(origin, read.draft_path)
        else:
            origin.recoverable = contents_of(set_list, documents)
        first_part = set_list.scenes[scene if 0 <= scene < len(set_list.scenes) else 0].parts[0]
        self.drafts.follow(self._editor.document)
        self._editor.open_with_set(
            showing(OpenSet(set_list, origin, documents, first_part.id)), f"opening {set_list.name}"
        )
        if problems := read.presets.problems:
            self._notices.complain(f"{' '.join(problems.values())} The rest of {set_list.name} plays.")
        elif read.has_draft:
            self._notices.say(f"This is {set_list.name} as it was saved. Its unsaved edits are kept as a draft.")

    def _documents_of(self, found: SetPresets, draft_path: Path | None) -> dict[int, Document]:
        documents: dict[int, Document] = {}
        seen: set[Path] = set()
        for part_id, path in found.paths.items():
            preset = found.presets[part_id]
            # Only one part may go on writing to a draft.
            if path in seen and shelf_of(path) == DRAFT:
                documents[part_id] = Document.from_draft(preset)
            else:
                documents[part_id] = document_of(preset, path, self._drafts, draft_path)
            seen.add(path)
        return documents

    def save(self, open_set: OpenSet, path: Path | None, with_all_presets: bool) -> None:
        """Presets that no file holds as they are go into the set's own folder. The library is never changed.

        With all presets under another name, that is a copy to carry away, and the open set stays where it is.
        """
        origin = open_set.origin
        set_list = open_set.set_list
        documents = self._editor.document.part_documents
        target = (
            path or origin.path or unused_path(made_folder(sets_folder()) / file_name_for(set_list.name))
        ).resolve()
        is_copy = with_all_presets and origin.path not in (None, target)
        old_folder = presets_folder_of(origin.path) if origin.path else None

        def goes_beside(each: Document) -> bool:
            if each.is_unsaved or each.origin.path is None:
                return True
            folder = each.origin.path.parent.resolve()
            return folder != presets_folder_of(target) and (with_all_presets or folder == old_folder)

        going = [part for part, each in documents.items() if goes_beside(each)]

        def work() -> dict[int, Path]:
            _refuse_to_replace_other_things(target)
            paths = _write_presets(documents, going, target)
            finder = Finder()

            def name_of(part: Part) -> str:
                return name_in_set(paths[part.id], target.parent, finder) if part.id in paths else part.preset

            write_set(with_presets_named(set_list, name_of), target)
            return paths

        def done(paths: dict[int, Path]) -> None:
            for part_id in going:
                if paths[part_id] == documents[part_id].origin.path:
                    self._editor.note_file(paths[part_id], documents[part_id].preset)
            if not is_copy:
                for part_id, each in documents.items():
                    each.origin.path = paths[part_id]
                    each.origin.saved = each.preset
                    each.origin.recoverable = each.last_by_hand
                origin.path = target
                origin.recoverable = contents_of(set_list, documents)
            has_folder = any(each.parent == presets_folder_of(target) for each in paths.values())
            folder = f", with presets in the folder {presets_folder_of(target).name} beside it" if has_folder else ""
            self._notices.say(f"Saved {'a copy ' if is_copy else ''}as {target}{folder}")

        self._jobs.start("Saving the set", work, done)


def _refuse_to_replace_other_things(path: Path) -> None:
    try:
        if path.exists() and path.stat().st_size > 0:
            read_set(path)
    except CloSynthError as error:
        raise CloSynthError(f"{error} It is left as it is: save the set under another name.") from error


def _write_presets(documents: Mapping[int, Document], going: list[int], set_path: Path) -> dict[int, Path]:
    """Return each part's file. One in the set's folder is replaced only if all parts that use it agree."""
    paths = {part: each.origin.path for part, each in documents.items() if each.origin.path}
    written: dict[tuple[Preset, str], Path] = {}
    for part_id in going:
        document = documents[part_id]
        version = (document.preset, document.origin.name)
        if version not in written:
            own = document.origin.path
            is_agreed = all(each.preset is document.preset for each in documents.values() if each.origin.path == own)
            if own and is_agreed and own.parent.resolve() == presets_folder_of(set_path):
                write_preset(document.as_written(), own)
                written[version] = own
            else:
                written[version] = keep_beside(document.as_written(), set_path)
        paths[part_id] = written[version]
    return paths
