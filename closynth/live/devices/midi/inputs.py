"""Keeps every MIDI input open that is there or turns up, and the virtual port closynth:in."""

import itertools
import time
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass

from closynth.engine.fence import fence
from closynth.errors import CloSynthError
from closynth.live.devices.midi.system import VIRTUAL_PORT, MidiSystem, Port
from closynth.live.doors import PORT_DOORS, VIRTUAL_DOOR
from closynth.live.protocol import MidiInput
from dsp.arrays import Records

_RETRY_S = 2.0
_BUSY = "cannot be opened; another program may be using it"
_TOO_MANY = f"is not heard, as {len(PORT_DOORS)} inputs are open already"


@dataclass
class _Input:
    id: str
    port: Port
    door: int | None = None
    problem: str = ""
    retry_at_s: float = 0.0


def _short_name(id: str) -> str:
    """ALSA writes a keyboard's name twice, as in "Keys:Keys MIDI 1"."""
    client, _, port = id.partition(":")
    return port if port.startswith(client) else id


class MidiInputs:
    """`wanted` are parts of names. If there are any, just those ports play, whatever is ignored."""

    def __init__(self, system: MidiSystem, doors: Records, wanted: tuple[str, ...], ignored: frozenset[str]) -> None:
        self.system = system
        self.ignored = ignored
        self._doors = doors
        self._wanted = [part.casefold() for part in wanted]
        self._inputs: dict[Hashable, _Input] = {}
        self._has_virtual = False
        system.attach(doors)
        with suppress(Exception):  # Windows and PortMidi have none
            system.open_virtual(VIRTUAL_DOOR)
            self._has_virtual = True
        self.rescan()

    @property
    def names(self) -> tuple[str, ...]:
        """Of the ports that play."""
        own = [VIRTUAL_PORT] if self._has_virtual else []
        return (*(each.name for each in self.listed if each.door is not None), *own)

    @property
    def listed(self) -> tuple[MidiInput, ...]:
        return tuple(
            MidiInput(each.id, _short_name(each.id), self._is_on(each), each.problem, each.door)
            for each in self._inputs.values()
        )

    def check_wanted(self, parts: tuple[str, ...]) -> None:
        names = [*self.names, *(each.port.name for each in self._inputs.values() if each.door is not None)]
        for part in parts:
            if not any(part.casefold() in name.casefold() for name in names):
                raise CloSynthError(f"{part}: no such MIDI input can be opened. `closynth devices` lists them.")

    def rescan(self) -> None:
        """Open new ports, and end the notes of those that have gone: unplugging sends no message."""
        cut = self.system.cut_doors()
        for each in self._inputs.values():
            if each.door in cut or not self._is_on(each):
                self._close(each)
        if (ports := self.system.ports()) is not None:
            self._follow({port.place: port for port in ports if self._is_wanted(port)})
        for each in self._inputs.values():
            if each.door is None and self._is_on(each) and time.monotonic() >= each.retry_at_s:
                self._open(each)

    def close(self) -> None:
        self._follow({})
        self._end_notes(VIRTUAL_DOOR)

    def _end_notes(self, door: int) -> None:
        fence()
        self._doors["closings"][door] += 1

    def _is_on(self, each: _Input) -> bool:
        return bool(self._wanted) or each.id not in self.ignored

    def _is_wanted(self, port: Port) -> bool:
        """A part may hold a number that changes, so a port that has matched stays wanted while it is there."""
        is_named = any(part in port.name.casefold() for part in self._wanted)
        return not self._wanted or is_named or port.place in self._inputs

    def _follow(self, present: dict[Hashable, Port]) -> None:
        for place in [place for place in self._inputs if place not in present]:
            self._close(self._inputs.pop(place))
        for place, port in present.items():
            if place not in self._inputs:
                self._inputs[place] = _Input(self._free_id(port.label), port)

    def _free_id(self, label: str) -> str:
        taken = {each.id for each in self._inputs.values()}
        ids = itertools.chain([label], (f"{label} #{number}" for number in itertools.count(2)))
        return next(id for id in ids if id not in taken)

    def _open(self, each: _Input) -> None:
        taken = {other.door for other in self._inputs.values()}
        door = next((door for door in PORT_DOORS if door not in taken), None)
        each.retry_at_s = time.monotonic() + _RETRY_S
        if door is None:
            each.problem = _TOO_MANY
            return
        try:
            self.system.open(each.port, door)
        except Exception:  # each library has its own
            each.problem = _BUSY
            return
        each.door = door
        each.problem = ""

    def _close(self, each: _Input) -> None:
        if each.door is not None:
            self.system.close(each.door)
            self._end_notes(each.door)
        each.door = None
        each.problem = ""
        each.retry_at_s = 0.0
