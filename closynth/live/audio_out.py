"""Sound devices: through PortAudio, or through pygame's SDL where that is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from closynth.engine.limits import DEFAULT_RATE_HZ
from closynth.errors import CloSynthError, cause_of, near_miss
from closynth.live.quiet import quietly
from dsp.arrays import Samples

Callback = Callable[[Samples, bool], None]
"""Fills a block of shape (frames, channels), and is told whether the device ran dry before it."""


class NoSoundDeviceError(CloSynthError):
    pass


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    system: str
    rate_hz: int
    channels: int
    is_default: bool

    @property
    def title(self) -> str:
        return f"{self.name} ({self.system})"


@dataclass(frozen=True)
class Output:
    """An open device that has not started yet."""

    title: str
    rate_hz: int
    buffer_frames: int
    start: Callable[[], None]
    close: Callable[[], None]
    latency_s: float
    """From the callback to the socket, as the device reports it. SDL reports none, so there it is one buffer."""


def list_outputs() -> list[Device]:
    with quietly():
        return _portaudio_devices() or _sdl_devices()


def open_output(wanted: str | None, buffer_frames: int, callback: Callback) -> Output:
    """Open a device by number or part of its name, or else the first default that works."""
    cause = ""
    with quietly():
        for list_devices, open_device in ((_portaudio_devices, _open_portaudio), (_sdl_devices, _open_sdl)):
            devices = list_devices()
            if not devices:
                continue
            device = _named(devices, wanted) if wanted else max(devices, key=lambda device: device.is_default)
            try:
                return open_device(device, buffer_frames, callback)
            except Exception as error:  # each library has its own
                cause = f"{device.title} cannot be opened: {cause_of(error)}."
                if wanted:
                    raise CloSynthError(cause) from error
    if wanted:
        raise CloSynthError(f"{wanted}: there is no such sound device; this computer has none.")
    raise NoSoundDeviceError(f"No sound device was found. {cause}".strip())


def _named(devices: list[Device], wanted: str) -> Device:
    folded = wanted.casefold()
    exact = [d for d in devices if folded in (str(d.number), d.name.casefold(), d.title.casefold())]
    if found := exact or [device for device in devices if folded in device.title.casefold()]:
        return found[0]
    advice = near_miss(wanted, (device.name for device in devices)) or " `closynth devices` lists them."
    raise CloSynthError(f"{wanted}: there is no such sound device.{advice}")


def _portaudio_devices() -> list[Device]:
    try:
        import sounddevice
    except Exception:  # OSError without the library, PortAudioError if it cannot start
        return []
    systems = sounddevice.query_hostapis()
    default = sounddevice.default.device[1]
    for system in systems:
        # Whoever runs JACK means to use it, and Windows' own default, MME, is too late to play on.
        if ("JACK" in system["name"] or "WASAPI" in system["name"]) and system["default_output_device"] >= 0:
            default = system["default_output_device"]
    return [
        Device(
            info["index"],
            info["name"],
            systems[info["hostapi"]]["name"].removesuffix(" Audio Connection Kit"),
            round(info["default_samplerate"]),
            min(2, info["max_output_channels"]),
            info["index"] == default,
        )
        for info in sounddevice.query_devices()
        if info["max_output_channels"]
    ]


def _open_portaudio(device: Device, buffer_frames: int, callback: Callback) -> Output:
    import sounddevice

    stream = sounddevice.OutputStream(
        device=device.number,
        samplerate=device.rate_hz,  # WASAPI refuses any other
        blocksize=buffer_frames,
        channels=device.channels,
        dtype="float32",
        latency="low",
        dither_off=True,
        callback=lambda out, frames, time, status: callback(out, status.output_underflow),
    )
    return Output(device.title, device.rate_hz, buffer_frames, stream.start, stream.close, stream.latency)


def _sdl_devices() -> list[Device]:
    from pygame._sdl2 import audio, sdl2

    try:
        sdl2.init_subsystem(sdl2.INIT_AUDIO)
        names = audio.get_audio_device_names(False)
    except RuntimeError:
        return []
    names = ["default", *names] if names else []
    return [Device(number, name, "SDL", DEFAULT_RATE_HZ, 2, number == 0) for number, name in enumerate(names)]


def _open_sdl(device: Device, buffer_frames: int, callback: Callback) -> Output:
    from pygame._sdl2 import audio

    def fill(_: Any, memory: memoryview) -> None:
        callback(np.frombuffer(memory, np.float32).reshape(-1, 2), False)

    opened = audio.AudioDevice(
        devicename=None if device.is_default else device.name,
        iscapture=False,
        frequency=device.rate_hz,
        audioformat=audio.AUDIO_F32,
        numchannels=2,
        chunksize=buffer_frames,
        allowed_changes=audio.AUDIO_ALLOW_FREQUENCY_CHANGE,
        callback=fill,
    )
    latency_s = opened.chunksize / opened.frequency
    # pygame would close it holding the GIL, which the callback waits for. The process's end closes it.
    return Output(device.title, opened.frequency, opened.chunksize, lambda: opened.pause(0), lambda: None, latency_s)
