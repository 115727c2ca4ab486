"""What the kernel tells the window and the recorder."""

import math

from closynth.engine import knobs as k
from closynth.engine import state as s
from closynth.engine.effects import is_ringing
from closynth.engine.memory import LOG_MESSAGES, N_SHOWN_AXES, TAPE_SAMPLES
from closynth.engine.parts import part_at, preset_at
from dsp.arrays import Record, Records, Samples
from dsp.jit.compiled import realtime
from dsp.jit.fence import fence

_METER_FALL_S = 0.15
_N_KNOBS = len(k.KNOB_KEYS)


@realtime
def log_message(status: Record, streams: Record, sample: int, head: int, first: int, second: int) -> None:
    row = status.logged % LOG_MESSAGES
    streams.log[row, 0] = status.n_samples + sample
    streams.log[row, 1] = head
    streams.log[row, 2] = first
    streams.log[row, 3] = second
    fence()
    status.logged += 1


@realtime
def _show_voice(shown: Record, voice: Record, preset: Record) -> None:
    now = voice.now
    shown.order = voice.order
    shown.key = voice.key
    shown.pitch = voice.pitch
    shown.level = now[s.AMPLITUDE]
    shown.morph = voice.knobs.morph_amount
    shown.resonance = voice.knobs.filter_resonance
    shown.cutoff = now[s.CUTOFF] if voice.filter_stages > 0 else 0.0
    for axis in range(N_SHOWN_AXES):
        shown.point[axis] = now[s.POINT + axis]
    envelope = shown.envelopes[0]
    envelope.stage = voice.stage
    envelope.progress = now[s.PROGRESS]
    envelope.level = min(now[s.AMPLITUDE] / voice.peak, 1.0)
    for side in range(s.N_SIDE_ENVELOPES):
        envelope = shown.envelopes[1 + side]
        envelope.stage = voice.side_stages[side] if preset.uses[k.FILTER_ENVELOPE + side] else s.IDLE
        envelope.progress = now[s.SIDE_PROGRESS + side]
        envelope.level = now[s.SIDE_LEVEL + side]
    for number in range(s.N_LFOS):
        lfo = shown.lfos[number]
        lfo.is_running = voice.goal[s.LFO_TURNS + number] != now[s.LFO_TURNS + number]
        lfo.turns = now[s.LFO_TURNS + number]
        lfo.value = now[s.LFO_VALUE + number]


@realtime
def _report_voices(core: Record, status: Record, shown: Record, voices: Records, slot: int) -> None:
    n_sounding = 0
    n_shown = 0
    newest = 0
    newest_order = 0
    for index in range(core.n_used):
        voice = voices[index]
        if voice.stage == s.IDLE:
            continue
        n_sounding += 1
        if part_at(core, voice.part).slot == slot:
            _show_voice(shown.voices[n_shown], voice, preset_at(core, slot))
            n_shown += 1
            if voice.order > newest_order:
                newest = index
                newest_order = voice.order
    shown.n_voices = n_shown
    for source in range(k.N_SOURCES):
        shown.sources[source] = voices[newest].sources[source]
    for knob in range(_N_KNOBS):
        shown.knobs[knob] = voices[newest].knobs.by_index[knob]
    status.place = voices[newest].now[s.POINT + s.PLACE] if n_shown > 0 else -1.0
    status.voices = n_sounding


@realtime
def report_block(
    core: Record, status: Record, streams: Record, voices: Records, channels: Records, slot: int, out: Samples
) -> None:
    """`slot` is that of the preset that is being edited."""
    fall = math.exp(-len(out) / (_METER_FALL_S * core.rate_hz))
    for side in range(2):
        peak = status.peak[side] * fall if status.peak[side] > 1e-6 else 0.0
        for i in range(len(out)):
            peak = max(peak, abs(out[i, side]))
            streams.tape[(status.n_samples + i) & (TAPE_SAMPLES - 1), side] = out[i, side]
        status.peak[side] = peak
    _report_voices(core, status, streams.shown, voices, slot)
    has_tail = False
    for index in range(core.n_open):
        has_tail = has_tail or is_ringing(part_at(core, index), core.rate_hz)
    streams.shown.wheel = channels[core.wheels_channel].wheel / 127
    streams.shown.bend = channels[core.wheels_channel].bend
    status.limiting = core.limiter.duck
    status.ringing = has_tail
    fence()
    status.n_samples += len(out)
