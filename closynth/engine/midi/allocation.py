"""Which voice plays which note."""

import math

from closynth.engine import state as s
from closynth.engine.knobs import N_SOURCES
from closynth.engine.parts import preset_at
from closynth.engine.voice.modulators import scrambled
from closynth.engine.voice.pitch import semitones_of
from closynth.engine.voice.ramps import enter, interrupt
from closynth.engine.voice.routes import take_knobs
from closynth.patch.parameters import VOICE_MODES
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime

NONE = -1
_POLY, _MONO, _LEGATO = range(len(VOICE_MODES))
_SOFT_GAIN = 0.5
_SOFT_VELOCITY = 0.75
_LONGEST_PORTAMENTO_S = 4.0
_RELEASED, _PEDALLED, _HELD, _ABOVE_ALL = range(4)
"""What a voice is worth when one must be stolen."""


@realtime
def is_playing(voice: Record) -> bool:
    return s.IDLE < voice.stage < s.CUT


@realtime
def is_single(master: Record, preset: Record) -> bool:
    """Whether a channel, or a whole zone, plays one note at a time."""
    return preset.knobs.voice_mode != _POLY or master.is_mono or master.legato


@realtime
def start_note(
    core: Record, status: Record, voices: Records, channels: Records, part: Record, number: int, key: int
) -> None:
    """Sound a key that is down, unless the tuning leaves it out."""
    retuning = status.retuning[key]  # read once, as the window may change it
    if math.isnan(retuning):
        return
    preset = preset_at(core, part.slot)
    channel = channels[number]
    master = channels[channel.master]
    is_line = is_single(master, preset)
    # A key that still sounds keeps its voice and phase: two voices at one pitch could cancel.
    index = voice_of(voices, part.index, number, key)
    if index == NONE and is_line:
        index = newest_voice(voices, part.index, channel.master)
    is_legato = is_line and (preset.knobs.voice_mode == _LEGATO or master.legato)
    is_joined = is_legato and index != NONE and voices[index].is_key_down
    origin = part.last_notes[channel.master]
    if index != NONE and not voices[index].is_fresh:
        origin = voices[index].note + voices[index].now[s.GLIDE]
    # A recorded note has its own attack, and must begin from its first row.
    if index != NONE and preset.shape.has_zones and not is_joined:
        voices[index].is_key_down = False
        cut(voices[index])
        index = NONE
    if index == NONE:
        _make_room(core, voices)
        index = _free_voice(voices)
        core.n_used = max(core.n_used, index + 1)
        _wipe(voices[index], part.notes_started)
    voice = voices[index]
    interrupt(voice)

    core.notes_started += 1
    part.notes_started += 1
    part.is_sounding = True
    part.newest = index
    voice.order = core.notes_started
    voice.seed = part.notes_started
    voice.part = part.index
    voice.transpose = part.transpose
    voice.channel = number
    voice.master = channel.master
    voice.key = key
    voice.note = key + part.transpose + retuning
    part.last_notes[channel.master] = voice.note
    voice.is_key_down = True
    voice.is_letting_go = False
    voice.own_bend = 0.0
    voice.pressure = 0
    voice.timbre = s.UNSET
    take_expression(voice, channel)

    velocity = channel.velocities[key]
    is_soft = channel.soft or master.soft
    if not is_joined:
        voice.velocity = math.ceil(velocity * _SOFT_VELOCITY) if is_soft else velocity
    take_knobs(voice, master, preset)
    _start_glide(voice, master, status, origin, is_joined or not is_legato)
    if not is_joined:
        enter(voice, s.ATTACK)
        voice.age = 0
        voice.now[s.TRAVEL] = 0.0
        voice.goal[s.TRAVEL] = 0.0
        voice.peak = (velocity / 127) ** (2 * voice.knobs.output_velocity) * (_SOFT_GAIN if is_soft else 1.0)


@realtime
def _start_glide(voice: Record, master: Record, status: Record, origin: float, may_glide: bool) -> None:
    """The portamento controllers go before the preset's glide."""
    has_portamento_key = master.portamento_key != s.UNSET
    glide_s = voice.knobs.voice_glide if may_glide else 0.0
    if master.portamento or has_portamento_key:
        glide_s = _LONGEST_PORTAMENTO_S * (master.portamento_time / 127) ** 2
    if has_portamento_key:
        named_origin = master.portamento_key + voice.transpose + status.retuning[master.portamento_key]
        origin = origin if math.isnan(named_origin) else named_origin
    semitones = origin - voice.note if glide_s > 0 and origin != s.UNSET else 0.0
    voice.now[s.GLIDE] = semitones
    voice.goal[s.GLIDE] = semitones
    voice.glide_speed = abs(semitones) / max(glide_s, 1e-9)


@realtime
def take_expression(voice: Record, channel: Record) -> None:
    """In an MPE zone, a finger's channel speaks for its note only while the key is down: then it serves another."""
    if voice.is_key_down and voice.channel != voice.master:
        voice.own_bend = semitones_of(channel, 0.0)
        voice.pressure = channel.pressure
        voice.timbre = channel.timbre


@realtime
def latest_key(channels: Records, part: int, master: int) -> tuple[int, int]:
    """Return the channel and the key that were struck last of those that are down in a part, or NONE for both."""
    found = (NONE, NONE)
    order = 0
    for number in range(len(channels)):
        channel = channels[number]
        if channel.master != master:
            continue
        for key in range(128):
            if channel.struck[key] > order and channel.parts[key] >> part & 1 == 1:
                found = (number, key)
                order = channel.struck[key]
    return found


@realtime
def _wipe(voice: Record, seed: int) -> None:
    for quantity in range(s.N_QUANTITIES):
        voice.now[quantity] = 0.0
    for quantity in range(s.UNISON, s.UNISON + s.PER_COPY):
        voice.now[quantity] = 1.0
    for source in range(N_SOURCES):
        voice.sources[source] = 0.0
        voice.source_drifts[source] = 0.0
    for lfo in range(s.N_LFOS):
        voice.lfo_waves[lfo] = 0.0
        voice.lfo_depths[lfo] = 0.0
    for axis in range(s.N_AXES):
        voice.cells[axis] = 0.0
    voice.now[s.FADE] = 1.0
    voice.now[s.MIX] = 1.0
    voice.is_fresh = True
    voice.is_waiting = True
    voice.wants_tables = True
    voice.is_behind = False
    voice.is_hurrying = False
    voice.is_latched = False
    voice.is_key_down = False
    voice.length = 0
    voice.done = 0
    voice.copies = 1
    voice.settled_detune = s.UNSET
    voice.filter_stages = 0
    voice.phases[0] = 0
    voice.sub_phase = 0
    voice.noise.seed = scrambled(seed, seed)
    voice.noise.last = 0.0
    voice.blend.count = 0
    voice.blend.band = 0
    voice.next_blend_samples = 0
    voice.shape_serial = s.UNSET
    voice.is_slow = False
    voice.has_died = False
    voice.n_strays = 0
    voice.recorded_semitones = 0.0
    voice.swell = 1.0
    voice.player.serial = s.UNSET
    voice.player.grains.at = 0
    voice.player.grains.end = 0
    voice.player.grains.seed = voice.noise.seed


@realtime
def voice_of(voices: Records, part: int, channel: int, key: int) -> int:
    for index in range(len(voices)):
        voice = voices[index]
        if is_playing(voice) and voice.part == part and voice.channel == channel and voice.key == key:
            return index
    return NONE


@realtime
def newest_voice(voices: Records, part: int, master: int) -> int:
    newest = NONE
    order = 0
    for index in range(len(voices)):
        voice = voices[index]
        if is_playing(voice) and voice.part == part and voice.master == master and voice.order > order:
            newest = index
            order = voice.order
    return newest


@realtime
def _make_room(core: Record, voices: Records) -> None:
    """At full polyphony, cut the quietest released note; failing that, the oldest pedalled or held one."""
    n_playing = 0
    victim = 0
    lowest = (_ABOVE_ALL, 0.0)
    for index in range(len(voices)):
        voice = voices[index]
        if not is_playing(voice):
            continue
        n_playing += 1
        if voice.is_letting_go:
            worth = (_RELEASED, voice.now[s.AMPLITUDE])
        else:
            worth = (_HELD if voice.is_key_down else _PEDALLED, float(voice.order))
        if worth < lowest:
            victim = index
            lowest = worth
    if n_playing >= core.polyphony:
        cut(voices[victim])


@realtime
def _free_voice(voices: Records) -> int:
    """Return an idle voice. Only a flood of notes leaves none, and then the faintest fade ends early."""
    faintest = 0
    lowest = 2.0
    for index in range(len(voices)):
        voice = voices[index]
        if voice.stage == s.IDLE:
            return index
        if voice.stage == s.CUT and voice.now[s.AMPLITUDE] < lowest:
            faintest = index
            lowest = voice.now[s.AMPLITUDE]
    return faintest


@realtime
def cut(voice: Record) -> None:
    enter(voice, s.CUT)
    if voice.stage_start == 0:
        voice.stage = s.IDLE
