"""What the next launch comes back to: the sound, the set, and the window's size."""

import time
from pathlib import Path
from typing import Any

from closynth.app.studio import Studio
from closynth.formats.library import reference_to

_SIZE_EVERY_S = 2.0


class ReturnPoint:
    """It is kept as it changes, and not only at the end, so that it outlasts a crash."""

    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self.window_size = studio.setup.settings.window_size
        self._kept_place: object = None
        self._next_s = 0.0

    @property
    def _preset_path(self) -> Path | None:
        return self._studio.storage.draft_path or self._studio.editor.document.origin.path

    def tick(self) -> None:
        gig = self._studio.gig
        place = (self._preset_path, gig.resume_path, gig.scene_index, gig.part_index)
        is_resized = self.window_size != self._studio.setup.settings.window_size
        if place != self._kept_place or (is_resized and time.monotonic() > self._next_s):
            self._kept_place = place
            self.keep()

    def keep(self) -> None:
        self._next_s = time.monotonic() + _SIZE_EVERY_S
        studio = self._studio
        gig = studio.gig
        fields: dict[str, Any] = {"window_size": self.window_size, "last_set": None, "last_scene": 0, "last_part": 0}
        if gig.set_list and gig.resume_path:
            fields["last_set"] = str(gig.resume_path.absolute())
            fields["last_scene"] = gig.scene_index
            fields["last_part"] = gig.part_index
        if path := self._preset_path:
            fields["last_preset"] = reference_to(path)
        studio.setup.change_fields(**fields)
