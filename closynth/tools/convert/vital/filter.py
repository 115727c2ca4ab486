"""Our filter, from Vital's digital one. Both are state-variable filters, so only their knobs and levels differ."""

import math

from closynth.patch.note_names import hz_to_key
from closynth.patch.parameters import FILTER_MODES
from closynth.patch.resting import Knobs
from closynth.tools.convert.vital.wiring import SHARE, Wiring

_TO_FILTER_1, _TO_BOTH_FILTERS, _TO_EFFECTS = 0, 2, 3
_DIGITAL = 3
_TWO_POLES, _NOTCH = 0, 2
_BLENDS = {"low": 0, "band": 1, "high": 2, "notch": 1}
_CUTOFF_NOTES = (8.0, 136.0)
_OCTAVE = 12 / (_CUTOFF_NOTES[1] - _CUTOFF_NOTES[0])
"""As a modulation's amount."""
_LEAST_Q, _MOST_Q = 0.5, 16.0
_TWO_POLE_Q = math.sqrt(0.5)
_FOUR_POLE_QS = (0.5 / math.sin(math.pi / 8), 0.5 / math.cos(math.pi / 8))
_MOST_RESONANCE = 20.0


def _mode(knobs: Knobs) -> str:
    return FILTER_MODES[int(knobs["filter.mode"])]


def _stage_qs(knobs: Knobs) -> tuple[float, ...]:
    resonance = _MOST_RESONANCE ** knobs["filter.resonance"]
    if knobs["filter.slope"]:
        return _FOUR_POLE_QS[0] * resonance, _FOUR_POLE_QS[1]
    return (_TWO_POLE_Q * resonance,)


def _cubed_resonance(q: float) -> float:
    return (min(q, _MOST_Q) - _LEAST_Q) / (_MOST_Q - _LEAST_Q)


def _is_steep_notch(knobs: Knobs) -> bool:
    return _mode(knobs) == "notch" and bool(knobs["filter.slope"])


def make_up_db(knobs: Knobs) -> float:
    """Return how much louder our filter is than Vital's."""
    mode = _mode(knobs)
    if mode == "off" or _is_steep_notch(knobs):
        return 0.0
    resonance = _MOST_RESONANCE ** knobs["filter.resonance"]
    gain = {"band": resonance**0.5, "notch": 1.0}.get(mode, resonance**-0.25)
    for q in _stage_qs(knobs):
        gain *= 1 + 2 * _cubed_resonance(q)
        if mode == "band":
            gain /= q
    return 20 * math.log10(gain)


def destination_of(knobs: Knobs) -> int:
    """Return where the oscillators go."""
    if _mode(knobs) == "off":
        return _TO_EFFECTS
    return _TO_BOTH_FILTERS if _mode(knobs) == "notch" and not _is_steep_notch(knobs) else _TO_FILTER_1


def set_filter(wiring: Wiring) -> None:
    mode = _mode(wiring.rest)
    if mode == "off":
        return
    if _is_steep_notch(wiring.rest):
        _set_stage(wiring, "filter_1", 0, _NOTCH, _BLENDS[mode])
        wiring.warn("its notch of 24 dB is narrower in Vital")
    elif mode == "notch":  # a low pass beside a high pass, since Vital's own notch has four poles
        _set_stage(wiring, "filter_1", 0, _TWO_POLES, _BLENDS["low"])
        _set_stage(wiring, "filter_2", 0, _TWO_POLES, _BLENDS["high"])
    else:
        _set_stage(wiring, "filter_1", 0, _TWO_POLES, _BLENDS[mode])
        if wiring.rest["filter.slope"]:  # Vital's own four poles are not flat
            _set_stage(wiring, "filter_2", 1, _TWO_POLES, _BLENDS[mode])
            wiring.set(filter_2_filter_input=1)


def _cutoff_note(knobs: Knobs) -> float:
    """Vital's key tracking does not see what moves the oscillators alone."""
    softness = 127 * (knobs["velocity"] - 1) / 126
    semitones = 12 * knobs["filter.velocity"] * softness + knobs["filter.keys"] * knobs["pitch"]
    return hz_to_key(knobs["filter.cutoff"]) + semitones


def _set_stage(wiring: Wiring, name: str, stage: int, style: int, blend: int) -> None:
    wiring.patch.controls |= {
        f"{name}_on": 1,
        f"{name}_model": _DIGITAL,
        f"{name}_style": style,
        f"{name}_blend": blend,
    }
    cutoff = f"{name}_cutoff"
    wiring.follow(cutoff, _CUTOFF_NOTES, _cutoff_note)
    wiring.scale("filter_envelope", cutoff, lambda knobs: _OCTAVE * knobs["filter.envelope"])
    wiring.scale("pressure", cutoff, lambda knobs: _OCTAVE * knobs["filter.pressure"])
    wiring.scale("lfo", cutoff, lambda knobs: 2 * _OCTAVE * knobs["lfo.cutoff"])
    wiring.follow(f"{name}_keytrack", (-1, 1), lambda knobs: knobs["filter.keys"])
    wiring.follow(f"{name}_resonance", SHARE, lambda knobs: _cubed_resonance(_stage_qs(knobs)[stage]) ** (1 / 3))
