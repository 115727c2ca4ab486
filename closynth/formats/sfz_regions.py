"""An SFZ instrument, read as a list of its notes. Its filters, envelopes and loops are not read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, found_in_any_case, read_text
from closynth.formats.kinds import Use, naming_other_kinds
from closynth.patch.note_names import key_named

MAX_SFZ_BYTES = 4 * MEGABYTE
"""With all that it includes."""
_MAX_INCLUDES = 1000
_MAX_INCLUDE_DEPTH = 10
_MAX_DEFINES = 1000
_LEVELS = ("global", "master", "group", "region")
"""Each inherits from those before it."""
_READ_OPCODES = frozenset(
    {"sample", "default_path", "note_offset", "octave_offset", "trigger", "offset", "end", "sw_last", "sw_default"}
    | {"pitch_keycenter", "lokey", "hikey", "lovel", "hivel"}
)

_COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_DIRECTIVE = re.compile(r'#define[ \t]+(\$\w+)[ \t]+([^\n<]*)|#include[ \t]+"([^"\n]*)"|(\$\w+)', re.IGNORECASE)
_HEADER_OR_OPCODE = re.compile(r"<[ \t]{0,9}(\w+)[ \t]{0,9}>|(?<![^\s>])(\w+)[ \t]{0,9}=")

Opcodes = dict[str, str]


@dataclass(frozen=True)
class Region:
    sample: Path
    key: int | None
    """The key on which the sample plays at its own pitch, if the file says."""
    lowest_velocity: int
    highest_velocity: int
    first_frame: int
    last_frame: int | None


def read_regions(path: Path) -> list[Region]:
    """Return one region for each key and range of velocity.

    Left out are those that a release or a controller sets off, further takes of the same note, and those of other
    key switches than the default or first one.
    """
    with naming_other_kinds(path, Use.INSTRUMENT):
        return _regions_of(path)


def _regions_of(path: Path) -> list[Region]:
    all_opcodes = [opcodes for opcodes in _regions_in(_Expander(path).expanded(path, 0)) if _is_a_note(opcodes)]
    switches = (opcodes.get("sw_default", opcodes["sw_last"]) for opcodes in all_opcodes if "sw_last" in opcodes)
    switch = next(switches, "")
    by_place: dict[object, Opcodes] = {}
    for opcodes in all_opcodes:
        if "sw_last" in opcodes and _key(path, "sw_last", opcodes["sw_last"]) != _key(path, "sw_default", switch):
            continue
        keys = tuple(opcodes.get(name) for name in ("pitch_keycenter", "lokey", "hikey"))
        velocities = (opcodes.get("lovel"), opcodes.get("hivel"))
        by_place.setdefault((keys, velocities) if any(keys) else opcodes["sample"], opcodes)
    # One sample may serve several ranges of keys or velocities.
    by_sound = {(each["sample"], each.get("offset")): each for each in reversed(by_place.values())}
    if not by_sound:
        raise CloSynthError(f"{path}: has no <region> that plays a sample when a key is struck.")
    return [_region(path, opcodes) for opcodes in reversed(by_sound.values())]


def _beside(sfz: Path, name: str) -> Path:
    return sfz.parent / PureWindowsPath(name).as_posix()


class _Expander:
    """Takes out comments, and puts in what #include and #define stand for."""

    def __init__(self, top: Path) -> None:
        self._top = top
        self._defines: dict[str, str] = {}
        self._n_characters = 0
        self._n_includes = 0

    def expanded(self, path: Path, depth: int) -> str:
        text = self._counted(read_text(path, MAX_SFZ_BYTES, code_page="cp1252"))
        text = _COMMENT.sub(" ", "\n".join(text.splitlines()))
        return _DIRECTIVE.sub(lambda found: self._replacement(found, depth), text)

    def _replacement(self, found: re.Match[str], depth: int) -> str:
        defined, value, included, used = found.groups()
        if used:
            return self._with_values(used)
        if defined:
            if len(self._defines) == _MAX_DEFINES:
                raise CloSynthError(f"{self._top}: has more than the limit of {_MAX_DEFINES} #define lines.")
            self._defines[defined] = self._with_values(value.strip())
            return ""
        self._n_includes += 1
        if depth == _MAX_INCLUDE_DEPTH or self._n_includes > _MAX_INCLUDES:
            raise CloSynthError(f"{self._top}: includes itself, or more than {_MAX_INCLUDES} files.")
        path = found_in_any_case(_beside(self._top, self._with_values(included)))
        return f"\n{self.expanded(path, depth + 1)}\n"

    def _with_values(self, text: str) -> str:
        def value_of(found: re.Match[str]) -> str:
            # A name may run straight into other letters, as in $NOTE_loud.wav.
            word = found[0]
            starts = (word[:length] for length in range(min(len(word), 64), 1, -1))
            name = next((start for start in starts if start in self._defines), None)
            return word if name is None else self._counted(self._defines[name]) + word[len(name) :]

        return re.sub(r"\$\w+", value_of, text)

    def _counted(self, text: str) -> str:
        self._n_characters += len(text)
        if self._n_characters > MAX_SFZ_BYTES:
            raise CloSynthError(f"{self._top}: is larger than the limit of {MAX_SFZ_BYTES // MEGABYTE} MB.")
        return text


def _sections(text: str) -> Iterator[tuple[str, Opcodes]]:
    """Give each header with its opcodes. A value may hold spaces, so it runs to the next opcode or line."""
    header = ""
    opcodes: Opcodes = {}
    marks = list(_HEADER_OR_OPCODE.finditer(text))
    ends = [mark.start() for mark in marks[1:]] + [len(text)]
    for mark, end in zip(marks, ends, strict=False):
        if mark[1]:
            yield header, opcodes
            header = mark[1].lower()
            opcodes = {}
            continue
        name = mark[2].lower()
        value = text[mark.end() : end].partition("\n")[0].strip().strip('"')
        if name == "key":
            opcodes |= dict.fromkeys(("pitch_keycenter", "lokey", "hikey"), value)
        elif name in _READ_OPCODES:
            opcodes[name] = value
        elif name.startswith(("on_locc", "on_hicc")):
            opcodes["trigger"] = "controller"
    yield header, opcodes


def _regions_in(text: str) -> Iterator[Opcodes]:
    control: Opcodes = {}
    inherited: list[Opcodes] = [{} for _ in _LEVELS]
    for header, opcodes in _sections(text):
        if header == "control":
            control = opcodes
        elif header in _LEVELS:
            level = _LEVELS.index(header)
            inherited[level:] = [opcodes, *({} for _ in _LEVELS[level + 1 :])]
        if header == "region":
            region = {name: value for each in (control, *inherited) for name, value in each.items()}
            if region.get("sample", "*")[:1] not in ("", "*"):  # a star marks a built-in wave
                yield region | {"sample": region.get("default_path", "") + region["sample"]}


def _is_a_note(opcodes: Opcodes) -> bool:
    is_switched_off = "-1" in (opcodes.get("hikey"), opcodes.get("end"))
    return opcodes.get("trigger", "attack").lower() in ("attack", "first") and not is_switched_off


def _whole_number(path: Path, name: str, text: str) -> int:
    if not re.fullmatch(r"[-+]?\d{1,12}(\.0*)?", text):
        raise CloSynthError(f'{path}: {name} must be a whole number, not "{text[:40]}".')
    return int(float(text))


def _key(path: Path, name: str, text: str) -> int:
    if (key := key_named(text.lower())) is not None:
        return key
    if not re.fullmatch(r"[-+]?\d{1,3}(\.0*)?", text):
        raise CloSynthError(f'{path}: {name} must be a key such as 60 or c4, not "{text[:40]}".')
    return int(float(text))


def _region(path: Path, opcodes: Opcodes) -> Region:
    def number(name: str, default: int) -> int:
        return _whole_number(path, name, opcodes[name]) if name in opcodes else default

    key = None
    if opcodes.get("pitch_keycenter", "sample").lower() != "sample":
        key = _key(path, "pitch_keycenter", opcodes["pitch_keycenter"])
        key += number("note_offset", 0) + 12 * number("octave_offset", 0)
    return Region(
        sample=_beside(path, opcodes["sample"]),
        key=key,
        lowest_velocity=min(127, max(0, number("lovel", 1))),
        highest_velocity=min(127, max(0, number("hivel", 127))),
        first_frame=max(0, number("offset", 0)),
        last_frame=number("end", 0) or None,
    )
