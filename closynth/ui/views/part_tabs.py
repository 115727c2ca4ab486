"""The parts of the present scene as tabs, after a button that opens the set."""

import pygame
from pygame import FRect

from closynth.ui.app import App
from closynth.ui.kit import theme
from closynth.ui.kit.icons import draw_icon
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.splits import describe_keys, zones_of

_WIDEST_TAB = 130
_NARROWEST_NAMED_TAB = 58


class PartTabs(Widget):
    def __init__(self, app: App) -> None:
        self._app = app
        self._studio = app.studio
        self._gig = app.studio.gig

    def places(self) -> list[FRect]:
        """Return the place of the set's button, and then each tab's."""
        room = self.rect.copy()
        if self._gig.set_list is None:
            return [cut(room, "left", min(room.w, 128))]
        n_parts = len(self._gig.parts)
        button = cut(room, "left", min(150, max(62, room.w - 100 * n_parts)), 4)
        width = min(_WIDEST_TAB, (room.w + 2) / n_parts - 2)
        return [button, *(cut(room, "left", width, 2) for _ in range(n_parts))]

    def holds(self, at: complex) -> bool:
        return self._index_at(at) is not None

    def _index_at(self, at: complex | None) -> int | None:
        places = enumerate(self.places())
        return next((index for index, place in places if at and place.collidepoint(at.real, at.imag)), None)

    def state(self) -> object:
        gig = self._gig
        return gig.scene and (gig.scene_index, gig.scene.name, gig.part_index, zones_of(self._studio))

    def hover_state(self) -> int | None:
        return self._index_at(self.hover)

    def hint(self) -> str:
        index = self.hover_state()
        if self._gig.scene is None:
            return "Split the keys or layer sounds, and line such scenes up as a set for a gig (Ctrl+L)"
        if not index:
            return f"{self._gig.title_of(self._gig.scene)}. Click to edit the set (Ctrl+L); scroll for another scene."
        zone = zones_of(self._studio)[index - 1]
        if zone.is_missing:
            return f"{zone.name} is missing. Click, and choose another preset for this part."
        return f"Part {index}: {zone.name}. {describe_keys(zone.keys)}. Click to edit its sound."

    def draw(self, painter: Painter) -> None:
        button, *tabs = self.places()
        hovered = self.hover_state()
        painter.box(button, theme.HOVER if hovered == 0 else theme.CONTROL, theme.CONTROL_RADIUS)
        if self._gig.scene is None:
            draw_icon(painter, "plus", (button.x + 16, button.centery), theme.TEXT)
            painter.text("Split or layer", (button.x + 31, button.centery), size=theme.SMALL, most=button.w - 33)
            return
        number = self._gig.scene_index + 1
        name = self._gig.scene.given_name
        title = f"{number}  {name}" if name and button.w > 90 else f"Scene {number}"
        painter.text(title, button.center, size=theme.SMALL, align="centre", bold=True, most=button.w - 8)
        for index, (zone, tab) in enumerate(zip(zones_of(self._studio), tabs, strict=True)):
            colour = theme.PARTS[index]
            is_chosen = index == self._gig.part_index
            ground = theme.lit(colour) if is_chosen else theme.HOVER if hovered == index + 1 else theme.FAINT
            painter.box(tab, ground, theme.CONTROL_RADIUS)
            if is_chosen:
                painter.box(FRect(tab.x + 4, tab.bottom - 2, tab.w - 8, 2), colour)
            name = zone.name if tab.w >= _NARROWEST_NAMED_TAB else str(index + 1)
            ink = theme.WARNING if zone.is_missing else colour
            text = f"! {name}" if zone.is_missing else name
            painter.text(text, tab.center, ink, theme.SMALL, align="centre", bold=is_chosen, most=tab.w - 8)

    def release(self, pointer: Pointer) -> None:
        index = self._index_at(pointer.at)
        if index is None or pointer.button != pygame.BUTTON_LEFT:
            return
        if index == 0:
            self._app.sets.show()
        else:
            self._gig.choose_part(index - 1)

    def wheel(self, steps: float, pointer: Pointer) -> None:
        if self._gig.set_list and pointer.notches:
            self._gig.step(-1 if steps > 0 else 1)
