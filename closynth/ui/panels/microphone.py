"""The overlay that records notes from a microphone."""

from functools import partial

from pygame import FRect

from closynth.app.editor import Editor
from closynth.live.devices.audio_in import channel_choices
from closynth.live.devices.audio_out import Device
from closynth.text import clock, signed
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label, draw_bar
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.stepper import Stepper
from closynth.ui.kit.widget import Widget, cut
from closynth.ui.model.microphone import LONGEST_TAKE_S, SILENT_DB, Microphone

_ADVICE = "Press Record, and sing or play a few notes, low to high. Hold each for two seconds, with a rest between."


class _Level(Widget):
    def __init__(self, microphone: Microphone) -> None:
        self._microphone = microphone

    def state(self) -> object:
        return round(2 * max(self._microphone.level_db, SILENT_DB)), self._microphone.is_clipping

    def hint(self) -> str:
        return "The input's level. Your loudest note should reach between −24 and −6 dB."

    def draw(self, painter: Painter) -> None:
        bar = FRect(self.rect.x, self.rect.y, self.rect.w, 16)
        colour = theme.WARNING if self._microphone.is_clipping else theme.ACCENT
        draw_bar(painter, bar, 1 - self._microphone.level_db / SILENT_DB, colour)
        for level_db in range(-48, 0, 12):
            x = bar.x + bar.w * (1 - level_db / SILENT_DB)
            painter.rule((x, bar.top), (x, bar.bottom), theme.PANEL)
            painter.text(signed(level_db), (x, bar.bottom + 11), theme.MUTED, 11, align="centre")
        painter.text("0 dB", (bar.right, bar.bottom + 11), theme.MUTED, 11, align="right")


class _RecordButton(Button):
    def __init__(self, microphone: Microphone) -> None:
        super().__init__(
            "Record",
            self._act,
            "Start recording, or stop and make the instrument. The recording is kept beside your takes.",
            is_on=self._is_ready,
            is_enabled=self._is_ready,
        )
        self._microphone = microphone

    def _is_ready(self) -> bool:
        return self._microphone.latest is not None or not self._microphone.is_open

    def _act(self) -> None:
        microphone = self._microphone
        if microphone.take:
            microphone.finish_take()
        elif microphone.is_open:
            microphone.start_take()
        else:
            microphone.open()

    def tick(self) -> None:
        idle_label = "Record" if self._microphone.is_open else "Try again"
        self.label = "Stop" if self._microphone.take else idle_label


class MicrophonePanel(Overlay):
    closes_by_click_outside = False

    def __init__(self, microphone: Microphone, editor: Editor) -> None:
        super().__init__("Record an instrument", (800, 296))
        self._microphone = microphone
        choices = microphone.choices
        stepper = partial(Stepper, choices, is_locked=lambda: microphone.take is not None, on_change=microphone.listen)
        self.source = stepper(
            "Input", "source", lambda: [None, *microphone.inputs], self._describe_source, "The microphone or interface."
        )
        self.channel = stepper(
            "Channel",
            "channel",
            lambda: channel_choices(choices.source, microphone.inputs),
            lambda each: str(each or "1 and 2"),
            "The input's channel.",
        )
        self._level = _Level(microphone)
        self._message = Label(
            lambda: microphone.warning or _ADVICE,
            lambda: microphone.warning,
            colour=lambda: theme.WARNING if microphone.warning else theme.TEXT,
            size=13,
        )
        self._time = Label(
            self._describe_take,
            colour=lambda: theme.WARNING if microphone.take else theme.MUTED,
            size=13,
            align="right",
        )
        self._record = _RecordButton(microphone)
        microphone.adds = False
        self._new = Button(
            "New instrument",
            partial(setattr, microphone, "adds", False),
            "The notes become an instrument of their own.",
            is_on=lambda: not microphone.adds,
        )
        self._add = Button(
            "Add to this one",
            partial(setattr, microphone, "adds", True),
            "The notes join those of the recorded instrument that is open.",
            is_on=lambda: microphone.adds,
            is_enabled=lambda: editor.preset.instrument is not None,
        )

    def _describe_source(self, source: Device | None) -> str:
        if source:
            return source.title
        latest = self._microphone.latest
        return f"Default: {latest.title}" if latest else "The default input"

    def _describe_take(self) -> str:
        microphone = self._microphone
        if microphone.take:
            return f"Recording  {clock(microphone.take.seconds)} of at most {clock(LONGEST_TAKE_S)}"
        return "Opening the input…" if microphone.is_open and microphone.latest is None else ""

    def arrange(self, inside: FRect, scale: float) -> None:
        choices = cut(inside, "top", 52, 20)
        steppers = [*self.channel.placed(cut(choices, "right", 160, 24)), *self.source.placed(choices)]
        self._level.rect = cut(inside, "top", 36, 10)
        self._message.rect = cut(inside, "top", 40)
        row = cut(inside, "bottom", 34)
        self._new.rect = cut(row, "left", 130, 4)
        self._add.rect = cut(row, "left", 130)
        self._record.rect = cut(row, "right", 124, 14)
        self._time.rect = row
        self.widgets[1:] = [*steppers, self._level, self._message, self._new, self._add, self._time, self._record]
