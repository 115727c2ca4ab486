"""Vital's envelopes and LFOs, set up as ours."""

import math

import numpy as np

from closynth.engine.voice.ramps import KNOB_LAG_S, SHORTEST_ATTACK_S, SHORTEST_FALL_S
from closynth.formats.vital import Line
from closynth.patch.parameters import LFO_MODES, N_MACROS
from closynth.patch.resting import beats_of, lfo_hz
from closynth.tools.convert.vital.wiring import POSITIONS, SHARE, Reading, Wiring, curve_through
from dsp.arrays import Reals
from dsp.synth.envelope import fall
from dsp.synth.lfo import LFO_SHAPES

# What each of Vital's LFOs and envelopes is used for.
_LFOS = {"lfo": 1, "lfo2": 2}
_AGE_LFO = 3
_FADED_LFOS = {"lfo": 4, "lfo2": 5}
BLEND_LFOS = (6, 7)
COURSE_LFO = 8
_SIDE_ENVELOPES = {"filter_envelope": (2, "filter"), "envelope3": (3, "envelope3")}
_ATTACK_ENVELOPE = 4
_FADE_ENVELOPES = {"lfo": 5, "lfo2": 6}

_CONTROLLERS = {
    **{"velocity": "velocity", "key": "note", "random": "random", "envelope": "env_1"},
    **{"wheel": "mod_wheel", "pressure": "aftertouch", "timbre": "slide"},
    **{f"macro{number}": f"macro_control_{number}" for number in range(1, N_MACROS + 1)},
}
_SHAPES = {
    "sine": Line("Sine", ((0, 0), (0.5, 1), (1, 0)), is_smooth=True),
    "triangle": Line("Triangle", ((0, 0.5), (0.25, 1), (0.75, 0), (1, 0.5))),
    "saw": Line("Saw", ((0, 1), (1, 0))),
    "square": Line("Square", ((0, 1), (0.5, 1), (0.5, 0), (1, 0))),
}
RAMP = Line("Ramp", ((0, 0), (1, 1)))
_BOUNCE = Line("Bounce", ((0, 0), (0.5, 1), (1, 0)))
TRIGGER, _SHARED, ONCE, LOOP_POINT = 0, 1, 2, 4
IN_SECONDS, _IN_TEMPO, _DOTTED, _TRIPLETS = range(4)
_FROZEN = 0
_QUARTER_NOTE = 8
_LFO_OCTAVES = (-7.0, 9.0)
_PITCH_LAG_S = 0.002
"""Over this the engine smooths an LFO's jumps in pitch."""
_SMOOTHING_PER_LAG = 5 * math.log(2)
"""Vital's smoothing time is five half-lives."""
_LONGEST_STAGE_S = 32.0
_STAGE_ROOTS = (0.0, _LONGEST_STAGE_S**0.25)
_SHORTEST_S = {"attack": SHORTEST_ATTACK_S, "decay": SHORTEST_FALL_S, "release": SHORTEST_FALL_S}
_FALL_POWER = -5.0
_ATTACK_POWER = 3.0
_SLOW_ATTACK_S = 0.02
_MOST_ATTACK_GAIN = 3.0
_FITTED_DOWN_TO = 10 ** (-46 / 20)


def source_named(wiring: Wiring, source: str) -> str:
    """Return the name of Vital's source for one of ours. The first call sets it up."""
    if source in _CONTROLLERS:
        return _CONTROLLERS[source]
    if source == "age":
        return _age(wiring)
    if source in _LFOS:
        return _faded_lfo(wiring, source) if wiring.is_ever_on(f"{source}.fade") else plain_lfo(wiring, source)
    number, section = _SIDE_ENVELOPES[source]
    name = f"env_{number}"
    if _is_new(wiring, name):
        wiring.patch.controls |= {f"{name}_decay_power": _FALL_POWER, f"{name}_release_power": _FALL_POWER}
        wiring.follow(f"{name}_sustain", SHARE, lambda knobs: knobs[f"{section}.sustain"])
        for stage in _SHORTEST_S:
            _follow_time(wiring, f"{name}_{stage}", f"{section}.{stage}", _SHORTEST_S[stage])
    return name


def _is_new(wiring: Wiring, name: str) -> bool:
    """Mark a source as set up before it is, since a route may lead from it to itself."""
    control = f"{name}_delay" if name.startswith("env") else f"{name}_stereo"
    is_new = control not in wiring.patch.controls
    wiring.patch.controls[control] = 0.0
    return is_new


def _follow_time(wiring: Wiring, control: str, key: str, shortest_s: float, stretch: float = 1.0) -> None:
    if stretch * wiring.rest[key] > _LONGEST_STAGE_S:
        wiring.warn(f"its envelopes are cut to {_LONGEST_STAGE_S:g} s a stage")
    wiring.follow(control, _STAGE_ROOTS, lambda knobs: (stretch * max(knobs[key], shortest_s)) ** 0.25)


def _bent(progress: Reals, power: float | Reals) -> Reals:
    """The shape of each stage of Vital's envelopes."""
    return np.expm1(power * np.minimum(progress, 1)) / np.expm1(power)


def _fitted_fall(end_level: float) -> tuple[float, float]:
    """Return the stretch of time and the power with which the square of Vital's envelope falls most like ours."""
    progress = np.linspace(0, 1.5, 76)
    wanted = end_level + (1 - end_level) * np.array([fall(each) for each in progress])
    stretches, powers = (each.reshape(-1, 1) for each in np.meshgrid(np.arange(0.7, 1.5, 0.02), np.arange(-7, -1, 0.1)))
    levels = (1 - (1 - math.sqrt(end_level)) * _bent(progress / stretches, powers)) ** 2
    errors = np.abs(np.log(np.maximum(levels, _FITTED_DOWN_TO) / np.maximum(wanted, _FITTED_DOWN_TO))).max(axis=1)
    best = np.argmin(errors + 1e-3 * np.abs(stretches[:, 0] - 1))
    return float(stretches[best, 0]), float(powers[best, 0])


def set_level_envelope(wiring: Wiring) -> None:
    wiring.follow("env_1_sustain", SHARE, lambda knobs: math.sqrt(knobs["envelope.sustain"]))
    wiring.set(env_1_attack_power=_ATTACK_POWER)
    _follow_time(wiring, "env_1_attack", "envelope.attack", _SHORTEST_S["attack"])
    for stage, end_level in (("decay", min(wiring.rest["envelope.sustain"], 0.9)), ("release", 0.0)):
        stretch, power = _fitted_fall(end_level)
        wiring.patch.controls[f"env_1_{stage}_power"] = power
        _follow_time(wiring, f"env_1_{stage}", f"envelope.{stage}", _SHORTEST_S[stage], stretch)


def straighten_attack(wiring: Wiring) -> None:
    """No power makes a squared envelope rise in a straight line, so a second envelope makes up the difference."""
    if wiring.reach(lambda knobs: knobs["envelope.attack"])[1] < _SLOW_ATTACK_S:
        return
    progress = POSITIONS**2
    gains = np.sqrt(progress[1:]) / _bent(progress[1:], -_ATTACK_POWER)
    added = np.minimum(np.append(_MOST_ATTACK_GAIN, gains), _MOST_ATTACK_GAIN) - 1
    name = _rise(wiring, _ATTACK_ENVELOPE, "envelope.attack")
    # A modulation moves a control one way, and by no more than its range.
    for amount, heights in ((1, added), (1, added - 1), (-1, -added)):
        if amount_control := wiring.connect(name, "voice_amplitude", curve_through(progress, np.clip(heights, 0, 1))):
            wiring.patch.controls[amount_control] = amount


def _rise(wiring: Wiring, number: int, key: str) -> str:
    """Set up an envelope that rises in a straight line, and then stays where it is."""
    name = f"env_{number}"
    wiring.patch.controls |= {f"{name}_release": _STAGE_ROOTS[1], f"{name}_release_power": 20}
    _follow_time(wiring, f"{name}_attack", key, _SHORTEST_S["attack"])
    return name


def set_lfo(wiring: Wiring, number: int, shape: Line, mode: int, rate_hz: Reading | None) -> str:
    """Without a rate the LFO stands still, and gives the height of its shape at its phase."""
    name = f"lfo_{number}"
    wiring.patch.lfos[number] = shape
    wiring.patch.controls |= {f"{name}_sync_type": mode, f"{name}_smooth_mode": 0}
    if rate_hz:
        _follow_rate(wiring, name, rate_hz)
    else:
        wiring.patch.controls |= {f"{name}_sync": _IN_TEMPO, f"{name}_tempo": _FROZEN}
    return name


def _follow_rate(wiring: Wiring, name: str, rate_hz: Reading) -> None:
    wiring.patch.controls[f"{name}_sync"] = IN_SECONDS
    wiring.follow(f"{name}_frequency", _LFO_OCTAVES, lambda knobs: math.log2(rate_hz(knobs)))


def relay(wiring: Wiring, number: int, title: str, share: Reading) -> str:
    """Return a source that is a sum of others, so that a curve can bend the whole sum."""
    name = set_lfo(wiring, number, Line(title, RAMP.points), ONCE, None)
    wiring.follow(f"{name}_phase", SHARE, share)
    return name


def set_note_length(wiring: Wiring, name: str, beats: float) -> None:
    for sync, factor in ((_IN_TEMPO, 1), (_DOTTED, 1.5), (_TRIPLETS, 2 / 3)):
        octaves = math.log2(beats / factor)
        if abs(octaves - round(octaves)) < 0.01:
            wiring.patch.controls |= {f"{name}_sync": sync, f"{name}_tempo": _QUARTER_NOTE - round(octaves)}


def plain_lfo(wiring: Wiring, section: str) -> str:
    """Return one of the two LFOs, without its fade."""
    rest = wiring.rest
    shape = LFO_SHAPES[int(rest[f"{section}.shape"])]
    name = f"{'random' if shape == 'random' else 'lfo'}_{_LFOS[section]}"
    if not _is_new(wiring, name):
        return name
    mode = _SHARED if LFO_MODES[int(rest[f"{section}.mode"])] == "shared" else TRIGGER
    if shape == "random":
        wiring.patch.controls |= {f"{name}_style": 1, f"{name}_sync_type": mode}
    else:
        set_lfo(wiring, _LFOS[section], _SHAPES[shape], mode, None)
        wiring.patch.controls[f"{name}_phase"] = 0.25 if shape == "sine" else 0
    if shape in ("saw", "square"):
        moves_pitch = any((route.source, route.target) == (section, "pitch") for route in wiring.preset.routes)
        lag_s = _PITCH_LAG_S if moves_pitch or (section == "lfo" and wiring.is_ever_on("lfo.pitch")) else KNOB_LAG_S
        wiring.patch.controls |= {
            f"{name}_smooth_mode": 1,
            f"{name}_smooth_time": math.log2(_SMOOTHING_PER_LAG * lag_s),
        }

    beats = beats_of(rest, section)
    if beats and not any(route.target == f"{section}.rate" for route in wiring.preset.routes):
        set_note_length(wiring, name, beats)
        return name
    _follow_rate(wiring, name, lambda knobs: lfo_hz(wiring.preset, knobs, section))
    if beats:
        wiring.warn(f"LFO {_LFOS[section]} keeps to {rest['tempo.bpm']:g} BPM, because a route moves its rate")
    return name


def _faded_lfo(wiring: Wiring, section: str) -> str:
    """Vital's own fade sets out from the bottom of the wave for some controls, and ours from its middle."""
    number = _FADED_LFOS[section]
    name = f"lfo_{number}"
    if _is_new(wiring, name):
        relay(wiring, number, f"LFO {_LFOS[section]}, faded in", lambda _: 0.5)
        if amount := wiring.connect(plain_lfo(wiring, section), f"{name}_phase", is_bipolar=True):
            fade = _rise(wiring, _FADE_ENVELOPES[section], f"{section}.fade")
            wiring.multiply(amount, 0.5, [(fade, None)])
    return name


def _age(wiring: Wiring) -> str:
    name = f"lfo_{_AGE_LFO}"
    if _is_new(wiring, name):
        shape, mode, ways = (_BOUNCE, TRIGGER, 2) if wiring.rest["motion.repeat"] else (RAMP, ONCE, 1)
        set_lfo(wiring, _AGE_LFO, shape, mode, lambda knobs: 1 / (ways * max(knobs["motion.time"], SHORTEST_FALL_S)))
    return name
