"""Hands presets and sets to the kernel. It runs anywhere but in the audio callback."""

import math
from functools import lru_cache

from closynth.engine.exchange import Exchange
from closynth.engine.fence import fence
from closynth.engine.memory import N_LINEUPS, NO_ID, POOL_FLOATS, SONG_ROLE
from closynth.engine.slots import NoRoomError, Slots
from closynth.errors import CloSynthError
from closynth.patch.preset import Preset
from closynth.patch.set_limits import MAX_SET_PRESETS
from closynth.patch.set_list import LoadedSet, Part, Scene, SetList, gain_of

_PLAYER_CHANNELS = 0xFFFF
_SONG_CHANNELS = 0xFFFF << 16
_SONG_PART = Part("")
_LONE_PART = Part("")
_NO_SET = SetList("", (Scene("", (_LONE_PART,)),))


class Publisher:
    """The one writer of an exchange's slots and line-ups.

    If it `is_live`, a song plays beside the player with a preset of its own. Otherwise a song is the player.
    """

    def __init__(self, exchange: Exchange, is_live: bool = False) -> None:
        self._exchange = exchange
        self._is_live = is_live
        self._slots = Slots(exchange)

    @property
    def ready(self) -> bool:
        """Whether the kernel has taken the last line-up. If it runs in another thread, wait for this."""
        status = self._exchange.status[0]
        return bool(status["accepted"] == status["requested"])

    def publish(self, preset: Preset, loaded: LoadedSet | None = None, song_preset: Preset | None = None) -> bool:
        """`preset` is the one being edited. It plays if there is no set, and plays a song that has no preset.

        Return False if the last set had to make room first. Then call again.
        """
        try:
            self._write(preset, loaded, song_preset or preset)
        except NoRoomError as error:
            if loaded and self._exchange.playing_lineup["is_set"]:
                self.publish(preset)
                return False
            raise CloSynthError(
                f"There is no room to keep so much ready: at most {MAX_SET_PRESETS} different presets, "
                f"and {4 * POOL_FLOATS // 2**20} MB of recorded notes."
            ) from error
        return True

    def _slots_in_use(self) -> set[int]:
        playing = self._exchange.playing_lineup
        roles = playing["roles"][: playing["n_roles"]]
        part_slots = self._exchange.status["part_slots"][0].tolist()
        fence()
        return {*roles["slot"][roles["id"] != NO_ID].tolist(), *part_slots}

    def _write(self, preset: Preset, loaded: LoadedSet | None, song_preset: Preset) -> None:
        set_list = loaded.set_list if loaded else _NO_SET
        presets = dict(loaded.presets) if loaded else {_LONE_PART.id: preset}
        if self._is_live:
            presets[_SONG_PART.id] = song_preset
        slots = self._slots.hold(presets.values(), self._slots_in_use())
        status = self._exchange.status[0]
        serial = int(status["accepted"]) + 1
        lineup = self._exchange.lineups[serial % N_LINEUPS]
        heard_channels = _PLAYER_CHANNELS if self._is_live else _PLAYER_CHANNELS | _SONG_CHANNELS

        parts = [_SONG_PART, *set_list.parts]
        roles = lineup["roles"][: len(parts)]
        roles[:] = [_role_of(part, heard_channels) for part in parts]
        roles["id"] = [part.id if part.id in presets else NO_ID for part in parts]
        roles["slot"] = [slots[presets[part.id]] if part.id in presets else 0 for part in parts]
        roles["channels"][SONG_ROLE] = _SONG_CHANNELS
        first_role = SONG_ROLE + 1
        for index, scene in enumerate(set_list.scenes):
            lineup["scenes"][index] = (scene.id, first_role, first_role + len(scene.parts), scene.bpm or 0)
            first_role += len(scene.parts)
        lineup["n_roles"] = len(parts)
        lineup["n_scenes"] = len(set_list.scenes)
        lineup["shown_slot"] = slots.get(preset, -1)
        lineup["window_channel"] = loaded.window_channel - 1 if loaded else 0
        lineup["is_set"] = loaded is not None
        lineup["is_live"] = self._is_live
        fence()
        status["requested"] = serial


@lru_cache(maxsize=1024)
def _role_of(part: Part, heard_channels: int) -> tuple[object, ...]:
    """The id and the slot are left to be filled in. Pan follows the same law as a preset's."""
    gain = gain_of(part.level_db)
    gains = (gain * math.sqrt(1 - part.pan), gain * math.sqrt(1 + part.pan))
    channels = heard_channels if part.channel is None else heard_channels & 0x10001 << part.channel - 1
    return (NO_ID, 0, channels, part.transpose, *part.keys, *part.velocities, gains)
