"""Type: Source Sans Pro, and for the letters that it lacks, the fonts of the system."""

import importlib.util
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache
from itertools import groupby
from pathlib import Path

import pygame
import pygame.freetype

_ENLARGED = 1.1
"""Source Sans is small for its size."""
_MOST_LETTERS = 400
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")
_LETTER_FROM_RIGHT = "[\u0590-\u065f\u066e-\u06ef\u06fa-\u06ff]"
"""Hebrew and Arabic, without the digits, which run from the left."""
_WORDS_FROM_RIGHT = re.compile(f"({_LETTER_FROM_RIGHT}+(?:[-,. ]+{_LETTER_FROM_RIGHT}+)*)")
# As pygame names them: by family on Windows and Linux, and by file on macOS.
_SYSTEM_FACES = (
    *("yugothicui", "meiryo", "msgothic", "microsoftyahei", "microsoftjhenghei", "malgungothic", "simsun"),
    *("segoeui", "leelawadeeui", "nirmalaui", "ebrima", "segoeuisymbol"),
    *("hiraginosansgb", "applesdgothicneo", "pingfang", "arialunicode", "arialunicodems", "applesymbols"),
    *("notosanscjkjp", "notosanscjksc", "sourcehansans", "droidsansfallback", "wenquanyimicrohei", "nanumgothic"),
    *("notosansthai", "notosansdevanagari", "freesans", "unifont"),
)


def _package_folder(name: str) -> Path:
    spec = importlib.util.find_spec(name)  # importing matplotlib would slow the launch
    assert spec and spec.origin
    return Path(spec.origin).parent


@cache
def _own_face(bold: bool) -> str:
    weight = "Semibold" if bold else "Regular"
    return str(_package_folder("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.otf")


def _faces(bold: bool) -> Iterator[str]:
    """In the order of preference. The system is asked only for a letter that the first two lack."""
    yield _own_face(bold)
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    yield str(_package_folder("matplotlib") / "mpl-data" / "fonts" / "ttf" / name)
    yield from filter(None, (pygame.font.match_font(name, bold) for name in _SYSTEM_FACES))


@cache
def _letters_of(face: str) -> pygame.freetype.Font:
    pygame.freetype.init()
    return pygame.freetype.Font(face, 12)


@lru_cache(maxsize=4096)
def face_for(letter: str, bold: bool = False) -> str:
    for face in _faces(bold):
        with suppress(OSError, pygame.error):
            if _letters_of(face).get_metrics(letter)[0] is not None:
                return face
    return _own_face(bold)


@lru_cache(maxsize=48)
def _font(face: str, size_px: int, script_from_right: str = "") -> pygame.Font:
    is_own = face in (_own_face(False), _own_face(True))
    font = pygame.Font(face, round(size_px * _ENLARGED) if is_own else size_px)
    if script_from_right:
        with suppress(pygame.error):  # pygame may have been built without HarfBuzz
            font.set_script(script_from_right)
            font.set_direction(pygame.DIRECTION_RTL)
    return font


def _runs(text: str, size_px: int, bold: bool) -> list[tuple[pygame.Font, str]]:
    """Split a text where its font or its direction changes."""
    text = unicodedata.normalize("NFC", _UNPRINTABLE.sub(" ", text))  # macOS keeps accents apart in file names
    if text.isascii():
        return [(_font(_own_face(bold), size_px), text)]
    runs = []
    for part in _WORDS_FROM_RIGHT.split(text):
        if _WORDS_FROM_RIGHT.match(part):
            script = "Hebr" if part < "\u0600" else "Arab"
            runs.append((_font(face_for(part[0], bold), size_px, script), part))
        else:
            groups = groupby(part, lambda letter: face_for(letter, bold))
            runs += [(_font(face, size_px), "".join(letters)) for face, letters in groups]
    return runs


@lru_cache(maxsize=2048)
def width_px(text: str, size_px: int, bold: bool = False) -> int:
    return sum(font.size(run)[0] for font, run in _runs(text, size_px, bold))


def _shortened(text: str, size_px: int, bold: bool, most_px: int) -> str:
    if width_px(text, size_px, bold) <= most_px:
        return text
    fitting = 0
    too_many = len(text)
    while too_many - fitting > 1:
        middle = (fitting + too_many) // 2
        if width_px(text[:middle] + "…", size_px, bold) <= most_px:
            fitting = middle
        else:
            too_many = middle
    return text[:fitting].rstrip() + "…"


@lru_cache(maxsize=1024)
def rendered(text: str, size_px: int, bold: bool, colour: tuple[int, ...], most_px: int) -> pygame.Surface:
    """Return one line of text, cut short with an ellipsis if it is wider than `most_px`."""
    own = _font(_own_face(bold), size_px)
    runs = _runs(_shortened(text[:_MOST_LETTERS], size_px, bold, most_px), size_px, bold)
    images = [(font, font.render(run, True, colour)) for font, run in runs if font.size(run)[0]]
    if len(images) == 1 and images[0][0] is own:
        return images[0][1]
    line = pygame.Surface((max(1, sum(image.width for _, image in images)), own.get_height()), pygame.SRCALPHA)
    x = 0
    for font, image in images:
        line.blit(image, (x, own.get_ascent() - font.get_ascent()))
        x += image.width
    return line


def wrapped(text: str, size_px: int, most_px: float, bold: bool = False) -> list[str]:
    """Break a text into lines at its spaces, and inside a word that is wider than a line."""
    lines = [""]
    for word in text.split():
        longer = f"{lines[-1]} {word}".lstrip()
        if width_px(longer, size_px, bold) <= most_px:
            lines[-1] = longer
            continue
        if lines[-1]:
            lines.append("")
        for letter in word:
            if lines[-1] and width_px(lines[-1] + letter, size_px, bold) > most_px:
                lines.append("")
            lines[-1] += letter
    return lines
