"""What all pictures of results share: the window's colours, and how they are saved."""

from __future__ import annotations

import warnings
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from closynth.errors import CloSynthError
from closynth.formats.files import check_output, replacing
from closynth.palette import BACKGROUND, GRID, MUTED, PANEL, TEXT
from dsp.arrays import Points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")


def check_picture_suffix(path: Path) -> None:
    if path.suffix.lower() not in _SUFFIXES:
        raise CloSynthError(f"{path}: a plot's name must end in .png, .svg, .pdf or .jpg.")


def check_picture(path: Path, force: bool, *others: Path | None) -> None:
    check_picture_suffix(path)
    check_output(path, force, *others)


def save(figure: Figure, path: Path, group: ExitStack) -> None:
    """The picture takes its place when the group closes."""
    scratch = group.enter_context(replacing(path))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(scratch, format=path.suffix.lower()[1:], dpi=110)


def new_figure(title: str, layout: list[list[str]], size: tuple[float, float]) -> tuple[Figure, dict[str, Axes]]:
    from matplotlib.figure import Figure  # slow to import, and most runs draw nothing

    figure = Figure(figsize=size, facecolor=BACKGROUND, layout="constrained")
    figure.suptitle(title.encode(errors="replace").decode(), color=TEXT, fontsize=14, parse_math=False)
    panels: dict[str, Axes] = figure.subplot_mosaic(layout)  # type: ignore[arg-type]
    for name, axes in panels.items():
        axes.set_facecolor(PANEL)
        axes.set_title(name, color=TEXT, loc="left", fontsize=11)
        axes.tick_params(colors=MUTED, labelsize=9, which="both")
        axes.spines[:].set_color(GRID)
        axes.grid(color=GRID, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.xaxis.label.set_color(MUTED)
        axes.yaxis.label.set_color(MUTED)
    return figure, panels


def legend(axes: Axes) -> None:
    axes.legend(facecolor=PANEL, edgecolor=GRID, labelcolor=TEXT, fontsize=9, loc="upper right")


def draw_closed(axes: Axes, curve: Points, colour: str, width: float, label: str = "") -> None:
    closed = np.append(curve, curve[0])
    axes.plot(closed.real, closed.imag, color=colour, linewidth=width, label=label)
    axes.set_aspect("equal", adjustable="datalim")
