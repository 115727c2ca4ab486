"""What is remembered between launches, apart from presets."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from closynth.patch.keyboard import Keyboard
from closynth.patch.parameters import PARAMETERS
from closynth.patch.set_limits import SILENT_DB
from dsp.outline.drag import CONTROL_POINTS

DEFAULT_BUFFER_FRAMES = 256
SMALLEST_BUFFER_FRAMES = 16
LARGEST_BUFFER_FRAMES = 8192
LOWEST_MASTER_DB = SILENT_DB
HIGHEST_MASTER_DB = 6.0
POINT_X = "point.x"
POINT_Y = "point.y"
LEARNABLE = frozenset(range(120)) - {0, 6, 32, 38, 64, 66, 67, 84, 88, 96, 97, 98, 99, 100, 101}
"""Not bank select, data entry, the three pedals, or the prefixes that a keyboard sends with a note."""
MASTER_VOLUME = "master.volume"
NEXT_SCENE = "scene.next"
PREVIOUS_SCENE = "scene.previous"
TAP_TEMPO = "tempo.tap"
PRESSED = (NEXT_SCENE, PREVIOUS_SCENE, TAP_TEMPO)
"""What is done by a press, and so can be given to one of the three pedals too."""
PEDALS = frozenset((64, 66, 67))


def learnable_for(target: str) -> frozenset[int]:
    return LEARNABLE | PEDALS if target in PRESSED else LEARNABLE


@dataclass(frozen=True)
class Settings:
    device: str | None = None
    """The title of a sound output; None for the default."""
    buffer_frames: int = DEFAULT_BUFFER_FRAMES
    keyboard: Keyboard = field(default_factory=Keyboard)
    bindings: Mapping[int, str] = field(default_factory=dict)
    """For each learnt controller, a parameter's key, or one of the targets above."""
    point: int = 0
    """The control point that POINT_X and POINT_Y move."""
    master_db: float = 0.0
    ignored_midi: tuple[str, ...] = ()
    """The MIDI inputs that are switched off."""
    favourites: tuple[str, ...] = ()
    """Presets, each as a reference: see `formats.library.reference_to`."""
    last_preset: str | None = None
    """A reference too."""
    last_set: str | None = None
    last_scene: int = 0
    last_part: int = 0
    window_size: tuple[int, int] | None = None
    folders: Mapping[str, str] = field(default_factory=dict)
    """For each purpose of the file dialog, the folder that it was last used in."""
    knows_first_steps: bool = False

    def __post_init__(self) -> None:
        if not SMALLEST_BUFFER_FRAMES <= self.buffer_frames <= LARGEST_BUFFER_FRAMES:
            raise ValueError(f"the buffer must be from {SMALLEST_BUFFER_FRAMES} to {LARGEST_BUFFER_FRAMES} frames")
        if not 0 <= self.point < CONTROL_POINTS:
            raise ValueError(f"the control points go from 0 to {CONTROL_POINTS - 1}")
        if not LOWEST_MASTER_DB <= self.master_db <= HIGHEST_MASTER_DB:
            raise ValueError(f"the master volume must be from {LOWEST_MASTER_DB:g} to {HIGHEST_MASTER_DB:g} dB")
        for controller, target in self.bindings.items():
            if controller not in learnable_for(target):
                raise ValueError(f"controller {controller} cannot be learnt")
            if target not in (*PARAMETERS, POINT_X, POINT_Y, MASTER_VOLUME, *PRESSED):
                raise ValueError(f"there is no parameter {target}")

    def controller_of(self, target: str) -> int | None:
        return next((controller for controller, bound in self.bindings.items() if bound == target), None)
