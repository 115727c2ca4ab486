"""A preset's knobs and wave as a note has them, for those who cannot play its routes."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from closynth.patch.instrument import Instrument, Zone
from closynth.patch.modulation import EFFECT_MIXES, SOURCES
from closynth.patch.parameters import BEATS_OF_SYNC, MACROS, MOTION_SOURCES, PARAMETERS
from closynth.patch.preset import Preset
from dsp.analytic import MAX_HARMONICS
from dsp.arrays import Points, Reals
from dsp.focus import focus_of, shaped
from dsp.note.grid import ROW_TIMES_S

USUAL_KEY = 60
USUAL_VELOCITY = 100
KEYS_PER_UNIT = 60
"""The key's source is 0 on USUAL_KEY, and 1 this many keys higher."""

Knobs = Mapping[str, float]
"""All parameters, the targets "pitch" and "place", all sources, and "age": the share of the motion's time gone by."""


def resting_sources(preset: Preset, velocity: int = USUAL_VELOCITY, key: int = USUAL_KEY) -> dict[str, float]:
    """Return the sources of a held note: the envelopes at their sustain levels, and no controller moved."""
    values = preset.values
    sources = {
        **dict.fromkeys((*SOURCES, "age"), 0.0),
        "velocity": velocity / 127,
        "key": min(1.0, (key - USUAL_KEY) / KEYS_PER_UNIT),
        **{macro: values[f"{macro}.value"] for macro in MACROS},
    }
    knobs = knobs_at(preset, sources)
    sustains = {"envelope": "envelope.sustain", "filter_envelope": "filter.sustain", "envelope3": "envelope3.sustain"}
    return sources | {source: knobs[sustain] for source, sustain in sustains.items()}


def unbounded_knobs_at(preset: Preset, sources: Mapping[str, float]) -> dict[str, float]:
    """Return the knobs with what the routes and the motion add, even where that leads past the end of a range."""
    knobs = {**preset.values, **sources, "pitch": 0.0, "place": 0.0}
    for route in preset.routes:
        added = route.amount * sources[route.source]
        if route.target in PARAMETERS and PARAMETERS[route.target].unit == "Hz":
            knobs[route.target] *= 2**added
        else:
            knobs[route.target] += added
    if len(preset.frames) == 1 or preset.instrument:
        return knobs | {"place": 0.0}
    mover = motion_source(preset)
    knobs["place"] += (127 * sources[mover] - 1) / 126 if mover == "velocity" else sources[mover]
    knobs["place"] += bounded("lfo.frame", knobs["lfo.frame"]) * ((1 + sources["lfo"]) / 2 - knobs["place"])
    return knobs


def knobs_at(preset: Preset, sources: Mapping[str, float]) -> dict[str, float]:
    knobs = unbounded_knobs_at(preset, sources)
    return knobs | {key: bounded(key, knobs[key]) for key in ("place", *(route.target for route in preset.routes))}


def resting_knobs(preset: Preset, velocity: int = USUAL_VELOCITY, key: int = USUAL_KEY) -> dict[str, float]:
    return knobs_at(preset, resting_sources(preset, velocity, key))


def bounded(target: str, value: float) -> float:
    if target == "place":
        return min(1.0, max(0.0, value))
    return value if target in ("pitch", "focus.angle") else PARAMETERS[target].clamp(value)


def motion_source(preset: Preset) -> str:
    return MOTION_SOURCES[int(preset.values["motion.source"])]


def sources_in_use(preset: Preset, knobs: Knobs) -> set[str]:
    """Return the sources that change a note with these knobs, other than the velocity's usual effect on the level."""
    depths = {"lfo.pitch": "lfo", "lfo.level": "lfo", "output.pressure": "pressure"}
    sources = {route.source for route in preset.routes if route.amount}
    if knobs["filter.mode"]:
        depths |= {"filter.envelope": "filter_envelope", "filter.velocity": "velocity"}
        depths |= {"filter.pressure": "pressure", "lfo.cutoff": "lfo"}
    if preset.instrument:
        sources.add("velocity")
    elif len(preset.frames) > 1:
        sources.add(motion_source(preset))
        depths["lfo.frame"] = "lfo"
    return sources | {source for depth, source in depths.items() if knobs[depth]}


def has_wheel_vibrato(preset: Preset) -> bool:
    """The wheel gives vibrato if it has no other job."""
    return "wheel" not in sources_in_use(preset, preset.values)


def without_effects(preset: Preset, mixes: Collection[str] = EFFECT_MIXES) -> Preset:
    routes = tuple(route for route in preset.routes if route.target not in mixes)
    return replace(preset, values={**preset.values, **dict.fromkeys(mixes, 0)}, routes=routes)


def beats_of(knobs: Knobs, section: str) -> float:
    """Return the note length that an LFO or the delay is synced to, or 0. The delay halves one that is too long."""
    beats = list(BEATS_OF_SYNC.values())[int(knobs[f"{section}.sync"])]
    while section == "delay" and beats * 60 / knobs["tempo.bpm"] > PARAMETERS["delay.time"].high:
        beats /= 2
    return beats


def echo_s(knobs: Knobs) -> float:
    return beats_of(knobs, "delay") * 60 / knobs["tempo.bpm"] or knobs["delay.time"]


def lfo_hz(preset: Preset, knobs: Knobs, section: str) -> float:
    """In tempo, the rate's knob is passed over, and its routes still count."""
    rate = f"{section}.rate"
    beats = beats_of(knobs, section)
    return knobs["tempo.bpm"] / 60 / beats * knobs[rate] / preset.values[rate] if beats else knobs[rate]


def shaped_by(knobs: Knobs, harmonics: Points) -> Points:
    """Return some harmonics under the knobs' focus and drive."""
    focus = focus_of(knobs["focus.amount"], knobs["focus.angle"])
    return shaped(harmonics, focus, knobs["focus.laps"], knobs["drive.amount"])


def shaped_harmonics(preset: Preset, harmonics: Points, velocity: int = USUAL_VELOCITY) -> Points:
    """Return some harmonics under the focus and drive of a held note."""
    return shaped_by(resting_knobs(preset, velocity), harmonics)


def nearest_zone(instrument: Instrument, key: int = USUAL_KEY, velocity: int = USUAL_VELOCITY) -> Zone:
    return min(instrument.zones, key=lambda zone: (abs(zone.nearest_key - key), abs(zone.dynamic - velocity / 127)))


def zone_harmonics(preset: Preset, zone: Zone, time_s: float | None = None) -> Points:
    """Return a recorded note's harmonics as the preset's curve has changed them, at a time or over the whole note."""
    if time_s is None:
        levels = zone.spectrum.astype(float)
        strays = np.sqrt(np.mean(zone.strays.astype(float) ** 2, axis=0))
    else:
        levels = _row_at(zone.harmonics, time_s)
        strays = _row_at(zone.strays, time_s)
    padded = np.zeros(MAX_HARMONICS)
    padded[: len(levels)] = levels
    kept, added, phases = _edit_of(preset)
    size = np.hypot(np.linalg.norm(levels), np.linalg.norm(strays))
    return (kept * padded + added * size) * phases


@lru_cache(maxsize=1)  # the window asks for each note that sounds
def _edit_of(preset: Preset) -> tuple[Reals | float, Reals | float, Points]:
    harmonics = np.pad(preset.frames[0].harmonics, (0, MAX_HARMONICS - len(preset.frames[0].harmonics)))
    kept, added = preset.instrument.edit_by(harmonics) if preset.instrument else (1.0, 0.0)
    return kept, added, np.exp(1j * np.angle(harmonics))


def _row_at(rows: np.ndarray, time_s: float) -> Reals:
    position = float(np.interp(time_s, ROW_TIMES_S[: len(rows)], np.arange(len(rows))))
    before = rows[int(position)].astype(float)
    return before + position % 1 * (rows[min(int(position) + 1, len(rows) - 1)] - before)
