"""The memory through which presets reach the kernel, and meters come back. Nobody locks it.

Presets lie in slots, and a line-up says which slot plays which keys in which scene. Line-ups alternate between two
places. The writer fills the one that is not playing and raises `requested`; the kernel answers by raising `accepted`.
From then on the other place is free, and so is each slot that neither the line-up nor a part that still sounds has.

ARM processors may show writes to another core out of order. So where a number announces other data, the writer has a
fence between the data and the number, and the reader one between the number and the data. These numbers are
`requested`, `accepted`, `part_slots`, `scene_request`, `scene_answer`, `clip`, `song`, `logged` and `n_samples`.
All else stands alone, or is only shown.
"""

import numpy as np

from closynth.engine.knobs import KNOB_KEYS, KNOBS, N_SOURCES, ROUTE, TARGET
from closynth.engine.limits import MAX_VOICES, places_for
from closynth.engine.records import fields
from closynth.engine.zones import CURVES, N_ENDS, ZONES
from closynth.patch.modulation import MAX_ROUTES
from closynth.patch.set_limits import MAX_PARTS, MAX_SCENES, MAX_SET_PRESETS
from dsp.analytic import MAX_HARMONICS

N_PARTS = 24
"""Those of a scene and a song, those that ring on from earlier scenes, and some to spare."""
N_SLOTS = MAX_SET_PRESETS + N_PARTS + 8
POOL_FLOATS = 80 * 2**20
"""For the rows of all recorded notes. The largest preset fits twice."""
N_LINEUPS = 2
MAX_STOPS = 256
"""A stop is a curve on the way through a preset: a frame, or one between two frames."""
VOICE_RMS = 0.2
"""Of the loudest stop, before volume and pan. Their defaults take 7.2 dB off."""
_MOST_FIXED_ROUTES = 8
_MOST_ROUTES = MAX_ROUTES + _MOST_FIXED_ROUTES

SHAPE = np.dtype(
    [
        ("serial", "i8"),  # stays the same while only knobs and routes change
        ("is_xy", "?"),
        ("n_stops", "i8"),
        ("n_harmonics", "i8"),  # of the fullest stop
        ("peak", "f8"),  # of one voice with no focus, before velocity, volume and pan
        ("fine_turn", "f8"),  # in radians: mixing two timings of the curve that are no further apart is not heard
        ("has_zones", "?"),  # at either end of the morph
        ("curves", CURVES),
        ("places", "f8", (MAX_STOPS,)),  # from 0 to 1
        ("harmonics", "c8", (MAX_STOPS, MAX_HARMONICS + 1)),
    ],
    align=True,
)

SLOT = np.dtype(
    [
        ("knobs", KNOBS),
        # The preset's own routes come first, and format 1's fixed ones after them.
        *fields("i8", "n_own_routes n_routes n_targets"),
        ("routes", ROUTE, (_MOST_ROUTES,)),
        ("targets", TARGET, (_MOST_ROUTES,)),
        ("uses", "u1", (N_SOURCES,)),
        ("place_lag_s", "f8"),
        ("fullest_band", "i8"),
        ("is_audition", "?"),
        ("shape", SHAPE),
        ("zones_serial", "i8"),
        ("ends", ZONES, (N_ENDS,)),
    ],
    align=True,
)

NO_ID = 0
SONG_ROLE = 0
_ROLE = np.dtype(
    [
        *fields("i8", "id slot"),
        ("channels", "i8"),  # a bit for each that it listens to
        *fields("i8", "transpose low_key high_key low_velocity high_velocity"),
        ("gains", "f8", (2,)),
    ]
)
"""What a set says of a part."""
_SCENE = np.dtype([*fields("i8", "id first_role end_role"), ("bpm", "f8")])
LINEUP = np.dtype(
    [
        *fields("i8", "n_scenes n_roles"),
        ("shown_slot", "i8"),  # of the preset that is being edited
        ("window_channel", "i8"),
        *fields("?", "is_set is_live"),
        ("scenes", _SCENE, (MAX_SCENES,)),
        ("roles", _ROLE, (1 + MAX_SCENES * MAX_PARTS,)),
    ],
    align=True,
)

UNBOUND, LEARNT, NEXT_SCENE, PREVIOUS_SCENE = range(4)
"""What a controller is bound to."""

STATUS = np.dtype(
    [
        *fields("i8", "requested accepted voices messages"),
        ("part_slots", "i8", (N_PARTS,)),  # or −1
        ("scene", "i8"),  # its id
        ("scene_answer", "i8"),  # the last request that was met
        *fields("f8", "song_bpm clock_bpm"),  # or 0
        ("player_bpm", "f8"),  # or 0; the window's process, a scene and MIDI clock all set it
        ("place", "f8"),  # of the edited preset's newest voice, or −1
        ("peak", "f8", (2,)),  # falls back slowly, so a reader at any rate sees every peak
        ("limiting", "f8"),
        ("key_channels", "i8", (128,)),  # per key, a bit for each channel on which it is down
        ("ringing", "?"),  # whether an effect still has a tail
        ("zone_members", "i8", (2,)),  # of the lower and the upper MPE zone
        ("n_samples", "i8"),  # rendered so far
        ("logged", "i8"),
        ("clip_share", "f8"),  # how much of the clip has played, or −1
        ("song_s", "f8"),
        ("song_ended", "i8"),  # the serial number of the last song that played to its end
        # Written by the window's process. Zeros are the defaults.
        ("clip", "i8"),  # the serial number of the clip that should play, or 0
        ("clip_lengths", "i8", (2,)),
        ("song", "i8"),  # the same for a song
        ("song_lengths", "i8", (2,)),
        ("song_beats", "f8"),  # at which it starts
        *fields("i8", "wanted_scene scene_request"),  # an id, and a count that rises with each wish
        ("master_db", "f8"),
        ("retuning", "f8", (128,)),  # per key, semitones above equal temperament at 440 Hz; NaN for no sound
        ("deaf_channels", "i8"),  # a bit for each
        ("mpe", "?"),
        ("bound", "u1", (128,)),  # per controller
    ],
    align=True,
)

N_SHOWN_AXES = 5
_SHOWN_VOICE = np.dtype(
    [
        *fields("i8", "order key"),
        *fields("f8", "pitch level morph resonance"),
        ("cutoff", "f8"),  # in octaves above 1 Hz, or 0 with no filter
        ("point", "f8", (N_SHOWN_AXES,)),  # place, amount, angle in turns, laps and drive
        ("envelopes", [("stage", "i8"), *fields("f8", "progress level")], (3,)),
        ("lfos", [("is_running", "i8"), *fields("f8", "turns value")], (2,)),
    ]
)
_SHOWN = np.dtype(
    [
        ("n_voices", "i8"),
        ("voices", _SHOWN_VOICE, (places_for(MAX_VOICES),)),
        *fields("f8", "wheel bend"),  # on the channel on which they moved last
        # Of the newest voice
        ("sources", "f8", (N_SOURCES,)),
        ("knobs", "f8", (len(KNOB_KEYS),)),
    ]
)
"""The voices of the preset that is being edited."""

MAX_CLIP_SAMPLES = 2**22
MAX_SONG_EVENTS = 2**21
SONG_MESSAGE_BITS = 24
TAPE_SAMPLES = 2**19
LOG_MESSAGES = 2**14

STREAMS = np.dtype(
    [
        # Clips and songs each alternate between two buffers, by serial number.
        ("clips", "f4", (2, MAX_CLIP_SAMPLES)),
        ("songs", "i8", (2, MAX_SONG_EVENTS)),  # microseconds, then a byte each of status and data
        # Rings, which a reader must keep up with.
        ("tape", "f4", (TAPE_SAMPLES, 2)),
        ("log", "i8", (LOG_MESSAGES, 4)),  # sample, status with its marks, two data bytes
        ("shown", _SHOWN),
    ]
)

LINEUPS_AT = STATUS.itemsize
STREAMS_AT = LINEUPS_AT + N_LINEUPS * LINEUP.itemsize
SLOTS_AT = STREAMS_AT + STREAMS.itemsize
_POOL_MARGIN_BYTES = 256
"""Rows are read in whole lanes."""


def pool_at(n_slots: int) -> int:
    return SLOTS_AT + n_slots * SLOT.itemsize


def exchange_bytes(n_slots: int) -> int:
    """Address space. Only what is used is ever touched."""
    return pool_at(n_slots) + 4 * POOL_FLOATS + _POOL_MARGIN_BYTES


EXCHANGE_BYTES = exchange_bytes(N_SLOTS)
