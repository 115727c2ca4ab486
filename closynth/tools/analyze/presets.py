"""Zones become a preset: a curve that stands for them, an envelope, routes and macros."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

import numpy as np

from closynth.patch.instrument import Instrument, Zone
from closynth.patch.modulation import Route
from closynth.patch.preset import Frame, Preset
from dsp.note.curve import readable_curve
from dsp.note.formants import formant_share

Macro = tuple[str, dict[str, float]]
"""Its name, and what it moves by how much."""
BRIGHTNESS: Macro = ("Brightness", {"focus.amount": 0.5})
ADDED_VIBRATO: Macro = ("Vibrato", {"lfo.pitch": 25.0})
SPACE: Macro = ("Space", {"reverb.mix": 0.4})

_CURVE_DECIMALS = 10
_BRIGHT_ANGLE = 180.0
"""With the focus on this side, the curve rushes through the wave's edge."""
_SWELL_ROUTES = (
    Route("wheel", "instrument.dynamics", 0.5),
    Route("breath", "instrument.dynamics", 0.5),
    Route("pressure", "instrument.dynamics", 0.3),
)


def preset_of(name: str, zones: Sequence[Zone], release_s: float, description: str) -> Preset:
    harmonics = readable_curve(_middle_zone(zones).spectrum.astype(float)).round(_CURVE_DECIMALS)
    instrument = Instrument(tuple(zones), np.abs(harmonics))
    loudest_spectra = [layers[-1].spectrum.astype(float) for layers in instrument.layers.values()]
    formants = formant_share(list(instrument.layers), loudest_spectra, instrument.is_held)
    # The rows hold the attack and the decay, so the envelope only lets go.
    values = {"envelope.attack": 0.0, "envelope.sustain": 1.0, "envelope.release": round(release_s, 3)}
    values["focus.angle"] = _BRIGHT_ANGLE
    if instrument.is_held:
        values["lfo.wheel"] = 0.0  # the wheel makes a swell, and the note has its own vibrato
    preset = Preset(
        name,
        (Frame(harmonics),),
        values,
        {"description": description},
        routes=_SWELL_ROUTES if instrument.is_held else (),
        instrument=replace(instrument, formants=formants),
    )
    return with_macros(preset, (BRIGHTNESS, more_noise("Noise"), ADDED_VIBRATO, SPACE))


def more_noise(name: str) -> Macro:
    return name, {"instrument.noise": 1.0}


def with_macros(preset: Preset, macros: Sequence[Macro]) -> Preset:
    """Return the preset with these macros in place of its own."""
    routes = [route for route in preset.routes if not route.source.startswith("macro")]
    for number, (_, amounts) in enumerate(macros, 1):
        routes += [Route(f"macro{number}", target, amount) for target, amount in amounts.items()]
    return replace(preset, routes=tuple(routes), macro_names=tuple(name for name, _ in macros))


def _middle_zone(zones: Sequence[Zone]) -> Zone:
    middle_key = median_high(zone.nearest_key for zone in zones)
    return max((zone for zone in zones if zone.nearest_key == middle_key), key=lambda zone: zone.dynamic)
