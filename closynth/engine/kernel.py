"""The one compiled call that renders a block."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import dsp
from closynth import patch
from closynth.engine import state as s
from closynth.engine.clip import add_clip
from closynth.engine.exchange import BANKS
from closynth.engine.midi import handle, power_on
from closynth.engine.ramps import interrupt, plan
from closynth.engine.state import Record, Records
from dsp.arrays import Reals, Samples
from dsp.compiled import inlined, realtime, source_stamp
from dsp.limiter import limit
from dsp.oscillator import Glide, add_band, add_ramped, phase_after, silence

LEFT, RIGHT, VOICE_X, VOICE_Y, SCRATCH_ROWS = range(5)
_METER_FALL_S = 0.15


@inlined
def _add_stops(
    scratch: Samples,
    count: int,
    tables: Samples,
    glide: Glide,
    voice: Record,
    bank: Record,
    stop: int,
    band: int,
    places: tuple[float, float],
    mixes: tuple[float, float],
    with_y: bool,
) -> None:
    """Add the one or two tables of a bank that lie around a place. Pairs are a ramp's start and end."""
    shares = (0.0, 0.0)
    if bank.stops > 1:
        low, width = bank.place[stop], bank.place[stop + 1] - bank.place[stop]
        shares = ((places[0] - low) / width, (places[1] - low) / width)
    for at in range(stop, min(stop + 2, bank.stops)):
        start = bank.gain[at] * mixes[0] * (1 - shares[0] if at == stop else shares[0])
        end = bank.gain[at] * mixes[1] * (1 - shares[1] if at == stop else shares[1])
        if band < 0 or start == end == 0:
            continue
        for row in range(VOICE_X, VOICE_Y + with_y):
            table = bank.y_table[at] if row == VOICE_Y and bank.y_table[at] >= 0 else bank.x_table[at]
            ramp = (start, (end - start) / voice.length, voice.done)
            add_band(scratch[row], count, tables[table], min(band, bank.top_band[at]), glide, ramp)


@inlined
def _play_ramp(voice: Record, banks: Records, tables: Samples, scratch: Samples, at: int, count: int) -> None:
    now, goal, bank, old = voice.now, voice.goal, banks[voice.bank], banks[voice.old_bank]
    growth = int((goal[s.STEP] - now[s.STEP]) / voice.length)
    glide = (voice.phase, int(now[s.STEP] + 0.5) + growth * voice.done, growth)
    voice.phase = phase_after(glide, count)

    fading = now[s.MIX] < 1
    with_y = bank.y_table[0] >= 0 or (fading and old.y_table[0] >= 0)
    for row in range(VOICE_X, VOICE_Y + with_y):
        silence(scratch[row], 0, count)
    places, mixes = (now[s.PLACE], goal[s.PLACE]), (now[s.MIX], goal[s.MIX])
    _add_stops(scratch, count, tables, glide, voice, bank, voice.stop, voice.band, places, mixes, with_y)
    if fading:
        places, mixes = (voice.old_place, voice.old_place), (1 - mixes[0], 1 - mixes[1])
        _add_stops(scratch, count, tables, glide, voice, old, voice.old_stop, voice.old_band, places, mixes, with_y)

    for side in range(2):
        gain = now[s.GAIN_LEFT + side]
        slope = (goal[s.GAIN_LEFT + side] - gain) / voice.length
        source = scratch[VOICE_Y if side and with_y else VOICE_X]
        silence(source, count, 1)
        add_ramped(scratch[LEFT + side], at, source, count, (gain, slope, voice.done))
    voice.done += count


@realtime
def _accept_preset(status: Record, voices: Records) -> None:
    if status.accepted == status.requested:
        return
    present = status.accepted % BANKS
    for index in range(len(voices)):
        voice = voices[index]
        sounding = voice.stage != s.IDLE and not voice.fresh
        if sounding and (voice.bank != present or (voice.now[s.MIX] < 1 and voice.old_bank != present)):
            return
    status.accepted += 1
    for index in range(len(voices)):
        interrupt(voices[index])


@realtime
def _meter(status: Record, voices: Records, limiter: Reals, out: Samples, rate_hz: float) -> None:
    fall = math.exp(-len(out) / (_METER_FALL_S * rate_hz))
    for side in range(2):
        peak = status.peak[side] * fall if status.peak[side] > 1e-6 else 0.0
        for i in range(len(out)):
            peak = max(peak, abs(out[i, side]))
        status.peak[side] = peak
    sounding, newest, place = 0, -1, -1.0
    for index in range(len(voices)):
        voice = voices[index]
        if voice.stage != s.IDLE:
            sounding += 1
            if voice.order > newest:
                newest, place = voice.order, voice.now[s.PLACE]
    status.voices, status.place, status.limiting = sounding, place, limiter[0]


def _compile(stamp: int) -> Callable[..., None]:
    def render(
        out: Samples,
        events: NDArray[np.int64],
        cores: Records,
        voices: Records,
        channels: Records,
        limiter: Reals,
        scratch: Samples,
        statuses: Records,
        banks: Records,
        tables: Samples,
        clips: Samples,
    ) -> None:
        core, status = cores[0], statuses[0]
        if not core.started:
            core.started = stamp | 1
            for number in range(len(channels)):
                power_on(channels[number])
        _accept_preset(status, voices)
        present = status.accepted % BANKS
        bank, start, event = banks[present], 0, 0
        while True:
            while event < len(events) and (events[event, 0] <= start or start == len(out)):
                handle(core, status, voices, channels, bank, events[event, 1], events[event, 2], events[event, 3])
                event += 1
            if start == len(out):
                break
            end = min(len(out), start + s.CHUNK_FRAMES)
            if event < len(events):
                end = min(end, events[event, 0])
            silence(scratch[LEFT], 0, s.CHUNK_FRAMES)
            silence(scratch[RIGHT], 0, s.CHUNK_FRAMES)
            for index in range(len(voices)):
                voice, at = voices[index], 0
                while voice.stage != s.IDLE and at < end - start:
                    if voice.done == voice.length:
                        plan(voice, channels[voice.channel], bank, present, core.rate_hz)
                    else:
                        count = min(voice.length - voice.done, end - start - at)
                        _play_ramp(voice, banks, tables, scratch, at, count)
                        at += count
            add_clip(core, status, clips, scratch[LEFT], scratch[RIGHT], end - start)
            limit(limiter, scratch[LEFT], scratch[RIGHT], out[start:end], core.rate_hz)
            start = end
        _meter(status, voices, limiter, out, core.rate_hz)

    return realtime(render, cache=True)


render = _compile(source_stamp(*(Path(file).parent for file in (__file__, dsp.__file__, patch.__file__))))
