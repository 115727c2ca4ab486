"""An SVG file as a tree that is within the limits, and refers to nothing outside itself."""

import base64
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, tostring

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE
from closynth.formats.outline.picture import MAX_PIXELS, opened_picture
from closynth.formats.outline.svg_selectors import mark_places
from closynth.formats.outline.svg_xml import LEFT_OUT, MAX_ELEMENTS, MAX_SVG_BYTES, SVG_NAMESPACE, parse_tree, read_tree

MAX_NESTING = 100
MAX_PATH_WORDS = 500_000
_PATH_WORD = re.compile(r"[A-Za-z]|\d+(?:\.\d*)?|\.\d+")
_EMBEDDED = re.compile(r"data:(?P<kind>[^,]{0,200}),(?P<content>.*)", re.DOTALL | re.IGNORECASE)
_MOST_DRAWINGS_WITHIN_EACH_OTHER = 3


class Drawing(NamedTuple):
    root: Element
    """Its tags and attributes have no namespaces."""
    has_links: bool
    """Whether pictures that it takes from other files were left out."""


def read_drawing(path: Path) -> Drawing:
    root = read_tree(path)
    _check_limits(path, root)
    links = _Links(path)
    links.cut(root, 1)
    return Drawing(root, links.has_left_some_out)


def _check_limits(path: Path, root: Element) -> None:
    # Walk the tree as it will be drawn: a few nested <use> can stand for billions of elements.
    by_id = {f"#{element.get('id')}": element for element in root.iter()}
    pending = [(root, 0)]
    n_elements = 0
    n_path_bytes = 0
    n_words = 0
    while pending:
        element, depth = pending.pop()
        data = element.get("d", "") + element.get("points", "")
        n_elements += 1
        n_path_bytes += len(data)
        n_words += _PATH_WORD.subn("", data, MAX_PATH_WORDS + 1)[1]  # counts them without listing them
        if n_words > MAX_PATH_WORDS or n_path_bytes > MAX_SVG_BYTES:
            raise CloSynthError(f"{path}: its paths have more than the limit of {MAX_PATH_WORDS} commands and numbers.")
        if depth > MAX_NESTING:
            raise CloSynthError(f"{path}: is nested deeper than the limit of {MAX_NESTING}.")
        if n_elements > MAX_ELEMENTS:
            raise CloSynthError(f"{path}: draws more than the limit of {MAX_ELEMENTS} elements.")
        pending += [(child, depth + 1) for child in element if child.tag != LEFT_OUT]
        if element.tag == "use" and element.get("href") in by_id:
            pending.append((by_id[element.attrib["href"]], depth + 1))


class _Links:
    def __init__(self, path: Path) -> None:
        self.has_left_some_out = False
        self._path = path
        self._n_pixels = 0
        self._n_drawing_bytes = 0

    def cut(self, root: Element, depth: int) -> None:
        """Leave only links to the drawing's own elements, and pictures that it holds."""
        for element in root.iter():
            link = element.attrib.pop("href", "").strip()
            is_picture = element.tag in ("image", "feImage")
            # The renderer would take a picture's "#name" for the name of a file.
            if link.startswith("#") and not is_picture:
                element.set("href", link)
            elif is_picture and (checked := self._checked(link, depth)):
                element.set("href", checked)
            elif link and (is_picture or element.tag == "use"):
                self.has_left_some_out = True
            if self._n_pixels > MAX_PIXELS:
                raise CloSynthError(f"{self._path}: holds more than the limit of {MAX_PIXELS // 10**6} million pixels.")
            if self._n_drawing_bytes > MAX_SVG_BYTES:
                raise CloSynthError(f"{self._path}: holds more than the limit of {MAX_SVG_BYTES // MEGABYTE} MB.")

    def _checked(self, link: str, depth: int) -> str | None:
        """Return a link that holds its picture itself, written anew; or None if it holds none that can be read."""
        embedded = _EMBEDDED.match(link)
        if embedded is None:
            return None
        try:
            content = unquote_to_bytes(embedded["content"])
            if embedded["kind"].lower().endswith(";base64"):
                content = base64.b64decode(content + b"==")
            if "svg" in embedded["kind"].lower():
                return self._drawing_link(content, depth + 1) if depth < _MOST_DRAWINGS_WITHIN_EACH_OTHER else None
            with opened_picture(self._path, content) as image:
                self._n_pixels += image.width * image.height
                return _link_to(str(image.format).lower(), content)
        except (CloSynthError, ValueError):
            return None

    def _drawing_link(self, content: bytes, depth: int) -> str:
        root = parse_tree(self._path, content)
        _check_limits(self._path, root)
        self.cut(root, depth)
        mark_places(root)
        root.set("xmlns", SVG_NAMESPACE)
        content = tostring(root, "utf-8")
        self._n_drawing_bytes += len(content)
        return _link_to("svg+xml", content)


def _link_to(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
