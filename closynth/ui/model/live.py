"""What the engine is doing now, read once a refresh for all the views."""

import math
import time

import numpy as np

from closynth.app.studio import Studio
from closynth.engine.activity import Activity, VoiceNow
from closynth.engine.limits import DEFAULT_RATE_HZ
from closynth.patch import graph_readings
from closynth.patch.focus_edits import Focus
from closynth.patch.graph_readings import SILENT_DB, SPECTRUM_HZ, SPECTRUM_SAMPLES
from closynth.patch.preset import Frame
from closynth.ui.model.sounding import played_frame, sounding_focus

_QUIET_PEAK = 1e-4
_SPECTRUM_FALL_DB_PER_S = 120
_LONGEST_STEP_S = 0.1


class Live:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self.activity = Activity()
        self.moment = 0
        """Changes at each refresh while there is sound, and is 0 in silence."""
        self.slow_refreshes = 2
        self.clock_s = 0.0
        """Goes on at each refresh, but not by all of a long pause."""
        self._read_at_s = time.perf_counter()
        self._spectrum_db = np.full(len(SPECTRUM_HZ), SILENT_DB)
        self._spectrum_at_s = self._read_at_s
        self._spectrum_for: int | None = None
        self._played = played_frame(studio, None)
        self._played_for: object = None
        self.ages_s: dict[int, float] = {}
        """By the voice's order."""
        self.newest_note: tuple[int, float] | None = None
        """Its key and its age in seconds. It is kept after its end, for as long as there is sound."""

    def tick(self) -> None:
        meters = self._studio.meters
        now_s = time.perf_counter()
        step_s = min(now_s - self._read_at_s, _LONGEST_STEP_S)
        self.clock_s += step_s
        self._read_at_s = now_s
        self.activity = self._studio.link.activity()
        is_sounding = meters.voices > 0 or max(meters.peaks) > _QUIET_PEAK
        self.moment = self.moment + 1 if is_sounding else 0
        self._spectrum_for = self._spectrum_for if is_sounding else None
        self._count_ages(step_s)

    def _count_ages(self, step_s: float) -> None:
        is_new = bool(self.voices) and self.voices[0].order not in self.ages_s
        self.ages_s = {voice.order: self.ages_s.get(voice.order, -step_s) + step_s for voice in self.voices}
        if is_new:
            self.newest_note = (self.voices[0].key, 0.0)
        elif self.newest_note and self.moment:
            self.newest_note = (self.newest_note[0], self.newest_note[1] + step_s)
        else:
            self.newest_note = None

    @property
    def slow_moment(self) -> int:
        """Like `moment`, once in `slow_refreshes`. It paces what is dear to work out."""
        return math.ceil(self.moment / self.slow_refreshes)

    @property
    def voices(self) -> tuple[VoiceNow, ...]:
        """The newest first."""
        return self.activity.voices

    @property
    def _newest(self) -> VoiceNow | None:
        return self.voices[0] if self.voices else None

    @property
    def focus(self) -> Focus:
        """The newest note's, or else the one that a note would have."""
        return sounding_focus(self._studio.editor.preset, self._newest)

    @property
    def played(self) -> Frame:
        """The newest note's harmonics, before the filter."""
        editor = self._studio.editor
        played_for = (self.slow_moment, editor.preset, editor.frame)
        if played_for != self._played_for or not self.moment:
            self._played_for = played_for
            self._played = played_frame(self._studio, self._newest)
        return self._played

    @property
    def rate_hz(self) -> float:
        return self._studio.link.state.rate_hz or DEFAULT_RATE_HZ

    @property
    def bpm(self) -> float:
        return self._studio.master.bpm

    def value_of(self, key: str) -> float:
        """Return a parameter as the newest note has it, or else as it is set."""
        return self.activity.knobs.get(key, self._studio.editor.preset.values[key])

    def output(self, n_samples: int) -> np.ndarray:
        return self._studio.link.latest_output(n_samples)

    def spectrum_db(self) -> np.ndarray:
        """Return the output's levels at SPECTRUM_HZ. They rise at once, and fall slowly enough to be seen."""
        if self._spectrum_for != self.slow_moment:
            self._spectrum_for = self.slow_moment
            fallen_db = self._spectrum_db - _SPECTRUM_FALL_DB_PER_S * (self._read_at_s - self._spectrum_at_s)
            self._spectrum_at_s = self._read_at_s
            present_db = graph_readings.spectrum_db(self.output(SPECTRUM_SAMPLES), self.rate_hz)
            self._spectrum_db = np.maximum(fallen_db, present_db)
        return self._spectrum_db
