"""The sound check's display: the response over its floors, or the faults in a sine, and the findings in words."""

from collections.abc import Iterator

import numpy as np
from pygame import Color, FRect

from closynth.text import describe_hz, signed
from closynth.tools.check.results import EVENT_KINDS, TICKS_HZ, Curves, Finding, LiveReading, Losses, Report
from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import lines_of
from closynth.ui.kit.widget import Widget, cut
from closynth.ui.model.sound_check import FULL, LIVE, SINE, STEREO, SoundCheck

PURPOSES = {
    LIVE: "Shows both loudspeakers and the noise floor as they are now, so you can move things and watch.",
    FULL: "Measures latency, response, distortion and noise in one take.",
    STEREO: "Measures both loudspeakers in one take: balance, timing and polarity.",
    SINE: "Plays a steady tone, and counts the samples that the link loses or repeats.",
}
_BEFORE_START = (
    "Put a microphone where you listen, or run a cable from the output to the input. Keep the input out of the output.",
    "Turn the volume down before you press Start. The instrument is silent while the check plays.",
)
_LINE = 21
_TEXT_SIZE = 13.5
_LEAST_LINES = 3
_SIDE_COLOURS = (theme.ACCENT, theme.TEXT)


class CheckView(Widget):
    def __init__(self, check: SoundCheck) -> None:
        self._check = check
        self._range_db = (-80, 10)

    def state(self) -> object:
        return self._check.result, self._check.is_running, self.findings()

    def hover_state(self) -> object:
        return None

    def hint(self) -> str:
        if self._check.choices.mode == SINE:
            return "Each mark is a fault in the tone that came back."
        return "Gain from the output to the input, by thirds of an octave. The further above a floor, the cleaner."

    def findings(self) -> tuple[Finding, ...]:
        check = self._check
        result = self._check.result
        problem = (Finding("error", check.problem, True),) if check.problem else ()
        if isinstance(result, Report):
            return (*problem, *result.findings)
        if problem:
            return problem
        if isinstance(result, LiveReading):
            return tuple(_live_findings(result))
        advice = () if check.is_running else _BEFORE_START
        return tuple(Finding("advice", text) for text in (PURPOSES[check.choices.mode], *advice))

    def draw(self, painter: Painter) -> None:
        room = self.rect.copy()
        result = self._check.result
        lines = [
            (finding, line, number == 0)
            for finding in self.findings()
            for number, line in enumerate(lines_of(finding.text, room.w - 24, _TEXT_SIZE, painter.scale))
        ]
        words = cut(room, "bottom", _LINE * max(_LEAST_LINES, len(lines)), 8)
        for row, (finding, line, is_first) in enumerate(lines):
            y = words.y + _LINE * (row + 0.5)
            plain = theme.MUTED if finding.topic == "advice" else theme.TEXT
            if is_first:
                dot = theme.DISABLED if finding.topic == "advice" else theme.ACCENT
                painter.dot(complex(words.x + 5, y + 1), 3, theme.WARNING if finding.is_problem else dot)
            painter.text(line, (words.x + 18, y), theme.WARNING if finding.is_problem else plain, _TEXT_SIZE)
        if isinstance(result, Losses):
            _draw_losses(painter, room, result)
        elif self._check.choices.mode == SINE:
            _draw_losses(painter, room, result.losses if isinstance(result, Report) else None)
        else:
            self._draw_curves(painter, room, result.curves if result else None, isinstance(result, LiveReading))

    def _draw_waiting(self, painter: Painter, plot: FRect) -> None:
        check = self._check
        if not check.is_running:
            text = "Nothing was measured" if check.problem else "Nothing plays until you press Start"
        elif check.choices.mode == LIVE:
            text = "The curves come in a moment"
        else:
            text = f"Keep still and quiet for {check.choices.signal.seconds + 1:.0f} seconds"
        painter.box(FRect(0, 0, 340, 44).move_to(center=plot.center), theme.PANEL, 8, border=theme.GRID)
        painter.text(text, plot.center, theme.TEXT, align="centre")

    def _draw_curves(self, painter: Painter, room: FRect, curves: Curves | None, is_live: bool) -> None:
        wanted = curves.range_db if curves else (-80, 10)
        # A scale that followed every refresh would jump about.
        if not is_live or not all(0 <= spare <= 20 for spare in np.subtract(wanted, self._range_db) * (1, -1)):
            self._range_db = wanted
        (low_db, high_db) = self._range_db
        key = cut(room, "top", 20, 4)
        plot = FRect(room.x + 56, room.y, room.w - 56, room.h - 22)

        def x_of(frequency_hz: np.ndarray | float) -> np.ndarray:
            return plot.x + plot.w * np.log(np.divide(frequency_hz, 20)) / np.log(1000)

        def y_of(level_db: np.ndarray | float) -> np.ndarray:
            return plot.y + plot.h * np.clip(np.subtract(high_db, level_db) / (high_db - low_db), -0.1, 1.1)

        painter.box(plot, theme.BACKGROUND, 6)
        step_db = 10 if plot.h * 10 / (high_db - low_db) > 26 else 20
        for level_db in range(low_db + step_db - low_db % step_db, high_db, step_db):
            painter.rule((plot.left, y := float(y_of(level_db))), (plot.right, y), theme.FAINT)
            painter.text(f"{signed(level_db)} dB", (plot.x - 8, y), theme.MUTED, 11.5, align="right")
        for tick_hz in TICKS_HZ:
            x = float(x_of(tick_hz))
            align = {TICKS_HZ[0]: "left", TICKS_HZ[-1]: "right"}.get(tick_hz, "centre")
            if align == "centre":
                painter.rule((x, plot.top), (x, plot.bottom), theme.FAINT)
            painter.text(describe_hz(tick_hz), (x, plot.bottom + 12), theme.MUTED, 11.5, align=align)
        if not curves:
            self._draw_waiting(painter, plot)
            return
        names = ("Left", "Right") if len(curves.responses_db) == 2 else ("Response",)
        traces = list(zip(names, curves.responses_db, _SIDE_COLOURS, strict=False))
        if curves.nonlinear_db is not None:
            traces.append(("Distortion", curves.nonlinear_db, theme.WARNING))
        traces.append(
            ("Noise" if curves.random_db.max() > low_db else "Noise: below the scale", curves.random_db, theme.MUTED)
        )
        xs = x_of(curves.frequencies_hz)
        x = key.right
        with painter.clipped(plot):
            floor = np.r_[complex(xs[0], plot.bottom), xs + 1j * y_of(curves.random_db), complex(xs[-1], plot.bottom)]
            painter.area(floor, theme.BACKGROUND.lerp(theme.MUTED, 0.14))
            for _, levels_db, colour in reversed(traces):
                for run in np.ma.clump_unmasked(np.ma.masked_invalid(levels_db)):
                    painter.line(xs[run] + 1j * y_of(levels_db[run]), colour, 2 if colour == theme.ACCENT else 1.5)
        for name, _, colour in reversed(traces):
            x -= painter.text(name, (x, key.centery), theme.TEXT, theme.SMALL, align="right") + 22
            painter.box(FRect(x, key.centery, 15, 3), colour, 1.5)
            x -= 18


def _live_findings(reading: LiveReading) -> Iterator[Finding]:
    if reading.is_clipped:
        yield Finding("clipped", "The input clips, so these curves are wrong. Turn its gain down.", True)
    elif reading.random_db is None:
        text = "No signal is heard. Check that it plays, and that the right input and channel are chosen."
        yield Finding("no signal", text, True)
    else:
        for side, gain_db in zip(("left", "right"), reading.gains_db, strict=True):
            if gain_db is None:
                yield Finding("silent side", f"Nothing comes from the {side} side.", True)
            else:
                yield Finding("gain", f"The {side} side's overall gain is {signed(gain_db, 1, plus=True)} dB.")
        drift = (
            f" A clock drift of {signed(reading.drift_ppm)} ppm is corrected." if abs(reading.drift_ppm) >= 1 else ""
        )
        noise = (
            f"Noise and change are at {signed(reading.random_db)} dB."
            if reading.random_db > -140
            else "There is no noise."
        )
        yield Finding("noise", noise + drift, reading.random_db > -20)


def _draw_losses(painter: Painter, room: FRect, losses: Losses | None) -> None:
    room = FRect(room.x, room.y + 6, room.w, room.h - 28)
    height = (room.h - 2 * theme.GAP) / len(EVENT_KINDS)
    for row, (kind, name) in enumerate(EVENT_KINDS.items()):
        lane = FRect(room.x, room.y + row * (height + theme.GAP), room.w, height)
        times_s = [time_s for time_s, each in losses.events if each == kind] if losses else []
        colour: Color = theme.WARNING if times_s else theme.ACCENT if losses else theme.DISABLED
        label = cut(lane, "left", 150)
        painter.text(str(len(times_s)) if losses else "–", (label.x, label.centery - 12), colour, 30, bold=True)
        painter.text(name, (label.x, label.centery + 20), theme.MUTED, 13)
        painter.box(lane, theme.BACKGROUND, 6)
        if not losses:
            continue
        track = lane.inflate(-24, -0.5 * lane.h)
        painter.line([complex(*track.midleft), complex(*track.midright)], theme.ACCENT, 2)
        for along in {round(track.w * (time_s - losses.start_s) / losses.seconds) for time_s in times_s}:
            painter.box(FRect(track.x + along - 1, track.y, 2, track.h), theme.WARNING)
    if losses:
        for time_s, x, align in (
            (losses.start_s, track.left, "left"),
            (losses.start_s + losses.seconds, track.right, "right"),
        ):
            painter.text(f"{time_s:.1f} s", (x, room.bottom + 12), theme.MUTED, 11.5, align=align)
