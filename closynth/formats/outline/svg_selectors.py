"""CSS picks elements by their place, as in `path:nth-child(2n)`. The renderer can pick them only by an attribute."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

_BY_PLACE = re.compile(
    r":(?:(?P<end>first|last|only)|nth(?P<backwards>-last)?)-(?P<among>child|of-type)"
    r"(?(end)|\((?P<formula>[^()]{1,30})\))",
    re.IGNORECASE,
)
_FORMULA = re.compile(r"(?:(?P<sign>[-+]?)(?P<step>\d{0,6})n)?(?P<offset>[-+]?\d{1,6})?")
_NAMED_FORMULAS = {"odd": "2n+1", "even": "2n"}
_MOST_STEPS = 500_000


def mark_places(root: Element) -> None:
    """Put an attribute in the place of each such selector, and on the elements that it picks."""
    for sheet in root.iter("style"):
        sheet.text = (sheet.text or "").replace(":root", "[data-root]")
        root.set("data-root", "")
    sheets = [sheet for sheet in root.iter("style") if _BY_PLACE.search(sheet.text or "")]
    if not sheets:
        return
    groups = {"child": [list(parent) for parent in root.iter() if len(parent)], "of-type": _siblings_by_type(root)}
    attributes: dict[str, str] = {}
    n_steps = 0

    def as_attribute(selector: re.Match[str]) -> str:
        nonlocal n_steps
        if selector[0] not in attributes:
            attribute = f"data-place-{len(attributes)}"
            attributes[selector[0]] = attribute
            for siblings in groups[selector["among"].lower()] if n_steps < _MOST_STEPS else ():
                picked = _picked(selector, siblings)
                n_steps += 1 + len(picked)
                for element in picked:
                    element.set(attribute, "")
        return f"[{attributes[selector[0]]}]"

    for sheet in sheets:
        sheet.text = _BY_PLACE.sub(as_attribute, sheet.text or "")


def _siblings_by_type(root: Element) -> list[list[Element]]:
    groups = defaultdict(list)
    for parent in root.iter():
        for child in parent:
            groups[parent, child.tag].append(child)
    return list(groups.values())


def _picked(selector: re.Match[str], siblings: list[Element]) -> list[Element]:
    if end := selector["end"]:
        only = siblings if len(siblings) == 1 else []
        return {"first": siblings[:1], "last": siblings[-1:], "only": only}[end.lower()]
    places = _places(selector["formula"], len(siblings))
    return [siblings[-place if selector["backwards"] else place - 1] for place in places]


def _places(formula: str, count: int) -> range:
    """Return the places from 1 to `count` that a formula such as "2n+1" gives for n = 0, 1, 2 and so on."""
    plain = "".join(formula.lower().split())
    found = _FORMULA.fullmatch(_NAMED_FORMULAS.get(plain, plain))
    if found is None:
        return range(0)
    offset = int(found["offset"] or 0)
    step = int(found["step"] or 1) if "n" in found[0] else 0
    if step == 0:
        return range(max(offset, 1), min(offset, count) + 1)
    lowest = (offset - 1) % step + 1
    if found["sign"] == "-":
        return range(lowest, min(offset, count) + 1, step)
    return range(max(lowest, offset), count + 1, step)
