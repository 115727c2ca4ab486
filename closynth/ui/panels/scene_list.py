"""The scenes of a set, in their order."""

from collections.abc import Sequence

from pygame import FRect

from closynth.app.gig import Gig
from closynth.patch.set_list import Scene
from closynth.ui.kit import theme
from closynth.ui.kit.grid import Grid, draw_row
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.splits import describe_layout


class SceneList(Grid[tuple[int, Scene]]):
    def __init__(self, gig: Gig) -> None:
        super().__init__(columns=1, cell_height=46, gap=2)
        self._gig = gig
        self._held: int | None = None
        """The scene under the hand. The editor turns to it only when that lets go."""
        self._revealed: object = None

    def sections(self) -> Sequence[tuple[str, Sequence[tuple[int, Scene]]]]:
        return [("", list(enumerate(self._gig.set_list.scenes)) if self._gig.set_list else [])]

    @property
    def _lit(self) -> int:
        return self._gig.scene_index if self._held is None else self._held

    def tick(self) -> None:
        super().tick()
        if self._revealed != self._gig.scene_index:
            self._revealed = self._gig.scene_index
            self.reveal(lambda item: item[0] == self._gig.scene_index)

    def state(self) -> object:
        return self.scroll, self._lit, [(item, self._gig.presets_of(item[1])) for item, _ in self.cells()]

    def hint(self) -> str:
        return "Click a scene to play it, or drag it to another place. Its number is its MIDI program."

    def draw(self, painter: Painter) -> None:
        painter.box(self.rect, theme.WELL, theme.CONTROL_RADIUS)
        super().draw(painter)

    def draw_cell(self, painter: Painter, item: tuple[int, Scene], cell: FRect, is_hovered: bool) -> None:
        index, scene = item
        is_current = index == self._lit
        ink = draw_row(painter, cell, is_hovered, is_current)
        painter.text(
            str(index + 1), (cell.x + 22, cell.centery), ink if is_current else theme.MUTED, 15, align="centre"
        )
        painter.text(self._gig.title_of(scene), (cell.x + 42, cell.y + 14), bold=True, most=cell.w - 48)
        if any(self._gig.preset_of(part) is None for part in scene.parts):
            painter.text("A preset is missing", (cell.x + 42, cell.y + 32), theme.WARNING, 12)
        else:
            more = self._gig.presets_of(scene) if scene.given_name else describe_layout(scene)
            painter.text(more, (cell.x + 42, cell.y + 32), theme.MUTED, 12, most=cell.w - 48)

    def pick(self, item: tuple[int, Scene], cell: FRect, pointer: Pointer) -> None:
        self._gig.go_to(item[0])
        self._held = item[0]

    def drag(self, pointer: Pointer) -> None:
        super().drag(pointer)
        found = self.cell_at(complex(self.rect.centerx, pointer.at.imag))
        if self._held is not None and found and found[0][0] != self._held:
            self._gig.move_scene(self._held, found[0][0])
            self._held = found[0][0]

    def cancel(self) -> None:
        self._held = None
