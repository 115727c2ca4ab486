"""Plays a MIDI file beside the player."""

from closynth.engine import state as s
from closynth.engine.memory import SONG_MESSAGE_BITS
from closynth.engine.midi.channel import power_on
from closynth.engine.midi.dispatch import stop_channels
from closynth.engine.parts import part_at
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime, variable
from dsp.jit.fence import fence

NEVER = 2**62
_NO_SONG = 0
_SONG_CHANNELS = 0xFFFF << s.FIRST_SONG_CHANNEL


@realtime
def follow_song(core: Record, status: Record, voices: Records, channels: Records) -> None:
    """Start or stop as the window asks, and let go at the end."""
    wanted = status.song
    fence()
    song_channels = variable(_SONG_CHANNELS)
    if wanted != core.song:
        core.song = wanted
        core.song_at = 0
        status.song_bpm = 0.0
        core.has_news = True
        core.song_start = status.n_samples
        stop_channels(status, voices, channels, song_channels, s.RELEASE if wanted == _NO_SONG else s.CUT)
        if wanted != _NO_SONG:
            # The shared LFOs begin with the song, and so keep to its beat.
            core.beats = status.song_beats
            core.beats_clock = core.clock
            core.restarts_lfos = True
            for number in range(s.FIRST_SONG_CHANNEL, s.N_CHANNELS):
                power_on(channels[number], number)
                for index in range(core.n_open):
                    part_at(core, index).last_notes[number] = s.UNSET
    if core.song != _NO_SONG and status.song_ended != core.song:
        status.song_s = (status.n_samples - core.song_start) / core.rate_hz
        if core.song_at >= status.song_lengths[core.song % 2]:
            stop_channels(status, voices, channels, song_channels, variable(s.RELEASE))
            status.song_ended = core.song
            status.song_bpm = 0.0
            core.has_news = True


@realtime
def next_in_song(core: Record, status: Record, streams: Record) -> tuple[int, int]:
    """Return the sample of the next message, counted from the start of this block, and its three bytes."""
    if core.song == _NO_SONG or core.song_at >= status.song_lengths[core.song % 2]:
        return NEVER, 0
    packed = streams.songs[core.song % 2, core.song_at]
    time_s = (packed >> SONG_MESSAGE_BITS) * 1e-6
    sample = core.song_start + int(time_s * core.rate_hz + 0.5)
    return sample - status.n_samples, packed % 2**SONG_MESSAGE_BITS
