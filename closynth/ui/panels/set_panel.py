"""Building a set: its scenes, and the parts of the present one."""

from collections.abc import Callable
from functools import partial

import pygame
from pygame import FRect

from closynth.app.studio import Studio
from closynth.patch.set_edits import new_set
from closynth.patch.set_list import FASTEST_BPM, MAX_PARTS, MAX_SCENES, SLOWEST_BPM, Scene
from closynth.patch.user_settings import NEXT_SCENE, PREVIOUS_SCENE
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label
from closynth.ui.kit.grid import ARROWS
from closynth.ui.kit.name_dialog import NameDialog
from closynth.ui.kit.number_box import NumberBox, Range
from closynth.ui.kit.overlay import Overlay, Overlays
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.held_keys import HeldKeys
from closynth.ui.model.splits import Splits, splits_of
from closynth.ui.panels.browser import below_top_bar
from closynth.ui.panels.part_row import COLUMNS, columns_in, part_row
from closynth.ui.panels.scene_list import SceneList
from closynth.ui.panels.split_map import SplitEditor

_TEMPO = Range(SLOWEST_BPM, FASTEST_BPM, 120, lambda bpm: f"{bpm:g} BPM")


class _Words(Widget):
    """A text that a click offers for editing."""

    def __init__(self, label: str, text: Callable[[], str], edit: Callable[[], None], size: float) -> None:
        self.label = label
        self._text = text
        self._edit = edit
        self._size = size

    def state(self) -> object:
        return self._text()

    def hint(self) -> str:
        return f"{self.label}. Click to change it."

    def draw(self, painter: Painter) -> None:
        rect = self.rect
        painter.box(rect, theme.WELL, theme.CONTROL_RADIUS, border=None if self.hover is None else theme.EDGE)
        ink = theme.TEXT if self._text() else theme.MUTED
        is_name = self._size > theme.BODY and bool(self._text())
        painter.text(
            self._text() or self.label, (rect.x + 10, rect.centery), ink, self._size, bold=is_name, most=rect.w - 20
        )

    def release(self, pointer: Pointer) -> None:
        if self.holds(pointer.at):
            self._edit()


class _Pedal(Button):
    def __init__(self, studio: Studio, target: str, name: str) -> None:
        learn = studio.midi_learn
        hint = f"Click, and then press the pedal or button that is to open the {name.lower()} scene."
        super().__init__(name, partial(learn.toggle, target), hint, is_on=lambda: learn.target == target)
        self._controller = partial(learn.controller_of, target)
        self._name = name

    def tick(self) -> None:
        controller = self._controller()
        self.label = (
            "Press it…" if self._is_on() else f"{self._name}: {'learn' if controller is None else f'CC {controller}'}"
        )


class SetPanel(Overlay):
    """`actions` are the buttons of its header."""

    leaves_keyboard = True
    stays_beneath = True

    def __init__(
        self, studio: Studio, keys: HeldKeys, overlays: Overlays, browse: Callable[[], None], actions: list[Button]
    ) -> None:
        super().__init__("Set", (0, 0))
        self._studio = studio
        self._gig = studio.gig
        self._overlays = overlays
        self._browse = browse
        self._actions = actions
        self.splits = Splits(studio)
        self.scenes = SceneList(self._gig)
        self.map = SplitEditor(studio, keys, self.splits)
        self._arranged_for: object = None
        self._last_scene = new_set("").scenes[0]

    def frame_in(self, room: FRect) -> FRect:
        frame = below_top_bar(room)
        return frame.move_to(size=(min(frame.w, 1500), min(frame.h, 760)), center=frame.center)

    @property
    def _scene(self) -> Scene:
        """For the refresh in which the set is closed, the last that it had."""
        self._last_scene = self._gig.scene or self._last_scene
        return self._last_scene

    def _shape(self) -> object:
        return len(self._scene.parts), self._scene.bpm is None

    def tick(self) -> None:
        if self._gig.set_list is None:
            self.close()
            return
        self.splits.tick()
        if self._arranged_for != self._shape():
            self.rearrange()

    def arrange(self, inside: FRect, scale: float) -> None:
        if self._gig.set_list is None:  # it was undone while another overlay was in front
            return
        if self.splits.prompt:  # keys that were played under another overlay were not meant for it
            self.splits.cancel()
        self._arranged_for = self._shape()
        self._arrange_header(self.header.copy())
        self._arrange_scenes(cut(inside, "left", 240, 20))
        self._arrange_scene(cut(inside, "top", 36, 12))
        self._arrange_parts(inside)
        self.put(self.map, inside)

    def _ask(self, title: str, text: str, accept: Callable[[str], None]) -> None:
        self._overlays.show_over(NameDialog(title, text, accept, "Done"))

    def _arrange_header(self, row: FRect) -> None:
        gig = self._gig

        def name() -> str:
            return gig.set_list.name if gig.set_list else ""

        def rename() -> None:
            self._ask("Name the set", name(), lambda typed: gig.rename(typed.strip() or name()))

        cut(row, "left", 40)
        self.put(_Words("The set's name", name, rename, 16), cut(row, "left", 200, 20))
        for button in reversed(self._actions):
            self.put(button, cut(row, "right", 30 + 6.4 * len(button.label), 5))
        self.put(Label(lambda: "Not saved yet" if gig.is_unsaved else "Saved"), row)

    def _arrange_scenes(self, column: FRect) -> None:
        gig = self._gig

        def count() -> int:
            return len(gig.set_list.scenes) if gig.set_list else 0

        def mover(by: int, icon: str, hint: str) -> Button:
            def move() -> None:
                gig.move_scene(gig.scene_index, gig.scene_index + by)

            return Button("", move, hint, icon=icon, is_enabled=lambda: 0 <= gig.scene_index + by < count())

        self.put_heading(column, "Scenes")
        pedals = [_Pedal(self._studio, PREVIOUS_SCENE, "Previous"), _Pedal(self._studio, NEXT_SCENE, "Next")]
        self.put_row(cut(column, "bottom", 30), pedals)
        self.put_heading(cut(column, "bottom", 26, 10), "Pedals")
        row = cut(column, "bottom", 30, 8)
        hint = "Put a copy of this scene after it."
        add = Button("Add", gig.add_scene, hint, icon="plus", is_enabled=lambda: count() < MAX_SCENES)
        self.put(add, cut(row, "left", 72, 4))
        self.put(mover(-1, "rise", "Move this scene up"), cut(row, "left", 36, 4))
        self.put(mover(1, "fall", "Move this scene down"), cut(row, "left", 36, 4))
        hint = "Remove this scene. Undo brings it back."
        self.put(Button("Remove", lambda: gig.remove_scene(gig.scene_index), hint, is_enabled=lambda: count() > 1), row)
        self.put(self.scenes, column)

    def _change_scene(self, **fields: object) -> None:
        self._gig.change_scene(self._gig.scene_index, **fields)

    def _ask_for_scene(self, title: str, text: str, change: Callable[[int, str], None]) -> None:
        """`change` gets the index of this scene, though a pedal may have opened another meanwhile."""
        scene_id = self._scene.id

        def accept(typed: str) -> None:
            for index, scene in enumerate(self._gig.set_list.scenes if self._gig.set_list else ()):
                if scene.id == scene_id:
                    change(index, typed.strip())

        self._ask(title, text, accept)

    def _arrange_scene(self, row: FRect) -> None:
        def set_name(index: int, name: str) -> None:
            self._gig.change_scene(index, name=name or f"Scene {index + 1}")

        def set_note(index: int, note: str) -> None:
            self._gig.change_scene(index, note=note)

        def rename() -> None:
            self._ask_for_scene("Name the scene", self._scene.given_name, set_name)

        def write_note() -> None:
            self._ask_for_scene("A note for the stage", self._scene.note, set_note)

        def toggle_tempo() -> None:
            self._change_scene(bpm=None if self._scene.bpm else _TEMPO.nearest(self._studio.master.bpm))

        self.put(_Words("A name for the scene", lambda: self._scene.given_name, rename, 17), cut(row, "left", 280, 8))
        if self._scene.bpm:
            tempo = NumberBox(
                _TEMPO,
                lambda: self._scene.bpm or _TEMPO.usual,
                lambda bpm: self._change_scene(bpm=bpm),
                "The scene's tempo.",
            )
            self.put(tempo, cut(row, "right", 110, 4))
        hint = "Whether this scene sets the tempo, for LFOs and delay."
        self.put(Button("Own tempo", toggle_tempo, hint, is_on=lambda: bool(self._scene.bpm)), cut(row, "right", 96, 8))
        self.put(_Words("A note to yourself, shown on stage", lambda: self._scene.note, write_note, 13), row)

    def _arrange_parts(self, inside: FRect) -> None:
        gig = self._gig
        for title, cell in zip(("Part", *COLUMNS), columns_in(cut(inside, "top", 22, 4)), strict=True):
            self.put(Label(partial(str, title), size=12, align="left" if title == "Part" else "centre"), cell)
        for index in range(len(self._scene.parts)):
            widgets = part_row(gig, self.splits, index, self._browse)
            for widget, cell in zip(widgets, columns_in(cut(inside, "top", 40, 6)), strict=True):
                self.put(widget, cell)
        row = cut(inside, "top", 34, 10).inflate(0, -2)
        for label, split, hint in (
            ("Split", True, "Divide the chosen part's keys, and choose a preset for the new part."),
            ("Layer", False, "Add a part that sounds together with the others, and choose its preset."),
        ):
            button = Button(
                label,
                partial(self._add_part, split),
                hint,
                icon="plus",
                is_enabled=lambda: len(self._scene.parts) < MAX_PARTS,
            )
            self.put(button, cut(row, "left", 84, 5))
        by_playing = Button(
            "Play the split point",
            self.splits.toggle_split,
            "Click, and then play the key at which the upper part begins.",
            is_on=lambda: self.splits.waits_for_split,
            is_enabled=lambda: bool(splits_of(self._scene.parts)),
        )
        self.put(by_playing, cut(row, "left", 150, 16))
        self.put(Label(lambda: self.splits.prompt, colour=lambda: theme.FOCUS, size=theme.BODY, bold=True), row)

    def _add_part(self, split: bool) -> None:
        self._gig.add_part(split=split)
        self._browse()

    def take_plain_key(self, event: pygame.Event) -> bool:
        if event.key == pygame.K_ESCAPE and (self.splits.prompt or self._studio.midi_learn.target):
            self.splits.cancel()
            self._studio.midi_learn.cancel()
        elif event.key in (pygame.K_UP, pygame.K_DOWN):
            self._gig.step(ARROWS[event.key][1])
        else:
            return False
        return True
