"""The overlay that checks the output chain. It is silent until Start is pressed."""

from functools import partial

from pygame import FRect

from closynth.live.devices.audio_in import channel_choices
from closynth.text import signed
from closynth.tools.check.plan import LOUDEST_DB, PERIODS_S, QUIETEST_DB
from closynth.tools.check.results import Report
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, draw_bar
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.painter import Painter
from closynth.ui.kit.stepper import Stepper
from closynth.ui.kit.widget import Widget, cut
from closynth.ui.model.sound_check import SINE, SoundCheck
from closynth.ui.panels.check_plot import PURPOSES, CheckView

_SINE_LENGTHS_S = (10, 30, 120, 600, 3600)
_LEVELS_DB = range(round(QUIETEST_DB), round(LOUDEST_DB) + 1, 4)
_METER_DB = 60


class Activity(Widget):
    """What the check is doing, how far it has come, and the level of the input."""

    def __init__(self, check: SoundCheck) -> None:
        self._check = check

    def _route(self) -> str:
        check = self._check
        route = check.result.title if isinstance(check.result, Report) else f"Output: {check.output_title or 'none'}"
        return f"{route}  ·  buffer of {check.buffer_frames} samples"

    def state(self) -> object:
        return self._check.progress or self._route()

    def hint(self) -> str:
        if self._check.is_running:
            return "The input should peak between −30 and −6 dB."
        return "The check plays on the instrument's own device and buffer, which Setup chooses."

    def draw(self, painter: Painter) -> None:
        room = self.rect.copy()
        progress = self._check.progress
        if not progress:
            painter.text(self._route(), room.midleft, theme.MUTED, 13, most=room.w)
            return
        gauges = [(cut(room, "left", 300, 30), f"{progress.doing}…", progress.share or None, theme.ACCENT)]
        if (peak_db := progress.peak_db) is not None:
            text = f"Input peak {signed(peak_db)} dB" if peak_db > -120 else "Input silent"
            colour = theme.WARNING if peak_db > -3 else theme.ACCENT
            gauges.append((cut(room, "left", 220), text, 1 + peak_db / _METER_DB, colour))
        for area, text, share, colour in gauges:
            painter.text(text, area.midleft if share is None else (area.x, area.y + 10), theme.TEXT, 13)
            if share is not None:
                draw_bar(painter, FRect(area.x, area.y + 24, area.w, 6), share, colour)


class StartButton(Button):
    def __init__(self, check: SoundCheck) -> None:
        super().__init__("Start", self._toggle, "Play the test signal, or stop it.", is_on=lambda: True)
        self._check = check

    def _toggle(self) -> None:
        (self._check.stop if self._check.is_running else self._check.start)()

    def tick(self) -> None:
        self.label = "Stop" if self._check.is_running else "Start"


class CheckPanel(Overlay):
    def __init__(self, check: SoundCheck) -> None:
        super().__init__("Sound check", (1120, 700))
        self._check = check
        self.view = CheckView(check)
        stepper = partial(Stepper, check.choices, is_locked=lambda: check.is_running)
        self.steppers = {
            "source": stepper(
                "Input",
                "source",
                lambda: [None, *check.inputs],
                lambda each: each.title if each else "The output's own input, or else the default",
                "The microphone or interface that hears the output.",
            ),
            "channel": stepper(
                "Channel",
                "channel",
                lambda: channel_choices(check.choices.source, check.inputs),
                lambda each: str(each or "1 or 2"),
                "The input's channel.",
            ),
            "level": stepper(
                "Level",
                "level_db",
                lambda: _LEVELS_DB,
                lambda each: f"{signed(each)} dB",
                "The signal's RMS level, against full scale.",
            ),
            "period": stepper(
                "Period",
                "period_s",
                lambda: PERIODS_S,
                "{:g} s".format,
                "A livelier room needs a longer period. A take lasts 32 of them.",
            ),
            "length": stepper(
                "Length", "sine_s", lambda: _SINE_LENGTHS_S, _describe_length, "Stop ends it early, and still reports."
            ),
        }
        self._modes = [self._mode_button(mode) for mode in PURPOSES]
        self._start = StartButton(check)
        self._activity = Activity(check)
        self._save = Button(
            "Save report",
            check.save,
            "Save the picture, the impulse response and the figures beside your takes.",
            is_enabled=lambda: isinstance(check.result, Report),
        )
        self._choices_row = FRect()
        check.look_for_inputs()

    def _mode_button(self, mode: str) -> Button:
        def choose() -> None:
            self._check.choose_mode(mode)
            self._fill()

        def is_chosen() -> bool:
            return self._check.choices.mode == mode

        return Button(
            mode, choose, PURPOSES[mode], is_on=is_chosen, is_enabled=lambda: is_chosen() or not self._check.is_running
        )

    def arrange(self, inside: FRect, scale: float) -> None:
        tabs = FRect(inside.x + 150, self.rect.y + 16, inside.w, 32)
        for button in self._modes:
            button.rect = cut(tabs, "left", 124, 6)
        self._choices_row = cut(inside, "top", 52, 10)
        row = cut(inside, "bottom", 34, 10)
        self._start.rect = cut(row, "right", 124, 8)
        self._save.rect = cut(row, "right", 124, 16)
        self._activity.rect = row
        self.view.rect = inside
        self._fill()

    def _fill(self) -> None:
        """The sine has a length where the other signals have a period."""
        row = self._choices_row.copy()
        self.widgets[1:] = [self.view, *self._modes, self._activity, self._save, self._start]
        for name in ("length" if self._check.choices.mode == SINE else "period", "level", "channel"):
            self.widgets += self.steppers[name].placed(cut(row, "right", 148, 24))
        self.widgets += self.steppers["source"].placed(row)


def _describe_length(seconds: float) -> str:
    return f"{seconds:g} s" if seconds < 60 else f"{seconds / 60:g} min"
