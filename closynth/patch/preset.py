"""The immutable preset. Two presets or frames are equal only if they are the same object."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise
from types import MappingProxyType
from typing import Any

import numpy as np

from closynth.patch.instrument import Instrument
from closynth.patch.modulation import MAX_ROUTES, Route
from closynth.patch.parameters import N_MACROS, PARAMETERS
from dsp.analytic import CURVE_POINTS, MAX_HARMONICS, TRACE_POINTS, curve_of, negative_share, resample, size_of
from dsp.arrays import Points, Reals
from dsp.outline import counter_clockwise, dense_outline, points_at

MAX_FRAMES = 64
MAX_COORDINATE = 1e100
"""Of a curve or an outline in a file."""
MAX_NAME_CHARACTERS = 200
MAX_MACRO_NAME_CHARACTERS = 40
DEFAULT_METHOD = "b"


@dataclass(frozen=True, eq=False)
class Frame:
    """One curve: z(t) = centre + Σ harmonics[k−1]·exp(2πikt). The sound is Re z without the centre."""

    harmonics: Points
    centre: complex = 0j
    outline: Points | None = None
    """The points as drawn, if the harmonics were fitted to a drawing."""
    method: str | None = None
    timing: Reals | None = None
    """Where on the outline, in turns, the fit put each point of the curve."""

    def __post_init__(self) -> None:
        for name, kind in (("harmonics", complex), ("outline", complex), ("timing", float)):
            given = getattr(self, name)
            if given is not None:
                frozen = np.array(given, dtype=kind)
                frozen.flags.writeable = False
                if frozen.ndim != 1 or not np.isfinite(frozen).all():
                    raise ValueError(f"{name} must be a list of finite numbers")
                object.__setattr__(self, name, frozen)
        if not 1 <= len(self.harmonics) <= MAX_HARMONICS:
            raise ValueError(f"a frame has 1 to {MAX_HARMONICS} harmonics, not {len(self.harmonics)}")

    @property
    def curve(self) -> Points:
        """The curve that sounds."""
        return _curve(self)

    @property
    def trace(self) -> Points:
        """The same curve at more points, for the eye."""
        return _trace(self)

    @cached_property
    def size(self) -> float:
        """The curve's root mean square distance from its centre, to which its loudness is proportional."""
        return size_of(self.harmonics)

    @property
    def drawing(self) -> Points:
        """The dense outline that the control points sit on: the curve itself if nothing was drawn."""
        if self.outline is None:
            return self.curve
        return self.outline if len(self.outline) == CURVE_POINTS else _densified(self)

    @cached_property
    def negative_share(self) -> float:
        """The share of the drawing's energy that the fit could not keep."""
        if self.outline is None:
            return 0.0
        drawing = counter_clockwise(self.drawing)
        if self.timing is not None:
            drawing = points_at(resample(drawing, TRACE_POINTS), self.timing)
        return negative_share(drawing)


# Only the latest are kept: held by the frames, they would make each step of the undo history ten times larger.
@lru_cache(maxsize=4 * MAX_FRAMES)
def _curve(frame: Frame) -> Points:
    return curve_of(frame.harmonics, frame.centre)


@lru_cache(maxsize=16)
def _trace(frame: Frame) -> Points:
    return curve_of(frame.harmonics, frame.centre, TRACE_POINTS)


@lru_cache(maxsize=MAX_FRAMES)
def _densified(frame: Frame) -> Points:
    return dense_outline(np.asarray(frame.outline))


@dataclass(frozen=True, eq=False)
class FarEnd:
    """The timbre of another preset, which the Morph knob leads to."""

    name: str
    frame: Frame
    instrument: Instrument | None = None


@dataclass(frozen=True, eq=False)
class Preset:
    name: str
    frames: tuple[Frame, ...]
    values: Mapping[str, float] = field(default_factory=dict)
    """Parameters by key. Those left out are filled in with their defaults."""
    remarks: Mapping[str, Any] = field(default_factory=dict)
    """What else the file held, such as an author or a description. It is saved again as it is."""
    spacing: tuple[float, ...] | None = None
    """Each frame's place on the way from the first (0) to the last (1), if they are not evenly spaced."""
    routes: tuple[Route, ...] = ()
    macro_names: tuple[str, ...] = ("",) * N_MACROS
    is_audition: bool = False
    """Whether it is played so that an edit can be heard. Held keys whose notes have died away then sound again."""
    instrument: Instrument | None = None
    """Recorded notes. If there are any, they are what sounds, and the first frame is the curve that edits them."""
    far_end: FarEnd | None = None

    def __post_init__(self) -> None:
        if not 1 <= len(self.frames) <= MAX_FRAMES:
            raise ValueError(f"a preset has 1 to {MAX_FRAMES} frames, not {len(self.frames)}")
        places = self.places
        rises = all(low + 1e-9 < high for low, high in pairwise(places))
        last_place = 1 if len(places) > 1 else 0
        if len(places) != len(self.frames) or not rises or places[0] != 0 or places[-1] != last_place:
            raise ValueError('the frames\' places ("at") must rise from 0 on the first to 1 on the last')
        values = {key: parameter.default for key, parameter in PARAMETERS.items()} | dict(self.values)
        for key, value in values.items():
            if key not in PARAMETERS:
                raise ValueError(f"there is no parameter {key}")
            parameter = PARAMETERS[key]
            if parameter.clamp(value) != value:
                kind = "a whole number " if parameter.whole else ""
                raise ValueError(f"{key} must be {kind}from {parameter.low:g} to {parameter.high:g}, not {value:g}")
        if len(self.routes) > MAX_ROUTES:
            raise ValueError(f"a preset has at most {MAX_ROUTES} routes, not {len(self.routes)}")
        if len(self.macro_names) != N_MACROS or max(map(len, self.macro_names)) > MAX_MACRO_NAME_CHARACTERS:
            raise ValueError(f"there are {N_MACROS} macros, with names of up to {MAX_MACRO_NAME_CHARACTERS} characters")
        # A name made from a file's may be too long, or hold bytes that are no text.
        object.__setattr__(self, "name", self.name.encode(errors="replace").decode()[:MAX_NAME_CHARACTERS])
        object.__setattr__(self, "frames", tuple(self.frames))
        object.__setattr__(self, "routes", tuple(self.routes))
        object.__setattr__(self, "macro_names", tuple(self.macro_names))
        object.__setattr__(self, "values", MappingProxyType(values))
        object.__setattr__(self, "remarks", MappingProxyType(dict(self.remarks)))

    @property
    def places(self) -> tuple[float, ...]:
        return self.spacing or tuple(index / max(1, len(self.frames) - 1) for index in range(len(self.frames)))

    def position_of(self, place: float) -> float:
        """Return a place from 0 to 1 as a frame's index, with a fraction between frames."""
        return float(np.interp(place, self.places, range(len(self.frames))))
