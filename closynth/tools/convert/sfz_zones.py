"""A preset as an SFZ instrument: which keys and velocities are sampled, and what samples cannot hold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from closynth.engine.voice.ramps import SHORTEST_FALL_S
from closynth.formats.files import MEGABYTE
from closynth.formats.sfz import Playing, Zone, write_sfz
from closynth.patch.parameters import VOICE_MODES
from closynth.patch.preset import Preset
from closynth.patch.remarks import description_of
from closynth.patch.resting import USUAL_VELOCITY, Knobs, has_wheel_vibrato, lfo_hz, resting_knobs, sources_in_use
from closynth.progress import Progress
from closynth.text import listed
from closynth.tools.convert.sampling import (
    FALL_DB,
    LONGEST_CHANGE_S,
    Plan,
    has_synced_lfo,
    plan_of,
    ring_s,
    sampled,
    size_bytes,
)

MOST_BYTES = 150 * MEGABYTE
_GRIDS = ((3, 8), (3, 6), (3, 4), (3, 3), (6, 4), (6, 3), (6, 2), (12, 2), (12, 1))
"""The semitones between samples and the layers of velocity, from the finest. The first that fits is taken."""
_GRIDS_IN_TEMPO = ((1, 8), (1, 4), (1, 2), (1, 1))
"""A sample that plays a neighbouring key also plays faster or slower."""
_CONTROLLERS = {"wheel": "the wheel", "breath": "the breath", "pressure": "the pressure", "timbre": "CC 74"}
_SHORTENED = ("motion.time", "envelope.attack")


def export_sfz(preset: Preset, path: Path, progress: Progress) -> tuple[str, ...]:
    """Return what the samples leave out, or only come near to."""
    knobs = resting_knobs(preset)
    playing = Playing(
        2 * preset.values["output.velocity"],
        round(100 * knobs["voice.bend"]),
        VOICE_MODES[int(knobs["voice.mode"])] != "poly",
        lfo_hz(preset, knobs, "lfo"),
        knobs["lfo.wheel"] if has_wheel_vibrato(preset) else 0,
    )
    credit = f"Credit: {preset.remarks['credit']}" if "credit" in preset.remarks else ""
    comments = [each for each in (f"{preset.name}, from CloSynth", description_of(preset.remarks), credit) if each]
    to_sample = _to_sample(preset)
    semitones, velocities = _grid(to_sample)
    write_sfz(path, comments, playing, _zones(to_sample, _roots(semitones), velocities, progress))
    return tuple(_warnings(preset, knobs, semitones))


def _to_sample(preset: Preset) -> Preset:
    """Every sample would draw the same random value, so it is left in the middle."""
    values = {**preset.values, **{key: min(preset.values[key], LONGEST_CHANGE_S) for key in _SHORTENED}}
    return replace(preset, values=values, routes=tuple(route for route in preset.routes if route.source != "random"))


def _warnings(preset: Preset, knobs: Knobs, semitones: int) -> Iterator[str]:
    sources = sources_in_use(preset, knobs)
    moved = [name for source, name in _CONTROLLERS.items() if source in sources]
    if any(source.startswith("macro") for source in sources):
        moved.append("the macros")
    if moved:
        yield f"samples cannot follow {listed(moved)}, so they hold the sound at rest"
    if "random" in sources:
        yield "its random routes are left out"
    if knobs["voice.glide"] or VOICE_MODES[int(knobs["voice.mode"])] == "legato":
        yield "its glide and legato are left out"
    if plan_of(preset, knobs).is_cut_short:
        yield f"what moves for longer than {LONGEST_CHANGE_S:g} s was shortened"
    if sources & {"filter_envelope", "envelope3", "envelope"} and knobs["envelope.release"] > 0.1:
        yield "after a key is let go only the level falls, and no envelope moves the timbre"
    if has_synced_lfo(preset, knobs) or (knobs["delay.mix"] and knobs["delay.sync"]):
        off_percent = 100 * (2 ** (semitones // 2 / 12) - 1)
        between = f", and is up to {off_percent:.0f} % off on the keys between the samples" if off_percent else ""
        yield f"what is synced keeps to {knobs['tempo.bpm']:g} BPM{between}"
    if knobs["delay.mix"]:
        yield "its echoes are those of a held note, so a short note's are blurred"


def _roots(semitones: int) -> list[int]:
    return [12, *range(24, 109, semitones), 120]


def _ranges_around(middles: Sequence[int], whole: range) -> list[range]:
    edges = [whole.start, *((low + high + 1) // 2 for low, high in pairwise(middles)), whole.stop]
    return [range(*pair) for pair in pairwise(edges)]


def _velocities(n_layers: int) -> list[int]:
    """One layer is at the usual velocity, and the others evenly around it."""
    n_louder = n_layers // 4
    step = USUAL_VELOCITY / (n_layers - n_louder + 0.2)
    softer = [round(USUAL_VELOCITY - step * number) for number in range(n_layers - n_louder)]
    return sorted(softer + [USUAL_VELOCITY + 24 * number // n_louder for number in range(1, n_louder + 1)])


def _grid(preset: Preset) -> tuple[int, list[int]]:
    """Return the semitones between samples, and the velocities."""
    knobs = resting_knobs(preset)
    # Recorded notes blend smoothly with the velocity, and four layers follow them well.
    most_layers = 4 if preset.instrument else 8 if "velocity" in sources_in_use(preset, knobs) else 1
    for semitones, n_layers in (*(_GRIDS_IN_TEMPO if has_synced_lfo(preset, knobs) else ()), *_GRIDS):
        velocities = _velocities(min(n_layers, most_layers))
        if sum(size_bytes(preset, root, each) for root in _roots(semitones) for each in velocities) <= MOST_BYTES:
            break
    return semitones, velocities


def _zones(preset: Preset, roots: list[int], velocities: list[int], progress: Progress) -> Iterator[Zone]:
    notes = [
        (root, keys, velocity, layer)
        for velocity, layer in zip(velocities, _ranges_around(velocities, range(1, 128)), strict=True)
        for root, keys in zip(roots, _ranges_around(roots, range(128)), strict=True)
    ]
    for number, (root, keys, velocity, layer) in enumerate(notes):
        progress(number / len(notes))
        knobs = resting_knobs(preset, velocity, root)
        note, effects = sampled(preset, root, velocity)
        release_s = max(knobs["envelope.release"], SHORTEST_FALL_S)
        yield Zone(root, keys, layer, note, FALL_DB / release_s)
        if effects:
            yield Zone(root, keys, layer, effects, _ringing_db_per_s(plan_of(preset, knobs), knobs), is_effects=True)
    progress(1.0)


def _ringing_db_per_s(plan: Plan, knobs: Knobs) -> float:
    """Return how fast to fade a held note's effects, so that they die as they do once the key is let go."""
    wanted_db_per_s = 60 / (ring_s(knobs) + knobs["envelope.release"] / 2)
    own_db_per_s = FALL_DB / plan.end_s + (plan.decay.db_per_s if plan.decay else 0)
    return max(wanted_db_per_s - own_db_per_s, wanted_db_per_s / 8)
