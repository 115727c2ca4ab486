"""Which voice plays which note."""

from closynth.engine import state as s
from closynth.engine.ramps import enter
from closynth.engine.state import Record, Records
from closynth.patch.parameters import INDEX
from dsp.compiled import realtime

_VELOCITY = INDEX["output.velocity"]


@realtime
def start_note(core: Record, voices: Records, bank: Record, channel: int, key: int, velocity: int) -> None:
    # A key that still sounds keeps its voice and phase: two voices at one pitch could cancel.
    index = _voice_of(voices, channel, key)
    if index < 0:
        _make_room(core, voices)
        index = _free_voice(voices)
        voice = voices[index]
        for i in range(s.QUANTITIES):
            voice.now[i] = 0.0
        voice.channel, voice.key = channel, key
        voice.fresh = 1
        voice.length = voice.done = voice.phase = voice.latched = 0
    voice = voices[index]
    enter(voice, s.ATTACK)
    core.notes_started += 1
    voice.order, voice.velocity, voice.key_down = core.notes_started, velocity, 1
    voice.age = voice.letting_go = voice.pressure = 0
    voice.now[s.TRAVEL] = 0.0
    voice.peak = (velocity / 127) ** (2 * bank.values[_VELOCITY])


@realtime
def _voice_of(voices: Records, channel: int, key: int) -> int:
    for index in range(len(voices)):
        voice = voices[index]
        if s.IDLE < voice.stage < s.CUT and voice.channel == channel and voice.key == key:
            return index
    return -1


@realtime
def _make_room(core: Record, voices: Records) -> None:
    """At full polyphony, cut the quietest released note; failing that, the oldest pedalled or held one."""
    sounding, victim, lowest = 0, 0, (3, 0.0)
    for index in range(len(voices)):
        voice = voices[index]
        if s.IDLE < voice.stage < s.CUT:
            sounding += 1
            worth = (0, voice.now[s.AMPLITUDE]) if voice.letting_go else (1 + voice.key_down, float(voice.order))
            if worth < lowest:
                victim, lowest = index, worth
    if sounding >= core.polyphony:
        cut(voices[victim])


@realtime
def _free_voice(voices: Records) -> int:
    """Return an idle voice. Only a flood of notes leaves none, and then the faintest fade ends early."""
    faintest, lowest = 0, 2.0
    for index in range(len(voices)):
        voice = voices[index]
        if voice.stage == s.IDLE:
            return index
        if voice.stage == s.CUT and voice.now[s.AMPLITUDE] < lowest:
            faintest, lowest = index, voice.now[s.AMPLITUDE]
    return faintest


@realtime
def cut(voice: Record) -> None:
    enter(voice, s.CUT)
    if voice.stage_start == 0:
        voice.stage = s.IDLE
