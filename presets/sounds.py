"""The voice modes, unison, filters and effects of the factory presets. The four plain waves have none."""

from closynth.patch.parameters import PARAMETERS

ROOM = {"reverb": {"mix": 0.16, "decay": 1.3, "damping": 0.55}}
HALL = {"reverb": {"mix": 0.26, "decay": 2.1, "damping": 0.5}}
SPACE = {"reverb": {"mix": 0.45, "decay": 4.5, "damping": 0.4}}
ECHO = {"delay": {"mix": 0.22, "time": 0.375, "feedback": 0.35, "width": 0.8}}
SWELL = {"output": {"pressure": 4}}
CROWD = {"output": {"pressure": 4, "level": -2.5}}  # beating copies and a large room add up


def vibrato(cents, fade_s=0.7, rate_hz=5.5):
    return {"lfo": {"pitch": cents, "fade": fade_s, "rate": rate_hz}}


def unison(voices, cents, spread):
    return {"unison": {"voices": voices, "detune": cents, "spread": spread}}


def legato(glide_s):
    return {"voice": {"mode": "legato", "glide": glide_s}}


def low_pass(cutoff_hz, **more):
    return {"filter": {"mode": "low", "cutoff": cutoff_hz, "keys": 0.6, **more}}


SOUNDS = {
    "Heart": {"chorus": {"mix": 0.35}} | ROOM,
    "Star Lead": legato(0.06) | vibrato(10) | ECHO | ROOM | SWELL,
    "Cat Lead": legato(0.09) | vibrato(14) | ECHO | SWELL,
    "Moon Lead": legato(0.05) | unison(3, 8, 0.4) | ECHO | HALL | CROWD,
    "Wide Saw": unison(7, 24, 0.9) | low_pass(6000, velocity=1.5, pressure=1) | ECHO | HALL,
    "Acid Bass": legato(0.07)
    | low_pass(260, resonance=0.65, envelope=3.8, decay=0.55, velocity=1.2)
    | {"output": {"level": -3.5}},
    "Shield Bass": {"voice": {"mode": "mono"}} | low_pass(900, resonance=0.2, envelope=2.5, decay=0.4),
    "Drop Bass": legato(0.04),
    "Fish Bass": {"voice": {"mode": "mono"}},
    "Cloud Pad": unison(5, 13, 0.9) | SPACE | CROWD,
    "Bloom Pad": unison(3, 9, 0.8) | {"chorus": {"mix": 0.5}, "lfo": {"frame": 0.25, "rate": 0.2}} | SPACE | CROWD,
    "Loop Choir": unison(4, 11, 0.8) | vibrato(9, 1.2, 5) | SPACE | CROWD,
    "Touch Pad": {"chorus": {"mix": 0.4}, "output": {"pressure": 8, "level": -3}} | low_pass(2500, pressure=2) | HALL,
    "Leaf Pluck": ECHO | ROOM,
    "Gear Pluck": low_pass(1200, resonance=0.3, envelope=3, decay=0.6, velocity=1.5) | ECHO | ROOM,
    "Hand Bell": unison(2, 2.5, 0.6) | HALL,
    "Snow Bell": {"delay": {"mix": 0.3, "time": 0.5, "feedback": 0.45, "width": 1}} | SPACE,
    # The recorded instruments keep their own timbre, and get a room and the vibrato that analysis leaves out.
    **dict.fromkeys(("Violin", "Cello", "Voice"), vibrato(14) | HALL | SWELL),
    **dict.fromkeys(("Flute", "Saxophone", "Harmonica"), vibrato(6, 1.2, 5) | ROOM | SWELL),
    **dict.fromkeys(("Bassoon", "Trumpet", "Horn", "Trombone", "Tuba", "Double Bass"), ROOM | SWELL),
    **dict.fromkeys(("Piano", "Soft Piano"), low_pass(16_000, velocity=4.5) | ROOM),
    **dict.fromkeys(("Harpsichord", "Guitar", "Marimba"), ROOM),
    "Harp": HALL,
    "Vibraphone": {"lfo": {"level": 0.3, "rate": 4.5}} | HALL,
    "Electric Bass": {},
}


def values_of(sections):
    values = {}
    for section, entries in sections.items():
        for name, value in entries.items():
            parameter = PARAMETERS[f"{section}.{name}"]
            values[parameter.key] = parameter.choices.index(value) if parameter.choices else value
    return values
