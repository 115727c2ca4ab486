"""The kernel's own state, as records that are allocated once."""

from typing import Any, TypeAlias

import numpy as np

Record: TypeAlias = Any
"""One element of a structured array, which compiled code reads and writes by attribute."""
Records: TypeAlias = Any

IDLE, ATTACK, DECAY, RELEASE, CUT = range(5)
"""A voice's stages. It sustains at the end of DECAY. CUT is the quick fade of a stolen voice."""

# A voice moves in straight ramps, from `now` to `goal`, in each of these quantities.
(
    AMPLITUDE,  # envelope times velocity
    PROGRESS,  # through the stage, from 0 to 1
    SUSTAIN,
    CHANNEL_LEFT,  # volume, pan and the preset's level, smoothed
    CHANNEL_RIGHT,
    GAIN_LEFT,  # amplitude times channel
    GAIN_RIGHT,
    PITCH,  # in semitones, as MIDI keys count
    STEP,  # phase per sample
    TRAVEL,  # age over the motion's time
    PLACE,  # among the frames, from 0 to 1
    FADE,  # from the old table to the present one, from 0 to 1
    MIX,  # the same, eased
    QUANTITIES,
) = range(14)

CHUNK_FRAMES = 256

VOICE = np.dtype(
    [
        ("now", "f8", (QUANTITIES,)),
        ("goal", "f8", (QUANTITIES,)),
        ("peak", "f8"),
        ("stage_start", "f8"),  # the amplitude at which the stage began
        ("old_place", "f8"),
        *[
            (name, "i8")
            for name in (
                *("stage", "channel", "key", "velocity", "pressure", "key_down", "latched", "letting_go"),
                *("order", "age", "fresh", "moving", "length", "done", "phase"),
                *("bank", "band", "stop", "old_bank", "old_band", "old_stop"),
            )
        ],
    ],
    align=True,
)

CHANNEL = np.dtype(
    [
        *[(name, "f8") for name in ("left", "right", "semitones")],
        *[
            (name, "i8")
            for name in (
                *("volume", "expression", "pan", "wheel", "pressure", "bend", "pedal", "sostenuto"),
                *("rpn", "bend_range", "fine_tuning", "coarse_tuning"),
            )
        ],
    ],
    align=True,
)

CORE = np.dtype(
    [
        *[(name, "f8") for name in ("rate_hz", "clip_gain")],
        *[(name, "i8") for name in ("polyphony", "notes_started", "started", "clip", "clip_at")],
    ],
    align=True,
)
