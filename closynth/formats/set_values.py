"""The values in a set's file, in the ways that people type them. Each reader raises ValueError with an example."""

import math
import re
from typing import Any

from closynth.formats.json_file import to_json
from closynth.patch.note_names import key_named
from closynth.patch.set_limits import SILENT_DB
from closynth.patch.set_list import ALL_KEYS, ALL_VELOCITIES
from closynth.patch.typed_values import CENTRE_WORDS, NUMBER, OFF_WORDS, squeezed

_END = r"(?:[a-g][#♯sb♭]?(?:-1|\d)|\d{1,3})"
_RANGE = re.compile(rf"({_END})?(?:(-|\.\.\.?|to|:|,)({_END})?)?")
_EVERYTHING = ("all", "any", "omni")
_LONGEST_SHOWN = 40


def _refusal(given: Any, wanted: str) -> ValueError:
    return ValueError(f"{to_json(given)[:_LONGEST_SHOWN]} is not {wanted}")


def _plain(given: Any) -> str:
    if isinstance(given, float) and given.is_integer():
        given = int(given)
    return squeezed(str(given))


def _number(given: Any, units: str, wanted: str) -> float:
    if isinstance(given, float) and math.isfinite(given):
        return given
    found = re.fullmatch(rf"({NUMBER})(?:{units})?", _plain(given))
    if found is None:
        raise _refusal(given, wanted)
    return float(found[1].replace(",", "."))


def _whole_number(given: Any, units: str, wanted: str) -> int:
    number = _number(given, units, wanted)
    if not number.is_integer():
        raise _refusal(given, wanted)
    return int(number)


def _range(given: Any, widest: tuple[int, int], has_names: bool, wanted: str) -> tuple[int, int]:
    """An end that is left out is open."""
    is_pair = isinstance(given, list) and len(given) == 2
    plain = "..".join(map(_plain, given)) if is_pair else _plain(given)
    if plain in _EVERYTHING:
        return widest
    found = _RANGE.fullmatch(plain)
    if found is None or not (found[1] or found[3]):
        raise _refusal(given, wanted)

    def end(word: str | None, otherwise: int) -> int:
        if word is None:
            return otherwise
        if word.isdecimal():
            return int(word)
        key = key_named(word) if has_names else None
        if key is None:
            raise _refusal(given, wanted)
        return key

    low = end(found[1], widest[0])
    return low, end(found[3], widest[1]) if found[2] else low


def text(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise _refusal(given, "text")
    return str(given)


def keys(given: Any) -> tuple[int, int]:
    return _range(given, ALL_KEYS, True, 'a range of keys such as "C1-B3"')


def velocities(given: Any) -> tuple[int, int]:
    low, high = _range(given, ALL_VELOCITIES, False, 'a range of velocities such as "1-80"')
    return max(low, ALL_VELOCITIES[0]), high


def semitones(given: Any) -> int:
    return _whole_number(given, "st|semitones?", "a whole number of semitones such as -12")


def decibels(given: Any) -> float:
    if _plain(given) in OFF_WORDS:
        return SILENT_DB
    return max(_number(given, "db", "a level in dB such as -6"), SILENT_DB)


def tempo(given: Any) -> float:
    return _number(given, "bpm", "a tempo such as 96")


def pan(given: Any) -> float:
    plain = _plain(given)
    if plain in CENTRE_WORDS:
        return 0.0
    if sided := re.fullmatch(r"(\d{1,3})?%?(l|left|r|right)(\d{1,3})?%?", plain):
        share = int(sided[1] or sided[3] or 100) / 100
        return -share if sided[2].startswith("l") else share
    return _number(given, "", 'a pan from -1 to 1, or one such as "30 L"')


def channel(given: Any) -> int | None:
    return None if _plain(given) in _EVERYTHING else _whole_number(given, "", 'a MIDI channel, or "all"')
