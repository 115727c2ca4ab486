"""JACK's MIDI, through its own library. One client serves all ports: each new client would interrupt the graph."""

import ctypes
import errno
import itertools
import sys

import numpy as np

from closynth.live.devices.midi.system import CLIENT, MidiSystem, Port
from dsp.arrays import Records

_MIDI = b"8 bit raw midi"
_NO_START_SERVER = 1
_IS_INPUT = ctypes.c_ulong(1)
_IS_OUTPUT = ctypes.c_ulong(2)
_ON_SHUTDOWN = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_LIBRARIES = {"darwin": "libjack.0.dylib", "win32": "libjack64.dll"}


class JackMidi(MidiSystem):
    name = "jack"

    def __init__(self) -> None:
        jack = ctypes.CDLL(_LIBRARIES.get(sys.platform, "libjack.so.0"))
        jack.jack_client_open.restype = ctypes.c_void_p
        jack.jack_port_register.restype = ctypes.c_void_p
        jack.jack_port_name.restype = ctypes.c_char_p
        jack.jack_get_ports.restype = ctypes.POINTER(ctypes.c_char_p)
        self._jack = jack
        self._client = ctypes.c_void_p(jack.jack_client_open(CLIENT.encode(), _NO_START_SERVER, None))
        if not self._client:
            raise OSError("no JACK server")
        self._own: dict[int, ctypes.c_void_p] = {}
        """A door keeps its port for good, as the callback may be reading it."""
        self._connected: set[int] = set()

    def attach(self, doors: Records) -> None:
        from closynth.live.callback import jack_midi  # numba is slow to load, and a listing does without
        from closynth.live.callback.foreign import function_address, set_clock

        jack = self._jack
        self._readers = np.zeros(1, jack_midi.READER)
        reader = self._readers[0]
        for name in jack_midi.FUNCTIONS:
            reader[name] = function_address(getattr(jack, name))
        reader["client"] = self._client.value
        reader["doors"] = doors.ctypes.data
        reader["rate_hz"] = jack.jack_get_sample_rate(self._client)
        set_clock(reader["clock"])
        callback = ctypes.c_void_p(jack_midi.process_callback().address)
        jack.jack_set_process_callback(self._client, callback, ctypes.c_void_p(self._readers.ctypes.data))
        self._on_shutdown = _ON_SHUTDOWN(lambda _: setattr(self, "has_ended", True))
        jack.jack_on_shutdown(self._client, self._on_shutdown, None)
        jack.jack_activate(self._client)

    def ports(self) -> list[Port]:
        listed = self._jack.jack_get_ports(self._client, None, _MIDI, _IS_OUTPUT)
        if not listed:
            return []
        names = list(itertools.takewhile(bool, (listed[index] for index in itertools.count())))
        self._jack.jack_free(listed)
        return [Port(name.decode(errors="replace"), name.decode(errors="replace"), name) for name in names]

    def open(self, port: Port, door: int) -> None:
        own = self._own.get(door) or self._register(door, f"keys {door - 1}")
        self._readers["ports"][0, door] = own.value
        if self._jack.jack_connect(self._client, port.place, self._jack.jack_port_name(own)) not in (0, errno.EEXIST):
            raise OSError("JACK refuses the connection")
        self._connected.add(door)

    def open_virtual(self, door: int) -> None:
        self._readers["ports"][0, door] = self._register(door, "in").value

    def _register(self, door: int, name: str) -> ctypes.c_void_p:
        port = self._jack.jack_port_register(self._client, name.encode(), _MIDI, _IS_INPUT, ctypes.c_ulong(0))
        if not port:
            raise OSError("JACK has no room for a port")
        self._own[door] = ctypes.c_void_p(port)
        return self._own[door]

    def close(self, door: int) -> None:
        self._connected.discard(door)
        self._readers["ports"][0, door] = 0  # JACK goes on delivering until its next period
        if not self.has_ended:
            self._jack.jack_port_disconnect(self._client, self._own[door])

    def cut_doors(self) -> set[int]:
        return {door for door in self._connected if not self._jack.jack_port_connected(self._own[door])}
