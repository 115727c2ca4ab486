"""Names whose end matters more than their middle."""

from pygame import Color

from closynth.ui.kit.painter import Painter, Position


def draw_name(
    painter: Painter,
    start: str,
    end: str,
    at: Position,
    colour: Color,
    size: float,
    *,
    most: float,
    bold: bool = False,
) -> None:
    """Draw two texts as one. If that is wider than `most`, it is the first that is cut short."""
    if painter.width_of(start + end, size, bold) <= most:
        painter.text(start + end, at, colour, size, bold=bold)
    else:
        width = painter.text(start, at, colour, size, bold=bold, most=most - painter.width_of(end, size, bold))
        painter.text(end, (at[0] + width, at[1]), colour, size, bold=bold)
