"""MIDI inputs: every port that is there or turns up, and the virtual port closynth:in."""

import importlib.util
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import mido

from closynth.engine import messages as m
from closynth.errors import CloSynthError
from closynth.live.quiet import quietly
from closynth.live.settings import MIDI_APIS

Receiver = Callable[[int, int, int], None]
"""Takes the three bytes of a channel message, on any thread."""


class MidiSystem:
    """One API, and the one client that lists its ports: a new client for each look would exhaust ALSA."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_polled = name == "pygame"
        if self.is_polled:
            self.backend = mido.Backend("mido.backends.pygame", use_environ=False)
            self._list: Callable[[], list[str]] = self.backend.get_input_names
            if not self.backend.get_output_names() and not self._list() and sys.platform == "linux":
                raise OSError("no ALSA sequencer")  # it always has a Through port
        else:
            import rtmidi

            api = getattr(rtmidi, f"API_{MIDI_APIS[name]}")
            if api not in rtmidi.get_compiled_api():
                raise OSError("not on this platform")
            self.backend = mido.Backend("mido.backends.rtmidi", api=MIDI_APIS[name], use_environ=False)
            self._list = rtmidi.MidiIn(api, "closynth-watch").get_ports

    def port_names(self) -> list[str]:
        try:
            return self._list()
        except Exception:  # a port that goes while the list is read
            return []


def find_midi_system(wanted: str | None = None) -> MidiSystem | None:
    names = [name for name in MIDI_APIS if name != "pygame"] if importlib.util.find_spec("rtmidi") else ["pygame"]
    for name in [wanted.lower()] if wanted else names:
        with quietly(), suppress(Exception):
            return MidiSystem(name)
    return None


class _Port:
    """An open port, and what it would leave hanging if it were unplugged."""

    def __init__(self, system: MidiSystem, name: str, receive: Receiver, **options: Any) -> None:
        self._receive = receive
        self._undo: dict[tuple[int, int], tuple[int, int, int]] = {}
        self._port = system.backend.open_input(name, callback=None if system.is_polled else self._take, **options)

    def _take(self, message: Any) -> None:
        status, first, second = [*message.bytes()[:3], 0, 0][:3]
        kind, channel = status & 0xF0, status & 15
        if kind > m.BEND and status != m.PANIC:
            return
        if kind == m.NOTE_ON and second:
            self._undo[channel, first] = (m.NOTE_OFF | channel, first, 0)
        elif kind in (m.NOTE_OFF, m.NOTE_ON):
            self._undo.pop((channel, first), None)
        elif kind == m.CONTROL and first in (m.PEDAL, m.SOSTENUTO, m.SOFT):
            self._undo[status, first] = (status, first, 0)
        elif kind in (m.BEND, m.PRESSURE):
            self._undo[status, 0] = (status, 0, 64 if kind == m.BEND else 0)
        self._receive(status, first, second)

    def poll(self) -> None:
        with suppress(Exception):  # PortMidi raises plain Exception on an overflow
            for message in self._port.iter_pending():
                self._take(message)

    def close(self) -> None:
        with suppress(Exception):
            self._port.close()
        for message in list(self._undo.values()):
            self._receive(*message)


class MidiInputs:
    def __init__(self, system: MidiSystem, wanted: tuple[str, ...], receive: Receiver) -> None:
        self._system, self._wanted, self._receive = system, wanted, receive
        self._ports: dict[str, _Port] = {}
        self._virtual: _Port | None = None
        with quietly(), suppress(Exception):  # Windows and PortMidi have no virtual ports
            self._virtual = _Port(system, "in", receive, virtual=True, client_name="closynth")
        self.rescan()

    @property
    def names(self) -> tuple[str, ...]:
        return (*self._ports, *(["closynth:in"] if self._virtual else []))

    def check_wanted(self) -> None:
        for part in self._wanted:
            if not any(part.casefold() in name.casefold() for name in self.names):
                raise CloSynthError(f"{part}: no such MIDI input can be opened. `closynth devices` lists them.")

    def rescan(self) -> None:
        """Open new ports, and end the notes of those that have gone: unplugging sends no message."""
        present = [
            name
            for name in self._system.port_names()
            if not self._wanted or any(part.casefold() in name.casefold() for part in self._wanted)
        ]
        for name in [name for name in self._ports if name not in present]:
            with quietly():
                self._ports.pop(name).close()
        for name in present:
            if name not in self._ports:
                with quietly(), suppress(Exception):  # another program has it; try again next time
                    self._ports[name] = _Port(self._system, name, self._receive)

    def poll(self) -> None:
        """Fetch messages, where the system has no callbacks."""
        if self._system.is_polled:
            for port in self._ports.values():
                port.poll()
