"""One note as the engine plays it, cut into a sample that ends or loops."""

import math
from dataclasses import dataclass, replace

import numpy as np

from closynth.engine.synth import Synth
from closynth.engine.voice.ramps import SHORTEST_FALL_S
from closynth.formats.sfz import Decay, Sound
from closynth.patch.note_names import key_to_hz
from closynth.patch.preset import Preset
from closynth.patch.resting import (
    KEYS_PER_UNIT,
    USUAL_KEY,
    Knobs,
    echo_s,
    lfo_hz,
    resting_knobs,
    sources_in_use,
    without_effects,
)
from closynth.tools.convert.waves import instrument_of, zone_at
from dsp.arrays import Reals
from dsp.loops import best_length, closed
from dsp.synth.envelope import fall
from dsp.synth.lfo import LFO_SHAPES

RATE_HZ = 48_000
LONGEST_CHANGE_S = 10.0
FALL_DB = 46.0
"""A straight line in dB that is nearest to an envelope's fall drops this far in the fall's time."""
_LONGEST_CYCLE_S = 20.0
_SETTLING_S = 0.08
_STILL_LOOP_S = 0.05
_LIVELY_LOOP_S = 2.0
_DYING_LOOP_S = 0.8
_SHORTEST_CYCLING_LOOP_S = 0.5
_LOOP_LEEWAY = 0.2
_LONGEST_FADE_S = 0.5
_LONGEST_BUILD_UP_S = 2.0
_LONGEST_TAIL_S = 4.0
_SILENCE = 10 ** (-66 / 20)
_LAST_FADE_S = 0.02
_SIDE_ENVELOPES = {"filter_envelope": "filter", "envelope3": "envelope3"}


@dataclass(frozen=True)
class Plan:
    """What a note does in time, as its knobs tell."""

    change_s: float
    """How long it takes to settle."""
    cycle_s: float
    """The time in which its LFOs and its motion then repeat, or 0."""
    is_lively: bool
    """Whether it wavers in a way that never repeats."""
    end_s: float
    """When it has died away, or infinity."""
    decay: Decay | None
    is_cut_short: bool

    @property
    def loop_s(self) -> float:
        free_s = _DYING_LOOP_S if self.decay else _LIVELY_LOOP_S
        if self.cycle_s:
            return self.cycle_s * math.ceil((free_s if self.is_lively else _SHORTEST_CYCLING_LOOP_S) / self.cycle_s)
        return free_s if self.is_lively else _STILL_LOOP_S

    @property
    def fade_s(self) -> float:
        return min(self.loop_s / 2, _LONGEST_FADE_S) if self.is_lively else min(self.loop_s / 2, 0.1)

    @property
    def seconds(self) -> float:
        return self.end_s if self.end_s < math.inf else self.change_s + self.fade_s + self.loop_s


def plan_of(preset: Preset, knobs: Knobs) -> Plan:
    sources = sources_in_use(preset, knobs)
    level_s = knobs["envelope.attack"] + (knobs["envelope.decay"] if knobs["envelope.sustain"] < 1 else 0)
    changes_s = [knobs["envelope.attack"], level_s if "envelope" in sources else 0]
    changes_s += [
        knobs[f"{name}.attack"] + knobs[f"{name}.decay"] for key, name in _SIDE_ENVELOPES.items() if key in sources
    ]
    lfos = [name for name in ("lfo", "lfo2") if name in sources]
    changes_s += [knobs[f"{name}.fade"] for name in lfos]
    cycles_s = [1 / lfo_hz(preset, knobs, name) for name in lfos]
    if "age" in sources and knobs["motion.repeat"]:
        cycles_s.append(2 * max(knobs["motion.time"], SHORTEST_FALL_S))
    elif "age" in sources:
        changes_s.append(knobs["motion.time"])
    is_lively = (
        knobs["unison.voices"] > 1
        or knobs["noise.level"] > 0
        or knobs["chorus.mix"] > 0
        or len(cycles_s) > 1
        or any(LFO_SHAPES[int(knobs[f"{name}.shape"])] == "random" for name in lfos)
    )
    recorded_db_per_s = 0.0
    instrument = instrument_of(preset)
    if instrument and (preset.instrument or knobs["morph.amount"] > 0):
        zone = zone_at(instrument, knobs)
        changes_s.append(min(zone.seconds, 1.5) if zone.is_held else zone.seconds)
        recorded_db_per_s = zone.decay_db_per_s if preset.instrument else 0.0
        is_lively = True

    dies = knobs["envelope.sustain"] == 0 and level_s <= LONGEST_CHANGE_S
    change_s = min(max(*changes_s, level_s), LONGEST_CHANGE_S) + _SETTLING_S
    is_cut_short = not dies and (max(changes_s) > LONGEST_CHANGE_S or max(cycles_s, default=0) > _LONGEST_CYCLE_S)
    cycle_s = min(max(cycles_s, default=0), _LONGEST_CYCLE_S)
    return Plan(
        change_s,
        _in_tempo(cycle_s, _lowest_hz(knobs)) if has_synced_lfo(preset, knobs) else cycle_s,
        is_lively,
        level_s + _SETTLING_S if dies else math.inf,
        _decay_after(change_s, knobs, recorded_db_per_s),
        is_cut_short,
    )


def has_synced_lfo(preset: Preset, knobs: Knobs) -> bool:
    return any(knobs[f"{name}.sync"] for name in sources_in_use(preset, knobs) & {"lfo", "lfo2"})


def _lowest_hz(knobs: Knobs) -> float:
    key = USUAL_KEY + KEYS_PER_UNIT * knobs["key"] + knobs["voice.transpose"]
    hz = key_to_hz(key + knobs["voice.tune"] / 100 + knobs["pitch"])
    return hz / 2 ** knobs["sub.octave"] if knobs["sub.level"] > 0 else hz


def _in_tempo(cycle_s: float, hz: float) -> float:
    """A loop holds whole periods of the note. Return the run of cycles that comes nearest to that."""
    fewest = math.ceil(_SHORTEST_CYCLING_LOOP_S / cycle_s)
    runs_s = cycle_s * np.arange(fewest, max(fewest, int(_LIVELY_LOOP_S / cycle_s)) + 1)
    return float(runs_s[np.argmin(np.abs(np.round(runs_s * hz) / (runs_s * hz) - 1))])


def _decay_after(start_s: float, knobs: Knobs, recorded_db_per_s: float) -> Decay | None:
    """Return what is left of the envelope's decay and of a recorded note's, if anything."""
    decay_s = max(knobs["envelope.decay"], SHORTEST_FALL_S)
    sustain = knobs["envelope.sustain"]
    above = (1 - sustain) * fall(max(0.0, start_s - knobs["envelope.attack"]) / decay_s)
    if above == 0 and recorded_db_per_s == 0:
        return None
    level = sustain + above or 1.0
    end_level = 0.0 if recorded_db_per_s else sustain / level
    return Decay(start_s, recorded_db_per_s + FALL_DB / decay_s * above / level, end_level)


def ring_s(knobs: Knobs) -> float:
    """Return how long the echoes or the room, whichever is longer, take to fall by 60 dB. It is 0 without them."""
    room_s = knobs["reverb.decay"] if knobs["reverb.mix"] else 0.0
    if not knobs["delay.mix"]:
        return room_s
    return max(room_s, echo_s(knobs) * 60 / -(20 * math.log10(max(knobs["delay.feedback"], 0.05))))


def _with_effects(plan: Plan, knobs: Knobs) -> Plan:
    first_echo_s = echo_s(knobs) if knobs["delay.mix"] else 0.0
    change_s = max(plan.change_s, first_echo_s + min(ring_s(knobs) / 2, _LONGEST_BUILD_UP_S))
    decay = plan.decay and replace(plan.decay, start_s=change_s)
    end_s = plan.end_s + first_echo_s + min(ring_s(knobs), _LONGEST_TAIL_S)
    return replace(plan, change_s=change_s, is_lively=True, end_s=end_s, decay=decay)


def size_bytes(preset: Preset, key: int, velocity: int) -> float:
    """Return about how much `sampled` gives, at the most."""
    knobs = resting_knobs(preset, velocity, key)
    plan = plan_of(preset, knobs)
    is_wide = knobs["unison.voices"] > 1 or knobs["chorus.mix"] or knobs["output.pan"] or knobs["output.mode"]
    is_wide = is_wide or any(route.target == "output.pan" for route in preset.routes)
    bytes_per_sample = (2 if is_wide else 1) * (2 if plan.is_lively else 3)
    effects_s = _with_effects(plan, knobs).seconds if ring_s(knobs) else 0.0
    return RATE_HZ * (bytes_per_sample * plan.seconds + 4 * effects_s)


def sampled(preset: Preset, key: int, velocity: int) -> tuple[Sound, Sound | None]:
    """Return the note without its delay and reverb, and what those add, if anything."""
    knobs = resting_knobs(preset, velocity, key)
    plan = plan_of(preset, knobs)
    effects_plan = _with_effects(plan, knobs) if ring_s(knobs) and not knobs["output.mode"] else None
    hz = _lowest_hz(knobs)
    # A note that comes to rest gets a rate at which its period is a whole number of samples, so its loop is exact.
    is_still = not (plan.is_lively or plan.cycle_s or plan.end_s < math.inf) and 1 < hz < RATE_HZ / 2
    rate_hz = hz * math.ceil(RATE_HZ / hz) if is_still else RATE_HZ
    period = min(rate_hz / hz, _STILL_LOOP_S * 4 * rate_hz)
    longest = max(plan, effects_plan or plan, key=lambda each: each.seconds + _LOOP_LEEWAY * each.loop_s)
    n_samples = math.ceil((longest.seconds + _LOOP_LEEWAY * longest.loop_s) * rate_hz + 2 * period) + 2

    def played(sound: Preset) -> Reals:
        samples = Synth(sound, rate_hz, 1).render(n_samples, [(0, 0x90, key, velocity)]).astype(float)
        return samples / (velocity / 127) ** (2 * preset.values["output.velocity"])

    dry = played(without_effects(preset, ("delay.mix", "reverb.mix")))
    silence = _SILENCE * np.abs(dry).max()
    note = _cut(dry[:, :1] if np.allclose(dry[:, 0], dry[:, 1], atol=1e-6) else dry, plan, rate_hz, period, silence)
    if effects_plan is None:
        return note, None
    return note, _cut(played(preset) - dry, effects_plan, rate_hz, period, silence)


def _cut(samples: Reals, plan: Plan, rate_hz: float, period: float, silence: float) -> Sound:
    heard = np.flatnonzero(np.abs(samples).max(axis=1) > silence)
    end = heard[-1] + 1 if len(heard) else 0
    if plan.end_s < math.inf or end <= plan.change_s * rate_hz:
        fade = round(_LAST_FADE_S * rate_hz)
        samples = samples[: end + fade]
        # A tail that is cut off while it still rings needs a long fade.
        fade = fade if end + fade == len(samples) else len(samples) // 4
        return Sound(samples * np.minimum(np.arange(len(samples))[::-1, None] / fade, 1), round(rate_hz))

    if plan.decay:  # the loop is made level, and the player's envelope takes the fall over
        late_s = np.maximum(np.arange(len(samples)) / rate_hz - plan.decay.start_s, 0)
        samples = samples * 10 ** (np.minimum(plan.decay.db_per_s * late_s, 60)[:, None] / 20)
    fade = max(1, int(plan.fade_s * rate_hz))
    start = round(plan.change_s * rate_hz) + fade
    length = round(math.ceil(plan.loop_s * rate_hz / period) * period)
    if plan.cycle_s or plan.is_lively:
        leeway = math.ceil(period / 2) if plan.cycle_s else int(_LOOP_LEEWAY * plan.loop_s * rate_hz)
        wanted = round(plan.loop_s * rate_hz)
        length = best_length(samples, start, range(max(fade, wanted - leeway), wanted + leeway + 1), fade)
    return Sound(closed(samples, start, length, fade), round(rate_hz), start, plan.decay)
