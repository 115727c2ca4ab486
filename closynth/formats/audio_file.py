"""Audio files."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile

from closynth.errors import CloSynthError
from closynth.formats.files import replacing
from dsp.arrays import Samples

_SUBTYPES = {"16": ("PCM_16", 2), "24": ("PCM_24", 3), "float": ("FLOAT", 4)}
_CONTAINERS = {".wav": "WAV", ".flac": "FLAC", ".aif": "AIFF", ".aiff": "AIFF"}
_MOST_WAV_BYTES = 2**32 - 2**16


def write_audio(
    path: Path,
    blocks: Iterable[Samples],
    rate_hz: int,
    channels: int,
    bits: str,
    most_frames: int,
    group: ExitStack | None = None,
) -> int:
    """Stream blocks to a file that appears only once it is whole. Return the number of frames.

    With a `group`, the file appears when that closes.
    """
    if bits not in _SUBTYPES:
        raise CloSynthError(f"{path}: bits must be 16, 24 or float, not {bits}.")
    subtype, sample_bytes = _SUBTYPES[bits]
    container = _CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise CloSynthError(f"{path}: the name must end in .wav, .flac or .aiff.")
    if not soundfile.check_format(container, subtype):
        raise CloSynthError(f"{path}: {container} cannot hold {bits} samples.")
    if most_frames * channels * sample_bytes > _MOST_WAV_BYTES and container != "FLAC":
        if container == "AIFF":
            raise CloSynthError(f"{path}: AIFF cannot hold more than 4 GB. Use .wav or .flac.")
        container = "RF64"

    with ExitStack() as own:
        scratch = (group or own).enter_context(replacing(path))
        try:
            with soundfile.SoundFile(scratch, "w", rate_hz, channels, subtype, format=container) as file:
                for block in blocks:
                    # libsndfile rounds down, which would leave half a step of DC.
                    steps = 2.0 ** (8 * sample_bytes - 1)
                    file.write(block if bits == "float" else np.round(block * steps) / steps)
                return int(file.frames)
        except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts on a short write
            raise CloSynthError(f"{path}: cannot be written. Is the disk full?") from error
