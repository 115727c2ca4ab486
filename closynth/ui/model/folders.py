"""Folders as the file dialog lists them, and the file that a typed name stands for."""

import ctypes
import math
import os
import re
import stat
import string
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from closynth.errors import cause_of
from closynth.formats.library import USER, file_name_for, folder_of, takes_folder
from closynth.formats.set_file import sets_folder
from closynth.patch.preset import MAX_NAME_CHARACTERS

_NUMBERS = re.compile(r"([0-9]{1,9})")
_SAME_REQUEST_S = 0.5
"""A double click, or an Enter that is held and repeats, asks only once."""


@dataclass(frozen=True)
class Row:
    name: str
    is_folder: bool


def is_folder(path: Path | str) -> bool:
    return os.path.isdir(path)  # noqa: PTH112  # Path.is_dir raises on a long name


def _in_natural_order(row: Row) -> tuple[bool, list[int | str]]:
    """Folders first, and "Take 2" before "Take 10"."""
    pieces = _NUMBERS.split(row.name.casefold())
    return not row.is_folder, [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)]


def _is_hidden(entry: os.DirEntry[str]) -> bool:
    """Windows and macOS also hide by a flag: a home folder on Windows has a dozen such, which do not open."""
    status = entry.stat(follow_symlinks=False)
    on_windows = getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    on_macos = getattr(status, "st_flags", 0) & stat.UF_HIDDEN
    return entry.name.startswith(".") or bool(on_windows or on_macos)


def rows_in(folder: Path, suffixes: tuple[str, ...]) -> list[Row]:
    """Raises OSError."""
    rows = []
    with os.scandir(folder) as found:
        for entry in found:
            with suppress(OSError):  # one that has just gone, or may not be looked at
                if (entry.is_dir() or entry.name.lower().endswith(suffixes)) and not _is_hidden(entry):
                    rows.append(Row(entry.name, entry.is_dir()))
    return sorted(rows, key=_in_natural_order)


def _drives() -> dict[str, Path]:
    if sys.platform == "win32":
        # None is looked into: a network drive that is away would hold the window until it times out.
        present = ctypes.windll.kernel32.GetLogicalDrives()
        letters = [letter for bit, letter in enumerate(string.ascii_uppercase) if present & (1 << bit)]
        return {f"Drive {letter}:": Path(f"{letter}:\\") for letter in letters}
    mounts = (Path("/Volumes"), Path("/run/media"), Path("/media"))
    return {"Drives": next(filter(is_folder, mounts), Path("/")), "Computer": Path("/")}


def places() -> dict[str, Path]:
    """Return the usual folders and the drives that this computer has, by name."""
    usual = {
        "Home": Path.home(),
        "Desktop": platformdirs.user_desktop_path(),
        "Documents": platformdirs.user_documents_path(),
        "Downloads": platformdirs.user_downloads_path(),
        "Music": platformdirs.user_music_path(),
        "Pictures": platformdirs.user_pictures_path(),
        "Your presets": folder_of(USER),
        "Your sets": sets_folder(),
        "Your takes": takes_folder(),
    }
    return {name: path for name, path in usual.items() if is_folder(path)} | _drives()


def typed_path(typed: str) -> Path:
    """Windows copies a path in quotes."""
    typed = typed.strip()
    if len(typed) > 2 and typed[0] == typed[-1] == '"':
        typed = typed[1:-1]
    return Path(typed).expanduser() if typed.startswith("~/") else Path(typed)


class Destination:
    """Where to write. A file that exists must be asked for twice."""

    def __init__(self, suffixes: tuple[str, ...]) -> None:
        self._suffixes = suffixes
        self._to_replace = Path()
        self._asked_at_s = -math.inf
        self.problem = ""

    def find(self, folder: Path, typed: str) -> tuple[Path, str] | None:
        """Return the path, and the name as typed, which may hold what a file name cannot. Or else set `problem`."""
        try:
            return self._find(folder, typed.strip())
        except (OSError, ValueError, RuntimeError) as error:
            self.problem = f"That name cannot be used: {cause_of(error)}."
            return None

    def _find(self, folder: Path, name: str) -> tuple[Path, str] | None:
        # To be saved elsewhere a path must start at a root: a name with a slash stays in this folder.
        if (given := typed_path(name)).is_absolute():
            folder = given.parent
            name = given.name
        suffix = next((name[-len(each) :] for each in self._suffixes if name.lower().endswith(each)), "")
        name = name.removesuffix(suffix)
        if not name or len(name) > MAX_NAME_CHARACTERS:
            self.problem = f"A name has at most {MAX_NAME_CHARACTERS} characters." if name else "Type a name."
            return None
        path = (folder / file_name_for(name)).with_suffix(suffix or self._suffixes[0])
        is_confirmed = path == self._to_replace and time.monotonic() - self._asked_at_s > _SAME_REQUEST_S
        self._asked_at_s = time.monotonic()
        if path.exists() and not is_confirmed:
            self._to_replace = path
            self.problem = "That file exists. Save again to replace it."
            return None
        return path, name
