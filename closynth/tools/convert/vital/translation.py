"""Puts the parts of a patch together, and says what has no place in it."""

from closynth.formats.vital import N_OSCILLATORS, VitalPatch
from closynth.patch.modulation import TARGETS
from closynth.patch.parameters import N_MACROS
from closynth.patch.preset import Preset
from closynth.patch.remarks import category_of, description_of
from closynth.text import listed
from closynth.tools.convert.vital import effects, filter, modulators, voice
from closynth.tools.convert.vital.oscillators import set_oscillators
from closynth.tools.convert.vital.recorded import Course
from closynth.tools.convert.vital.sub_and_noise import set_noise, set_sub
from closynth.tools.convert.vital.wiring import Wiring
from closynth.tools.convert.waves import instrument_of

_STYLES = {"bass": "Bass", "lead": "Lead", "keys": "Keys", "pad": "Pad"}
_FIXED_TARGETS = ("noise.colour", "instrument.life")


def translated(preset: Preset) -> tuple[VitalPatch, tuple[str, ...]]:
    """Return the patch, and what it leaves out or only comes near to."""
    remarks = preset.remarks
    credit = f"Credit: {remarks['credit']}" if "credit" in remarks else ""
    patch = VitalPatch(
        preset.name,
        author=str(remarks.get("author", "")),
        comments=" ".join(each for each in (description_of(remarks), credit, "Exported from CloSynth.") if each),
        style=_STYLES.get(category_of(remarks), ""),
        macro_names=preset.macro_names,
    )
    wiring = Wiring(preset, patch, modulators.source_named)
    wiring.set(beats_per_minute=preset.values["tempo.bpm"] / 60)  # which holds beats a second
    for number in range(1, N_MACROS + 1):
        patch.controls[f"macro_control_{number}"] = preset.values[f"macro{number}.value"]

    # Should the modulations run out, those that come last are missed least.
    modulators.set_level_envelope(wiring)
    voice.set_level(wiring)
    sounding, pitched = _set_sounds(wiring)
    filter.set_filter(wiring)
    voice.set_pitch(wiring, pitched)
    voice.set_keys(wiring)
    effects.set_effects(wiring)
    for name in sounding:
        patch.controls |= {f"{name}_on": 1, f"{name}_destination": filter.destination_of(wiring.rest)}
        voice.set_pan(wiring, name)
    modulators.straighten_attack(wiring)
    _warn_of_the_rest(wiring)
    return patch, tuple(wiring.warnings)


def _set_sounds(wiring: Wiring) -> tuple[list[str], list[str]]:
    """Return the names of the oscillators and the sample that sound, and of those that follow the pitch."""
    preset = wiring.preset
    instrument = instrument_of(preset)
    course = None
    if instrument and (preset.instrument or wiring.is_ever_on("morph.amount")):
        course = Course(wiring, instrument)
        wiring.warn(
            "its recorded notes become wavetables of up to three keys at one dynamic, with the vibrato and noise of "
            "one key; an SFZ comes closer"
        )
    pitched = ["sample"] if course and course.set_sample() else []
    if course and preset.instrument:
        course.move_pitch()
    has_noise = wiring.is_ever_on("noise.level")
    if has_noise and pitched:
        wiring.warn("its added noise is left out, as the recorded noise takes Vital's one sample")
    elif has_noise:
        set_noise(wiring)
    if wiring.is_ever_on("sub.level"):
        pitched.append(set_sub(wiring))
    pitched += set_oscillators(wiring, N_OSCILLATORS - len(wiring.patch.wavetables), course)
    return list(dict.fromkeys([*pitched, "sample"] if wiring.patch.sample else pitched)), pitched


def _warn_of_the_rest(wiring: Wiring) -> None:
    routes = [route for route in wiring.preset.routes if route.amount]
    if any(route.source == "breath" for route in routes):
        wiring.warn("its routes from the breath are left out, as Vital has no such source")
    fixed = [TARGETS[key].label.lower() for key in _FIXED_TARGETS if any(route.target == key for route in routes)]
    if fixed:
        wiring.warn(f"its routes to the {listed(fixed)} are left out")
    if wiring.rest["output.mode"]:
        wiring.warn("its XY output is left out")
