"""The overlay that shows a recording: its waveform, the analysed region, and the pitch that was found."""

from collections.abc import Callable

import numpy as np
import pygame
from pygame import FRect

from closynth.patch.note_names import describe_pitch
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label, Segmented
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.paragraph import Paragraph
from closynth.ui.kit.widget import Pointer, Widget, cut
from closynth.ui.model.messages import as_sentence
from closynth.ui.model.recording import Recording

_EDGE_DISTANCE = 10
_CLICK_DISTANCE = 3
_SHORTEST_REGION_S = 0.1
_WIDEST_VIEW_S = 30.0
_SPEEDS = {1: "Full", 2: "1/2", 4: "1/4", 8: "1/8"}


class RegionView(Widget):
    """A long file is shown in part, around the region. The wheel moves along it."""

    def __init__(self, recording: Recording) -> None:
        assert recording.analysis
        self._recording = recording
        self._overview = recording.analysis.overview
        self._span_s = min(self._overview.seconds, _WIDEST_VIEW_S)
        self._left_s = 0.0
        self._scroll_to(recording.analysis.start_s - 2)
        self._moved: tuple[float, float] | None = None
        self._moves_start = False
        self._moves_end = False
        self._gripped_s = 0.0
        self._pressed = (0.0, 0.0)
        self._pressed_at = 0j
        self._has_moved = False
        self._last_played_s: float | None = None

    def _scroll_to(self, left_s: float) -> None:
        self._left_s = max(0.0, min(left_s, self._overview.seconds - self._span_s))

    @property
    def region_s(self) -> tuple[float, float]:
        found = self._recording.analysis
        return self._moved or ((found.start_s, found.end_s) if found else (0.0, 0.0))

    def x_of(self, seconds: float) -> float:
        return self.rect.x + 6 + (self.rect.w - 12) * (seconds - self._left_s) / self._span_s

    def _seconds_at(self, at: complex) -> float:
        return self._left_s + self._span_s * (at.real - self.rect.x - 6) / (self.rect.w - 12)

    def play_all(self) -> None:
        if self._recording.playing == "file":
            self._recording.stop()
        else:
            self._recording.play_from(self._left_s)

    def tick(self) -> None:
        """Turn the page as the playhead leaves it."""
        last_s = self._last_played_s
        self._last_played_s = self._recording.played_s
        right_s = self._left_s + self._span_s
        if last_s and self._last_played_s and not self._moved and last_s <= right_s < self._last_played_s:
            self._scroll_to(self._left_s + 0.9 * self._span_s)

    def state(self) -> object:
        return self.region_s, self._left_s, self._recording.played_s

    def hint(self) -> str:
        scrolls = " The wheel scrolls." if self._span_s < self._overview.seconds else ""
        return (
            f"The lit region is analysed. Drag it or its edges, or mark a new one. Click to play from there.{scrolls}"
        )

    def draw(self, painter: Painter) -> None:
        plot = self.rect.move_to(h=self.rect.h - 20, top=self.rect.top)
        start_s, end_s = self.region_s
        region = FRect(self.x_of(start_s), plot.y, self.x_of(end_s) - self.x_of(start_s), plot.h)
        painter.box(plot, theme.WELL, theme.CONTROL_RADIUS)
        painter.box(region, theme.TINT)
        block_s = self._overview.block_s
        first = int(self._left_s / block_s)
        powers = self._overview.powers[first : first + int(self._span_s / block_s) + 2]
        levels = np.sqrt(np.convolve(powers, np.hanning(7))[3:-3])  # a block's power beats with the pitch
        xs = np.linspace(self.x_of(first * block_s), self.x_of((first + len(levels) - 1) * block_s), len(levels))
        heights = levels / (levels.max() or 1) * 0.44 * plot.h
        shape = np.concatenate((xs + 1j * (plot.centery - heights), (xs + 1j * (plot.centery + heights))[::-1]))
        for clip, colour in ((plot, theme.DISABLED), (region, theme.ACCENT)):
            with painter.clipped(clip):
                painter.area(shape, theme.PANEL.lerp(colour, 0.55))
                painter.line(shape, colour, closed=True)
        for x in (region.left, region.right):
            painter.rule((x, plot.top), (x, plot.bottom), theme.TEXT)
            painter.box(FRect(x - 3, plot.centery - 14, 7, 28), theme.TEXT, 3)
        if (played_s := self._recording.played_s) is not None:
            painter.rule((x := self.x_of(played_s), plot.top), (x, plot.bottom), theme.WARNING)
        for seconds, x, align in (
            (self._left_s, plot.left, "left"),
            (self._left_s + self._span_s, plot.right, "right"),
        ):
            painter.text(f"{seconds:.1f} s", (x, plot.bottom + 11), theme.MUTED, 11.5, align=align)
        painter.text(
            f"{start_s:.2f} to {end_s:.2f} s", (plot.centerx, plot.bottom + 11), theme.TEXT, 11.5, align="centre"
        )

    def press(self, pointer: Pointer) -> None:
        start_s, end_s = self.region_s
        at_s = self._seconds_at(pointer.at)
        to_start, to_end = (abs(pointer.at.real - self.x_of(edge)) for edge in (start_s, end_s))
        if pointer.button != pygame.BUTTON_LEFT:
            return
        if min(to_start, to_end) < _EDGE_DISTANCE:
            self._moved = (start_s, end_s)
            self._moves_start = to_start < to_end
            self._moves_end = not self._moves_start
        elif start_s < at_s < end_s:
            self._moved = (start_s, end_s)
            self._moves_start = True
            self._moves_end = True
        else:
            self._moved = (at_s, at_s)
            self._moves_start = False
            self._moves_end = True
        self._gripped_s = at_s
        self._pressed = self._moved
        self._pressed_at = pointer.at
        self._has_moved = False

    def drag(self, pointer: Pointer) -> None:
        self._has_moved |= abs(pointer.at - self._pressed_at) > _CLICK_DISTANCE
        if self._moved is None or not self._has_moved:
            return
        start_s, end_s = self._pressed
        room_before_s = start_s if self._moves_start else end_s
        room_after_s = self._overview.seconds - (end_s if self._moves_end else start_s)
        by_s = min(max(self._seconds_at(pointer.at) - self._gripped_s, -room_before_s), room_after_s)
        edges = (start_s + by_s if self._moves_start else start_s, end_s + by_s if self._moves_end else end_s)
        self._moved = (min(edges), max(edges))

    def release(self, pointer: Pointer) -> None:
        if self._moved and not self._has_moved:
            self._recording.play_from(self._seconds_at(pointer.at))
        elif self._moved and self._moved != self._pressed and self._moved[1] - self._moved[0] > _SHORTEST_REGION_S:
            self._recording.analyze_again(*self._moved)
        self.cancel()

    def cancel(self) -> None:
        self._moved = None

    def wheel(self, steps: float, pointer: Pointer) -> None:
        self._scroll_to(self._left_s - steps * self._span_s / 4)


class RecordingPanel(Overlay):
    def __init__(
        self,
        recording: Recording,
        open_another: Callable[[], None],
        ask_to_save: Callable[[], None],
        take_all: Callable[[], None],
    ) -> None:
        self._recording = recording
        self.region = RegionView(recording)
        self._pitch = Label(
            self._pitch_text, "The pitch that was found.", colour=lambda: theme.ACCENT, size=theme.LARGE, bold=True
        )
        self._summary = Label(self._summary_text, "The rest, such as breath, is played as noise.", size=13)
        self._warnings = Paragraph(self._warnings_text, lambda: theme.WARNING)
        octave = "If the pitch is an octave off, analyse it again {}."
        self._left = [
            Button(
                "Original",
                lambda: recording.toggle("original"),
                "Hear the lit region of the recording, at the chosen speed.",
                is_on=lambda: recording.playing == "original",
            ),
            Button(
                "Preset",
                lambda: recording.toggle("preset"),
                "Hear the preset at that pitch.",
                is_on=lambda: recording.playing == "preset",
            ),
        ]
        self._play_all = Button(
            "Play all",
            self.region.play_all,
            "Hear the recording from the left edge of the picture on, at the chosen speed.",
            is_on=lambda: recording.playing == "file",
        )
        self._speed = Label(lambda: "Speed", size=13, align="right")
        self._speeds = Segmented(
            list(_SPEEDS.values()),
            lambda: list(_SPEEDS).index(recording.slowness),
            lambda index: recording.slow_down(list(_SPEEDS)[index]),
            "Play the recording slower, at the same pitch. The analysis stays as it is.",
        )
        self._save = Button(
            "Save slowed",
            ask_to_save,
            lambda: (
                "Write the whole recording at this speed." if recording.slowness > 1 else "Choose a slower speed first."
            ),
            is_enabled=lambda: recording.slowness > 1,
        )
        self._right = [
            Button("Done", self.close, "The preset stays; the File menu comes back here.", is_on=lambda: True),
            Button("Open another", open_another, "Analyse another recording."),
            Button("All notes", take_all, "Make an instrument of every note in this recording."),
            Button("Octave up", lambda: recording.shift_octave(1), octave.format("higher")),
            Button("Octave down", lambda: recording.shift_octave(-1), octave.format("lower")),
        ]
        slowing = (self._play_all, self._speed, self._speeds, self._save)
        widgets = (self._pitch, self._summary, self._warnings, *slowing, *self._left, *self._right, self.region)
        super().__init__(recording.path.name, (960, 514), *widgets)

    def _pitch_text(self) -> str:
        return describe_pitch(self._recording.analysis.f0_hz) if self._recording.analysis else ""

    def _summary_text(self) -> str:
        if not (found := self._recording.analysis):
            return ""
        kind = "sustains" if found.zone.is_held else "dies away"
        return f"It {kind}, and {100 * found.explained:.0f} % of its sound is tone."

    def _warnings_text(self) -> str:
        warnings = self._recording.analysis.warnings if self._recording.analysis else ()
        return " ".join(map(as_sentence, warnings))

    def arrange(self, inside: FRect, scale: float) -> None:
        buttons = cut(inside, "bottom", 34, 10)
        for side, row in (("left", self._left), ("right", self._right)):
            for button in row:
                button.rect = cut(buttons, side, 112, 8)
        self._warnings.rect = cut(inside, "bottom", 55 if self._warnings_text() else 0)
        figures = cut(inside, "bottom", 32, 12)
        slowing = cut(inside, "bottom", 30, 6)
        self._play_all.rect = cut(slowing, "left", 112, 8)
        self._speed.rect = cut(slowing, "left", 56, 10)
        self._speeds.rect = cut(slowing, "left", 220, 4)
        self._save.rect = cut(slowing, "right", 112, 12)
        self._pitch.rect = cut(figures, "left", 290)
        self._summary.rect = figures
        self.region.rect = inside

    def tick(self) -> None:
        if bool(self._warnings_text()) != bool(self._warnings.rect):
            self.rearrange()

    def confirm(self) -> None:
        self.close()
