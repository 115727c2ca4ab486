"""The open set as the player works with it: its scenes and parts, their edits, and which scene plays."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from closynth.app.document import Document, OpenSet, SetOrigin
from closynth.app.editor import Editor
from closynth.app.notices import Notices
from closynth.app.set_drafts import contents_of
from closynth.app.set_storage import ReadSet, SetStorage, showing
from closynth.errors import CloSynthError
from closynth.formats.draft_file import remove_draft
from closynth.formats.set_file import list_set_drafts
from closynth.live.link import SoundLink
from closynth.patch import set_edits
from closynth.patch.preset import Preset
from closynth.patch.set_list import Part, Scene, SetList
from closynth.text import counted


class Gig:
    """The editor shows one part of the scene that plays. Parts are given by their index in that scene."""

    def __init__(self, link: SoundLink, editor: Editor, storage: SetStorage, notices: Notices) -> None:
        self._link = link
        self._editor = editor
        self._storage = storage
        self._notices = notices
        self._followed: Scene | None = None
        """The scene on which the editor and the sound last agreed."""
        self._chosen_parts: dict[int, int] = {}
        """By the scene's id, the id of the part that was shown last."""

    @property
    def _open(self) -> OpenSet:
        open_set = self._editor.document.open_set
        if open_set is None:
            raise CloSynthError("No set is open.")
        return open_set

    @property
    def set_list(self) -> SetList | None:
        open_set = self._editor.document.open_set
        return open_set.set_list if open_set else None

    @property
    def scene(self) -> Scene | None:
        return self.set_list.scenes[self.scene_index] if self.set_list else None

    @property
    def parts(self) -> tuple[Part, ...]:
        """Those of the present scene."""
        return self.scene.parts if self.scene else ()

    @property
    def scene_index(self) -> int:
        return self._open.place[0] if self.set_list else 0

    @property
    def part_index(self) -> int:
        return self._open.place[1] if self.set_list else 0

    @property
    def path(self) -> Path | None:
        return self._open.origin.path if self.set_list else None

    @property
    def is_unsaved(self) -> bool:
        return self.set_list is not None and (self.path is None or self._storage.drafts.is_needed)

    @property
    def resume_path(self) -> Path | None:
        """The file from which the next launch can go on: the set's draft, or its own."""
        return (self._storage.drafts.path_of(self._open.origin) or self.path) if self.set_list else None

    @property
    def missing(self) -> tuple[str, ...]:
        parts = self.set_list.parts if self.set_list else ()
        return tuple(dict.fromkeys(part.preset for part in parts if part.id not in self._open.documents))

    def _document_of(self, part: Part) -> Document | None:
        document = self._open.documents.get(part.id)
        return self._editor.document if document and part.id == self._open.part_id else document

    def preset_of(self, part: Part) -> Preset | None:
        document = self._document_of(part)
        return document.preset if document else None

    def name_of(self, part: Part) -> str:
        document = self._document_of(part)
        return document.origin.name if document else part.preset

    def presets_of(self, scene: Scene) -> str:
        """Name a scene's sounds, from the left hand to the right."""
        return " + ".join(self.name_of(part) for part in sorted(scene.parts, key=lambda part: part.keys[0]))

    def title_of(self, scene: Scene) -> str:
        return scene.given_name or self.presets_of(scene)

    def new(self) -> None:
        """Begin a set with the open preset."""
        document = self._editor.document
        self._storage.drafts.follow(document)
        document = document.for_another_part() if self.set_list else document
        if document.origin.path is None:
            document.origin.recoverable = None  # the set's draft needs a file to point to
        set_list = set_edits.new_set(document.origin.name)
        part_id = set_list.scenes[0].parts[0].id
        documents = {part_id: document}
        origin = SetOrigin(recoverable=contents_of(set_list, documents))
        self._editor.change_set(showing(OpenSet(set_list, origin, documents, part_id)), "the new set")
        self.tick()

    def open(self, path: Path) -> None:
        self._storage.open(path, self.tick)

    def take(self, read: ReadSet, scene: int = 0, part: int = 0) -> None:
        """Open a set that has been read already."""
        self._storage.take(read, scene)
        self.tick()
        self.choose_part(part)

    def other_drafts(self) -> list[Path]:
        """Those of the unsaved sets that are not open."""
        return [path for path in list_set_drafts() if path != self.resume_path]

    def discard(self, draft_path: Path) -> None:
        remove_draft(draft_path)
        self._notices.say(f"The unsaved set {draft_path.stem} is discarded. Edits of its presets stay under Unsaved.")

    def close(self) -> None:
        """Go on with the preset that is shown."""
        if self.set_list:
            document = self._editor.document
            self._storage.drafts.follow(document)
            if self._storage.drafts.is_needed:
                self._notices.say(f"Your edit of the set {self.set_list.name} is kept as a draft.")
            # The set's draft may point to this part's, so later edits must not go there.
            self._editor.change_set(document.for_another_part(), "closing the set")
            self.tick()

    def save(self, path: Path | None = None) -> None:
        self._save(path, with_all_presets=False)

    def save_with_presets(self, path: Path) -> None:
        self._save(path, with_all_presets=True)

    def _save(self, path: Path | None, with_all_presets: bool) -> None:
        if self._open.set_list.name == set_edits.NEW_SET_NAME and path:
            self.rename(path.stem)
        self._storage.save(self._open, path, with_all_presets)

    def go_to(self, index: int) -> None:
        """The next note plays in that scene. The editor follows as soon as no hand holds it."""
        self.tick()
        if self.set_list and 0 <= index < len(self.set_list.scenes):
            self._link.go_to_scene(self.set_list.scenes[index].id)
            self._follow_the_sound()

    def step(self, by: int) -> None:
        self.tick()
        self.go_to(self._sounding_index() + by)

    def check_program(self, program: int) -> None:
        n_scenes = len(self._open.set_list.scenes)
        if program >= n_scenes:
            raise CloSynthError(f"There is no scene {program + 1}: the set has {counted(n_scenes, 'scene')}.")

    def choose_part(self, index: int) -> None:
        if self.scene and 0 <= index < len(self.scene.parts) and index != self.part_index:
            self._show(self.scene.parts[index].id)

    def rename(self, name: str) -> None:
        self._change(set_edits.with_name(self._open.set_list, name), "renaming the set")

    def add_scene(self) -> None:
        """Put a copy after the present scene, and go to it."""
        set_list = set_edits.with_scene_copied(self._open.set_list, self.scene_index)
        models, copies = (scene.parts for scene in set_list.scenes[self.scene_index : self.scene_index + 2])
        like = {copy.id: model.id for model, copy in zip(models, copies, strict=True)}
        self._change(set_list, "the new scene", copies[self.part_index].id, like)

    def remove_scene(self, index: int) -> None:
        set_list = set_edits.without_scene(self._open.set_list, index)
        neighbour = set_list.scenes[min(index, len(set_list.scenes) - 1)]
        self._change(set_list, "removing the scene", neighbour.parts[0].id if index == self.scene_index else None)

    def move_scene(self, index: int, to: int) -> None:
        self._change(set_edits.with_scene_moved(self._open.set_list, index, to), "moving the scene")

    def change_scene(self, index: int, **fields: Any) -> None:
        self._change(set_edits.with_scene_changed(self._open.set_list, index, **fields), "the scene's edit")

    def add_part(self, split: bool = False) -> None:
        """Add a part like the one that is shown, and show it. With no set open, this begins one."""
        if not self.set_list:
            self.new()
        set_list = set_edits.with_part_added(self._open.set_list, self.scene_index, self.part_index, split)
        added = set_list.scenes[self.scene_index].parts[-1]
        self._change(set_list, "the split" if split else "the layer", added.id, {added.id: self._open.part_id})

    def remove_part(self, index: int) -> None:
        set_list = set_edits.without_part(self._open.set_list, self.scene_index, index)
        neighbour = set_list.scenes[self.scene_index].parts[max(index - 1, 0)]
        self._change(set_list, "removing the part", neighbour.id if index == self.part_index else None)

    def change_part(self, index: int, **fields: Any) -> None:
        set_list = set_edits.with_part_changed(self._open.set_list, self.scene_index, index, **fields)
        self._change(set_list, "the part's edit")

    def move_split(self, first_upper_key: int, to: int) -> None:
        set_list = set_edits.with_split_moved(self._open.set_list, self.scene_index, first_upper_key, to)
        self._change(set_list, "moving the split")

    def _change(self, set_list: SetList, label: str, shown: int | None = None, like: Mapping[int, int] = {}) -> None:
        """`like` gives each new part the one whose preset it starts from."""
        before = self._open
        ids = [part.id for part in set_list.parts]
        if set_list == before.set_list and ids == [part.id for part in before.set_list.parts]:
            return
        old = self._editor.document.part_documents
        documents = {part: old[part] for part in ids if part in old}
        documents |= {part: old[model].for_another_part() for part, model in like.items() if model in old}
        open_set = OpenSet(set_list, before.origin, documents, shown or before.part_id)
        self._editor.change_set(showing(open_set), label)
        self.tick()

    def _show(self, part_id: int) -> None:
        documents = self._editor.document.part_documents
        self._editor.show(showing(replace(self._open, documents=documents, part_id=part_id)))
        self._chosen_parts[self._open.set_list.scenes[self.scene_index].id] = part_id

    def tick(self) -> None:
        """An edit or an undo that turns the editor to another scene takes the sound along, and the other way round."""
        scene = self.scene
        followed = self._followed
        self._followed = scene
        if scene is None:
            return
        if followed is None or scene.id != followed.id:
            self._link.go_to_scene(scene.id)
            return
        if scene.bpm and scene.bpm != followed.bpm:
            self._link.set_bpm(scene.bpm)
        self._follow_the_sound()

    def _sounding_index(self) -> int:
        scene_id = self._link.scene_id
        if self.scene is None or self.scene.id == scene_id:
            return self.scene_index
        scenes = enumerate(self._open.set_list.scenes)
        return next((index for index, scene in scenes if scene.id == scene_id), self.scene_index)

    def _follow_the_sound(self) -> None:
        index = self._sounding_index()
        if index == self.scene_index or self._editor.is_in_gesture:
            return
        scene = self._open.set_list.scenes[index]
        chosen = (part for part in scene.parts if part.id == self._chosen_parts.get(scene.id))
        self._show(next(chosen, scene.parts[0]).id)
        self._followed = scene
        self._notices.say(f"Scene {index + 1}: {self.title_of(scene)}. {scene.note}".strip())
