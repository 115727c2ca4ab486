"""The one compiled call that renders a block."""

from functools import cache

import numpy as np

from closynth import midi
from closynth.engine import state as s
from closynth.engine.beat import follow_clock
from closynth.engine.clip import add_clip
from closynth.engine.memory import LINEUP, N_LINEUPS, STATUS, STREAMS
from closynth.engine.meters import log_message, report_block
from closynth.engine.midi.channel import power_on
from closynth.engine.midi.dispatch import IGNORED, admit, handle, make_zone
from closynth.engine.midi.scenes import follow_the_window
from closynth.engine.mixing import add_parts, guard, samples_to_next_hush_end
from closynth.engine.song import follow_song, next_in_song
from closynth.engine.tables.cache import CACHE
from closynth.engine.ticks import attend
from dsp.arrays import Record, Records
from dsp.jit.compiled import CFunction, c_function, realtime, source_stamp, variable
from dsp.jit.pointers import array_at, record_at

SOURCES = (
    "closynth.engine",
    "closynth.errors",
    "closynth.midi",
    "closynth.patch.instrument",
    "closynth.patch.modulation",
    "closynth.patch.parameters",
    "closynth.patch.set_limits",
    "dsp.synth",
    "dsp.jit",
    "dsp.analytic",
    "dsp.focus",
    "dsp.limits",
    "dsp.note.grid",
)
"""All from which the kernel takes code or constants. An edit in one of them compiles it again."""

_MOST_SONG_EVENTS_PER_BLOCK = 512
_FRAME_BYTES = 8


@realtime
def _set_up(core: Record, status: Record, voices: Records, channels: Records, stamp: int) -> None:
    """A new kernel takes over the MPE zones of the last one. After that, it follows the window's MPE switch."""
    is_new = core.stamp == 0
    if not is_new and core.mpe == status.mpe:
        return
    lower_members = status.zone_members[0]
    upper_members = status.zone_members[1]
    if is_new:
        core.stamp = stamp | 1
        core.mpe = status.mpe and (lower_members > 0 or upper_members > 0)
        for number in range(len(channels)):
            power_on(channels[number], number)
    if core.mpe != status.mpe:
        core.mpe = status.mpe
        lower_members = 15 if status.mpe else 0
        upper_members = 0
    core.has_news = True
    make_zone(status, voices, channels, variable(midi.LOWER_MASTER), lower_members)
    make_zone(status, voices, channels, variable(midi.UPPER_MASTER), upper_members)


@cache
def entry() -> CFunction:
    """Return `void render(void *core, float *stereo_out, int64 n_frames, int64 *events, int64 n_events)`.

    The first call compiles it, or loads it from the disk.
    """
    stamp = source_stamp(*SOURCES)

    def render(core_at: int, out_at: int, n_frames: int, events_at: int, n_events: int) -> None:
        core = record_at(core_at, s.CORE)
        out = array_at(out_at, (n_frames, 2), np.float32)
        events = array_at(events_at, (n_events, 4), np.int64)
        cache = record_at(core.cache_at, CACHE)
        voices = array_at(core.voices_at, (core.n_voices,), s.VOICE)
        channels = array_at(core.channels_at, (s.N_CHANNELS,), s.CHANNEL)
        scratch = array_at(core.scratch_at, s.SCRATCH_SHAPE, np.float32)
        status = record_at(core.status_at, STATUS)
        lineups = array_at(core.lineups_at, (N_LINEUPS,), LINEUP)
        streams = record_at(core.streams_at, STREAMS)
        _set_up(core, status, voices, channels, stamp)
        follow_song(core, status, voices, channels)
        follow_the_window(core, status, voices, channels, lineups)
        lineup = lineups[core.lineup % N_LINEUPS]
        if core.mixing == s.ALONE:
            for i in range(n_frames):
                out[i, 0] = 0.0
                out[i, 1] = 0.0
        start = variable(0)
        event = 0
        song_limit = core.song_at + _MOST_SONG_EVENTS_PER_BLOCK
        while start < len(out) or event < len(events):
            # Events that lie beyond the block act at its end.
            event_sample = min(events[event, 0], len(out)) if event < len(events) else len(out)
            song_sample, packed = next_in_song(core, status, streams)
            if core.song_at >= song_limit:
                song_sample = len(out)
            if core.has_unlogged_scene:
                core.has_unlogged_scene = False
                log_message(status, streams, start, variable(midi.PROGRAM | midi.FROM_KERNEL), core.scene, variable(0))
            elif event_sample <= start:
                first = events[event, 2] & 127
                second = events[event, 3] & 127
                head = admit(status, channels, events[event, 1], first, second)
                event += 1
                if head == midi.CLOCK or midi.START <= head <= midi.STOP:
                    follow_clock(core, status, head)
                elif head != IGNORED:
                    log_message(status, streams, start, head, first, second)
                    handle(core, status, voices, channels, lineup, head, first, second)
            elif song_sample <= start:
                core.song_at += 1
                head = packed >> 16 | midi.FROM_SONG
                handle(core, status, voices, channels, lineup, head, packed >> 8 & 127, packed & 127)
            else:
                if core.has_news or core.clock >= core.next_tick:
                    attend(core, cache, status, voices, channels, lineup)
                n_samples = min(event_sample - start, song_sample - start, core.next_tick - core.clock)
                n_samples = samples_to_next_hush_end(core, n_samples)
                piece = array_at(out_at + start * _FRAME_BYTES, (n_samples, 2), np.float32)
                add_parts(core, cache, status, voices, channels, scratch, piece)
                add_clip(core, status, streams, piece)
                if core.mixing != s.MIX_ONLY:
                    guard(core, status, piece)
                start += n_samples
                core.clock += n_samples
        report_block(core, status, streams, voices, channels, lineup.shown_slot, out)

    return c_function(render, "void(int64, int64, int64, int64, int64)")
