"""Reading a value that a player has typed, such as "2.5k", "250 ms", "−6 dB" or "30 L"."""

import re
import unicodedata
from contextlib import suppress

from closynth.errors import CloSynthError
from closynth.patch.modulation import TARGETS
from closynth.patch.note_names import key_to_hz, parse_note
from closynth.patch.parameters import Parameter

NUMBER = r"[+-]?(?:\d{1,9}(?:[.,]\d*)?|[.,]\d+)"
OFF_WORDS = ("off", "-inf", "-infdb")
CENTRE_WORDS = ("c", "centre", "center")
_THOUSANDS = re.compile(r"[1-9]\d?,\d{3}")
_DASHES = str.maketrans("−–—\u2010", "----")
_SEMITONES = ("st", "semi", "semis", "semitone", "semitones")
_CENTS = ("c", "ct", "cent", "cents")
_OCTAVES = ("oct", "octave", "octaves")
_PERCENT = ("", "%", "percent")

_FACTORS: dict[str, dict[tuple[str, ...], float]] = {
    "s": {("", "s", "sec", "secs", "second", "seconds"): 1, ("m", "ms", "msec"): 0.001},
    "Hz": {("", "hz"): 1, ("k", "khz"): 1000},
    "%": {_PERCENT: 0.01},
    "side": {(*_PERCENT, "r", "%r", "right", "%right"): 0.01, ("l", "%l", "left", "%left"): -0.01},
    "°": {("", "°", "deg", "degrees"): 1},
    "st": {("", *_SEMITONES): 1, _CENTS: 0.01, _OCTAVES: 12},
    "ct": {("", *_CENTS): 1, _SEMITONES: 100, _OCTAVES: 1200},
    "oct": {("", *_OCTAVES): 1, _SEMITONES: 1 / 12},
    "laps": {("", "lap", "laps", "x"): 1},
    "": {("", "voice", "voices", "x"): 1},
}
"""For each unit, the words that may follow a number, and what they multiply it by."""


def squeezed(text: str) -> str:
    """Return it in lower case, with plain digits and dashes, and without spaces."""
    return "".join(unicodedata.normalize("NFKC", text).translate(_DASHES).lower().split())


def _number_and_word(text: str, unit: str) -> tuple[float, str] | None:
    plain = squeezed(text)
    if unit == "side" and plain[:1] in ("l", "r"):
        plain = plain[1:] + plain[0]
    found = re.fullmatch(f"({NUMBER})(.*)", plain)
    if found is None:
        return None
    digits, word = found.groups()
    is_grouped = unit == "Hz" and word in ("", "hz") and _THOUSANDS.fullmatch(digits)
    return float(digits.replace(",", "" if is_grouped else ".")), word


def _in_unit(text: str, unit: str, example: str) -> tuple[float, bool]:
    """Return the value, and whether it was typed with no unit."""
    if found := _number_and_word(text, unit):
        number, word = found
        for words, factor in _FACTORS.get(unit, {("", unit.lower()): 1}).items():
            if word in words:
                return number * factor, not word
    raise CloSynthError(f'"{text.strip()[:30]}" is not a value for this. Type one such as {example}.')


def typed_value(parameter: Parameter, text: str, present: float) -> float:
    """Return the value meant, within the parameter's range. `present` tells which unit the player has in view."""
    plain = squeezed(text)
    if parameter.unit == "side" and plain in CENTRE_WORDS:
        return 0.0
    if plain in OFF_WORDS:
        return parameter.clamp(parameter.low if parameter.unit == "dB" else 0.0)
    if parameter.unit == "Hz" and plain[:1].isalpha():
        with suppress(CloSynthError):
            return parameter.clamp(key_to_hz(parse_note(plain)))
    value, is_bare = _in_unit(text, parameter.unit, parameter.describe(parameter.default))
    if is_bare and parameter.unit == "s":
        is_like_seconds = value < 10 and not value.is_integer()
        if value > parameter.high or (present < 1 and not is_like_seconds):
            value /= 1000
    elif is_bare and parameter.unit == "Hz" and value < parameter.low and parameter.high > 1000:
        value *= 1000
    return parameter.clamp(value)


def typed_amount(target: str, text: str) -> float:
    """Return a route's amount."""
    unit = TARGETS[target].unit
    return _in_unit(text, unit, f"+2 {'%' if unit == 'side' else unit}")[0]
