"""The commands that list things."""

from closynth.cli.console import report, warn
from closynth.cli.options import Json


def presets(as_json: Json = False) -> None:
    """List the presets in the library."""
    from closynth.formats.library import USER, folder_of, list_presets, programs

    numbers = {path: (bank, program + 1) for (bank, program), path in programs().items()}
    for entry in list_presets():
        if entry.preset is None:
            warn(str(entry.error))
            continue
        bank, program = numbers.get(entry.path, (None, None))  # a file that was put among the factory's has none
        number = f"{bank}:{program}" if program else ""
        description = entry.preset.remarks.get("description", "")
        text = f"{number:<5} {entry.name:<22} {entry.shelf:<8} {description}".rstrip()
        report(as_json, text, name=entry.name, shelf=entry.shelf, file=str(entry.path), bank=bank, program=program)
    if not as_json:
        print(f"\nThe numbers are MIDI bank and program. Your own presets go in {folder_of(USER)}")


def devices(as_json: Json = False) -> None:
    """List sound outputs, sound inputs and MIDI inputs."""
    from closynth.live.devices.listing import list_devices

    found = list_devices()
    lines = [] if found.outputs else ["No sound device was found."]
    for heading, listed in (("Sound outputs (--device):", found.outputs), ("Sound inputs (--input):", found.inputs)):
        if listed:
            lines.append(heading)
        for device in listed:
            remark = ", default" if device.is_default else ""
            lines.append(f"  {device.number:>2}  {device.title}, {device.rate_hz} Hz{remark}")
    for system, ports in found.midi_inputs.items():
        lines.append(f"MIDI inputs (--midi) with --midi-api {system}:")
        lines.extend(f"      {port}" for port in ports or ["none is connected"])
    if not found.midi_inputs:
        lines.append("No MIDI system was found.")
    report(
        as_json,
        "\n".join(lines),
        outputs=[vars(device) for device in found.outputs],
        inputs=[vars(device) for device in found.inputs],
        midi_inputs=found.midi_inputs,
    )
