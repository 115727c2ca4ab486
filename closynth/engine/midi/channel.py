"""What a channel remembers: controllers, registered parameters, and its MPE zone."""

import math

from closynth import midi
from closynth.engine.state import UNSET
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime

# Numbers of 14 bits have their coarse part in the upper seven.
_CENTRE = 0x2000
_MEMBER_BEND_RANGE = 48 << 7
_MASTER_BEND_RANGE = 2 << 7


@realtime
def _with_coarse(number: int, coarse: int) -> int:
    return coarse << 7 | number & 127


@realtime
def _with_fine(number: int, fine: int) -> int:
    return number & ~127 | fine


@realtime
def power_on(channel: Record, number: int) -> None:
    channel.master = number
    channel.volume = 100
    channel.pan = 64
    channel.is_mono = False
    channel.portamento_time = 0
    channel.bend_range = UNSET
    channel.wheel_range = UNSET
    channel.timbre = UNSET
    channel.fine_tuning = _CENTRE
    channel.coarse_tuning = _CENTRE
    for key in range(128):
        channel.struck[key] = 0
    reset_controllers(channel)


@realtime
def lift_pedals(channel: Record) -> None:
    channel.pedal = False
    channel.sostenuto = False
    channel.soft = False


@realtime
def reset_controllers(channel: Record) -> None:
    """As RP-015 lists them. Volume, pan and the sound controllers, CC 74 among them, stay."""
    lift_pedals(channel)
    channel.wheel = 0
    channel.breath = 0
    channel.pressure = 0
    channel.bend = 0
    channel.legato = False
    channel.portamento = False
    channel.portamento_key = UNSET
    channel.expression = 127
    channel.rpn = midi.RPN_NONE
    _update_gains_and_tuning(channel)


@realtime
def _update_gains_and_tuning(channel: Record) -> None:
    # General MIDI's laws: 40·log10 for volume and expression, constant power for pan.
    gain = (channel.volume * channel.expression / 127**2) ** 2
    pan = max(channel.pan - 1, 0) / 126
    channel.left = gain * math.sin(math.pi / 2 * (1 - pan))
    channel.right = gain * math.sin(math.pi / 2 * pan)
    fine_semitones = (channel.fine_tuning - _CENTRE) / _CENTRE
    coarse_semitones = (channel.coarse_tuning >> 7) - 64
    channel.tuning = fine_semitones + coarse_semitones


@realtime
def set_bend(channel: Record, position: int) -> None:
    # The top of the wheel is one step short of its bottom, yet must reach the whole range.
    reach = _CENTRE - 1 if position > _CENTRE else _CENTRE
    channel.bend = (position - _CENTRE) / reach


@realtime
def resting_value(control: int) -> int:
    if control == midi.VOLUME:
        return 100
    if control == midi.TIMBRE:
        return UNSET
    if control == midi.PAN:
        return 64
    if control == midi.EXPRESSION:
        return 127
    return 0


@realtime
def set_controller(channel: Record, control: int, value: int) -> None:
    is_on = value >= midi.SWITCH_ON
    if control == midi.WHEEL:
        channel.wheel = value
    elif control == midi.BREATH:
        channel.breath = value
    elif control == midi.VOLUME:
        channel.volume = value
    elif control == midi.PAN:
        channel.pan = value
    elif control == midi.EXPRESSION:
        channel.expression = value
    elif control == midi.TIMBRE:
        channel.timbre = value
    elif control == midi.PEDAL:
        channel.pedal = is_on
    elif control == midi.SOSTENUTO:
        channel.sostenuto = is_on
    elif control == midi.SOFT:
        channel.soft = is_on
    elif control == midi.LEGATO:
        channel.legato = is_on
    elif control == midi.PORTAMENTO:
        channel.portamento = is_on
    elif control == midi.PORTAMENTO_TIME:
        channel.portamento_time = value
    elif control == midi.PORTAMENTO_KEY:
        channel.portamento_key = value if value > 0 else UNSET
    elif control >= midi.MONO_ON:
        channel.is_mono = control == midi.MONO_ON
    elif control == midi.RESET:
        reset_controllers(channel)
    elif control == midi.RPN:
        channel.rpn = _with_coarse(channel.rpn, value)
    elif control == midi.RPN_FINE:
        channel.rpn = _with_fine(channel.rpn, value)
    elif control == midi.NRPN or control == midi.NRPN_FINE:
        channel.rpn = midi.RPN_NONE
    elif control == midi.DATA or control == midi.DATA_FINE:
        _enter_data(channel, control, value)
    _update_gains_and_tuning(channel)


@realtime
def _entered(number: int, control: int, value: int) -> int:
    """A coarse entry clears the fine part."""
    return value << 7 if control == midi.DATA else _with_fine(number, value)


@realtime
def _enter_data(channel: Record, control: int, value: int) -> None:
    if channel.rpn == midi.RPN_BEND_RANGE:
        bend_range = _MASTER_BEND_RANGE if channel.bend_range == UNSET else channel.bend_range
        channel.bend_range = _entered(bend_range, control, value)
    elif channel.rpn == midi.RPN_FINE_TUNING:
        channel.fine_tuning = _entered(channel.fine_tuning, control, value)
    elif channel.rpn == midi.RPN_COARSE_TUNING:
        channel.coarse_tuning = _entered(channel.coarse_tuning, control, value)
    elif channel.rpn == midi.RPN_WHEEL_RANGE:
        channel.wheel_range = _entered(max(channel.wheel_range, 0), control, value)


@realtime
def set_zone(channels: Records, master: int, n_members: int) -> int:
    """Make a zone from the first or the last of sixteen channels. Return a bit for each whose master has changed."""
    first = master - master % 16
    changed = 0
    for number in range(first, first + 16):
        channel = channels[number]
        new_master = channel.master
        if n_members > 0 and abs(number - master) <= n_members:
            new_master = master
            channel.bend_range = _MASTER_BEND_RANGE if number == master else _MEMBER_BEND_RANGE
        elif channel.master == master:
            new_master = number
            channel.bend_range = UNSET
        if new_master != channel.master:
            channel.master = new_master
            channel.timbre = UNSET
            changed |= 1 << number
            reset_controllers(channel)
    return changed
