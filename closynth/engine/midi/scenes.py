"""The kernel's side of a change of scene or of preset: which parts are open, and which of them take new notes."""

from closynth.engine import state as s
from closynth.engine.effects import hush
from closynth.engine.memory import N_LINEUPS, NO_ID, SONG_ROLE
from closynth.engine.midi.allocation import (
    NONE,
    cut,
    is_playing,
    is_single,
    latest_key,
    newest_voice,
    start_note,
    voice_of,
)
from closynth.engine.parts import part_at, preset_at
from closynth.engine.voice.ramps import interrupt
from closynth.engine.voice.routes import take_knobs
from dsp.arrays import Record, Records
from dsp.jit.compiled import realtime
from dsp.jit.fence import fence

_MOST_SOUNDING_PARTS = 16
"""Beyond this the oldest fades out, so that there are always parts to spare for the next scene."""
_HAS_NOTES = 2**60


@realtime
def _take_role(part: Record, status: Record, role: Record) -> None:
    part.slot = role.slot
    status.part_slots[part.index] = role.slot
    part.transpose = role.transpose
    for side in range(2):
        part.gain_goals[side] = role.gains[side]
        if not part.is_sounding:
            part.gains[side] = role.gains[side]


@realtime
def close_if_over(part: Record, status: Record) -> None:
    if not (part.is_current or part.is_sounding):
        part.is_open = False
        part.id = NO_ID
        fence()
        status.part_slots[part.index] = NONE


@realtime
def _open(core: Record, status: Record, channels: Records, part: Record, role: Record) -> None:
    core.n_open = max(core.n_open, part.index + 1)
    part.id = role.id
    part.is_open = True
    part.is_fading = False
    part.is_auditioning = preset_at(core, role.slot).is_audition
    part.restarts_lfos = True
    part.notes_started = 0
    part.chorus.turns = 0.0
    _take_role(part, status, role)
    for number in range(s.N_CHANNELS):
        part.last_notes[number] = s.UNSET
        for key in range(128):
            channels[number].parts[key] &= ~(1 << part.index)


@realtime
def _keep_parts_to_spare(core: Record, voices: Records) -> None:
    """A part with only a tail goes before one with notes, and of those the one that was left first."""
    while True:
        n_staying = 0
        victim = NONE
        lowest = 2 * _HAS_NOTES
        for index in range(core.n_open):
            part = part_at(core, index)
            if part.is_open and not part.is_fading:
                n_staying += 1
                worth = part.current_until + (_HAS_NOTES if part.newest != NONE else 0)
                if not part.is_current and worth < lowest:
                    victim = index
                    lowest = worth
        if n_staying <= _MOST_SOUNDING_PARTS or victim == NONE:
            return
        part = part_at(core, victim)
        part.is_fading = True
        part.id = NO_ID
        hush(part, core.rate_hz)
        for index in range(core.n_used):
            if voices[index].part == victim and is_playing(voices[index]):
                cut(voices[index])


@realtime
def seat_parts(core: Record, status: Record, voices: Records, channels: Records, lineup: Record) -> None:
    """Give each role of the present scene, and the song's, a part: the one that it still has, or a free one."""
    scene = lineup.scenes[core.scene]
    core.has_news = True
    core.lacks_parts = False
    for index in range(core.n_open):
        part = part_at(core, index)
        if part.is_current:
            part.current_until = status.messages
        part.is_current = False
        for number in range(scene.first_role, scene.end_role):
            part.is_current = part.is_current or part.id == lineup.roles[number].id
        part.is_current = part.id != NO_ID and (part.is_current or part.id == lineup.roles[SONG_ROLE].id)
        close_if_over(part, status)
    # The song's role comes first in the line-up, and here it takes the turn before the scene's.
    for turn in range(scene.first_role - 1, scene.end_role):
        number = turn if turn >= scene.first_role else SONG_ROLE
        role = lineup.roles[number]
        if role.id == NO_ID:
            continue
        found = NONE
        for index in range(core.n_parts):
            part = part_at(core, index)
            if part.id == role.id or (found == NONE and not part.is_open):
                found = index
        if found == NONE:
            core.lacks_parts = True
            continue
        part = part_at(core, found)
        if not part.is_open:
            _open(core, status, channels, part, role)
        part.is_current = True
        part.role = number
    _keep_parts_to_spare(core, voices)


@realtime
def go_to_scene(core: Record, status: Record, lineup: Record, index: int) -> None:
    """The parts must be seated afterwards."""
    scene = lineup.scenes[index]
    core.scene = index
    if scene.id != status.scene and scene.bpm > 0:
        status.player_bpm = scene.bpm
    status.scene = scene.id


@realtime
def leave_the_preset(core: Record) -> None:
    """With no set, the notes so far keep their sound. The preset that a program change opens is for the later ones."""
    for index in range(core.n_open):
        part = part_at(core, index)
        if part.is_current and part.role != SONG_ROLE:
            part.id = NO_ID


@realtime
def _revive_held_keys(core: Record, status: Record, voices: Records, channels: Records, part: Record) -> None:
    """When an edit begins, the keys that are held sound again if their notes have died away."""
    preset = preset_at(core, part.slot)
    for number in range(s.FIRST_SONG_CHANNEL):
        channel = channels[number]
        for key in range(128):
            if channel.struck[key] == 0 or channel.parts[key] >> part.index & 1 == 0:
                continue
            is_silent = voice_of(voices, part.index, number, key) == NONE
            if is_single(channels[channel.master], preset):
                is_latest = latest_key(channels, part.index, channel.master) == (number, key)
                is_silent = is_latest and newest_voice(voices, part.index, channel.master) == NONE
            if is_silent:
                start_note(core, status, voices, channels, part, number, key)


@realtime
def _follow_edit(core: Record, status: Record, voices: Records, channels: Records, part: Record, role: Record) -> None:
    is_other_preset = part.slot != role.slot
    _take_role(part, status, role)
    if not is_other_preset:
        return
    preset = preset_at(core, part.slot)
    for index in range(core.n_used):
        voice = voices[index]
        if voice.stage != s.IDLE and voice.part == part.index:
            interrupt(voice)
            take_knobs(voice, channels[voice.master], preset)
    if preset.is_audition and not part.is_auditioning and part.is_current:
        _revive_held_keys(core, status, voices, channels, part)
    part.is_auditioning = preset.is_audition


@realtime
def _index_of(lineup: Record, scene_id: int) -> int:
    for index in range(lineup.n_scenes):
        if lineup.scenes[index].id == scene_id:
            return index
    return NONE


@realtime
def follow_the_window(core: Record, status: Record, voices: Records, channels: Records, lineups: Records) -> None:
    """Take the line-up that is waiting, and go to the scene that was asked for as soon as the line-up has it."""
    request = status.scene_request
    requested = status.requested
    fence()
    lineup = lineups[requested % N_LINEUPS]
    scene = NONE
    if core.lineup != requested:
        core.lineup = requested
        scene = max(_index_of(lineup, status.scene), 0)
        for index in range(core.n_open):
            part = part_at(core, index)
            for number in range(lineup.n_roles if part.id != NO_ID else 0):
                if lineup.roles[number].id == part.id:
                    _follow_edit(core, status, voices, channels, part, lineup.roles[number])
    wanted = _index_of(lineup, status.wanted_scene) if request != status.scene_answer else NONE
    if wanted != NONE:
        scene = wanted
        core.has_unlogged_scene = lineup.is_set
    if scene != NONE:
        go_to_scene(core, status, lineup, scene)
        seat_parts(core, status, voices, channels, lineup)
    fence()
    if wanted != NONE:
        status.scene_answer = request
    status.accepted = requested
