"""Our chorus, delay and reverb, from Vital's.

Vital fades from dry to wet at an equal power, where our delay and reverb add to the dry sound. The volume makes up
for that.
"""

import math

from closynth.patch.note_names import hz_to_key
from closynth.patch.resting import Knobs, beats_of
from closynth.text import listed
from closynth.tools.convert.vital.modulators import IN_SECONDS, set_note_length
from closynth.tools.convert.vital.wiring import SHARE, Reading, Wiring
from dsp.synth.chorus import CENTRE_S, SWING_S

_CHORUS_DEPTH_S = 0.03
"""At full depth Vital's taps lie this much later, and swing by half of it."""
_SHORTEST_TAP_S = 0.001
_STRAIGHT, _PING_PONG = 0, 2
_WIDE = 0.5
_ECHO_BAND_HZ = (40, 9000)
_SPREAD_NOTES = 96
"""How far a band reaches to each side at its full spread."""
# Fitted so that a burst of noise rings alike in both, in four bands, for decays from 0.6 to 12 s.
_ROOM_SIZE = 0.25
_ROOM_DELAY_S = 0.023
_SHORTEST_ROOM_S = 0.21
_ROOM_S_PER_DECAY_S = 1.97
_ROOM_POWER = 0.12
_ROOM_POWER_PER_S = 0.28
_DAMPED_ROOM_POWER = 0.8
"""How much less Vital's damping takes from the power than ours, at the most."""
_SHELF_NOTE = 94.0
"""At full damping. It rises by an octave for each halving."""
_HIGHEST_SHELF_NOTE = 128.0
_DEEPEST_SHELF_DB = -6.0


def _chorus_angle(knobs: Knobs) -> float:
    return math.asin(knobs["chorus.mix"] * math.sqrt(0.5))


def is_ping_pong(knobs: Knobs) -> bool:
    return knobs["delay.width"] >= _WIDE


def _delay_angle(knobs: Knobs) -> float:
    """The first echo has the same power in both, with its two sides together."""
    own_gain = math.hypot(1, 1 - knobs["delay.width"])
    return math.atan(knobs["delay.mix"] * own_gain / math.sqrt(2))


def _left_delay_angle(knobs: Knobs) -> float:
    """In Vital's ping-pong each echo on the left is as loud as the one before it, unless that side is turned down."""
    return math.atan(math.tan(_delay_angle(knobs)) * knobs["delay.feedback"])


def _reverb_angle(knobs: Knobs) -> float:
    power = _ROOM_POWER + _ROOM_POWER_PER_S * knobs["reverb.decay"]
    power *= 1 + _DAMPED_ROOM_POWER * knobs["reverb.damping"] ** 3
    return math.atan(knobs["reverb.mix"] / math.sqrt(power))


def make_up_db(knobs: Knobs) -> float:
    return -20 * math.log10(math.cos(_delay_angle(knobs)) * math.cos(_reverb_angle(knobs)))


def left_make_up_db(knobs: Knobs) -> float:
    """Return what the left side needs beyond that, in a ping-pong."""
    return 20 * math.log10(math.cos(_delay_angle(knobs)) / math.cos(_left_delay_angle(knobs)))


def _as_share(angle: Reading) -> Reading:
    return lambda knobs: angle(knobs) / (math.pi / 2)


def set_effects(wiring: Wiring) -> None:
    used = []
    for name, angle, set_up in (
        ("chorus", _chorus_angle, _set_chorus),
        ("delay", _delay_angle, _set_delay),
        ("reverb", _reverb_angle, _set_reverb),
    ):
        if wiring.is_ever_on(f"{name}.mix"):
            used.append(name)
            wiring.patch.controls[f"{name}_on"] = 1
            wiring.follow(f"{name}_dry_wet", SHARE, _as_share(angle))
            set_up(wiring)
    if used:
        wiring.warn(f"Vital's own {listed(used)} will sound a little different")


def _set_chorus(wiring: Wiring) -> None:
    swing_s = SWING_S * wiring.rest["chorus.depth"]
    tap = math.log2(max(CENTRE_S - 2 * swing_s, _SHORTEST_TAP_S))
    wiring.set(chorus_voices=1, chorus_feedback=0, chorus_delay_1=tap, chorus_delay_2=tap)
    wiring.set(chorus_sync=IN_SECONDS, chorus_frequency=math.log2(wiring.rest["chorus.rate"]))
    wiring.set(chorus_mod_depth=2 * swing_s / _CHORUS_DEPTH_S)


def _set_delay(wiring: Wiring) -> None:
    rest = wiring.rest
    beats = beats_of(rest, "delay")
    for name in ("delay", "delay_aux"):
        wiring.patch.controls |= {f"{name}_sync": IN_SECONDS, f"{name}_frequency": -math.log2(rest["delay.time"])}
        if beats:
            set_note_length(wiring, name, beats)
    low, high = map(hz_to_key, _ECHO_BAND_HZ)
    wiring.set(delay_filter_cutoff=(low + high) / 2, delay_filter_spread=(high - low) / 2 / _SPREAD_NOTES)
    if is_ping_pong(rest):
        # Its feedback acts once for each pair of echoes.
        wiring.set(delay_style=_PING_PONG, delay_feedback=rest["delay.feedback"] ** 2)
        wiring.lean("delay_dry_wet", SHARE, _as_share(lambda knobs: _left_delay_angle(knobs) - _delay_angle(knobs)))
    else:
        wiring.set(delay_style=_STRAIGHT, delay_feedback=rest["delay.feedback"])


def _set_reverb(wiring: Wiring) -> None:
    decay_s = max(wiring.rest["reverb.decay"] - _SHORTEST_ROOM_S, 0.1) / _ROOM_S_PER_DECAY_S
    wiring.set(reverb_decay_time=math.log2(decay_s), reverb_size=_ROOM_SIZE, reverb_delay=_ROOM_DELAY_S)
    wiring.set(reverb_chorus_amount=0.1, reverb_pre_high_cutoff=_HIGHEST_SHELF_NOTE)
    # Where the shelf can go no higher, it grows shallower.
    note = _SHELF_NOTE - 12 * math.log2(max(wiring.rest["reverb.damping"], 0.001))
    octaves_over = max(0.0, note - _HIGHEST_SHELF_NOTE) / 12
    wiring.set(reverb_high_shelf_cutoff=min(note, _HIGHEST_SHELF_NOTE))
    wiring.set(reverb_high_shelf_gain=_DEEPEST_SHELF_DB / 4**octaves_over)
