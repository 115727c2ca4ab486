"""Changes to an SVG's styles. Most put what browsers understand in words that the renderer does."""

import copy
import math
import re
from collections.abc import Callable
from xml.etree.ElementTree import Element, SubElement

from closynth.formats.outline.svg_selectors import mark_places

NUMBER = r"[-+]?(?:[0-9]{1,40}(?:\.[0-9]{0,40})?|\.[0-9]{1,40})(?:[eE][-+]?[0-9]{1,2})?"
_STROKE_WIDTH = re.compile(rf"(stroke-width\s*:\s*)({NUMBER})")
_DEFINITION = re.compile(r"(?<![\w-])(--[\w-]{1,99})\s{0,9}:\s{0,9}([^;{}]{1,99})")
_VARIABLE = re.compile(r"var\(\s{0,9}(--[\w-]{1,99})\s{0,9}(?:,((?:[^()]|\([^()]{0,99}\)){0,99}))?\)")
_MOST_VARIABLES = 100_000
_KEYWORD = re.compile(r"(fill|stroke|display|visibility)\s{0,9}:\s{0,9}(none|hidden)\b", re.IGNORECASE)
_SLASHED_ALPHA = re.compile(r"(rgb|hsl)a?\(([^()/]{1,99})/([^()]{1,20})\)")
_NEW_COLOUR = re.compile(r"\b(?:oklch|oklab|lch|lab|hwb|color)\([^()]{1,99}\)")
_LIGHT_DARK = re.compile(r"light-dark\(((?:[^(),]|\([^()]{0,99}\)){1,99}),(?:[^()]|\([^()]{0,99}\)){1,99}\)")
_SCALING = re.compile(r"(matrix|scale)\s*\(([^()]{1,300})\)")
_STYLED = ("fill", "stroke", "stroke-width", "color", "stop-color", "opacity", "display", "visibility")
_NON_SCALING = re.compile(r"vector-effect\s*:\s*non-scaling-stroke[^{}]{0,999}")


def as_browsers_read_it(root: Element, fine_line: float) -> None:
    """`fine_line` is a width, in the root's units, for the lines that keep theirs at any zoom."""
    mark_places(root)
    variables: dict[str, str] = {}
    for element in root.iter():
        text = element.text if element.tag == "style" else element.get("style")
        for name, value in _DEFINITION.findall(text or ""):
            variables.setdefault(name, value)  # a later one is most often for a dark theme
    is_animated = any(
        element.tag == "animate" or (element.tag == "style" and "@keyframes" in (element.text or ""))
        for element in root.iter()
    )
    n_left = _MOST_VARIABLES

    def plainer(style: str) -> str:
        nonlocal n_left
        for _ in range(3):  # a variable may name another
            if n_left:
                style, n_put = _VARIABLE.subn(lambda found: variables.get(found[1], found[2] or ""), style, n_left)
                n_left -= n_put
        style = _LIGHT_DARK.sub(r"\1", style)
        style = _KEYWORD.sub(lambda found: found[0].lower(), style)
        style = _SLASHED_ALPHA.sub(r"\1a(\2,\3)", style)
        style = _NEW_COLOUR.sub("gray", style)
        return _NON_SCALING.sub(rf"\g<0>;stroke-width:{fine_line:.6g}", style)

    _restyle(root, plainer)
    _narrow_non_scaling_strokes(root, fine_line)
    if is_animated:  # a line that draws itself starts as one long gap between dashes
        SubElement(root, "style").text = "* {stroke-dasharray: none !important}"


def with_strokes_scaled(root: Element, scale: float) -> Element:
    root = copy.deepcopy(root)
    root.attrib.setdefault("stroke-width", "1")
    _restyle(root, lambda style: _STROKE_WIDTH.sub(lambda found: f"{found[1]}{float(found[2]) * scale:.6g}", style))
    return root


def _restyle(root: Element, change: Callable[[str], str]) -> None:
    """Pass every style through `change` as CSS, whether it is in a style sheet, a style or an attribute."""
    for element in root.iter():
        for key in element.attrib.keys() & _STYLED:
            element.set(key, change(f"{key}:{element.get(key)}").partition(":")[2].strip())
        if "style" in element.attrib:
            element.set("style", change(element.attrib["style"]))
        if element.tag == "style":
            element.text = change(element.text or "")


def _narrow_non_scaling_strokes(element: Element, width: float) -> None:
    for kind, arguments in _SCALING.findall(element.get("transform", "")):
        numbers = [float(number) for number in re.findall(NUMBER, arguments)] or [1.0]
        is_matrix = kind == "matrix" and len(numbers) == 6
        area = numbers[0] * numbers[3] - numbers[1] * numbers[2] if is_matrix else numbers[0] * numbers[-1]
        width /= math.sqrt(abs(area)) or 1
    style = element.get("style", "")
    if "non-scaling-stroke" in style + element.get("vector-effect", ""):
        element.set("style", f"{style.rstrip('; ')};stroke-width:{width:.6g}".lstrip(";"))
    for child in element:
        _narrow_non_scaling_strokes(child, width)
