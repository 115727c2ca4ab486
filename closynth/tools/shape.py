"""An outline becomes a preset."""

from contextlib import ExitStack
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from closynth.errors import CloSynthError
from closynth.formats.files import check_output
from closynth.formats.outline import read_outline
from closynth.formats.preset_file import write_preset
from closynth.patch.curve_edits import DRAWING_METHOD, frame_from_fit
from closynth.patch.preset import Preset
from closynth.patch.readings import fit_quality, losses
from closynth.tools import plots
from closynth.tools.curve_plots import fit_figure
from dsp.fit import METHODS, fit_outline

FEWEST_POINTS = 4
MOST_POINTS = 1024
MOST_INSERTIONS = 1000


@dataclass(frozen=True)
class Shaped:
    preset: Preset
    shape_error_percent: float
    negative_share: float
    """The share of the energy that projection removed after the method had done its work."""
    warnings: tuple[str, ...]


def shape_outline(
    outline: str | PathLike[str],
    output: str | PathLike[str],
    *,
    figure: int | None = None,
    method: str = DRAWING_METHOD,
    points: int = 64,
    insertions: int = 100,
    plot: str | PathLike[str] | None = None,
    force: bool = False,
) -> Shaped:
    """Fit the outline in a file, and save it as a preset named after the output.

    `figure` picks one of a picture's figures, counted from 1, the largest.
    """
    source = Path(outline)
    target = Path(output)
    picture = Path(plot) if plot else None
    method = method.lower()
    if method not in METHODS:
        raise CloSynthError(f"The method must be one of {', '.join(METHODS)}, not {method}.")
    if not FEWEST_POINTS <= points <= MOST_POINTS:
        raise CloSynthError(f"The number of points must be from {FEWEST_POINTS} to {MOST_POINTS}, not {points}.")
    if not 0 <= insertions <= MOST_INSERTIONS:
        raise CloSynthError(f"The number of insertions must be from 0 to {MOST_INSERTIONS}, not {insertions}.")
    dense, warnings = read_outline(source, figure)
    check_output(target, force, source)
    if picture:
        plots.check_picture(picture, force, source, target)

    fit = fit_outline(dense, method, points=points, insertions=insertions)
    frame = frame_from_fit(fit, dense, method)
    preset = Preset(target.stem, (frame,))
    with ExitStack() as outputs:  # neither file appears unless both do
        if picture:
            plots.save(fit_figure(source.name, frame, fit), picture, outputs)
        write_preset(preset, target)
    return Shaped(preset, fit_quality(frame).error_percent, fit.negative_share, warnings + losses(frame))
