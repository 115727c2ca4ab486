"""What each MIDI message does. Its `head` is the status byte with the engine's marks."""

import math

from closynth import midi
from closynth.engine import state as s
from closynth.engine.effects import hush
from closynth.engine.midi.allocation import (
    NONE,
    cut,
    is_playing,
    is_single,
    latest_key,
    start_note,
    take_expression,
)
from closynth.engine.midi.channel import (
    lift_pedals,
    reset_controllers,
    resting_value,
    set_bend,
    set_controller,
    set_zone,
)
from closynth.engine.midi.programs import change_program, is_pressed, step_by_pedal
from closynth.engine.parts import part_at, preset_at
from closynth.engine.voice.ramps import interrupt
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime, variable

IGNORED = 0
_ALL_CHANNELS = 2**s.N_CHANNELS - 1


@realtime
def _has_bit(bits: int, number: int) -> bool:
    return bits >> number & 1 == 1


@realtime
def _lets_go(kind: int, first: int, second: int) -> bool:
    if kind == midi.CONTROL:
        return midi.PEDAL <= first <= midi.LEGATO and second < midi.SWITCH_ON
    return kind == midi.NOTE_OFF or (kind == midi.NOTE_ON and second == 0)


@realtime
def admit(status: Record, channels: Records, head: int, first: int, second: int) -> int:
    """Return the head with its marks, or IGNORED for what is no message or is on a channel not listened to."""
    kind = head & 0xF0
    number = head & 0x0F
    if head & 0xFF == midi.PANIC or head == midi.TEMPO | midi.FROM_SONG:
        return head
    if head == midi.CLOCK or midi.START <= head <= midi.STOP:
        return head
    if not midi.NOTE_OFF <= kind <= midi.BEND:
        return IGNORED
    if head & (midi.FROM_WINDOW | midi.FROM_SONG):
        return head
    master = channels[number].master
    is_deaf = _has_bit(status.deaf_channels, number) and _has_bit(status.deaf_channels, master)
    if is_deaf:
        # What lets go still passes, in case the filter has changed under a held note.
        return head if _lets_go(kind, first, second) else IGNORED
    is_finger_slide = master != number and first == midi.TIMBRE
    if kind == midi.CONTROL and status.bound[first] and not is_finger_slide:
        return head | midi.BOUND
    return head


@realtime
def handle(
    core: Record, status: Record, voices: Records, channels: Records, lineup: Record, head: int, first: int, second: int
) -> None:
    """Act on one message that was admitted."""
    status.messages += 1
    core.has_news = True
    kind = head & 0xF0
    number = head & 0x0F
    if head & midi.FROM_SONG:
        number += s.FIRST_SONG_CHANNEL
    channel = channels[number]
    is_wheel = kind == midi.BEND or (kind == midi.CONTROL and first == midi.WHEEL)
    if is_wheel and number < s.FIRST_SONG_CHANNEL:
        core.wheels_channel = channel.master
    if head & 0xFF == midi.PANIC:
        stop_channels(status, voices, channels, variable(_ALL_CHANNELS), variable(s.CUT))
        _hush_all(core)
    elif head & 0xFF == midi.TEMPO:
        status.song_bpm = (second << 7 | first) / midi.TEMPO_STEPS_PER_BPM
    elif kind == midi.NOTE_ON and second > 0:
        heard_on = lineup.window_channel if head & midi.FROM_WINDOW else number
        _note_on(core, status, voices, channels, lineup, number, heard_on, first, second)
    elif kind == midi.NOTE_ON or kind == midi.NOTE_OFF:
        _note_off(core, status, voices, channels, number, first)
    elif kind == midi.CONTROL:
        value = resting_value(first) if head & midi.BOUND else second
        _control_channels(status, voices, channels, number, first, value)
        _control_voices(core, voices, channels, number, first)
        if head & midi.BOUND and is_pressed(core, first, second) and lineup.is_set:
            step_by_pedal(core, status, voices, channels, lineup, status.bound[first])
    elif kind == midi.PROGRAM:
        # A song that plays along has its own sound.
        if not (lineup.is_live and head & midi.FROM_SONG):
            change_program(core, status, voices, channels, lineup, first)
    elif kind == midi.KEY_PRESSURE:
        _press_key(voices, number, first, second)
    elif kind == midi.BEND:
        set_bend(channel, second << 7 | first)
        _pass_on_expression(voices, channels, number)
    elif kind == midi.PRESSURE:
        channel.pressure = first
        _pass_on_expression(voices, channels, number)


@realtime
def _hush_all(core: Record) -> None:
    for index in range(core.n_open):
        hush(part_at(core, index), core.rate_hz)


@realtime
def _note_on(
    core: Record,
    status: Record,
    voices: Records,
    channels: Records,
    lineup: Record,
    number: int,
    heard_on: int,
    key: int,
    velocity: int,
) -> None:
    """A part that listens to the master of an MPE zone hears the whole zone."""
    if math.isnan(status.retuning[key]):
        return
    channel = channels[number]
    channel.struck[key] = status.messages
    channel.velocities[key] = velocity
    channel.parts[key] = 0
    status.key_channels[key] |= 1 << number
    for index in range(core.n_open):
        part = part_at(core, index)
        if not part.is_current:
            continue
        role = lineup.roles[part.role]
        is_in_range = role.low_key <= key <= role.high_key and role.low_velocity <= velocity <= role.high_velocity
        if is_in_range and _has_bit(role.channels, channels[heard_on].master):
            channel.parts[key] |= 1 << index
            start_note(core, status, voices, channels, part, number, key)
    channels[channel.master].portamento_key = s.UNSET


@realtime
def _listens(voice: Record, number: int) -> bool:
    return is_playing(voice) and (voice.channel == number or voice.master == number)


@realtime
def _press_key(voices: Records, number: int, key: int, pressure: int) -> None:
    for index in range(len(voices)):
        voice = voices[index]
        if _listens(voice, number) and voice.key == key:
            voice.pressure = pressure
            interrupt(voice)


@realtime
def _pass_on_expression(voices: Records, channels: Records, number: int) -> None:
    for index in range(len(voices)):
        voice = voices[index]
        if _listens(voice, number):
            take_expression(voice, channels[voice.channel])
            interrupt(voice)


@realtime
def _let_go_unless_held(voice: Record, channels: Records) -> None:
    channel = channels[voice.channel]
    master = channels[voice.master]
    if not (channel.sostenuto or master.sostenuto):
        voice.is_latched = False
    if not (voice.is_key_down or voice.is_latched or channel.pedal or master.pedal):
        voice.is_letting_go = True
    interrupt(voice)


@realtime
def _note_off(core: Record, status: Record, voices: Records, channels: Records, number: int, key: int) -> None:
    channel = channels[number]
    channel.struck[key] = 0
    status.key_channels[key] &= ~(1 << number)
    for index in range(len(voices)):
        voice = voices[index]
        if not (is_playing(voice) and voice.channel == number and voice.key == key and voice.is_key_down):
            continue
        part = part_at(core, voice.part)
        if is_single(channels[channel.master], preset_at(core, part.slot)):
            # A single line goes back to the last key that is still down.
            held_channel, held_key = latest_key(channels, voice.part, channel.master)
            if held_key != NONE:
                start_note(core, status, voices, channels, part, held_channel, held_key)
        if voice.channel == number and voice.key == key:
            voice.is_key_down = False
            _let_go_unless_held(voice, channels)


@realtime
def _lifts_all_keys(control: int) -> bool:
    return control >= midi.NOTES_OFF or control == midi.SOUND_OFF


@realtime
def _control_channels(
    status: Record, voices: Records, channels: Records, number: int, control: int, value: int
) -> None:
    """Set a controller, and pass it on to the other channels of a zone where MPE says so."""
    channel = channels[number]
    if control == midi.SOSTENUTO and value >= midi.SWITCH_ON and not channel.sostenuto:
        _latch_keys(voices, number)
    set_controller(channel, control, value)
    can_be_master = number % 16 == midi.LOWER_MASTER or number % 16 == midi.UPPER_MASTER
    if control == midi.DATA and channel.rpn == midi.RPN_ZONE and can_be_master:
        make_zone(status, voices, channels, number, min(value, 15))

    is_master = channel.master == number
    sets_bend_range = (control == midi.DATA or control == midi.DATA_FINE) and channel.rpn == midi.RPN_BEND_RANGE
    for other_number in range(len(channels)):
        other = channels[other_number]
        if _lifts_all_keys(control) and (other_number == number or other.master == number):
            _lift_keys(status, other, other_number)
        is_member = other.master == channel.master and other.master != other_number
        if is_member and is_master and control == midi.RESET:
            reset_controllers(other)
        if is_member and not is_master and sets_bend_range:
            other.bend_range = channel.bend_range  # what one member is given holds for all


@realtime
def _latch_keys(voices: Records, number: int) -> None:
    for index in range(len(voices)):
        voice = voices[index]
        if _listens(voice, number) and voice.is_key_down:
            voice.is_latched = True


@realtime
def _control_voices(core: Record, voices: Records, channels: Records, number: int, control: int) -> None:
    others_sound = False
    for index in range(len(voices)):
        voice = voices[index]
        if not _listens(voice, number):
            others_sound = others_sound or is_playing(voice)
        elif control == midi.SOUND_OFF:
            cut(voice)
        else:
            if control == midi.RESET:
                voice.pressure = 0
            take_expression(voice, channels[voice.channel])
            if _lifts_all_keys(control):
                voice.is_key_down = False
            _let_go_unless_held(voice, channels)
    if control == midi.SOUND_OFF and not others_sound:
        _hush_all(core)


@realtime
def _lift_keys(status: Record, channel: Record, number: int) -> None:
    for key in range(128):
        channel.struck[key] = 0
        status.key_channels[key] &= ~(1 << number)


@realtime
def make_zone(status: Record, voices: Records, channels: Records, master: int, n_members: int) -> None:
    changed = set_zone(channels, master, n_members)
    stop_channels(status, voices, channels, changed, variable(s.CUT))
    # Kept where a new sound process finds them: a controller says this once, when it is plugged in.
    status.zone_members[0] = 0
    status.zone_members[1] = 0
    for number in range(16):
        zone = channels[number].master
        if zone != number:
            status.zone_members[0 if zone == midi.LOWER_MASTER else 1] += 1


@realtime
def stop_channels(status: Record, voices: Records, channels: Records, bits: int, stage: int) -> None:
    """Lift all keys and pedals of the channels whose bits are set. Their notes go to RELEASE, or to CUT."""
    for number in range(len(channels)):
        if _has_bit(bits, number):
            _lift_keys(status, channels[number], number)
            lift_pedals(channels[number])
    for index in range(len(voices)):
        voice = voices[index]
        if is_playing(voice) and _has_bit(bits, voice.channel):
            voice.is_key_down = False
            _let_go_unless_held(voice, channels)
            if stage == s.CUT:
                cut(voice)
