"""Single cycles and wavetables: WAV as Serum, Vital and Surge tag it, and Surge's .wt."""

import io
import re
import struct
from pathlib import Path

import numpy as np
import soundfile

from closynth.errors import CloSynthError
from closynth.formats.files import MEGABYTE, read_bytes, replacing
from dsp.arrays import Reals

WAVETABLE_SUFFIXES = (".wav", ".wt")
MAX_WAVETABLE_BYTES = 64 * MEGABYTE
FRAME_SAMPLES = 2048
FEWEST_FRAME_SAMPLES, MOST_FRAME_SAMPLES = 4, 65_536
_MOST_SAMPLES = MAX_WAVETABLE_BYTES // 2
_LONGEST_SINGLE_CYCLE = 8192
_WT_HEADER = struct.Struct("<4sIHH")
_WT_IS_INT16, _WT_IS_FULL_RANGE = 4, 8


def read_wavetable(path: Path, frame_samples: int | None = None) -> tuple[Reals, list[str]]:
    """Return one row for each cycle, and any warnings. `frame_samples` overrides what the file says."""
    content = read_bytes(path, MAX_WAVETABLE_BYTES)
    warnings: list[str] = []
    samples, tagged = (_read_wt if content.startswith(b"vawt") else _read_wav)(path, content, warnings)
    if not np.isfinite(samples).all() or np.abs(samples).max(initial=0) > 1e50:
        raise CloSynthError(f"{path}: holds samples that are not finite numbers.")
    size = frame_samples if frame_samples is not None else tagged or _guess_frame_samples(path, samples, warnings)
    if not FEWEST_FRAME_SAMPLES <= size <= MOST_FRAME_SAMPLES:
        raise CloSynthError(
            f"{path}: a frame must have {FEWEST_FRAME_SAMPLES} to {MOST_FRAME_SAMPLES} samples, not {size}."
        )
    frames, rest = divmod(len(samples), size)
    if not frames:
        raise CloSynthError(f"{path}: has {len(samples)} samples, less than one frame of {size}.")
    if rest:
        warnings.append(f"the last {rest} samples are less than a frame, and were left out")
    return samples[: frames * size].reshape(frames, size), warnings


def _read_wt(path: Path, content: bytes, warnings: list[str]) -> tuple[Reals, int]:
    if len(content) <= _WT_HEADER.size or not (header := _WT_HEADER.unpack_from(content))[1]:
        raise CloSynthError(f"{path}: is a damaged .wt file: it holds no frame.")
    _, size, stated, flags = header
    kind, full_scale = ("<i2", 2**15 if flags & _WT_IS_FULL_RANGE else 2**14) if flags & _WT_IS_INT16 else ("<f4", 1)
    present = (len(content) - _WT_HEADER.size) // np.dtype(kind).itemsize // size
    if present < stated:
        warnings.append(f"it holds only {present} of the {stated} frames that it states")
    with np.errstate(invalid="ignore"):
        samples = np.frombuffer(content, kind, min(present, stated) * size, _WT_HEADER.size).astype(np.float64)
        return samples / full_scale, size


def _read_wav(path: Path, content: bytes, warnings: list[str]) -> tuple[Reals, int]:
    try:
        with soundfile.SoundFile(io.BytesIO(content)) as file:
            if file.frames * file.channels > _MOST_SAMPLES:
                raise CloSynthError(f"{path}: has more than the limit of {_MOST_SAMPLES} samples.")
            channels = file.read(always_2d=True)
    except (soundfile.SoundFileError, ValueError) as error:
        raise CloSynthError(f"{path}: is not a WAV or .wt file that can be read.") from error
    with np.errstate(all="ignore"):
        mixed = channels.mean(axis=1)
        if channels.shape[1] > 1 and len(mixed):
            cancels = mixed.std() < 0.3 * channels.std()
            warnings.append("its channels cancel, so the loudest was taken" if cancels else "its channels were mixed")
            mixed = channels[:, np.argmax(channels.std(axis=0))] if cancels else mixed
    return mixed, _tagged_frame_samples(content)


def _tagged_frame_samples(content: bytes) -> int:
    at = 12  # the RIFF size is often wrong, so go by the chunks alone
    while at + 8 <= len(content) and content[at : at + 4].strip(b"\0"):
        name, size = content[at : at + 4], int.from_bytes(content[at + 4 : at + 8], "little")
        body = content[at + 8 : at + 8 + min(size, 64)]
        if name == b"clm " and (digits := re.match(rb"<!>(\d+)", body)):
            return int(digits[1])
        if name in (b"srge", b"srgo") and len(body) >= 8:
            return int.from_bytes(body[4:8], "little")
        at += 8 + size
        at += size % 2 and content[at : at + 1] == b"\0"  # some writers leave the pad byte out
    return 0


def _guess_frame_samples(path: Path, samples: Reals, warnings: list[str]) -> int:
    """Neighbouring frames are alike, and the more so the nearer they are: try the usual sizes."""

    def likeness(size: int) -> float:
        frames = samples.reshape(-1, size) - samples.mean()
        scale = np.linalg.norm(frames[1:]) * np.linalg.norm(frames[:-1])
        frames -= frames.mean(axis=1, keepdims=True)  # pieces of one slow wave are alike only in their offset
        return float(np.sum(frames[1:] * frames[:-1]) / (scale or 1))

    count = len(samples)
    if count <= FRAME_SAMPLES:
        return count
    sizes = [size for size in (FRAME_SAMPLES, 256, 512, 1024, 4096) if count % size == 0 and count > size]
    size = max(sizes, key=lambda size: round(likeness(size), 6), default=0)
    if not size or likeness(size) < 0.5:
        if count <= _LONGEST_SINGLE_CYCLE:
            return count
        if count % FRAME_SAMPLES:
            raise CloSynthError(
                f"{path}: is too long for a single cycle, and does not say how long its frames are. "
                "If it is a wavetable, give --frame-size to `closynth import`."
            )
        size = 256 if count == 64 * 256 else FRAME_SAMPLES  # WaveEdit's tables, or else Serum's
    warnings.append(f"it does not say how long its frames are; {size} samples was assumed (--frame-size sets it)")
    return size


def write_wavetable(path: Path, cycles: Reals) -> None:
    """Write rows of FRAME_SAMPLES samples as .wt or, under any other name, as WAV."""
    data = cycles.astype("<f4").tobytes()
    if path.suffix.lower() == ".wt":
        content = _WT_HEADER.pack(b"vawt", FRAME_SAMPLES, len(cycles), 0) + data
    else:
        # Surge takes no EXTENSIBLE format and Vital skips no pad byte: plain float, every size even.
        chunks = {
            b"fmt ": struct.pack("<HHIIHH", 3, 1, 44_100, 4 * 44_100, 4, 32),
            b"clm ": b"<!>2048 10000000 wavetable (CloSynth) ",
            b"srge": struct.pack("<II", 1, FRAME_SAMPLES),
            b"data": data,
        }
        body = b"WAVE" + b"".join(name + struct.pack("<I", len(chunk)) + chunk for name, chunk in chunks.items())
        content = b"RIFF" + struct.pack("<I", len(body)) + body
    with replacing(path) as scratch:
        scratch.write_bytes(content)
