"""Point lists: two columns, x and y with y up, as a spreadsheet saves them or a person types them."""

import csv
import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, read_text
from closynth.patch.preset import MAX_COORDINATE
from dsp.arrays import Points

MAX_POINT_LIST_BYTES = 16 * MEGABYTE
MAX_POINTS = 100_000
_MOST_HEADING_ROWS = 50

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|[+-]?(nan|inf)", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,' ’])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d*)?")
_NUMBER = re.compile(f"{_PLAIN.pattern}|{_GROUPED.pattern}", re.IGNORECASE)
# In this order, a comma is a separator only where it cannot be a decimal mark.
_SEPARATORS = (";", "\t", "|", " ", ",")
_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]|N/A)|//|```)")  # but not a spreadsheet's #DIV/0!
_DASHES = str.maketrans({"−": "-", "–": "-", "\ufeff": ""})
_BRACKETED_PAIR = re.compile(r"^[(\[]([^()\[\]]*)[)\]],?$")


class _Row(NamedTuple):
    line_number: int
    line: str
    cells: list[str]


class _Layout(NamedTuple):
    first_row: int
    columns: list[int]
    """Of x and y."""
    width: int | None
    """How many columns the heading names, if it names x and y."""


def read_point_list(path: Path) -> Points:
    lines = _filled_lines(path)
    too_many = CloSynthError(f"{path}: has more than the limit of {MAX_POINTS} points.")
    if len(lines) > MAX_POINTS + _MOST_HEADING_ROWS:
        raise too_many
    separator = _separator_of([line for _, line in lines[: 4 * _MOST_HEADING_ROWS]])
    table = [_Row(line_number, line, _cells(line, separator)) for line_number, line in lines]
    layout = _layout_of(path, table)
    rows = table[layout.first_row :]
    marks = {_decimal_mark(row.cells[column]) for row in rows for column in layout.columns if column < len(row.cells)}
    marks.discard("")
    points = []
    for row in rows:
        point = _point(row.cells, layout.columns, layout.width, marks)
        if point is None:
            raise CloSynthError(f"{path}: line {row.line_number} is not a pair of finite numbers: {row.line[:60]!r}.")
        points.append(point)
    if len(points) > MAX_POINTS:
        raise too_many
    return np.array(points)


def _filled_lines(path: Path) -> list[tuple[int, str]]:
    """Return the lines that are neither blank nor comments, with their numbers."""
    # Only digits matter, so a wrong guess at the code page of a title does no harm.
    text = unicodedata.normalize("NFKC", read_text(path, MAX_POINT_LIST_BYTES, code_page="cp1252")).translate(_DASHES)
    return [
        (line_number, _BRACKETED_PAIR.sub(r"\1", line.strip(" ")))
        for line_number, line in enumerate(text.splitlines(), 1)
        if line.strip(' \t,;|"') and not _COMMENT.match(line)
    ]


def _separator_of(lines: list[str]) -> str:
    counts = {mark: sum(1 for line in lines if _holds_point(_cells(line, mark))) for mark in _SEPARATORS}
    # Not simply the highest count: cut at its decimal commas, a damaged row would still seem to hold a point.
    return next(mark for mark, count in counts.items() if count >= max(counts.values()) / 2)


def _layout_of(path: Path, table: list[_Row]) -> _Layout:
    first = next((index for index, row in enumerate(table) if _holds_point(row.cells)), None)
    if first is None:
        raise CloSynthError(f"{path}: has no points. Each row should hold two numbers, x and y.")
    heading = table[first - 1].cells if first else []
    names = [re.split(r"[\s_/]", cell.lower())[0] for cell in heading]  # without units, as in "x (mm)"
    if "x" in names and "y" in names:
        return _Layout(first, [names.index("x"), names.index("y")], len(names))

    columns = [index for index, cell in enumerate(table[first].cells) if _NUMBER.fullmatch(cell)]
    if len(columns) != 2:
        raise CloSynthError(
            f"{path}: line {table[first].line_number} has {len(columns)} numbers, not two. "
            "Head two columns x and y; with decimal commas, separate the columns by semicolons."
        )
    # A damaged first point must not pass for a heading.
    while first and any(map(_NUMBER.fullmatch, table[first - 1].cells)):
        first -= 1
    return _Layout(first, columns, None)


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip("\"'") for cell in line.split()] if ", " not in line else [line]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip().strip("'") for cell in cells]


def _holds_point(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if _NUMBER.fullmatch(cell)]
    return len(numbers) >= max(2, len(filled) / 2)


def _decimal_mark(cell: str) -> str:
    """Return the decimal mark, if the cell leaves no doubt of it. "1.250" does."""
    if grouped := _GROUPED.fullmatch(cell):
        return "".join({".", ","}.intersection(cell) - {grouped["mark"]})
    return "".join({".", ","}.intersection(cell)) if _PLAIN.fullmatch(cell) else ""


def _value(cell: str, marks: set[str]) -> float:
    """`marks` are the decimal marks that the file is known to use. Another one can only group thousands."""
    grouped = _GROUPED.fullmatch(cell)
    if grouped:
        can_be_decimal_mark = _PLAIN.fullmatch(cell) and (not marks or grouped["mark"] in marks)
        if not can_be_decimal_mark:
            cell = cell.replace(grouped["mark"], "")
    return float(cell.replace(",", "."))


def _point(cells: list[str], columns: list[int], width: int | None, marks: set[str]) -> complex | None:
    if max(columns) >= len(cells) or not all(_NUMBER.fullmatch(cells[column]) for column in columns):
        return None
    strays = cells[width:] if width else [cell for index, cell in enumerate(cells) if index not in columns]
    if any(map(_NUMBER.fullmatch, strays)):
        return None
    x, y = (_value(cells[column], marks) for column in columns)
    limit = MAX_COORDINATE / 10
    return complex(x, y) if abs(x) < limit and abs(y) < limit else None
