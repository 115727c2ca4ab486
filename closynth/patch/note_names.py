"""Names of notes. C4 is MIDI key 60."""

import math
import re

from closynth.errors import CloSynthError

LOWEST_KEY = 21
HIGHEST_KEY = 108
_NAMES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_ACCIDENTALS = {"": 0, "#": 1, "♯": 1, "s": 1, "b": -1, "♭": -1}


def key_to_hz(key: float) -> float:
    return 440 * 2 ** ((key - 69) / 12)


def hz_to_key(hz: float) -> float:
    return 69 + 12 * math.log2(hz / 440)


def note_name(key: int) -> str:
    return f"{_NAMES[key % 12]}{key // 12 - 1}"


def is_black_key(key: int) -> bool:
    return _NAMES[key % 12].endswith("#")


def describe_pitch(hz: float) -> str:
    key = hz_to_key(hz)
    nearest_key = round(key)
    cents = round(100 * (key - nearest_key))
    return f"{note_name(nearest_key)} {cents:+d} cents, {hz:.1f} Hz".replace("-", "−")


def key_named(word: str) -> int | None:
    """Return the key of a name in lower case, such as "bb2" or "c-1"."""
    named = re.fullmatch(r"([a-g])([#♯sb♭]?)(-1|\d)", word)
    if named is None:
        return None
    letter, accidental, octave = named.groups()
    return _NAMES.index(letter.upper()) + _ACCIDENTALS[accidental] + 12 * (int(octave) + 1)


def parse_note(text: str) -> float:
    """Return the key meant by "A4", "Bb2", "F#3", a MIDI number such as "69", or "440Hz"."""
    word = text.strip().lower()
    key = math.nan
    if (named := key_named(word)) is not None:
        key = named
    elif number := re.fullmatch(r"(\d{1,5}(?:[.,]\d+)?) ?(hz)?", word):
        digits, unit = number.groups()
        value = float(digits.replace(",", "."))
        if value > 0:
            key = hz_to_key(value) if unit else value
    if not LOWEST_KEY - 0.5 <= key <= HIGHEST_KEY + 0.5:
        raise CloSynthError(f"{text}: is not a note from A0 to C8. Write it as A4, Bb2, F#3, a MIDI number, or 440Hz.")
    return key
