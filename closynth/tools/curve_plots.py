"""Pictures of a curve, and of how it was fitted to an outline."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from closynth.palette import ACCENT, MUTED, TEXT, WARNING
from closynth.patch.preset import Frame
from closynth.patch.readings import fit_quality, waveform
from closynth.text import describe_share
from closynth.tools.plots import draw_closed, legend, new_figure
from dsp.arrays import Points
from dsp.fit import Fit

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_METHOD_NAMES = {"a": "method A", "b": "method B", "slide": "slide", "none": "projection alone"}
_SHOWN_FREQUENCIES = 32
_FLOOR_DB = -90


def curve_figure(name: str, frame: Frame) -> Figure:
    figure, panels = new_figure(name, [["Curve", "Waveform: the curve's x over one turn"]], (11, 5.5))
    curve_axes, wave_axes = panels.values()
    draw_closed(curve_axes, frame.trace, ACCENT, 2.2)
    wave = waveform(frame)
    wave_axes.plot(np.arange(len(wave)) / len(wave), wave, color=ACCENT, linewidth=2)
    return figure


def fit_figure(name: str, frame: Frame, fit: Fit) -> Figure:
    outline = frame.drawing
    quality = fit_quality(frame)
    title = (
        f"{name}, {_METHOD_NAMES[str(frame.method)]}: shape error {quality.error_percent:.2f} %, "
        f"negative-frequency energy {describe_share(fit.negative_share)}"
    )
    rows = ["Spectrum of the outline", "Spectrum of the result"]
    if len(fit.costs):
        rows.append("Cost per insertion")
    figure, panels = new_figure(title, [["Curve", row] for row in rows], (13, 7.5))
    curve_axes, before_axes, after_axes, *others = panels.values()
    draw_closed(curve_axes, outline, MUTED, 1.4, "outline")
    draw_closed(curve_axes, fit.curve, ACCENT, 2.2, "result")
    for number, lost in enumerate(quality.lost):
        curve_axes.plot(lost.real, lost.imag, color=WARNING, linewidth=2, label="lost" if number == 0 else "")
    curve_axes.margins(0.12)
    legend(curve_axes)
    _draw_spectrum(before_axes, outline)
    _draw_spectrum(after_axes, fit.retimed)
    after_axes.set_xlabel("frequency, in cycles per turn")
    for cost_axes in others:
        costs_db = 10 * np.log10(np.maximum(fit.costs, 1e-20))
        cost_axes.plot(costs_db, color=ACCENT)
        cost_axes.plot(np.argmin(costs_db), costs_db.min(), "o", color=TEXT, label="best step")
        cost_axes.set(xlabel="insertions", ylabel="dB of the energy")
        legend(cost_axes)
    return figure


def _draw_spectrum(axes: Axes, curve: Points) -> None:
    levels = np.abs(np.fft.fft(curve - curve.mean()))
    for sign, colour, label in ((1, ACCENT, "sounds"), (-1, MUTED, "removed by projection")):
        frequencies = sign * np.arange(1, _SHOWN_FREQUENCIES + 1)
        levels_db = 20 * np.log10(np.maximum(levels[frequencies] / levels.max(), 10 ** (_FLOOR_DB / 20)))
        axes.bar(frequencies, levels_db - _FLOOR_DB, bottom=_FLOOR_DB, color=colour, label=label)
    axes.set(ylabel="dB", ylim=(_FLOOR_DB, 5))
    legend(axes)
