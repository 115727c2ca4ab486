"""The panel for the sound's output, MIDI and tuning."""

from collections.abc import Callable
from functools import partial

from pygame import FRect

from closynth.app.studio import Studio
from closynth.live.devices.listing import list_afresh
from closynth.live.protocol import Stage
from closynth.patch.tuning import HIGHEST_A4_HZ, LOWEST_A4_HZ, USUAL_A4_HZ, KeyMap, Scale
from closynth.ui.kit import theme
from closynth.ui.kit.controls import Button, Label, Segmented
from closynth.ui.kit.number_box import NumberBox, Range
from closynth.ui.kit.overlay import Overlay
from closynth.ui.kit.paragraph import Paragraph, height_of
from closynth.ui.kit.widget import cut
from closynth.ui.model.messages import without_folders
from closynth.ui.panels.setup_lists import Controllers, MidiInputs, Outputs

_BUFFERS = (64, 128, 256, 512, 1024, 2048)
_CHANNELS = range(1, 17)
_A4 = Range(LOWEST_A4_HZ, HIGHEST_A4_HZ, USUAL_A4_HZ, lambda hz: f"{hz:.1f} Hz", step=0.1)
_ROW = 30
_LIST_HEIGHT = 190
_SOUND_WIDTH = 380
_TROUBLE_HEIGHT = 30
"""What the panel has to spare for a problem. It grows downwards for a longer one."""


class SetupPanel(Overlay):
    def __init__(self, studio: Studio, ask_for_file: Callable[[str], None], check_sound: Callable[[], None]) -> None:
        super().__init__("Setup", (1180, 520 if studio.setup.damage else 464))
        self._link = studio.link
        self._setup = studio.setup
        self._jobs = studio.jobs
        self._midi_learn = studio.midi_learn
        self._ask_for_file = ask_for_file
        self._check_sound = check_sound
        self.devices = Outputs(studio)
        self.inputs = MidiInputs(studio)
        self.controllers = Controllers(studio)
        self._arranged_for = ""
        self._look()

    def _look(self) -> None:
        def take(titles: list[str]) -> None:
            self.devices.titles = titles

        self._jobs.start("Looking for sound devices", lambda: [each.title for each in list_afresh()], take)

    def _row(self, column: FRect, name: str, hint: str = "") -> FRect:
        row = cut(column, "top", _ROW, 8)
        self.put(Label(lambda: name, hint, size=13), cut(row, "left", 68))
        return row

    def frame_in(self, room: FRect) -> FRect:
        frame = super().frame_in(room)
        needed = height_of(self._trouble(), 0.95 * _SOUND_WIDTH)  # lines break a little differently at each scale
        frame.h += min(max(0.0, needed - _TROUBLE_HEIGHT), room.bottom - frame.bottom - _ROW)
        return frame

    def tick(self) -> None:
        if self._arranged_for != self._trouble():
            self.rearrange()

    def arrange(self, inside: FRect, scale: float) -> None:
        self._arranged_for = self._trouble()
        if self._setup.damage:
            self._arrange_damage(cut(inside, "bottom", 40, 16), without_folders(self._setup.damage))
        self._arrange_sound(cut(inside, "left", _SOUND_WIDTH, 28))
        self._arrange_midi(cut(inside, "left", 352, 28))
        self._arrange_controllers(inside)
        self._arrange_tuning(inside)

    def _arrange_damage(self, row: FRect, damage: str) -> None:
        def start_anew() -> None:
            self._setup.start_new_file()
            self.close()

        hint = "Keep the damaged file under another name, and remember your settings again."
        self.put(Button("Start new settings", start_anew, hint), cut(row, "right", 150, 16).inflate(0, -10))
        self.put(Paragraph(lambda: f"{damage} Changes hold until you quit.", lambda: theme.WARNING), row)

    def _arrange_sound(self, column: FRect) -> None:
        link = self._link
        self.put_heading(column, "Sound output")
        self.put(self.devices, cut(column, "top", _LIST_HEIGHT, 12))
        hint = "Samples per block. Fewer answer sooner; more are safer from crackles."
        buffers = Segmented(
            [str(frames) for frames in _BUFFERS],
            lambda: _BUFFERS.index(frames) if (frames := link.settings.buffer_frames) in _BUFFERS else None,
            lambda index: self._setup.change_sound(buffer_frames=_BUFFERS[index]),
            hint,
        )
        self.put(buffers, self._row(column, "Buffer", hint))
        hint = "From a key to the socket: one block, and what the device reports. The sound check measures it."
        self.put(Label(self._latency, hint, colour=lambda: theme.TEXT, size=13), self._row(column, "Latency", hint))
        look = Button("Look for outputs again", self._look, "List a device that has just been plugged in.")
        check = Button("Sound check…", self._check_sound, "Measure what your output chain does to the sound.")
        self.put_row(cut(column, "bottom", _ROW), [look, check], gap=8)
        self.put(Paragraph(self._trouble, lambda: theme.WARNING), column)

    def _latency(self) -> str:
        state = self._link.state
        if state.stage is Stage.PLAYING:
            return f"{1000 * state.latency_s:.1f} ms, at {state.rate_hz / 1000:g} kHz"
        return "No sound" if state.problem else "Starting the sound…"

    def _trouble(self) -> str:
        if frames := self._link.buffer_offer:
            return f"The sound drops out. Try a buffer of {frames}."
        return self._link.state.problem or self._link.state.refusal or self._link.dropout_advice

    def _arrange_midi(self, column: FRect) -> None:
        setup = self._setup
        self.put_heading(column, "MIDI inputs")
        self.put(self.inputs, cut(column, "top", _LIST_HEIGHT, 12))
        row = self._row(column, "Channels")
        hint = "Listen to all 16 channels."
        every = Button("All", partial(setup.change_keyboard, channels=()), hint, is_on=lambda: not self._channels)
        self.put(every, cut(row, "left", 60, 12))
        self.put(Label(self._describe_channels, colour=lambda: theme.TEXT, size=13), row)
        for channels in (_CHANNELS[:8], _CHANNELS[8:]):
            self.put_row(cut(column, "top", 28, 4), [self._channel_button(channel) for channel in channels])
        row = cut(column, "bottom", _ROW)
        mpe = Button(
            "MPE",
            lambda: setup.change_keyboard(mpe=not setup.settings.keyboard.mpe),
            "For an MPE controller that does not announce itself: take channels 2 to 16 for its fingers.",
            is_on=lambda: setup.settings.keyboard.mpe,
        )
        self.put(mpe, cut(row, "left", 60, 12))
        self.put(Label(self._describe_mpe), row)

    @property
    def _channels(self) -> tuple[int, ...]:
        return self._setup.settings.keyboard.channels

    def _describe_channels(self) -> str:
        return f"Only {', '.join(map(str, self._channels))}" if self._channels else "Every channel plays."

    def _describe_mpe(self) -> str:
        return (
            "On for every controller." if self._setup.settings.keyboard.mpe else "On only if a controller asks for it."
        )

    def _channel_button(self, channel: int) -> Button:
        def toggle() -> None:
            self._setup.change_keyboard(channels=tuple(sorted({channel} ^ set(self._channels))))

        def hint() -> str:
            return f"Switch channel {channel} on or off." if self._channels else f"Listen only to channel {channel}."

        return Button(str(channel), toggle, hint, is_on=lambda: self._setup.settings.keyboard.hears(channel))

    def _arrange_controllers(self, column: FRect) -> None:
        forget = Button(
            "Forget all",
            lambda: self._midi_learn.forget(*self._setup.settings.bindings.values()),
            "Forget all learnt controllers.",
            is_enabled=lambda: bool(self._setup.settings.bindings),
            flat=True,
        )
        self.put(forget, cut(self.put_heading(column, "Learnt controllers"), "right", 76))
        self.put(self.controllers, cut(column, "top", _LIST_HEIGHT, 12))

    def _arrange_tuning(self, column: FRect) -> None:
        setup = self._setup
        self.put_heading(column, "Tuning")
        self._scala_row(self._row(column, "Scale"), "scale", ".scl", Scale())
        self._scala_row(self._row(column, "Mapping"), "key_map", ".kbm", KeyMap())
        pitch = NumberBox(
            _A4,
            lambda: setup.settings.keyboard.tuning.a4_hz,
            lambda hz: setup.change_tuning(a4_hz=hz),
            "The pitch of A4.",
        )
        self.put(pitch, cut(self._row(column, "A4"), "left", 130))

    def _scala_row(self, row: FRect, part: str, suffix: str, usual: Scale | KeyMap) -> None:
        def present() -> Scale | KeyMap:
            return getattr(self._setup.settings.keyboard.tuning, part)

        reset = partial(self._setup.change_tuning, **{part: usual})
        self.put(Button("Reset", reset, usual.name, is_enabled=lambda: present() != usual), cut(row, "right", 52, 4))
        hint = f"Open a Scala {suffix} file, or drop one on the window."
        self.put(Button("Open…", partial(self._ask_for_file, suffix), hint), cut(row, "right", 60, 6))
        self.put(Label(lambda: present().name, lambda: present().name, colour=lambda: theme.TEXT, size=13), row)
