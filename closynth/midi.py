"""The numbers of MIDI, and the marks that the engine adds to a status byte."""

NOTE_OFF = 0x80
NOTE_ON = 0x90
KEY_PRESSURE = 0xA0
CONTROL = 0xB0
PROGRAM = 0xC0
PRESSURE = 0xD0
BEND = 0xE0
SYSEX = 0xF0
CLOCK = 0xF8
START = 0xFA
STOP = 0xFC  # "continue" lies between the two
TEMPO = 0xF9
"""Not MIDI's own: a song's tempo, as 14 bits that count TEMPO_STEPS_PER_BPM. It needs the mark FROM_SONG."""
TEMPO_STEPS_PER_BPM = 32
PANIC = 0xFF
"""System Reset. It stops all sound, and lifts all keys and pedals."""

# In a file only
SYSEX_ESCAPE = 0xF7
META = 0xFF
END_OF_TRACK = bytes((META, 0x2F, 0))

KIND_BITS = 0xF0
CHANNEL_BITS = 0x0F
DATA_BITS = 0x7F
HIGH_BIT = 0x80
"""Set in a status byte, and in each byte but the last of a variable-length number."""

# Controllers
BANK = 0
WHEEL = 1
BREATH = 2
PORTAMENTO_TIME = 5
DATA = 6
VOLUME = 7
PAN = 10
EXPRESSION = 11
BANK_FINE = 32
DATA_FINE = 38
PEDAL = 64
PORTAMENTO = 65
SOSTENUTO = 66
SOFT = 67
LEGATO = 68
TIMBRE = 74
PORTAMENTO_KEY = 84
NRPN_FINE = 98
NRPN = 99
RPN_FINE = 100
RPN = 101
SOUND_OFF = 120
RESET = 121
NOTES_OFF = 123
MONO_ON = 126

SWITCH_ON = 64
"""A pedal or switch is on from this value up."""

# Registered parameters
RPN_BEND_RANGE = 0
RPN_FINE_TUNING = 1
RPN_COARSE_TUNING = 2
RPN_WHEEL_RANGE = 5
RPN_ZONE = 6
RPN_NONE = 0x3FFF

# The master channels of the two MPE zones, counted from 0
LOWER_MASTER = 0
UPPER_MASTER = 15

FROM_WINDOW = 0x100
"""Passes the channel filter."""
FROM_SONG = 0x200
"""Plays on the song's own channels."""
BOUND = 0x400
"""In the log: a controller that was left to MIDI learn."""
FROM_KERNEL = 0x800
"""In the log: a program change that stands for a change of scene by key or pedal."""


def data_bytes_after(status: int) -> int:
    """Of a channel message."""
    return 1 if PROGRAM <= status <= PRESSURE | CHANNEL_BITS else 2
