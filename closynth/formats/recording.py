"""The one audio reader: whatever libsndfile opens, a part at a time."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

import numpy as np
import soundfile

from closynth.errors import CloSynthError, cause_of
from dsp.arrays import Reals

AUDIO_SUFFIXES = (".wav", ".wave", ".w64", ".aif", ".aiff", ".aifc", ".caf", ".flac", ".ogg", ".oga", ".opus", ".mp3")
MAX_RECORDING_S = 2 * 3600
BLOCK_S = 0.01
_OFFSET_HZ = 12
_READ_SAMPLES = 2**17
_MOST_SAMPLES_AT_ONCE = 2**25


@dataclass(frozen=True)
class Overview:
    """A whole recording, in blocks of about BLOCK_S."""

    rate_hz: int
    frames: int
    block_s: float
    powers: Reals

    @property
    def seconds(self) -> float:
        return self.frames / self.rate_hz


@dataclass(frozen=True)
class Excerpt:
    samples: Reals
    """Mono."""
    rate_hz: int
    channels: int
    channels_cancel: bool
    """If so, the loudest was taken instead of the mix."""
    is_clipped: bool


class _Nameless:
    """A stream without its name: soundfile would take one that ends in .raw for a file without a header."""

    def __init__(self, stream: FileIO) -> None:
        self.readinto, self.tell, self._stream = stream.readinto, stream.tell, stream

    def seek(self, offset: int, whence: int = 0) -> None:
        with suppress(OSError, OverflowError):  # a damaged header can point anywhere
            self._stream.seek(offset, whence)


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        # Python opens it: its errors name the cause, and it takes any file name on any platform.
        with path.open("rb", buffering=0) as stream:
            if not stream.read(1):
                raise CloSynthError(f"{path}: is empty.")
            stream.seek(0)
            with soundfile.SoundFile(_Nameless(stream)) as file:
                if MAX_RECORDING_S * file.samplerate < file.frames < 2**62:  # more than that means "not known"
                    raise CloSynthError(f"{path}: lasts longer than the limit of {MAX_RECORDING_S // 3600} hours.")
                yield file
    except soundfile.SoundFileError as error:
        cause = str(getattr(error, "error_string", "it is damaged")).removeprefix("Error : ").rstrip(".").lower()
        raise CloSynthError(f"{path}: is not a WAV, AIFF, FLAC, Ogg or MP3 file that can be read ({cause}).") from error
    except (OSError, ValueError) as error:
        raise CloSynthError(f"{path}: cannot be read: {cause_of(error)}.") from error


def _checked(path: Path, channels: Reals) -> Reals:
    if not np.abs(channels).max(initial=0) < 1e15:
        raise CloSynthError(f"{path}: holds samples that are not finite numbers.")
    return channels


def read_overview(path: Path) -> Overview:
    from scipy.signal import lfilter  # slow to import, and the window starts without it

    with _opened(path) as file:
        block = max(1, round(BLOCK_S * file.samplerate))
        step, powers, frames = block * max(1, _READ_SAMPLES // (block * file.channels)), [], 0
        pole, state = np.exp(-2 * np.pi * _OFFSET_HZ / file.samplerate), None
        while len(channels := _checked(path, file.read(step, always_2d=True))):
            frames += len(channels)
            if frames > MAX_RECORDING_S * file.samplerate:
                raise CloSynthError(f"{path}: lasts longer than the limit of {MAX_RECORDING_S // 3600} hours.")
            # A high-pass far below any note keeps an offset from passing for sound.
            channels, state = lfilter(
                (1, -1), (1, -pole), channels, axis=0, zi=-channels[:1] if state is None else state
            )
            squares = np.square(channels).mean(axis=1)
            powers.append(np.add.reduceat(squares, np.arange(0, len(squares), block)) / block)
        return Overview(file.samplerate, frames, block / file.samplerate, np.concatenate([*powers, []]))


def read_excerpt(path: Path, start_s: float = 0.0, seconds: float = MAX_RECORDING_S) -> Excerpt:
    with _opened(path) as file:
        if first := min(round(start_s * file.samplerate), file.frames):
            file.seek(first)
        frames = min(round(seconds * file.samplerate), file.frames - first)
        if frames * file.channels > _MOST_SAMPLES_AT_ONCE:
            raise CloSynthError(f"{path}: has more than the limit of {_MOST_SAMPLES_AT_ONCE} samples at once.")
        channels, rate_hz = _checked(path, file.read(frames, always_2d=True)), file.samplerate
    if not len(channels):
        return Excerpt(np.zeros(0), rate_hz, channels.shape[1], False, False)
    mixed, spreads = channels.mean(axis=1), channels.std(axis=0)
    cancel = bool(mixed.std() < 0.45 * spreads.mean())
    samples = channels[:, np.argmax(spreads)].copy() if cancel else mixed
    return Excerpt(samples, rate_hz, channels.shape[1], cancel, _is_clipped(channels))


def _is_clipped(channels: Reals) -> bool:
    """Whether samples pile up at the very top of their range, wherever that is."""
    sizes = np.abs(channels)
    on_top = sizes >= 0.9999 * sizes.max()
    flat = int(np.sum(on_top[2:] & on_top[1:-1] & on_top[:-2]))
    return flat > 4 and 2 * flat > np.sum(sizes >= 0.99 * sizes.max()) - np.sum(on_top)
