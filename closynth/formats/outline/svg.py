"""Curves as SVG, and back without loss."""

import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from closynth.formats.files import replacing
from closynth.formats.outline.svg_xml import LEFT_OUT
from dsp.arrays import Points
from dsp.outline import extent

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STYLE = {"fill": "none", "stroke-width": "5", "stroke-linejoin": "round"}
_STEPS = re.compile(r"M(?:[0-9]{1,4}\.[0-9]{2},[0-9]{1,4}\.[0-9]{2}[ Z]){3,}+")


def write_svg_curve(path: Path, curve: Points, title: str, colour: str) -> None:
    scaled = curve.conj() * (900 / (extent(curve) or 1))
    placed = scaled - complex(scaled.real.min(), scaled.imag.min()) + (40 + 40j)
    size = f"{placed.real.max() + 40:.0f} {placed.imag.max() + 40:.0f}"
    root = ElementTree.Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {size}")
    ElementTree.SubElement(root, "title").text = _NOT_XML.sub(" ", title)
    steps = " ".join(f"{point.real:.2f},{point.imag:.2f}" for point in placed)
    ElementTree.SubElement(root, "path", _STYLE, stroke=colour, d=f"M{steps}Z")
    with replacing(path) as scratch:
        scratch.write_bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def written_curve(root: ElementTree.Element) -> Points | None:
    """Return the curve of a drawing that write_svg_curve made. Its smallest loops would not show in pixels."""
    if [element.tag for element in root.iter() if element.tag != LEFT_OUT] != ["svg", "title", "path"]:
        return None
    style = dict(next(root.iter("path")).attrib)
    steps = style.pop("d", "")
    style.pop("stroke", "")
    if style != _STYLE or not _STEPS.fullmatch(steps):
        return None
    return np.array(re.findall("[0-9.]+", steps), float).reshape(-1, 2) @ np.array([1, -1j])
