"""Where everything goes, and what each control is wired to."""

from collections.abc import Callable
from functools import partial

from pygame import FRect

from closynth.live.settings import Stage
from closynth.patch.drawing import handles_that_follow
from closynth.patch.readings import describe_share
from closynth.tools.play import describe
from closynth.ui import theme
from closynth.ui.controls import Button, Knob, Label
from closynth.ui.curve_view import CurveView
from closynth.ui.envelope_view import EnvelopeView
from closynth.ui.gauges import LevelMeter, MidiLight, PresetName
from closynth.ui.icons import draw_icon
from closynth.ui.instrument import TOOLS, Instrument
from closynth.ui.notes import note_name
from closynth.ui.painter import Painter
from closynth.ui.piano import Piano
from closynth.ui.sound_views import HarmonicsView, WaveView
from closynth.ui.theme import GAP, MARGIN, PAD
from closynth.ui.widget import Widget, cut

METHODS = {
    "a": ("A", "Method A inserts points until the analytic signals of the curve's x and y agree."),
    "b": ("B", "Method B inserts points until little energy is left at negative frequencies."),
}
_KNOBS = (
    "envelope.attack",
    "envelope.decay",
    "envelope.sustain",
    "envelope.release",
    "output.velocity",
    "output.level",
)


class Layout:
    """`arrange` paints what never changes, and places the widgets on it. The large views outlive it."""

    def __init__(self, instrument: Instrument, status: Widget) -> None:
        self._instrument, self._editor, self._status = instrument, instrument.editor, status
        self.curve, self.envelope = CurveView(self._editor), EnvelopeView(self._editor)
        self.harmonics = HarmonicsView(self._editor)
        self.piano = Piano(instrument.notes, lambda: instrument.meters.keys_down | instrument.notes.keys_down)
        self.widgets: list[Widget] = []

    def _put(self, widget: Widget, rect: FRect) -> None:
        widget.rect = rect
        self.widgets.append(widget)

    def _panel(self, rect: FRect, title: str = "", header: float = 32) -> FRect:
        """Paint a panel, shrink the rectangle to what is left inside, and return its header."""
        self._painter.box(rect, theme.PANEL, theme.RADIUS)
        rect.inflate_ip(-2 * PAD, 0)
        top = cut(rect, "top", header)
        if title:
            self._painter.text(title.upper(), (top.x, top.centery + 1), theme.MUTED, 11.5, bold=True)
        rect.h -= 6
        return top

    def arrange(self, painter: Painter, room: FRect) -> None:
        self._painter, self.widgets = painter, []
        painter.surface.fill(theme.BACKGROUND)
        room = room.inflate(-2 * MARGIN, 0)
        self._top_bar(cut(room, "top", 56).inflate(0, -22))
        self._put(self._status, cut(room, "bottom", 32).inflate(-8, 0))
        self._keyboard(cut(room, "bottom", 78, GAP))
        lower = cut(room, "bottom", 98, GAP)
        side_width = max(530, 0.38 * room.w)
        side = cut(room, "right", side_width, GAP)
        self._curve_panel(room)
        height = side.h - 2 * GAP
        for title, view, share in (
            ("Waveform", WaveView(self._editor), 0.3),
            ("Harmonics", self.harmonics, 0.39),
            ("Envelope", self.envelope, 0.31),
        ):
            panel = cut(side, "top", share * height, GAP)
            self._panel(panel, title)
            self._put(view, panel)
        self._knobs(lower)

    def _top_bar(self, bar: FRect) -> None:
        instrument, history = self._instrument, self._editor.history
        logo = cut(bar, "left", 134)
        draw_icon(self._painter, "logo", (logo.x + 16, logo.centery), theme.ACCENT)
        self._painter.text("CloSynth", (logo.x + 35, logo.centery), size=theme.LARGE, bold=True)
        step = instrument.storage.step
        undo = Button(
            "",
            history.undo,
            lambda: f"Undo {history.undo_label} (Ctrl+Z)" if history.undo_label else "Nothing to undo",
            icon="undo",
            is_enabled=lambda: bool(history.undo_label),
        )
        redo = Button(
            "",
            history.redo,
            lambda: f"Redo {history.redo_label} (Ctrl+Shift+Z)" if history.redo_label else "Nothing to redo",
            icon="redo",
            is_enabled=lambda: bool(history.redo_label),
        )
        for widget, width, gap in (
            (Button("", lambda: step(-1), "Previous preset (Left)", icon="left"), 30, 3),
            (PresetName(self._editor, instrument.browse), 250, 3),
            (Button("", lambda: step(1), "Next preset (Right)", icon="right"), 30, 14),
            (
                Button("Open", instrument.ask_to_open, "Open a file (Ctrl+O), or drop one on the window."),
                58,
                3,
            ),
            (Button("Save", instrument.save, "Save the preset (Ctrl+S)"), 58, 3),
            (Button("Save as", instrument.ask_to_save, "Save it under another name (Ctrl+Shift+S)"), 72, 14),
            (undo, 36, 3),
            (redo, 36, 14),
        ):
            self._put(widget, cut(bar, "left", width, gap))

        self._put(Button("?", instrument.show_shortcuts, "List the shortcuts"), cut(bar, "right", 34, 16))
        self._put(LevelMeter(lambda: instrument.meters), cut(bar, "right", 110, 16))
        self._put(
            MidiLight(lambda: instrument.meters, lambda: describe(instrument.link.state)),
            cut(bar, "right", 50, 16),
        )
        load = Label(
            self._load,
            "The share of the time that the sound takes, and how often it came late. If it does, raise --buffer.",
            colour=lambda: theme.MUTED if instrument.link.state.stage is Stage.PLAYING else theme.WARNING,
            align="right",
        )
        self._put(load, bar)

    def _load(self) -> str:
        meters, stage = self._instrument.meters, self._instrument.link.state.stage
        if stage is not Stage.PLAYING:
            return "Starting the sound…" if stage in (Stage.STARTING, Stage.COMPILING) else "No sound"
        return f"Load {100 * meters.load:.0f} %  ·  {meters.underruns} underrun{'s' * (meters.underruns != 1)}"

    def _curve_panel(self, panel: FRect) -> None:
        editor = self._editor
        header = self._panel(panel, "Curve", 44).inflate(0, -18)
        for method, (label, hint) in reversed(METHODS.items()):
            button = Button(
                label,
                partial(editor.choose_method, method),
                hint,
                is_on=partial(lambda method: editor.method == method, method),
                is_enabled=lambda: editor.can_fit,
            )
            self._put(button, cut(header, "right", 26 + 6 * len(label), 3))
        self._put(
            Label(lambda: "Method  ", "How an outline is made analytic.", align="right"), cut(header, "right", 60, 20)
        )
        self._stepper(
            header,
            "Width",
            self._width,
            editor.widen,
            "How many neighbours follow a drag. The wheel sets it too.",
        )

        footer = cut(panel, "bottom", 24)
        lost = Label(
            lambda: f"Negative-frequency energy: {describe_share(editor.frame.negative_share)}",
            "How much of the outline the fit could not turn into sound. With none, the curve is the outline.",
            align="right",
        )
        self._put(lost, cut(footer, "right", 320))
        for name, colour in (("Outline", theme.MUTED), ("Sounding curve", theme.ACCENT)):
            self._painter.box(FRect(footer.x, footer.centery - 1, 16, 2.5), colour)
            footer.x += 40 + self._painter.text(name, (footer.x + 22, footer.centery), theme.MUTED, theme.SMALL)

        rail = cut(panel, "left", 64, 8).move(-4, 0)
        for number, (tool, (label, hint)) in enumerate(TOOLS.items(), 1):
            button = Button(
                label,
                partial(self._instrument.choose_tool, tool),
                f"{hint} ({number})",
                icon=tool,
                is_on=partial(lambda tool: editor.tool == tool, tool),
                flat=True,
            )
            self._put(button, cut(rail, "top", 48, 2))
        self._put(self.curve, panel)

    def _stepper(self, row: FRect, name: str, value: Callable[[], str], step: Callable[[int], None], hint: str) -> None:
        self._put(Button("", lambda: step(1), hint, icon="plus"), cut(row, "right", 26))
        self._put(Label(value, hint, colour=lambda: theme.TEXT, align="centre"), cut(row, "right", 62))
        self._put(Button("", lambda: step(-1), hint, icon="minus"), cut(row, "right", 26, 8))
        self._put(Label(lambda: name, hint, align="right"), cut(row, "right", 64, 20))

    def _width(self) -> str:
        count = handles_that_follow(self._editor.sharpness)
        return f"{count} point{'s' * (count > 1)}"

    def _knobs(self, panel: FRect) -> None:
        self._panel(panel, header=6)
        width = panel.w / len(_KNOBS)
        for key in _KNOBS:
            self._put(Knob(self._editor, key), cut(panel, "left", width))

    def _keyboard(self, row: FRect) -> None:
        notes = self._instrument.notes
        panel = cut(row, "left", 132, GAP)
        self._panel(panel, header=8)
        panel.inflate_ip(12, 0)
        octave, hint = cut(panel, "bottom", 28).move(0, -2), "The octave of the computer's keys (Z and X)"
        self._put(Button("", lambda: notes.shift_octave(-1), hint, icon="minus"), cut(octave, "left", 30))
        self._put(Button("", lambda: notes.shift_octave(1), hint, icon="plus"), cut(octave, "right", 30))
        self._put(
            Label(lambda: note_name(notes.lowest_key), hint, colour=lambda: theme.TEXT, align="centre"),
            octave,
        )
        self._put(Label(lambda: "Octave", hint, align="centre"), cut(panel, "top", 28))
        self._put(self.piano, row)
