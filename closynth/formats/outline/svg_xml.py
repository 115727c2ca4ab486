"""The XML of an SVG file, packed or not, as a tree without namespaces."""

import gzip
import io
import re
import zlib
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from closynth.errors import CloSynthError, cause_of
from closynth.formats.files import MEGABYTE, encoding_of, read_bytes

MAX_SVG_BYTES = 16 * MEGABYTE
MAX_ELEMENTS = 20_000
SVG_NAMESPACE = "http://www.w3.org/2000/svg"
LEFT_OUT = "metadata"
"""The tag of an empty element that keeps the place of one that is left out, since CSS counts places."""
_MOST_ATTRIBUTES = 50 * MAX_ELEMENTS
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""")
_NOT_DRAWN = ("metadata", "script", "foreignObject")


def read_tree(path: Path) -> Element:
    return parse_tree(path, _unpacked(path))


def parse_tree(path: Path, content: bytes) -> Element:
    """Leave out what editors add in namespaces of their own, and what is never drawn."""
    text = _DECLARATION.sub("", _decoded(content).rstrip("\x1a\0"))
    if text.count("=") > _MOST_ATTRIBUTES:
        raise CloSynthError(f"{path}: has more than the limit of {_MOST_ATTRIBUTES} attributes.")
    builder = _Builder(path, text.count("&"))
    # SVG that is copied out of a web page declares neither its prefixes nor such entities as &nbsp;.
    # So namespaces are not resolved, and unknown entities are passed over. Expat itself opens no file.
    parser = expat.ParserCreate()
    parser.UseForeignDTD(True)
    parser.specified_attributes = True
    parser.buffer_text = True
    parser.EntityDeclHandler = builder.check_entity
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.add_text
    try:
        parser.Parse(text, True)
    except (expat.ExpatError, ValueError) as error:
        raise CloSynthError(f"{path}: is not valid SVG: {cause_of(error)}.") from error
    return builder.tree.close()


def _too_large(path: Path) -> CloSynthError:
    return CloSynthError(f"{path}: unpacks to more than the limit of {MAX_SVG_BYTES // MEGABYTE} MB.")


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path, MAX_SVG_BYTES)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_SVG_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise CloSynthError(f"{path}: is cut short or damaged, and cannot be unpacked.") from error
    if len(content) > MAX_SVG_BYTES:
        raise _too_large(path)
    return content


def _decoded(content: bytes) -> str:
    """An editor that saves a file in another encoding leaves its declaration as it was, so Unicode goes first."""
    declared = _ENCODING.match(content)
    for encoding in (encoding_of(content), declared[1].decode() if declared else "cp1252"):
        with suppress(LookupError, ValueError):
            return content.decode(encoding)
    return content.decode("cp1252", errors="replace")


class _Builder:
    def __init__(self, path: Path, n_references: int) -> None:
        self.tree = TreeBuilder()
        self._path = path
        self._n_references = n_references
        self._n_elements = 0
        self._svg_prefixes = {""}
        self._depth_left_out = 0

    def check_entity(self, _name: str, _is_parameter: bool, value: str | None, *_source: str | None) -> None:
        """Illustrator names its namespaces and styles by entities, so plain ones are allowed."""
        if value and "&" in value:
            raise CloSynthError(f"{self._path}: has entities within entities, which is past the limit.")
        if value and self._n_references * len(value) > MAX_SVG_BYTES:
            raise _too_large(self._path)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        prefix, _, tag = name.rpartition(":")
        is_root = not self._n_elements
        self._n_elements += 1
        if self._n_elements > 10 * MAX_ELEMENTS:  # those that are drawn are counted later
            raise CloSynthError(f"{self._path}: draws more than the limit of {MAX_ELEMENTS} elements.")
        if is_root and tag != "svg":
            raise CloSynthError(f"{self._path}: is XML, but not SVG.")
        self._svg_prefixes |= {key[6:] for key, value in attributes.items() if value == SVG_NAMESPACE}
        is_foreign = prefix not in self._svg_prefixes or attributes.pop("xmlns", "") not in ("", SVG_NAMESPACE)
        if not is_root and (self._depth_left_out or is_foreign or tag in _NOT_DRAWN):
            if not self._depth_left_out:
                self.tree.start(LEFT_OUT, {})
                self.tree.end(LEFT_OUT)
            self._depth_left_out += 1
            return
        plain = {key: value for key, value in attributes.items() if ":" not in key or key == "xml:space"}
        plain.pop("xmlns", "")
        for key in attributes:
            if key.endswith(":href"):
                plain.setdefault("href", attributes[key])
        self.tree.start(tag, plain)

    def end(self, name: str) -> None:
        if self._depth_left_out:
            self._depth_left_out -= 1
        else:
            self.tree.end(name.rpartition(":")[2])

    def add_text(self, text: str) -> None:
        if not self._depth_left_out:
            self.tree.data(text)
