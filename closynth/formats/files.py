"""Reading and replacing files, with errors that a user can act on."""

import codecs
import os
import secrets
import shutil
import stat
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from closynth.errors import CloSynthError, cause_of

MEGABYTE = 2**20
_PAUSES_S = (0.01, 0.05, 0.2)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise CloSynthError(f"{path}: cannot be read: {cause_of(error)}.") from error
    if len(content) > most_bytes:
        raise CloSynthError(f"{path}: is larger than the limit of {most_bytes // MEGABYTE} MB.")
    if not content:
        raise CloSynthError(f"{path}: is empty.")
    return content


def encoding_of(content: bytes) -> str:
    """Return which form of Unicode the content is in, if it is in any."""
    if marked := next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None):
        return marked
    head = content[:64]
    if b"\0" not in head:
        return "utf-8"
    # With no mark, the zeros tell: they are the high bytes of Latin letters.
    for encoding, highest_bytes in (("utf-32-le", head[3::4]), ("utf-32-be", head[::4])):
        if not any(highest_bytes) and head.count(0) > len(head) / 2:
            return encoding
    return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"


def read_text(path: Path, most_bytes: int, *, code_page: str | None = None) -> str:
    """Read any form of Unicode. Other text is refused, unless the caller can live with a guessed code page."""
    content = read_bytes(path, most_bytes)
    try:
        return content.decode(encoding_of(content)).rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        if code_page:
            return content.decode(code_page, errors="replace")
        line = content.count(b"\n", 0, error.start) + 1
        raise CloSynthError(f"{path}: line {line} is not Unicode text. Save the file as UTF-8.") from error


def check_output(path: Path, force: bool, *others: Path | None) -> None:
    """Refuse, before any work is done, an output that exists or is one of the job's other files."""
    try:
        for other in filter(None, others):
            if other.resolve() == path.resolve() or (other.exists() and path.exists() and other.samefile(path)):
                raise CloSynthError(f"{path}: this job already uses that file. Choose another name for the output.")
        if path.exists() and not path.is_file():
            raise CloSynthError(f"{path}: is a folder or a device, not a file.")
        if path.exists() and not force:
            raise CloSynthError(f"{path}: already exists. Use --force to replace it.")
        if not path.parent.is_dir():
            raise CloSynthError(f"{path}: the folder {path.parent} does not exist.")
    except (OSError, ValueError, RuntimeError) as error:  # a zero in the name; links in a circle
        raise _unwritable(path, error) from error


def _unwritable(path: Path, error: Exception) -> CloSynthError:
    return CloSynthError(f"{path}: cannot be written: {cause_of(error)}.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` only if the block ends well."""
    try:
        target = path.resolve()
        scratch = target.with_name(f".closynth-{secrets.token_hex(6)}.part")
    except (OSError, ValueError, RuntimeError) as error:
        raise _unwritable(path, error) from error
    try:
        scratch.touch(exist_ok=False)
        yield scratch
        with scratch.open("r+b") as file:
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, scratch)
        _move(scratch, target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            scratch.chmod(stat.S_IWRITE)  # Windows removes no file that is read-only
        with suppress(OSError):
            scratch.unlink()


def _move(source: Path, target: Path) -> None:
    """Windows refuses while either is open, and its virus scanner opens each new file for a moment."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause_s)
    source.replace(target)


def found_in_any_case(path: Path) -> Path:
    """Return the file that is meant by a path from a system that minds no letter case, or else the path as it is."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()  # macOS may write a letter and its accent apart

    try:
        if path.exists() or path.parent == path:
            return path
        folder = found_in_any_case(path.parent)
        return next((entry for entry in folder.iterdir() if plain(entry.name) == plain(path.name)), folder / path.name)
    except (OSError, ValueError, RecursionError):
        return path


def unused_path(path: Path, *other_suffixes: str) -> Path:
    """Return the path, numbered if that is what it takes to find a name that is free, with other suffixes too."""
    candidate = path
    number = 1
    while candidate.exists() or any(candidate.with_suffix(suffix).exists() for suffix in other_suffixes):
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate


def made_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CloSynthError(f"{folder}: cannot be created: {cause_of(error)}.") from error
    return folder
