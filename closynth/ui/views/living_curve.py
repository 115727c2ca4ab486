"""The curve as it sounds: its glow, the shape of each note inside it, and the beads that show its timing."""

from dataclasses import dataclass

from pygame import Color, FRect

from closynth.engine.activity import VoiceNow
from closynth.patch import focus_edits, voice_readings
from closynth.patch.note_names import note_name
from closynth.patch.preset import Points
from closynth.ui.kit import theme
from closynth.ui.kit.glow import Light, paint_glow
from closynth.ui.kit.painter import Layer, Painter, faded
from closynth.ui.kit.viewport import Viewport
from closynth.ui.model.sounding import shown_frame, voice_frame
from closynth.ui.views.desk import Desk

BEADS = 32
_BEAD_STEPS_PER_S = 1.6
_MOST_VOICES = 5
_OUTERMOST = 0.8
_NESTING = 0.74
"""How large a note's shape is beside that of the next lower note."""
_EASING_PER_S = 9.0
_FULL_PEAK = 0.4
_TANGLED = 2.2
"""From this length on, in circles of its width, a curve is drawn finer and with no spokes."""


@dataclass(frozen=True)
class VoiceShape:
    key: int
    points: Points
    strength: float
    """From 0 to 1."""
    tangle: float

    @property
    def colour(self) -> Color:
        return theme.NOTES[self.key % 12]


@dataclass(frozen=True)
class _FullShape:
    """A note's shape at the size of the curve."""

    focus: complex
    around_focus: Points
    tangle: float
    share: float
    """Of its level, that a recorded note has left."""


class LivingCurve:
    """Sizes and beads move at each refresh. The notes' shapes and the glow are dear, and are worked out in turn."""

    def __init__(self, desk: Desk) -> None:
        self._studio = desk.studio
        self._live = desk.live
        self.level = 0.0
        """Of the output, from 0 to 1, as the eye would have it."""
        self._shift = 0.0
        self._sizes: dict[int, float] = {}
        """By the voice's order, as the next is."""
        self._full_shapes: dict[int, _FullShape] = {}
        self._shapes_for: object = None
        self._glow = Layer()
        self._ticked_at_s = 0.0

    def tick(self) -> None:
        live = self._live
        step_s = live.clock_s - self._ticked_at_s  # not every refresh shows a picture
        self._ticked_at_s = live.clock_s
        self.level = min(1.0, max(self._studio.meters.peaks) / _FULL_PEAK) ** 0.5 if live.moment else 0.0
        self._shift = (self._shift + _BEAD_STEPS_PER_S * step_s * min(1.0, 3 * self.level)) % 1
        share = min(1.0, _EASING_PER_S * step_s)
        sizes = {}
        for rank, voice in enumerate(self._voices()):
            size = self._sizes.get(voice.order, 1.0)  # a new note comes off the curve
            sizes[voice.order] = size + share * (_OUTERMOST * _NESTING**rank - size)
        self._sizes = sizes

    def state(self) -> object:
        return self._live.moment

    def _voices(self) -> list[VoiceNow]:
        """The newest few, from low to high."""
        return sorted(self._live.voices[:_MOST_VOICES], key=lambda voice: voice.key)

    def _full_shape(self, voice: VoiceNow) -> _FullShape:
        outer = shown_frame(self._studio)
        focus = focus_edits.Focus(*voice.focus)
        values = {**self._studio.editor.preset.values, "filter.resonance": voice.resonance}
        gains = voice_readings.filter_gains(values, voice.pitch_hz, voice.cutoff_hz, self._live.rate_hz)
        frame, share = voice_frame(self._studio, voice, self._live.ages_s[voice.order])
        shape = voice_readings.voice_shape(frame, focus, voice.drive, gains, outer)
        middle = focus_edits.place_of(outer, focus)
        return _FullShape(middle, shape - middle, voice_readings.tangle_of(shape), share)

    def voice_shapes(self) -> list[VoiceShape]:
        """Each is drawn around its own focus, and shrinks into that as the note dies."""
        shapes_for = (self._live.slow_moment, self._studio.editor.document.origin)
        if shapes_for != self._shapes_for:
            self._shapes_for = shapes_for
            self._full_shapes = {}
        shapes = []
        for voice in self._voices():
            if voice.order not in self._full_shapes:
                self._full_shapes[voice.order] = self._full_shape(voice)
            full = self._full_shapes[voice.order]
            strength = min(1.0, 1.2 * max(0.0, voice.level * full.share) ** 0.4)
            size = self._sizes.get(voice.order, 1.0) * (0.3 + 0.7 * strength)
            shapes.append(VoiceShape(voice.key, full.focus + size * full.around_focus, strength, full.tangle))
        return shapes

    def _lights(self, view: Viewport, shapes: list[VoiceShape]) -> list[Light]:
        frame = shown_frame(self._studio)
        timed = focus_edits.beads(frame, self._live.focus, 768)
        return [
            (view.to_screen(voice_readings.even_points(frame)), theme.ACCENT, 130 + 400 * self.level),
            # As on an oscilloscope, it is brighter where the curve lingers.
            (view.to_screen(timed), theme.ACCENT, 50 + 220 * self.level),
            *((view.to_screen(shape.points), shape.colour, 210 * shape.strength) for shape in shapes),
        ]

    def draw_behind(self, painter: Painter, rect: FRect, view: Viewport) -> None:
        live = self._live
        frame = shown_frame(self._studio)
        shapes = self.voice_shapes()
        lit_by = live.moment // live.slow_refreshes if live.moment else (frame, live.focus)
        glow_for = (lit_by, view, self._studio.editor.document.origin)
        self._glow.paint(painter, glow_for, lambda painter: paint_glow(painter, rect, self._lights(view, shapes)))
        if voice_readings.tangle(frame) < _TANGLED and not shapes:
            spokes = voice_readings.spokes(frame, self._live.focus, BEADS, self._shift)
            painter.lines(view.to_screen(spokes), faded(theme.ACCENT, 0.16), 0)
        for shape in shapes:
            # A low note's tangle gets no more ink in all than a plain loop, so that the curve stands out from it.
            boldness = min(1.0, _TANGLED / shape.tangle) ** 0.7
            ink = faded(shape.colour, (0.25 + 0.7 * shape.strength) * (0.3 + 0.7 * boldness))
            painter.line(view.to_screen(shape.points), ink, 1.5 * boldness, closed=True)
        self._name_notes(painter, rect, shapes)

    def _name_notes(self, painter: Painter, rect: FRect, shapes: list[VoiceShape]) -> None:
        """From the outermost shape to the innermost."""
        x = rect.x + 10
        for shape in shapes:
            x += painter.text(note_name(shape.key), (x, rect.y + 14), shape.colour, theme.SMALL, bold=True) + 9

    def draw_in_front(self, painter: Painter, view: Viewport) -> None:
        frame = shown_frame(self._studio)
        is_tangled = voice_readings.tangle(frame) >= _TANGLED
        ink = theme.ACCENT.lerp(theme.TEXT, 0.45 * self.level)
        painter.line(view.to_screen(frame.trace), ink, 1.7 if is_tangled else 3.2, closed=True)
        for bead in view.to_screen(focus_edits.beads(frame, self._live.focus, BEADS, self._shift)).tolist():
            painter.dot(bead, 2.4 if is_tangled else 3.6, theme.FOCUS)
