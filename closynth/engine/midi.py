"""What each MIDI channel message does."""

import math

from closynth.engine import state as s
from closynth.engine.notes import cut, start_note
from closynth.engine.ramps import interrupt
from closynth.engine.state import Record, Records
from dsp.compiled import realtime

_NOTE_OFF, _NOTE_ON, _KEY_PRESSURE, _CONTROL, _PROGRAM, _PRESSURE, _BEND = range(0x80, 0xF0, 0x10)
_WHEEL, _DATA, _VOLUME, _PAN, _EXPRESSION, _DATA_FINE, _PEDAL, _SOSTENUTO = 1, 6, 7, 10, 11, 38, 64, 66
_NRPN_FINE, _NRPN, _RPN_FINE, _RPN = 98, 99, 100, 101
_SOUND_OFF, _RESET, _NOTES_OFF = 120, 121, 123
_RPN_BEND_RANGE, _RPN_FINE_TUNING, _RPN_COARSE_TUNING, _RPN_NONE = 0, 1, 2, 0x3FFF
_CENTRE = 0x2000


@realtime
def power_on(channel: Record) -> None:
    channel.volume, channel.pan = 100, 64
    channel.bend_range, channel.fine_tuning, channel.coarse_tuning = 2 << 7, _CENTRE, _CENTRE
    _reset_controllers(channel)
    _derive(channel)


@realtime
def _reset_controllers(channel: Record) -> None:
    channel.wheel = channel.pressure = channel.pedal = channel.sostenuto = 0
    channel.expression, channel.bend, channel.rpn = 127, _CENTRE, _RPN_NONE


@realtime
def _derive(channel: Record) -> None:
    # General MIDI's laws: 40·log10 for volume and expression, constant power for pan.
    gain = (channel.volume * channel.expression / 127**2) ** 2
    pan = max(channel.pan - 1, 0) / 126
    channel.left, channel.right = gain * math.sin(math.pi / 2 * (1 - pan)), gain * math.sin(math.pi / 2 * pan)
    # The top of the wheel is one step short of its bottom, yet must reach the whole range.
    bend = (channel.bend - _CENTRE) / (_CENTRE - 1 if channel.bend > _CENTRE else _CENTRE)
    channel.semitones = (
        bend * ((channel.bend_range >> 7) + (channel.bend_range & 127) / 100)
        + (channel.fine_tuning - _CENTRE) / _CENTRE
        + ((channel.coarse_tuning >> 7) - 64)
    )


@realtime
def handle(
    core: Record,
    status: Record,
    voices: Records,
    channels: Records,
    bank: Record,
    head: int,
    first: int,
    second: int,
) -> None:
    """Act on the three bytes of one message."""
    kind, number = head & 0xF0, head & 0x0F
    if not _NOTE_OFF <= kind <= _BEND or kind == _PROGRAM:
        return
    first, second, channel = first & 127, second & 127, channels[number]
    status.messages += 1
    if kind == _NOTE_ON and second:
        status.key_channels[first] |= 1 << number
        start_note(core, voices, bank, number, first, second)
        return

    key_up = kind in (_NOTE_OFF, _NOTE_ON)
    control = first if kind == _CONTROL else -1
    all_up = control >= _NOTES_OFF or control == _SOUND_OFF
    for key in range(0 if all_up else first, 128 if all_up else first + key_up):
        status.key_channels[key] &= ~(1 << number)
    latching = control == _SOSTENUTO and second >= 64 and not channel.sostenuto
    if kind == _BEND:
        channel.bend = second << 7 | first
    elif kind == _PRESSURE:
        channel.pressure = first
    elif kind == _CONTROL:
        _set_controller(channel, control, second)
    _derive(channel)

    for index in range(len(voices)):
        voice = voices[index]
        if voice.channel != number or not s.IDLE < voice.stage < s.CUT:
            continue
        if key_up or kind == _KEY_PRESSURE:
            if voice.key != first:
                continue
            if not key_up:
                voice.pressure = second
        if control == _SOUND_OFF:
            cut(voice)
            continue
        if control == _RESET:
            voice.pressure = 0
        if key_up or all_up:
            voice.key_down = 0
        voice.latched = voice.key_down if latching else voice.latched & channel.sostenuto
        if not (voice.key_down or voice.latched or channel.pedal):
            voice.letting_go = 1
        interrupt(voice)


@realtime
def _set_controller(channel: Record, control: int, value: int) -> None:
    if control == _WHEEL:
        channel.wheel = value
    elif control == _VOLUME:
        channel.volume = value
    elif control == _PAN:
        channel.pan = value
    elif control == _EXPRESSION:
        channel.expression = value
    elif control == _PEDAL:
        channel.pedal = value >= 64
    elif control == _SOSTENUTO:
        channel.sostenuto = value >= 64
    elif control == _RESET:
        _reset_controllers(channel)
    elif control == _RPN:
        channel.rpn = value << 7 | channel.rpn & 127
    elif control == _RPN_FINE:
        channel.rpn = channel.rpn & ~127 | value
    elif control in (_NRPN, _NRPN_FINE):
        channel.rpn = _RPN_NONE
    elif control in (_DATA, _DATA_FINE):
        if channel.rpn == _RPN_BEND_RANGE:
            channel.bend_range = _entered(channel.bend_range, control, value)
        elif channel.rpn == _RPN_FINE_TUNING:
            channel.fine_tuning = _entered(channel.fine_tuning, control, value)
        elif channel.rpn == _RPN_COARSE_TUNING:
            channel.coarse_tuning = _entered(channel.coarse_tuning, control, value)


@realtime
def _entered(number: int, control: int, value: int) -> int:
    return value << 7 if control == _DATA else number & ~127 | value
