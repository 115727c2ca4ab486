"""The one table of parameters. Preset files, knobs and the engine all read it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    key: str
    """"section.name", as in a preset file."""
    label: str
    unit: str
    low: float
    high: float
    default: float
    hint: str
    skew: float = 0.0
    """Above 0 a knob is logarithmic, over this many factors of e."""
    choices: tuple[str, ...] = ()
    """If there are any, the value is the index of one, and a file holds its name."""
    whole: bool = False

    def clamp(self, value: float) -> float:
        value = min(self.high, max(self.low, value))
        return float(round(value)) if self.whole else value

    def from_knob(self, turn: float) -> float:
        """Return the value at a knob position from 0 to 1."""
        turn = min(1.0, max(0.0, turn))
        if self.skew:
            turn = math.expm1(self.skew * turn) / math.expm1(self.skew)
        return self.clamp(float(f"{self.low + turn * (self.high - self.low):.5g}"))

    def to_knob(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return math.log1p(share * math.expm1(self.skew)) / self.skew if self.skew else share

    def describe(self, value: float) -> str:
        """Return the value as a player reads it."""
        if self.choices:
            choice = self.choices[int(value)]
            return choice.upper() if len(choice) == 2 and choice != "on" else choice.capitalize()
        if self.unit == "s":
            return f"{value:.3g} s" if value >= 0.9995 else f"{round(value * 1000, 1):.3g} ms"
        if self.unit == "%":
            return f"{value * 100:.0f} %"
        return f"{value:.{0 if self.whole else 1}f} {self.unit}".strip().replace("-", "−")


def _seconds(key: str, label: str, default: float, hint: str) -> Parameter:
    return Parameter(key, label, "s", 0.0, 60.0, default, hint, skew=8.5)


def _share(key: str, label: str, default: float, hint: str) -> Parameter:
    return Parameter(key, label, "%", 0.0, 1.0, default, hint)


def _choice(key: str, label: str, choices: tuple[str, ...], hint: str) -> Parameter:
    return Parameter(key, label, "", 0, len(choices) - 1, 0, hint, choices=choices, whole=True)


MOTION_SOURCES = ("age", "wheel", "velocity", "pressure")

_TABLE = (
    _seconds("envelope.attack", "Attack", 0.005, "how long a note takes to reach its full level"),
    _seconds("envelope.decay", "Decay", 0.2, "how long it then takes to settle at the sustain level"),
    _share("envelope.sustain", "Sustain", 0.7, "the level that holds while the key is down"),
    _seconds("envelope.release", "Release", 0.3, "how long a note takes to fall silent once it is let go"),
    _choice("motion.source", "Move by", MOTION_SOURCES, "what moves a note through the frames"),
    _seconds("motion.time", "Time", 2.0, "the age at which a note reaches the last frame"),
    _choice("motion.repeat", "Repeat", ("once", "bounce"), "stay on the last frame, or go back and forth"),
    _share("output.velocity", "Velocity", 1.0, "how much softer a soft key stroke sounds"),
    Parameter("output.level", "Level", "dB", -40.0, 6.0, 0.0, "how loud this preset is"),
    _choice("output.mode", "Output", ("mono", "xy"), "XY sends x left and y right, so a scope draws the curve"),
)

PARAMETERS = {parameter.key: parameter for parameter in _TABLE}
INDEX = {key: index for index, key in enumerate(PARAMETERS)}
