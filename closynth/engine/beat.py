"""The tempo that LFOs and echoes keep to, and the count of its beats. MIDI clock can give both."""

from closynth import midi
from closynth.engine import state as s
from closynth.patch.parameters import PARAMETERS
from dsp.arrays import Record
from dsp.jit.compiled import realtime

_PULSES_PER_BEAT = 24
_SLOWEST_BPM = PARAMETERS["tempo.bpm"].low
_FASTEST_BPM = PARAMETERS["tempo.bpm"].high
_USUAL_BPM = PARAMETERS["tempo.bpm"].default
_LOST_AFTER_S = 0.5
_WOBBLE = 0.003
"""A full window of pulses that are a few milliseconds off misses the tempo by less than this share."""
_WHOLE_WITHIN_BPM = 0.08


@realtime
def _measured_bpm(clock: Record, n_pulses: int, rate_hz: float) -> float:
    """Compare the mean times of the later and the earlier half of the last pulses, so that jitter averages out."""
    half = n_pulses // 2
    samples = 0
    for back in range(1, half + 1):
        later = clock.n_pulses - back
        samples += clock.pulses[later % s.N_KEPT_PULSES] - clock.pulses[(later - half) % s.N_KEPT_PULSES]
    bpm = 60 * rate_hz * half * half / (_PULSES_PER_BEAT * max(samples, 1))
    whole_bpm = float(int(bpm + 0.5))
    return whole_bpm if abs(bpm - whole_bpm) < _WHOLE_WITHIN_BPM else bpm


@realtime
def _measure(clock: Record, status: Record, rate_hz: float) -> None:
    """The tempo moves only when it is clearly another, and once more when a full window has seen the new one."""
    n_pulses = min(clock.n_pulses, s.N_KEPT_PULSES)
    bpm = _measured_bpm(clock, n_pulses, rate_hz)
    if not _SLOWEST_BPM <= bpm <= _FASTEST_BPM:
        return
    is_another = abs(bpm - status.clock_bpm) > bpm * _WOBBLE * (s.N_KEPT_PULSES / n_pulses) ** 1.5
    if is_another:
        clock.settles_at = clock.n_pulses + s.N_KEPT_PULSES
    if is_another or clock.n_pulses == clock.settles_at:
        # Many keyboards send a clock all the time. One that was never started does not undo a tap or a scene's tempo.
        if is_another or status.player_bpm == status.clock_bpm:
            status.player_bpm = bpm
        status.clock_bpm = bpm


@realtime
def follow_clock(core: Record, status: Record, message: int) -> None:
    clock = core.midi_clock
    if message != midi.CLOCK:
        clock.is_running = message != midi.STOP
        if message == midi.START:
            clock.position = 0
        return
    clock.pulses[clock.n_pulses % s.N_KEPT_PULSES] = core.clock
    clock.n_pulses += 1
    if clock.n_pulses % _PULSES_PER_BEAT == 0:
        _measure(clock, status, core.rate_hz)
    if clock.is_running and status.song_bpm == 0:
        if status.clock_bpm > 0:
            status.player_bpm = status.clock_bpm
        core.beats = clock.position / _PULSES_PER_BEAT
        core.beats_clock = core.clock
        if clock.position == 0:
            core.restarts_lfos = True
            core.has_news = True
    if clock.is_running:
        clock.position += 1


@realtime
def keep_time(core: Record, status: Record, lineup: Record) -> None:
    """Bring the beats up to now, and settle the tempo from now on."""
    clock = core.midi_clock
    last_pulse = clock.pulses[(clock.n_pulses - 1) % s.N_KEPT_PULSES]
    if clock.n_pulses > 0 and core.clock - last_pulse > _LOST_AFTER_S * core.rate_hz:
        clock.n_pulses = 0
        clock.is_running = False
        status.clock_bpm = 0.0
    core.beats += (core.bpm if core.bpm > 0 else _USUAL_BPM) / 60 * (core.clock - core.beats_clock) / core.rate_hz
    core.beats_clock = core.clock
    # A song that is rendered with a set is the player's own playing, and there a scene's tempo holds.
    follows_song = status.song_bpm > 0 and (lineup.is_live or lineup.scenes[core.scene].bpm == 0)
    core.bpm = status.song_bpm if follows_song else status.player_bpm
    core.follows_clock = clock.is_running and status.clock_bpm > 0 and not follows_song
