"""What this computer can play on and from."""

import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection

from closynth.errors import CloSynthError
from closynth.live.devices.audio_in import list_inputs
from closynth.live.devices.audio_out import list_outputs
from closynth.live.devices.device import Device
from closynth.live.devices.midi import find_midi_system
from closynth.live.devices.quiet import quietly
from closynth.live.protocol import MIDI_APIS

_LONGEST_LOOK_S = 60.0
_LONGEST_EXIT_S = 5.0


@dataclass(frozen=True)
class Devices:
    outputs: list[Device]
    inputs: list[Device]
    midi_inputs: dict[str, list[str]]
    """Port names, for each MIDI system that works."""


def list_afresh(listing: Callable[[], list[Device]] = list_outputs) -> list[Device]:
    """Ask a new process: PortAudio only knows the devices that were there when it was loaded."""
    context = multiprocessing.get_context("spawn")
    answers, far_answers = context.Pipe(duplex=False)
    process = context.Process(target=_answer, args=(listing, far_answers), name="closynth devices", daemon=True)
    with far_answers:
        process.start()
    try:
        with answers, suppress(EOFError, OSError):
            if answers.poll(_LONGEST_LOOK_S):
                devices: list[Device] = answers.recv()
                process.join(_LONGEST_EXIT_S)  # JACK would wait for a client that only died, and the sound with it
                return devices
    finally:
        process.kill()
        process.join()
    raise CloSynthError("The sound devices cannot be listed.")


def _answer(listing: Callable[[], list[Device]], answers: Connection) -> None:
    devices = listing()
    with suppress(OSError):  # the window has gone meanwhile
        answers.send(devices)


def list_devices() -> Devices:
    with quietly():
        systems = [find_midi_system(name) for name in MIDI_APIS if name != "pygame"]
        found = systems if any(systems) else [find_midi_system()]
        ports = {system.name: [port.name for port in system.ports() or ()] for system in found if system}
        return Devices(list_outputs(), list_inputs(), ports)
