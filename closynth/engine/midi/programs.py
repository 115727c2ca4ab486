"""What a program change does, and a pedal that steps through the scenes."""

from closynth import midi
from closynth.engine.memory import LEARNT, NEXT_SCENE
from closynth.engine.midi.scenes import go_to_scene, leave_the_preset, seat_parts
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime

_BOUNCE_S = 0.06
"""A worn pedal closes twice, and some keyboards send it on several channels."""
_FULLY_DOWN = 127


@realtime
def change_program(
    core: Record, status: Record, voices: Records, channels: Records, lineup: Record, program: int
) -> None:
    if lineup.is_set and program < lineup.n_scenes:
        go_to_scene(core, status, lineup, program)
    elif lineup.is_live and not lineup.is_set:
        leave_the_preset(core)
    seat_parts(core, status, voices, channels, lineup)


@realtime
def is_pressed(core: Record, control: int, value: int) -> bool:
    """A pedal passes the middle on its way down. Some buttons send 127 at each press, and nothing else."""
    last = core.switches[control]
    core.switches[control] = value
    return value >= midi.SWITCH_ON and (last < midi.SWITCH_ON or last == value == _FULLY_DOWN)


@realtime
def step_by_pedal(core: Record, status: Record, voices: Records, channels: Records, lineup: Record, use: int) -> None:
    scene = core.scene + 1 if use == NEXT_SCENE else core.scene - 1
    if use != LEARNT and core.clock >= core.next_step_at and 0 <= scene < lineup.n_scenes:
        core.next_step_at = core.clock + int(_BOUNCE_S * core.rate_hz)
        core.has_unlogged_scene = True
        change_program(core, status, voices, channels, lineup, scene)
