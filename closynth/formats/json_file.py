"""What presets, sets and settings share: JSON with a format number, and keys in any letter case."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, read_text, replacing


@contextmanager
def reading_json(
    path: Path, most_bytes: int, kind: str, keys_of_format: Mapping[int, tuple[str, ...]]
) -> Iterator[tuple[dict[str, Any], int]]:
    """Give the file's object, with the keys of its format in lower case, and that format's number.

    A ValueError in the block becomes a CloSynthError.
    """
    text = read_text(path, most_bytes)
    newest = max(keys_of_format)
    try:
        document = plain_keys(json.loads(text, object_pairs_hook=_without_repeats), ("format",))
        if not isinstance(document, dict) or "format" not in document:
            raise ValueError(f'is not a CloSynth {kind}: it has no "format"')
        version = document.pop("format")
        version = int(version) if isinstance(version, str) and version.isdecimal() else version
        if isinstance(version, int | float) and version > newest:
            raise CloSynthError(
                f"{path}: has format {version}, and this CloSynth reads up to {newest}. Update CloSynth to open it."
            )
        if version not in range(1, newest + 1):
            raise ValueError(f'"format" must be {" or ".join(map(str, keys_of_format))}')
        yield plain_keys(document, keys_of_format[version]), int(version)
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise CloSynthError(f"{path}: is not valid JSON: {_slip_behind(error)} ({where}).") from error
    except RecursionError as error:
        raise CloSynthError(f"{path}: is nested too deeply to be a {kind}.") from error
    except ValueError as error:
        fault = describe_fault(error, kind)
        raise CloSynthError(f"{path}: {fault}{'' if fault.endswith('?') else '.'}") from error


def _slip_behind(error: json.JSONDecodeError) -> str:
    """Name the usual slips of a file that was typed. The parser only says what it expected."""
    before = error.doc[: error.pos].rstrip()
    after = error.doc[error.pos :]
    if re.match(r",\s*[\]}]", after) or (before.endswith(",") and after.startswith(("]", "}"))):
        return "there is a comma after the last item"
    if after.startswith(("//", "/*", "#")):
        return "it cannot have comments"
    if not before:
        return "it must begin with {"
    if after.startswith(tuple("“”„«'")):
        return 'text must stand between straight double quotes, "like this"'
    if error.msg.startswith("Invalid \\"):
        return "a path must be written with / in place of \\"
    return error.msg.lower()


def describe_fault(error: ValueError, kind: str) -> str:
    """Return what is wrong in a document, with its place if pydantic found it."""
    if not isinstance(error, ValidationError):
        return str(error)
    first = error.errors()[0]
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"])
    cause = f"is not something that a {kind} has" if first["type"] == "extra_forbidden" else first["msg"]
    cause = cause.removeprefix("Value error, ").replace(" after validation", "")
    return f"{place[1:]}: {cause[0].lower()}{cause[1:]}"


def to_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def write_json(path: Path, members: dict[str, str], most_bytes: int) -> None:
    """Write an object whose values are JSON already, a key on each line. `most_bytes` is what its reader takes."""
    lines = ",\n".join(f" {to_json(key)}: {value}" for key, value in members.items())
    # A lone surrogate goes back to the JSON escape that it came from.
    content = f"{{\n{lines}\n}}\n".encode(errors="backslashreplace")
    if len(content) > most_bytes:
        raise CloSynthError(f"{path}: cannot be written: it would pass the limit of {most_bytes // MEGABYTE} MB.")
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def plain_keys(document: Any, known: tuple[str, ...] | None = None) -> Any:
    """Return an object with its keys (or only the known ones) in lower case, without spaces around them."""
    if not isinstance(document, dict):
        return document
    plain = {key: key.strip().lower() for key in document}
    return _without_repeats(
        [(plain[key] if known is None or plain[key] in known else key, value) for key, value in document.items()]
    )


def _without_repeats(items: list[tuple[str, Any]]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, value in items:
        if key in document:
            raise ValueError(f'"{key}" is given twice')
        document[key] = value
    return document
