"""The one table of parameters. Preset files, knobs and the engine all read it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from dsp.focus import MOST_AMOUNT, MOST_LAPS
from dsp.synth.filter_design import FILTER_MODES as FILTER_MODES
from dsp.synth.lfo import LFO_SHAPES

N_MACROS = 4
MACROS = tuple(f"macro{number}" for number in range(1, N_MACROS + 1))
"""Their sections, and their keys as sources."""

_TITLE_PREFIXES = {
    **dict.fromkeys(("envelope", "motion", "output", "voice", "unison", "drive", "tempo", "morph"), ""),
    **dict.fromkeys(MACROS, ""),
    "instrument": "recorded",
    "lfo": "LFO",
    "lfo2": "LFO 2",
    "envelope3": "envelope 3",
}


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
    since_format: int = 1
    """The first format of preset file that has it."""

    @property
    def section(self) -> str:
        return self.key.partition(".")[0]

    @property
    def title(self) -> str:
        """The label, for where its section is not seen."""
        return f"{_TITLE_PREFIXES.get(self.section, self.section)} {self.label.lower()}".strip()

    def clamp(self, value: float) -> float:
        value = min(self.high, max(self.low, value))
        return float(round(value)) if self.whole else value

    def from_knob(self, turn: float) -> float:
        """Return the value at a knob position from 0 to 1."""
        turn = min(1.0, max(0.0, turn))
        if self.skew:
            turn = math.expm1(self.skew * turn) / math.expm1(self.skew)
        return self.clamp(float(f"{self.low + turn * (self.high - self.low):.5g}"))

    def from_controller(self, position: int) -> float:
        """Return the value at a MIDI controller's position. At 64 it is exactly halfway."""
        return self.from_knob(position / 128 if position <= 64 else (position - 1) / 126)

    def to_knob(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return math.log1p(share * math.expm1(self.skew)) / self.skew if self.skew else share

    def describe(self, value: float) -> str:
        """Return the value as a player reads it."""
        if self.choices:
            choice = self.choices[int(value)]
            if choice.isdecimal():
                return f"{choice} dB"
            return "XY" if choice == "xy" else choice.capitalize()
        if self.unit == "s":
            return f"{value:.3g} s" if value >= 0.9995 else f"{round(value * 1000, 1):.3g} ms"
        if self.unit == "%":
            return f"{value * 100:.0f} %"
        if self.unit == "Hz":
            return f"{value / 1000:.3g} kHz" if value >= 999.5 else f"{value:.3g} Hz"
        if self.unit == "°":
            return f"{round(value)}°".replace("-", "−")
        if self.unit == "side":
            percent = round(100 * value)
            return "Centre" if percent == 0 else f"{abs(percent)} % {'L' if percent < 0 else 'R'}"
        if self.unit == "laps":
            return f"{value:.2f}"
        decimals = 0 if self.whole or (self.unit == "ct" and abs(value) >= 10) else 1
        return f"{round(value, decimals) + 0:.{decimals}f} {self.unit}".strip().replace("-", "−")


def _seconds(key: str, label: str, default: float, hint: str) -> Parameter:
    return Parameter(key, label, "s", 0.0, 60.0, default, hint, skew=8.5)


def _share(key: str, label: str, default: float, hint: str) -> Parameter:
    return Parameter(key, label, "%", 0.0, 1.0, default, hint)


def _choice(key: str, label: str, choices: tuple[str, ...], hint: str) -> Parameter:
    return Parameter(key, label, "", 0, len(choices) - 1, 0, hint, choices=choices, whole=True)


def _as_recorded(key: str, label: str, hint: str) -> Parameter:
    return Parameter(key, label, "%", 0.0, 2.0, 1.0, f"{hint}; 100 % is as recorded")


def _octaves(key: str, label: str, low: float, high: float, hint: str) -> Parameter:
    return Parameter(key, label, "oct", low, high, 0.0, hint)


MOTION_SOURCES = ("age", "wheel", "velocity", "pressure", "timbre")
VOICE_MODES = ("poly", "mono", "legato")
FILTER_SLOPES = ("12", "24")
LFO_MODES = ("note", "shared")
BEATS_OF_SYNC = {
    "off": 0.0,
    **{"8/1": 32.0, "4/1": 16.0, "2/1": 8.0, "1/1": 4.0, "1/2.": 3.0, "1/2": 2.0},
    **{"1/4.": 1.5, "1/2t": 4 / 3, "1/4": 1.0, "1/8.": 0.75, "1/4t": 2 / 3, "1/8": 0.5},
    **{"1/16.": 0.375, "1/8t": 1 / 3, "1/16": 0.25, "1/16t": 1 / 6, "1/32": 0.125},
}
"""Note lengths. A full stop marks a dotted one, and "t" a triplet."""
MAX_UNISON = 8

_FORMAT_1 = (
    _seconds("envelope.attack", "Attack", 0.005, "how long a note takes to reach its full level"),
    _seconds("envelope.decay", "Decay", 0.2, "how long it then takes to settle at the sustain level"),
    _share("envelope.sustain", "Sustain", 0.7, "the level that holds while the key is down"),
    _seconds("envelope.release", "Release", 0.3, "how long a note takes to fall silent once it is let go"),
    _choice("motion.source", "Move by", MOTION_SOURCES, "what moves a note through the frames; Timbre is CC 74"),
    _seconds("motion.time", "Time", 2.0, "the age at which a note reaches the last frame"),
    _choice("motion.repeat", "Repeat", ("once", "bounce"), "stay on the last frame, or go back and forth"),
    _share("output.velocity", "Velocity", 1.0, "how much softer a soft key stroke sounds"),
    Parameter("output.pressure", "Pressure", "dB", 0.0, 12.0, 0.0, "how much louder a key sounds when pressed hard"),
    Parameter("output.level", "Level", "dB", -40.0, 6.0, 0.0, "how loud this preset is"),
    _choice("output.mode", "Output", ("mono", "xy"), "XY sends x left and y right for a scope, with no effects"),
    _choice("voice.mode", "Mode", VOICE_MODES, "chords; one note at a time; or one that joined keys do not restart"),
    Parameter("voice.glide", "Glide", "s", 0.0, 10.0, 0.0, "how long the pitch takes from note to note", skew=6),
    Parameter("voice.bend", "Bend", "st", 0, 24, 2, "the reach of the pitch wheel, in semitones", whole=True),
    Parameter("unison.voices", "Unison", "", 1, MAX_UNISON, 1, "how many copies each note plays", whole=True),
    Parameter("unison.detune", "Detune", "ct", 0.0, 100.0, 15.0, "how far out of tune the outer copies are", skew=2),
    _share("unison.spread", "Spread", 0.7, "how far apart the copies stand, from left to right"),
    _choice("filter.mode", "Type", FILTER_MODES, "what the filter lets through"),
    Parameter("filter.cutoff", "Cutoff", "Hz", 20.0, 20_000.0, 2000.0, "where the filter acts on C4", skew=6.9),
    _share("filter.resonance", "Resonance", 0.0, "how much the filter rings at its cutoff"),
    _share("filter.keys", "Key track", 0.0, "how closely the cutoff follows the pitch"),
    _octaves("filter.envelope", "Sweep", -8.0, 8.0, "how far the filter's envelope moves the cutoff"),
    _octaves("filter.velocity", "Velocity", 0.0, 6.0, "how much lower the cutoff is for the softest stroke"),
    _octaves("filter.pressure", "Pressure", 0.0, 6.0, "how far pressing a key raises the cutoff"),
    _seconds("filter.attack", "Attack", 0.005, "how long the filter's sweep takes to reach its peak"),
    _seconds("filter.decay", "Decay", 0.5, "how long it then takes to settle at its sustain level"),
    _share("filter.sustain", "Sustain", 0.0, "how much of the sweep stays while the key is down"),
    _seconds("filter.release", "Release", 0.3, "how long the sweep takes to end once the key is let go"),
    _choice("lfo.shape", "Shape", LFO_SHAPES, "the wave of each note's slow oscillator"),
    Parameter("lfo.rate", "Rate", "Hz", 0.02, 20.0, 5.5, "how often it repeats", skew=5),
    Parameter("lfo.fade", "Fade in", "s", 0.0, 10.0, 0.0, "how long it takes to set in on a new note", skew=4),
    Parameter("lfo.pitch", "Pitch", "ct", 0.0, 1200.0, 0.0, "vibrato: how far it moves the pitch each way", skew=5),
    _share("lfo.frame", "Frame", 0.0, "how much of the way through the frames it moves a note"),
    _octaves("lfo.cutoff", "Cutoff", 0.0, 4.0, "how far it moves the filter's cutoff each way"),
    _share("lfo.level", "Level", 0.0, "tremolo: how far it turns the level down"),
    Parameter("lfo.wheel", "Wheel", "ct", 0.0, 200.0, 50.0, "the wheel's vibrato, if it has no other job"),
    _share("chorus.mix", "Mix", 0.0, "how much of a wavering copy is mixed in"),
    Parameter("chorus.rate", "Rate", "Hz", 0.05, 8.0, 0.6, "how fast the copy wavers", skew=4),
    _share("chorus.depth", "Depth", 0.4, "how far it wavers"),
    _share("delay.mix", "Mix", 0.0, "how loud the first echo is"),
    Parameter("delay.time", "Time", "s", 0.02, 2.0, 0.375, "the time from one echo to the next", skew=3),
    Parameter("delay.feedback", "Feedback", "%", 0.0, 0.9, 0.35, "how much of each echo comes back, a little darker"),
    _share("delay.width", "Ping-pong", 0.0, "how far the echoes go from side to side"),
    _share("reverb.mix", "Mix", 0.0, "how loud the room is"),
    Parameter("reverb.decay", "Decay", "s", 0.2, 20.0, 2.0, "how long the room takes to fall by 60 dB", skew=4),
    _share("reverb.damping", "Damping", 0.5, "how much sooner its treble dies"),
)


def _lfo_timing(section: str) -> tuple[Parameter, ...]:
    return (
        _choice(f"{section}.sync", "Sync", tuple(BEATS_OF_SYNC), "a note length in the tempo, in place of the rate"),
        _choice(f"{section}.mode", "Mode", LFO_MODES, "start with each note, or run on, the same for all notes"),
    )


def _like_the_first_lfo(name: str) -> Parameter:
    return next(replace(each, key=f"lfo2.{name}") for each in _FORMAT_1 if each.key == f"lfo.{name}")


_FORMAT_2 = (
    Parameter("focus.amount", "Amount", "%", 0.0, MOST_AMOUNT, 0.0, "how far the focus is from the middle: brightness"),
    Parameter("focus.angle", "Angle", "°", -360.0, 360.0, 0.0, "the side on which the curve lingers"),
    Parameter("focus.laps", "Laps", "laps", 1.0, MOST_LAPS, 1.0, "how often it goes round in one period", skew=2),
    _share("drive.amount", "Drive", 0.0, "how hard the wave is saturated, before the filter"),
    _share("sub.level", "Level", 0.0, "how loud a sine below the note is"),
    Parameter("sub.octave", "Octave", "", 1, 2, 1, "how many octaves below the note it is", whole=True),
    _share("noise.level", "Level", 0.0, "how loud the noise is"),
    _share("noise.colour", "Colour", 1.0, "from a dark rumble to a white hiss"),
    _as_recorded("instrument.noise", "Noise", "the recording's breath, bow or hammer"),
    _as_recorded("instrument.pitch", "Vibrato", "the recording's vibrato, and its scoop into the note"),
    _as_recorded("instrument.life", "Life", "how much a held note's level and colour waver"),
    _as_recorded("instrument.partials", "Partials", "the recording's partials that are no harmonics, as in a bell"),
    Parameter("instrument.dynamics", "Dynamics", "%", -1.0, 1.0, 0.0, "plays softer or louder than the key was struck"),
    _share("morph.amount", "Morph", 0.0, "how far the sound has become the other preset"),
    Parameter("voice.transpose", "Transpose", "st", -48, 48, 0, "moves every note, in semitones", whole=True),
    Parameter("voice.tune", "Fine tune", "ct", -100.0, 100.0, 0.0, "moves every note, in cents"),
    Parameter("output.pan", "Pan", "side", -1.0, 1.0, 0.0, "where the sound stands, from left to right"),
    _choice("filter.slope", "Slope", FILTER_SLOPES, "by how many dB an octave the filter falls"),
    _seconds("envelope3.attack", "Attack", 0.005, "how long the third envelope takes to reach its peak"),
    _seconds("envelope3.decay", "Decay", 0.5, "how long it then takes to settle at its sustain level"),
    _share("envelope3.sustain", "Sustain", 0.0, "the level that holds while the key is down"),
    _seconds("envelope3.release", "Release", 0.3, "how long it takes to end once the key is let go"),
    *_lfo_timing("lfo"),
    *map(_like_the_first_lfo, ("shape", "rate", "fade")),
    *_lfo_timing("lfo2"),
    _choice("delay.sync", "Sync", tuple(BEATS_OF_SYNC), "a note length in the tempo, in place of the time"),
    Parameter("tempo.bpm", "Tempo", "BPM", 20.0, 300.0, 120.0, "what Sync counts in, unless a song gives a tempo"),
    *(_share(f"{key}.value", f"Macro {n}", 0.0, "moves all that it is routed to") for n, key in enumerate(MACROS, 1)),
)

PARAMETERS = {each.key: each for each in (*_FORMAT_1, *(replace(each, since_format=2) for each in _FORMAT_2))}
SWITCHES = {
    "sub": ("sub.level",),
    "noise": ("noise.level",),
    "unison": ("unison.voices",),
    "filter": ("filter.mode",),
    "lfo": ("lfo.pitch", "lfo.frame", "lfo.cutoff", "lfo.level"),
    "chorus": ("chorus.mix",),
    "delay": ("delay.mix",),
    "reverb": ("reverb.mix",),
}
"""A section is off while these have their defaults."""


def is_on(section: str, values: Mapping[str, float]) -> bool:
    return any(values[key] != PARAMETERS[key].default for key in SWITCHES[section])
