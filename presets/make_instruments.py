"""Make the factory instruments again: python -m presets.make_instruments CORPUS [OUTPUT_FOLDER]

CORPUS holds the recordings, in instruments/NAME/ and as notes/NAME_KEY.flac. They are not part of this project. Each
preset names its own, with their maker and licence.
"""

import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

from closynth.formats.library import file_name_for
from closynth.formats.preset_file import write_preset
from closynth.patch.instrument_edits import with_zones, zones_of
from closynth.patch.preset import Preset
from closynth.tools.analyze.instrument import analyze_recordings
from closynth.tools.analyze.presets import ADDED_VIBRATO, BRIGHTNESS, SPACE, Macro, more_noise, with_macros

VSCO = "Versilian Studios, VSCO 2 Community Edition (CC0)"
VCSL = "Versilian Studios, Versilian Community Sample Library (CC0)"
PIANO = "FreePats, Upright Piano KW (CC0)"
IOWA = "Lawrence Fritts, University of Iowa Musical Instrument Samples (free for any use)"
MTG = "Music Technology Group, sms-tools sounds, Freesound pack 13038 (CC BY 4.0)"

DRY = {"reverb.decay": 1.3, "reverb.damping": 0.55}
ROOM = DRY | {"reverb.mix": 0.16}
HALL = {"reverb.mix": 0.26, "reverb.decay": 2.1, "reverb.damping": 0.5}
QUIETER = {"output.level": -2.0}
MOTOR = {"lfo.level": 0.3, "lfo.rate": 4.5}

OWN_VIBRATO: Macro = ("Vibrato", {"instrument.pitch": 1.0, "instrument.life": 0.5})
RING: Macro = ("Ring", {"envelope.release": 4.0})

BOWED = (more_noise("Bow"), OWN_VIBRATO)
BOWED_STRAIGHT = (more_noise("Bow"), ADDED_VIBRATO)
BLOWN = (more_noise("Breath"), OWN_VIBRATO)
BLOWN_STRAIGHT = (more_noise("Breath"), ADDED_VIBRATO)
HAMMERED = (more_noise("Hammer"), RING)
PLUCKED = (more_noise("Pluck"), RING)
STRUCK = (("Strike", {"instrument.noise": 1.0, "instrument.partials": 0.7}), RING)


@dataclass(frozen=True)
class Recipe:
    recordings: tuple[str, ...]
    """Patterns of paths in the corpus. A later one gives only the keys that those before it lack."""
    credit: str
    category: str
    macros: tuple[Macro, Macro]
    values: dict[str, float] = field(default_factory=lambda: ROOM)


def layered(name: str) -> tuple[str, ...]:
    """A key with one dynamic among keys with several would not answer to the velocity as they do."""
    return (f"instruments/{name}/*",)


def few(name: str) -> tuple[str, ...]:
    return (f"notes/{name}_*",)


def everything(name: str) -> tuple[str, ...]:
    return layered(name) + few(name)


def ringing(release_s: float) -> dict[str, float]:
    """For an instrument that has no dampers."""
    return {"envelope.release": release_s}


RECIPES = {
    "Violin": Recipe(everything("violin"), VSCO, "strings", BOWED, HALL),
    "Cello": Recipe(
        layered("cello"), "Karoryfer Samples and bigcat instruments (CC0)", "strings", BOWED_STRAIGHT, HALL
    ),
    "Double Bass": Recipe(few("contrabass"), VSCO, "strings", BOWED, ROOM | QUIETER),
    "Pizzicato Bass": Recipe(
        layered("double_bass"), "Karoryfer Samples, Meatbass (CC0)", "bass", PLUCKED, ROOM | QUIETER
    ),
    "Electric Bass": Recipe(few("ebass"), "FreePats, Electric Bass YR (CC0)", "bass", PLUCKED, DRY),
    "Guitar": Recipe(everything("guitar"), "FreePats, Spanish Classical Guitar (CC0)", "pluck", PLUCKED),
    "Harp": Recipe(everything("harp"), VSCO, "pluck", PLUCKED, HALL | QUIETER | ringing(2.5)),
    "Kalimba": Recipe(layered("kalimba"), VCSL, "pluck", PLUCKED, ROOM | ringing(1.5)),
    "Piano": Recipe(layered("piano"), PIANO, "keys", HAMMERED, ROOM | ringing(0.3)),
    "Soft Piano": Recipe(("instruments/piano/*_soft*",), PIANO, "keys", HAMMERED, ROOM | ringing(0.3)),
    "Harpsichord": Recipe(few("harpsichord"), "pjcohen, Freesound pack 21464 (CC0)", "keys", PLUCKED),
    "Organ": Recipe(few("organ"), MTG, "keys", (more_noise("Wind"), ADDED_VIBRATO), HALL | {"output.velocity": 0.3}),
    "Marimba": Recipe(everything("marimba"), VSCO, "bell", STRUCK, ROOM | ringing(1.5)),
    "Vibraphone": Recipe(everything("vibraphone"), VCSL, "bell", STRUCK, HALL | MOTOR | ringing(0.5)),
    "Tubular Bells": Recipe(layered("tubular_bells"), f"{VCSL}, edited by FreePats", "bell", STRUCK, HALL | ringing(5)),
    "Flute": Recipe(everything("flute"), VSCO, "wind", BLOWN),
    "Oboe": Recipe(few("oboe"), IOWA, "wind", BLOWN_STRAIGHT),
    "Clarinet": Recipe(few("clarinet"), IOWA, "wind", BLOWN_STRAIGHT),
    "Bassoon": Recipe(layered("bassoon"), VSCO, "wind", BLOWN_STRAIGHT),
    "Saxophone": Recipe(layered("saxophone"), "Karoryfer Samples, Weresax (CC0)", "wind", BLOWN_STRAIGHT),
    "Tenor Saxophone": Recipe(few("saxophone"), VCSL, "wind", BLOWN_STRAIGHT),
    "Harmonica": Recipe(few("harmonica"), VCSL, "wind", BLOWN_STRAIGHT),
    "Trumpet": Recipe(layered("trumpet"), VSCO, "brass", BLOWN_STRAIGHT),
    "Horn": Recipe(layered("horn"), VSCO, "brass", BLOWN_STRAIGHT),
    "Trombone": Recipe(layered("trombone"), VSCO, "brass", BLOWN_STRAIGHT),
    "Tuba": Recipe(few("tuba"), VSCO, "brass", BLOWN_STRAIGHT),
    "Voice": Recipe(everything("voice"), "Karoryfer Samples, Hadzi-Fia (CC0)", "voice", BLOWN, HALL),
    "Soprano": Recipe(few("soprano"), MTG, "voice", BLOWN, HALL),
}


def recordings_of(recipe: Recipe, corpus: Path) -> list[Path]:
    """The corpus names a file after its key: instruments/flute/A4_medium.flac, or notes/flute_A4.flac."""

    def key_of(path: Path) -> str:
        return path.stem.split("_")[-1 if path.parent.name == "notes" else 0]

    paths: list[Path] = []
    for pattern in recipe.recordings:
        keys = set(map(key_of, paths))
        paths += [path for path in sorted(corpus.glob(pattern)) if key_of(path) not in keys]
    return paths


def made(name: str, recipe: Recipe, corpus: Path) -> Preset:
    analysis = analyze_recordings(recordings_of(recipe, corpus), name)
    if analysis.left_out:
        sys.exit("\n".join(analysis.left_out))
    # Where the recordings lie is of no use on another machine.
    zones = [replace(zone, source=replace(zone.source, folder="")) for zone in zones_of(analysis.preset)]
    preset = with_macros(with_zones(analysis.preset, zones), (BRIGHTNESS, *recipe.macros, SPACE))
    remarks = {
        "description": f"{preset.remarks['description']} Recorded by {recipe.credit}.",
        "category": recipe.category,
        "source": ", ".join(recipe.recordings),
        "credit": recipe.credit,
    }
    return replace(preset, values={**preset.values, **recipe.values}, remarks=remarks)


if __name__ == "__main__":
    folder = Path(sys.argv[2]) if len(sys.argv) > 2 else Path(__file__).parent
    for name, recipe in RECIPES.items():
        write_preset(made(name, recipe, Path(sys.argv[1])), folder / file_name_for(name))
