"""Plans each voice's next few samples: envelope, pitch, gains and tables.

Ramps are counted from a voice's own events, never from the start of a block. That is why the sound
does not depend on the block size.
"""

import math

from closynth.engine import state as s
from closynth.engine.state import Record
from closynth.patch.parameters import INDEX, MOTION_SOURCES
from dsp import envelope
from dsp.analytic import MAX_HARMONICS
from dsp.compiled import realtime
from dsp.limiter import KNEE
from dsp.oscillator import PHASE_PER_CYCLE
from dsp.wavetable import BAND_OF_COUNT

_ATTACK, _DECAY = INDEX["envelope.attack"], INDEX["envelope.decay"]
_SUSTAIN, _RELEASE = INDEX["envelope.sustain"], INDEX["envelope.release"]
_SOURCE, _TIME, _REPEAT = INDEX["motion.source"], INDEX["motion.time"], INDEX["motion.repeat"]
_LEVEL = INDEX["output.level"]
_BY_AGE, _BY_WHEEL, _BY_VELOCITY = (MOTION_SOURCES.index(name) for name in ("age", "wheel", "velocity"))

# Anything quicker than these clicks.
SHORTEST_ATTACK_S = 0.001
SHORTEST_FALL_S = 0.005
CUT_S = 0.004
CROSSFADE_S = 0.01
_GAIN_LAG_S = 0.005
_PITCH_LAG_S = 0.002
_PLACE_LAG_S = 0.01
# Planning costs as much as playing a hundred samples, so a voice that nothing disturbs plans less often.
_MOVING_RAMP_FRAMES = 64
_CALM_RAMP_FRAMES = 512
_RAMPS_PER_STAGE = 64
# Room below Nyquist for the band that still fades out during a bend.
_HIGHEST_HARMONIC_PER_RATE = 0.47

_fall = realtime(envelope.fall)


@realtime
def _settle(voice: Record) -> None:
    """End the present ramp where it has got to, so that the next one is planned from this sample."""
    if voice.done:
        share = voice.done / voice.length
        for i in range(s.QUANTITIES):
            voice.now[i] = voice.goal[i] + (voice.now[i] - voice.goal[i]) * (1 - share)
        voice.age += voice.done
    voice.length = voice.done = 0


@realtime
def interrupt(voice: Record) -> None:
    """Make the voice respond to a change from this very sample."""
    _settle(voice)
    voice.moving = 1


@realtime
def enter(voice: Record, stage: int) -> None:
    interrupt(voice)
    voice.stage, voice.stage_start = stage, voice.now[s.AMPLITUDE]
    voice.now[s.PROGRESS] = 0.0


@realtime
def plan(voice: Record, channel: Record, bank: Record, bank_index: int, rate_hz: float) -> None:
    """Plan the next ramp, or leave the voice IDLE."""
    _settle(voice)
    if voice.fresh:
        voice.now[s.SUSTAIN] = bank.values[_SUSTAIN]
    _next_stage(voice, rate_hz)
    if voice.stage == s.IDLE:
        return
    _plan_envelope(voice, bank, rate_hz)
    _plan_gains(voice, channel, bank, rate_hz)
    _plan_pitch(voice, channel, rate_hz)
    _plan_tables(voice, channel, bank, bank_index, rate_hz)
    voice.fresh = 0


@realtime
def _follow(voice: Record, quantity: int, target: float, lag_frames: float) -> None:
    if voice.fresh:
        voice.now[quantity] = target
    gap = voice.now[quantity] - target
    voice.goal[quantity] = target
    if abs(gap) > 1e-6:
        voice.goal[quantity] += gap * lag_frames / (lag_frames + voice.length)
        voice.moving = 1


@realtime
def _next_stage(voice: Record, rate_hz: float) -> None:
    if voice.now[s.PROGRESS] >= 1:
        if voice.stage == s.ATTACK:
            enter(voice, s.DECAY)
        elif voice.stage != s.DECAY or voice.now[s.AMPLITUDE] == 0:
            # A note that has died away stays dead, whatever preset comes next.
            voice.stage = s.IDLE
    # A note of no length, as drum tracks have them, is still heard.
    if voice.letting_go and s.IDLE < voice.stage < s.RELEASE and voice.age >= SHORTEST_FALL_S * rate_hz:
        enter(voice, s.RELEASE)


@realtime
def _plan_envelope(voice: Record, bank: Record, rate_hz: float) -> None:
    progress = voice.now[s.PROGRESS]
    voice.length = _MOVING_RAMP_FRAMES if voice.moving else _CALM_RAMP_FRAMES
    voice.moving = voice.letting_go and voice.stage < s.RELEASE
    if progress < 1:
        if voice.stage == s.ATTACK:
            seconds = max(bank.values[_ATTACK], SHORTEST_ATTACK_S)
        elif voice.stage == s.CUT:
            seconds = CUT_S
        else:
            seconds = max(bank.values[_DECAY if voice.stage == s.DECAY else _RELEASE], SHORTEST_FALL_S)
        frames = seconds * rate_hz
        left = int((1 - progress) * frames + 1e-6)
        voice.length = max(1, min(voice.length, max(4, int(frames / _RAMPS_PER_STAGE)), left))
        progress = 1.0 if voice.length >= left else progress + voice.length / frames
    voice.goal[s.PROGRESS] = progress

    _follow(voice, s.SUSTAIN, bank.values[_SUSTAIN], 2 * _GAIN_LAG_S * rate_hz)
    if voice.stage == s.ATTACK:
        amplitude = voice.stage_start + (voice.peak - voice.stage_start) * progress
    elif voice.stage == s.DECAY:
        amplitude = voice.peak * (voice.goal[s.SUSTAIN] + (1 - voice.goal[s.SUSTAIN]) * _fall(progress))
    elif voice.stage == s.RELEASE:
        amplitude = voice.stage_start * _fall(progress)
    else:
        amplitude = voice.stage_start * (1 - _eased(progress))
    voice.goal[s.AMPLITUDE] = amplitude


@realtime
def _eased(share: float) -> float:
    return share * share * (3 - 2 * share)


@realtime
def _plan_gains(voice: Record, channel: Record, bank: Record, rate_hz: float) -> None:
    # A spiky waveform is turned down so far that one note stays under the limiter's knee.
    gain = min(1.0, 0.999 * KNEE / max(bank.peak * max(channel.left, channel.right), 1e-9))
    if bank.values[_LEVEL]:
        gain *= math.exp(bank.values[_LEVEL] * (math.log(10) / 20))
    _follow(voice, s.CHANNEL_LEFT, gain * channel.left, _GAIN_LAG_S * rate_hz)
    _follow(voice, s.CHANNEL_RIGHT, gain * channel.right, _GAIN_LAG_S * rate_hz)
    voice.goal[s.GAIN_LEFT] = voice.goal[s.AMPLITUDE] * voice.goal[s.CHANNEL_LEFT]
    voice.goal[s.GAIN_RIGHT] = voice.goal[s.AMPLITUDE] * voice.goal[s.CHANNEL_RIGHT]


@realtime
def _plan_pitch(voice: Record, channel: Record, rate_hz: float) -> None:
    _follow(voice, s.PITCH, voice.key + channel.semitones, _PITCH_LAG_S * rate_hz)
    if voice.fresh or voice.goal[s.PITCH] != voice.now[s.PITCH]:
        cycles = 440 / rate_hz * 2 ** ((voice.goal[s.PITCH] - 69) / 12)
        voice.goal[s.STEP] = min(cycles, 0.5) * PHASE_PER_CYCLE
        if voice.fresh:
            voice.now[s.STEP] = voice.goal[s.STEP]


@realtime
def _wanted_place(voice: Record, channel: Record, bank: Record, rate_hz: float) -> float:
    travel = voice.now[s.TRAVEL] + voice.length / (max(bank.values[_TIME], SHORTEST_FALL_S) * rate_hz)
    travel = travel % 2 if bank.values[_REPEAT] else min(travel, 1.0)
    voice.goal[s.TRAVEL] = travel
    source = bank.values[_SOURCE]
    if source == _BY_AGE:
        return 1 - abs(1 - travel)
    if source == _BY_WHEEL:
        return channel.wheel / 127
    if source == _BY_VELOCITY:
        return (voice.velocity - 1) / 126
    return max(voice.pressure, channel.pressure) / 127


@realtime
def _plan_tables(voice: Record, channel: Record, bank: Record, bank_index: int, rate_hz: float) -> None:
    fitting = _HIGHEST_HARMONIC_PER_RATE * PHASE_PER_CYCLE / voice.goal[s.STEP]
    band = BAND_OF_COUNT[int(min(fitting, MAX_HARMONICS))]
    place = _wanted_place(voice, channel, bank, rate_hz) if bank.stops > 1 else 0.0
    if voice.fresh or (voice.now[s.FADE] >= 1 and (voice.bank != bank_index or voice.band != band)):
        voice.old_bank, voice.old_band, voice.old_stop = voice.bank, voice.band, voice.stop
        voice.old_place = voice.now[s.PLACE]
        if voice.fresh or voice.bank != bank_index:
            voice.stop = 0
        voice.bank, voice.band = bank_index, band
        voice.now[s.FADE] = voice.now[s.MIX] = 1.0 if voice.fresh else 0.0
    voice.goal[s.FADE] = min(1.0, voice.now[s.FADE] + voice.length / (CROSSFADE_S * rate_hz))
    voice.goal[s.MIX] = _eased(voice.goal[s.FADE])
    voice.moving |= voice.now[s.FADE] < 1

    if voice.bank != bank_index or bank.stops == 1:
        voice.goal[s.PLACE] = voice.now[s.PLACE]
        return
    # Age needs no smoothing of its own; a little is left for the jump back when a key is struck again.
    by_age = bank.values[_SOURCE] == _BY_AGE
    _follow(voice, s.PLACE, place, (_PITCH_LAG_S if by_age else _PLACE_LAG_S) * rate_hz)
    # A ramp stays between two neighbouring stops, so two tables are enough.
    now, rising = voice.now[s.PLACE], voice.goal[s.PLACE] >= voice.now[s.PLACE]
    stop = voice.stop
    while stop + 2 < bank.stops and (bank.place[stop + 1] < now or (rising and bank.place[stop + 1] == now)):
        stop += 1
    while stop > 0 and (bank.place[stop] > now or (not rising and bank.place[stop] == now)):
        stop -= 1
    voice.stop = stop
    voice.goal[s.PLACE] = min(max(voice.goal[s.PLACE], bank.place[stop]), bank.place[stop + 1])
