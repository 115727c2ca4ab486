"""MIDI learn: binding controllers to knobs, to a point of the curve and to the scenes, and following them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from closynth.app.editor import Editor
from closynth.app.master import Master, volume_at
from closynth.app.midi_requests import Move
from closynth.app.notices import Notices
from closynth.app.pickup import Pickup
from closynth.app.settings import Setup
from closynth.live.link import SoundLink
from closynth.midi import SWITCH_ON
from closynth.patch.curve_edits import POINTS_PER_HANDLE, Brush
from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import Frame
from closynth.patch.user_settings import (
    MASTER_VOLUME,
    NEXT_SCENE,
    POINT_X,
    POINT_Y,
    PRESSED,
    PREVIOUS_SCENE,
    TAP_TEMPO,
    learnable_for,
)

_POINT_NAMES = {POINT_X: "the point's x", POINT_Y: "the point's y"}
_NAMES = {
    **_POINT_NAMES,
    MASTER_VOLUME: "the master volume",
    NEXT_SCENE: "the next scene",
    PREVIOUS_SCENE: "the previous scene",
    TAP_TEMPO: "tapping the tempo",
}
_POINT_DIRECTIONS = {POINT_X: 1, POINT_Y: 1j}
_FINE_OFFSET = 32
"""A controller below 32 may send the fine half of its position under a number this much higher."""
_TRAVEL = 2.0
"""How far a controller's whole way moves a point, in sizes of the curve."""


def name_of(target: str) -> str:
    return _NAMES.get(target) or PARAMETERS[target].title


@dataclass
class _Pull:
    """A drag by controllers. It outlasts pauses, so that coming back restores every frame."""

    start: tuple[Frame, ...]
    latest: tuple[Frame, ...]
    frame_index: int
    steps: complex = 0j


class MidiLearn:
    def __init__(self, link: SoundLink, setup: Setup, editor: Editor, master: Master, notices: Notices) -> None:
        self._link = link
        self._setup = setup
        self._editor = editor
        self._master = master
        self._notices = notices
        self._pickups: dict[str, Pickup] = {}
        self._tap_position = 0
        self._point = setup.settings.point
        self._point_positions: dict[str, int] = {}
        self._pull: _Pull | None = None
        self._has_set = False
        self.target: str | None = None
        """What waits for a controller."""
        self._tell_engine()

    @property
    def _bindings(self) -> Mapping[int, str]:
        return self._setup.settings.bindings

    def controller_of(self, target: str) -> int | None:
        return self._setup.settings.controller_of(target)

    @property
    def point(self) -> int | None:
        """The control point that is bound, or is being."""
        is_bound = any(target in _POINT_NAMES for target in self._bindings.values())
        return self._point if is_bound or self.is_waiting_for_point else None

    @property
    def is_waiting_for_point(self) -> bool:
        return self.target in _POINT_NAMES

    @property
    def prompt(self) -> str:
        if self.target is None:
            return ""
        forget = "" if self.controller_of(self.target) is None else " Right-click again to forget the present one."
        gesture = "Press the pedal or button" if self.target in PRESSED else "Move the controller"
        return f"{gesture} for {name_of(self.target)}.{forget} Esc cancels."

    def toggle(self, target: str) -> None:
        """Wait for a controller; asked again, forget the one that is bound."""
        if self.target == target:
            self.forget(target)
        else:
            self._wait_for(target)

    def toggle_point(self, point: int) -> None:
        if self.is_waiting_for_point and point == self._point:
            self.forget(*_POINT_NAMES)
        else:
            self._point = point
            self._wait_for(POINT_X)

    def cancel(self) -> None:
        self._wait_for(None)

    def forget(self, *targets: str) -> None:
        self._bind(self._bindings_without(*targets))
        self.cancel()

    def follow(self, moves: Mapping[int, Sequence[Move]], brush: Brush) -> None:
        """Act on the controllers that have moved. The kernel itself steps through the scenes."""
        if self.target and (controller := self._first_free(self.target, moves)) is not None:
            self._learn(self.target, controller)
        moved = {self._bindings[number]: each for number, each in moves.items() if number in self._bindings}
        steps = self._point_steps({target: each[-1].position for target, each in moved.items()})
        for move in moved.get(TAP_TEMPO, ()):
            self._follow_tap(move)
        if MASTER_VOLUME in moved:
            position = self._picked_up(MASTER_VOLUME, moved, self._master.volume_db, volume_at)
            if position is not None:
                self._master.set_volume(volume_at(position))
        with self._editor.by_controller():
            for key in moved.keys() & PARAMETERS.keys():
                value_at = PARAMETERS[key].from_controller
                position = self._picked_up(key, moved, self._editor.preset.values[key], value_at)
                if position is not None:
                    self._editor.set_value(key, value_at(position))
            if steps and not self._editor.is_in_gesture:
                self._pull_point(steps, brush)

    def _picked_up(
        self, target: str, moved: Mapping[str, Sequence[Move]], value: float, value_at: Callable[[int], float]
    ) -> int | None:
        """Return the controller's position, once it has reached the value."""
        positions = [move.position for move in moved[target]]
        if self._pickups.setdefault(target, Pickup()).holds(positions, value, value_at):
            return positions[-1]
        way = "up" if value_at(positions[-1]) < value else "down"
        self._notices.say(f"Move CC {self.controller_of(target)} {way} until it picks up {name_of(target)}.")
        return None

    def _follow_tap(self, move: Move) -> None:
        is_press = move.position >= SWITCH_ON and (
            self._tap_position < SWITCH_ON or self._tap_position == move.position
        )
        self._tap_position = move.position
        if is_press:
            self._master.tap(move.time_s)

    def _first_free(self, target: str, controllers: Iterable[int]) -> int | None:
        """The controller that was just learnt for x must not be taken for y too."""
        free = learnable_for(target)
        if target == POINT_Y and (for_x := self.controller_of(POINT_X)) is not None:
            free -= {for_x, for_x + _FINE_OFFSET} if for_x < _FINE_OFFSET else {for_x}
        return next((controller for controller in controllers if controller in free), None)

    def _point_steps(self, moved: Mapping[str, int]) -> complex:
        """The point goes by as much as its controllers have moved, so that it never jumps."""
        steps = 0j
        for target, direction in _POINT_DIRECTIONS.items():
            if target in moved:
                steps += direction * (moved[target] - self._point_positions.get(target, moved[target]))
                self._point_positions[target] = moved[target]
        return steps

    def _pull_point(self, steps: complex, brush: Brush) -> None:
        editor = self._editor
        pull = self._pull
        if pull is None or pull.latest != editor.preset.frames or pull.frame_index != editor.frame_index:
            pull = _Pull(editor.preset.frames, editor.preset.frames, editor.frame_index)
            self._pull = pull
        pull.steps += steps
        start = pull.start[pull.frame_index]
        by = pull.steps / 127 * _TRAVEL * start.size
        frame = brush.pulled(start, editor.frame, self._point * POINTS_PER_HANDLE, by, analytic=False)
        editor.set_frame(frame, "the drag", pull.start)
        pull.latest = editor.preset.frames

    def _wait_for(self, target: str | None) -> None:
        self.target = target
        if not self.is_waiting_for_point:
            self._point = self._setup.settings.point
        self._tell_engine()

    def _bindings_without(self, *targets: str) -> dict[int, str]:
        return {controller: target for controller, target in self._bindings.items() if target not in targets}

    def _bind(self, bindings: dict[int, str]) -> None:
        self._setup.change(lambda settings: replace(settings, bindings=bindings, point=self._point))

    def tick(self) -> None:
        if self._has_set != (self._editor.document.open_set is not None):
            self._tell_engine()

    def _tell_engine(self) -> None:
        """With no set open, a pedal for the scenes is an ordinary pedal."""
        self._has_set = self._editor.document.open_set is not None
        if self.target:
            # While it waits, no controller acts as usual: a volume slider must not turn the sound down on its way in.
            self._link.set_bound(learnable_for(self.target))
        elif self._has_set:
            self._link.set_bound(self._bindings, self.controller_of(NEXT_SCENE), self.controller_of(PREVIOUS_SCENE))
        else:
            self._link.set_bound(self._bindings_without(NEXT_SCENE, PREVIOUS_SCENE))

    def _learn(self, target: str, controller: int) -> None:
        replaced = (POINT_X, POINT_Y) if target == POINT_X else (target,)
        self._bind(self._bindings_without(*replaced) | {controller: target})
        self._point_positions.pop(target, None)
        self._pickups.pop(target, None)
        self._pull = None
        self._notices.say(f"CC {controller} {'is now for' if target in PRESSED else 'now moves'} {name_of(target)}.")
        self._wait_for(POINT_Y if target == POINT_X else None)
