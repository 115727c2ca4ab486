"""What this computer can play on and from."""

from dataclasses import dataclass

from closynth.live.audio_out import Device, list_outputs
from closynth.live.midi_in import find_midi_system
from closynth.live.quiet import quietly
from closynth.live.settings import MIDI_APIS


@dataclass(frozen=True)
class Devices:
    outputs: list[Device]
    midi_inputs: dict[str, list[str]]
    """Port names, for each MIDI system that works."""


def list_devices() -> Devices:
    with quietly():
        systems = [find_midi_system(name) for name in MIDI_APIS if name != "pygame"]
        found = systems if any(systems) else [find_midi_system()]
        return Devices(list_outputs(), {system.name: system.port_names() for system in found if system})
