"""Routes: what can move a sound, and what can be moved."""

import math
from dataclasses import dataclass

from closynth.errors import near_miss
from closynth.patch.parameters import MACROS, PARAMETERS, Parameter

MAX_ROUTES = 32


@dataclass(frozen=True)
class Source:
    key: str
    label: str
    hint: str
    is_bipolar: bool = False
    """Whether it goes from −1 to 1. Otherwise it goes from 0 to 1."""


@dataclass(frozen=True)
class Target:
    key: str
    label: str
    unit: str
    """Of a route's amount: as a parameter's, and "oct" for a frequency."""
    most_amount: float


_SOURCES = (
    Source("envelope", "Level envelope", "the envelope that sets a note's level"),
    Source("filter_envelope", "Filter envelope", "the filter's envelope, even with the filter off"),
    Source("envelope3", "Envelope 3", "a third envelope, for routes alone"),
    Source("lfo", "LFO 1", "the first slow oscillator", is_bipolar=True),
    Source("lfo2", "LFO 2", "the second slow oscillator", is_bipolar=True),
    Source("velocity", "Velocity", "how hard the key was struck"),
    Source("key", "Key", "which key it is: 0 on C4, and 1 five octaves higher", is_bipolar=True),
    Source("random", "Random", "a value drawn anew for each note", is_bipolar=True),
    Source("wheel", "Wheel", "the modulation wheel, CC 1"),
    Source("breath", "Breath", "a breath controller, CC 2"),
    Source("pressure", "Pressure", "how hard a held key is pressed"),
    Source("timbre", "CC 74", "CC 74, which is a finger's slide on an MPE keyboard"),
    *(Source(key, f"Macro {number}", "a knob of this preset's own") for number, key in enumerate(MACROS, 1)),
)
SOURCES = {source.key: source for source in _SOURCES}

EFFECT_MIXES = ("chorus.mix", "delay.mix", "reverb.mix")
_SHARED_SECTIONS = ("chorus", "delay", "reverb", "tempo", *MACROS)


def _can_be_moved(parameter: Parameter) -> bool:
    belongs_to_a_voice = parameter.section not in _SHARED_SECTIONS
    return parameter.key in EFFECT_MIXES or (belongs_to_a_voice and not parameter.whole)


def _target_of(parameter: Parameter) -> Target:
    label = parameter.title[0].upper() + parameter.title[1:]
    if parameter.unit == "Hz":
        return Target(parameter.key, label, "oct", math.ceil(math.log2(parameter.high / parameter.low)))
    return Target(parameter.key, label, parameter.unit, parameter.high - parameter.low)


_TARGETS = (
    Target("pitch", "Pitch", "st", 48),
    Target("place", "Place among the frames", "%", 1),
    *(_target_of(parameter) for parameter in PARAMETERS.values() if _can_be_moved(parameter)),
)
TARGETS = {target.key: target for target in _TARGETS}


@dataclass(frozen=True)
class Route:
    """Adds `amount` times its source to its target."""

    source: str
    target: str
    amount: float

    def __post_init__(self) -> None:
        if self.source not in SOURCES:
            raise ValueError(_unknown("source", self.source, SOURCES))
        if self.target not in TARGETS:
            raise ValueError(_unknown("target", self.target, TARGETS))
        most = TARGETS[self.target].most_amount
        if not -most <= self.amount <= most:
            raise ValueError(f"the amount for {self.target} must be from {-most:g} to {most:g}, not {self.amount:g}")


def _unknown(kind: str, key: str, known: dict[str, Source] | dict[str, Target]) -> str:
    return f'there is no {kind} "{key[:60]}".{near_miss(key[:60], known, 0.7)} The {kind}s are {", ".join(known)}'
