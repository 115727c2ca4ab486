"""Where presets live, and finding them by name."""

import os
import re
import threading
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from os import PathLike
from pathlib import Path

import platformdirs

from closynth.errors import CloSynthError, near_miss
from closynth.formats.files import MEGABYTE, made_folder, read_text, replacing
from closynth.formats.preset_file import read_preset, read_without_notes
from closynth.patch.preset import Preset

FACTORY = "factory"
USER = "user"
DRAFT = "draft"

_PACKAGE = Path(__file__).resolve().parent.parent
_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_listing_programs = threading.Lock()


@dataclass(frozen=True)
class Entry:
    """A file in the library: its preset, or why it does not open."""

    path: Path
    shelf: str
    preset: Preset | None
    error: str | None = None
    is_whole: bool = True
    """If not, the preset lacks its recorded notes and its morph: it can be shown, but not played."""

    @property
    def is_recorded(self) -> bool:
        return bool(self.preset and "credit" in self.preset.remarks)

    @property
    def name(self) -> str:
        return self.preset.name if self.preset else self.path.stem


def data_folder() -> Path:
    return Path(os.environ.get("CLOSYNTH_HOME") or platformdirs.user_data_path("CloSynth", appauthor=False))


def takes_folder() -> Path:
    """Recordings go where a musician looks for them."""
    return data_folder() / "takes" if os.environ.get("CLOSYNTH_HOME") else platformdirs.user_music_path() / "CloSynth"


def folder_of(shelf: str) -> Path:
    if shelf == FACTORY:
        # Inside the package once installed, beside it in a checkout.
        return _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "presets"
    return data_folder() / ("presets" if shelf == USER else "drafts")


def shelf_of(path: Path) -> str | None:
    folder = path.parent.resolve()
    return next((shelf for shelf in (FACTORY, USER, DRAFT) if folder == folder_of(shelf).resolve()), None)


DEFAULT_PRESET = folder_of(FACTORY) / "Saxophone.json"
"""A path, so that a broken preset of the user's by that name cannot stop a launch."""


def reference_to(path: Path) -> str:
    """Name a preset's file in a way that outlasts a move of the library, as "factory:Saw.json"."""
    shelf = shelf_of(path)
    return f"{shelf}:{path.name}" if shelf else str(path.absolute())


def referred_to(reference: str) -> Path:
    shelf, _, name = reference.partition(":")
    return folder_of(shelf) / name if shelf in (FACTORY, USER, DRAFT) else Path(reference)


def made_folder_of(shelf: str) -> Path:
    return made_folder(folder_of(shelf))


def file_name_for(name: str) -> str:
    """Return a file name that is legal everywhere and cannot leave its folder."""
    stem = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name).encode(errors="replace")[:180].decode(errors="ignore")
    stem = stem.strip(" .") or "Untitled"
    return f"{'_' if _WINDOWS_DEVICES.match(stem) else ''}{stem}.json"


def paths_on(shelf: str) -> list[Path]:
    return json_files_in(folder_of(shelf))


def json_files_in(folder: Path) -> list[Path]:
    try:
        paths = [path for path in folder.iterdir() if path.suffix.lower() == ".json"]
    except OSError:
        return []
    return sorted((path for path in paths if not path.name.startswith(".")), key=lambda path: folded(path.stem))


def read_entry(path: Path, shelf: str, *, to_show: bool = False) -> Entry:
    try:
        if to_show:
            preset, is_whole = read_without_notes(path)
            return Entry(path, shelf, preset, is_whole=is_whole)
        return Entry(path, shelf, read_preset(path))
    except CloSynthError as error:
        return Entry(path, shelf, None, str(error))


def list_presets(shelves: tuple[str, ...] = (USER, FACTORY)) -> list[Entry]:
    return [read_entry(path, shelf) for shelf in shelves for path in paths_on(shelf)]


@cache
def _factory_programs() -> tuple[Path, ...]:
    """A name's line in the list is its program number. Songs rely on those, so new names only ever go at the end."""
    folder = folder_of(FACTORY)
    names = (folder / "programs.txt").read_text(encoding="utf-8").splitlines()
    return tuple(folder / file_name_for(name) for name in names)


def programs() -> dict[tuple[int, int], Path]:
    """Return the file for each bank and program, counted from 0: the factory's bank, then the user's."""
    factory = {(0, number): path for number, path in enumerate(_factory_programs())}
    return factory | {(1 + number // 128, number % 128): path for number, path in _user_programs().items()}


def _user_programs() -> dict[int, Path]:
    """A file's line in the user's list is its number. New files go at the end, and a removed one keeps its line."""
    paths = {_as_listed(path.name): path for path in paths_on(USER)}
    list_path = data_folder() / "programs.txt"
    with _listing_programs:
        try:
            text = read_text(list_path, MEGABYTE) if list_path.exists() and list_path.stat().st_size else ""
        except (CloSynthError, OSError):
            return dict(enumerate(paths.values()))  # a list that does not read is left as it is
        names = [_as_listed(line) for line in text.splitlines()]
        listed = set(names)
        if new_names := [name for name in paths if name not in listed]:
            names += new_names
            with suppress(CloSynthError), replacing(list_path) as scratch:
                scratch.write_bytes("".join(f"{name}\n" for name in names).encode())
    return {number: paths[name] for number, name in enumerate(names) if name in paths}


def _as_listed(file_name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(file_name.split())).encode(errors="replace").decode()


class Finder:
    """Finds presets by their library names, in any letter case. The user's come first. It looks at the disk once."""

    def __init__(self) -> None:
        self._paths = [(path, shelf) for shelf in (USER, FACTORY) for path in paths_on(shelf)]
        self._by_file_name: dict[str, list[Path]] = {}
        for path, _ in self._paths:
            for name in (path.stem, path.name):
                self._by_file_name.setdefault(folded(name), []).append(path)

    @cached_property
    def _entries(self) -> list[Entry]:
        return [read_entry(path, shelf, to_show=True) for path, shelf in self._paths]

    def named(self, name: str) -> Path | None:
        wanted = folded(name)
        if alike := self._by_file_name.get(wanted):
            # "Pad 2" and "Pad-2" may lie on one shelf.
            spelt_so = [path for path in alike if name.lower() in (path.stem.lower(), path.name.lower())]
            return next((path for path in spelt_so if path.parent == alike[0].parent), alike[0])
        return next((entry.path for entry in self._entries if folded(entry.name) == wanted), None)

    def near_miss(self, name: str) -> str:
        return near_miss(name, (entry.name for entry in self._entries))


def find_preset(wanted: str | PathLike[str]) -> Path:
    """Return the file meant by a path, or by a library name."""
    name = os.fspath(wanted)
    if os.path.isfile(name):  # noqa: PTH113  # Path.is_file raises on a name that is too long
        return Path(name)
    finder = Finder()
    if path := finder.named(name):
        return path
    advice = finder.near_miss(name) or " `closynth presets` lists the library."
    raise CloSynthError(f"{name}: there is no such file or preset.{advice}")


def load_preset(wanted: str | PathLike[str] = DEFAULT_PRESET) -> Preset:
    """Read a preset by path or by library name, or raise CloSynthError."""
    return read_preset(find_preset(wanted))


def preset_and_path(given: Preset | str | PathLike[str]) -> tuple[Preset, Path | None]:
    if isinstance(given, Preset):
        return given, None
    path = find_preset(given)
    return read_preset(path), path


def folded(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()
