"""The keys at the top of a preset's file, in each format."""

from closynth.patch.parameters import PARAMETERS

MISSPELT_FROM = 0.85
"""How like a key of the format another must be, to be refused as a misspelling of it."""
SECTIONS_OF_FORMAT = {
    version: tuple(dict.fromkeys(each.section for each in PARAMETERS.values() if each.since_format <= version))
    for version in (1, 2)
}
TOP_KEYS_OF_FORMAT = {
    1: ("name", "frames", *SECTIONS_OF_FORMAT[1]),
    2: ("name", "frames", *SECTIONS_OF_FORMAT[2], "modulation", "remarks"),
}
