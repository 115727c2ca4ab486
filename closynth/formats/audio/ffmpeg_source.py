"""What libsndfile cannot read, through FFmpeg: the files of phones, browsers and cameras."""

import re
import struct
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from fractions import Fraction
from typing import Any, BinaryIO, NoReturn

import av
import numpy as np
from av.container import InputContainer

from closynth.formats.audio.chunks import first_chunk
from closynth.formats.audio.interrupts import interrupts_postponed
from closynth.formats.audio.source import MAX_DECODED_S, Source, UnreadableError, after, conformed
from closynth.formats.audio.view import View, read_at, size_of
from dsp.arrays import Reals

# Containers that hold their sound themselves. Playlists, and all else that names other files, are not among them.
_CONTAINERS = "mov,matroska,asf,caf,aac,amr,ogg,flac,wav,w64,aiff,au,mp3,wv,ape,tta,ac3,eac3,avi,flv,mpeg,mpegts"
_NUMBERS_ITS_SAMPLES = ("mov", "flac", "caf", "aac", "amr", "wv")
_ONLY_GUESSES_ITS_LENGTH = ("aac", "amr", "mp3", "ac3", "eac3", "mpeg", "mpegts", "ogg", "avi", "flv")
_MOST_RATE_HZ = 768_000
_MOST_CHANNELS = 64
_MOST_ERRORS_IN_A_ROW = 5000
_RUN_UP_S = 0.5
_FARTHEST_DECODED_START_S = 60
_JITTER_S = 0.1
_ROUNDING_S = 0.002
_LONGEST_GAP_S = 60
_MOST_PADDING = 4224
_ONE_FRAME = -1
_ASF_FILE_PROPERTIES = bytes.fromhex("a1dcab8c47a9cf118ee400c00c205365")
_LOSSLESS = ("pcm_", "alac", "flac", "wavpack", "ape", "tta", "wmalossless")
_CODEC_NAMES = {"wma": "WMA", "amr": "AMR", "mp3": "MPEG_LAYER_III", "mp2": "MPEG_LAYER_II", "adpcm": "ADPCM"}
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "surrogateescape"} if av.__version__.startswith("18.") else {}
"""For tags that are not UTF-8. PyAV 19, which Python 3.11 does not get, reads them anyway and refuses the option."""


def _refuse_to_open(*_: object) -> NoReturn:
    raise PermissionError


def open_container(file: BinaryIO) -> InputContainer:
    """FFmpeg gets the bytes of one file and not its name, and may open nothing else."""
    confined = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
    stream: Any = View(file, [range(size_of(file))])
    try:
        with interrupts_postponed():
            return av.open(stream, "r", container_options=confined, io_open=_refuse_to_open, **_LENIENT_TAGS)
    except (av.FFmpegError, PermissionError) as error:
        raise UnreadableError from error


def samples_of(frame: av.AudioFrame) -> Reals:
    """Return (samples, channels), with full scale at 1."""
    kind = {"u8": "u1", "s16": "i2", "s32": "i4", "s64": "i8", "flt": "f4", "dbl": "f8"}[frame.format.packed.name]
    channels = frame.layout.nb_channels
    planes: Any = frame.planes
    if frame.format.is_planar:
        values = np.column_stack([np.frombuffer(plane, kind, frame.samples) for plane in planes])
    else:
        values = np.frombuffer(planes[0], kind, frame.samples * channels).reshape(-1, channels)
    if kind == "u1":
        return values / 128 - 1
    if kind.startswith("i"):
        return values * 2.0 ** (1 - 8 * values.itemsize)
    with np.errstate(invalid="ignore"):
        return values.astype(np.float64)


class FfmpegSource(Source):
    most_s = MAX_DECODED_S

    def __init__(self, file: BinaryIO, closing: ExitStack) -> None:
        super().__init__()
        self._input = closing.enter_context(open_container(file))
        self._kind = self._input.format.name.split(",")[0]
        self._stream = self._chosen_stream()
        self._time_base = self._stream.time_base or Fraction(1)
        self.container = self._kind.upper()
        self._is_cut_short = self._kind == "asf" and size_of(file) < _stated_asf_bytes(file)
        self._lead_in = 0
        self._exact_samples: int | None = None
        self._take_over_trimming(file)

        self._skips_until_s: float | None = None
        self._end_s = 0.0
        """Of the latest packet."""
        self._has_skipped = False
        self._has_lost_a_packet = False
        """Since the last frame."""
        self._first_damage: int | None = None
        self._silent_samples = 0
        self._position = 0
        """Of the next frame, counted with the lead-in."""

        # Only a decoded frame tells: AAC may turn out to have twice the stated rate, or a second channel.
        self._frames = self._decoded_frames()
        first = next(self._frames, None)
        if first is None or not first.rate or not first.layout.nb_channels:
            raise UnreadableError
        if first.rate > _MOST_RATE_HZ or first.layout.nb_channels > _MOST_CHANNELS:
            raise UnreadableError(f"is past the limit of {_MOST_CHANNELS} channels at {_MOST_RATE_HZ // 1000} kHz")
        self._first = first
        if self._lead_in == _ONE_FRAME:
            self._lead_in = first.samples
        self._origin_s = 0.0 if self._kind == "flac" else self._time_s(first.pts) or 0.0
        self.rate_hz = first.rate
        self.channels = first.layout.nb_channels
        self.sample_format = self._sample_format(first)
        self._read_length()

    def _chosen_stream(self) -> av.AudioStream:
        """A phone's video may hold the same sound twice, once in a form that only that phone decodes."""
        if not self._input.streams.audio:
            raise UnreadableError("has no sound track")
        known = [stream for stream in self._input.streams.audio if stream.codec_context is not None]
        if not known:
            raise UnreadableError
        chosen = next((stream for stream in known if stream.disposition & av.stream.Disposition.default), known[0])
        for stream in self._input.streams:
            if stream is not chosen:
                stream.discard = av.stream.Discard.all
        return chosen

    def _take_over_trimming(self, file: BinaryIO) -> None:
        """FFmpeg takes the encoder's delay off by itself, but too much of CAF files and of the WMA that it wrote."""
        decoder = self._stream.codec_context
        if decoder.name == "flac":
            decoder.options = {"err_detect": "crccheck+explode"}
        elif self._kind == "caf" and (table := first_chunk(file, b"pakt")) and len(table.body(file, 20)) == 20:
            _, self._exact_samples, self._lead_in = struct.unpack(">QQI", table.body(file, 20))
            decoder.options = {"flags2": "+skip_manual"}
        elif decoder.name in ("wmav1", "wmav2") and self._input.metadata.get("encoder", "").startswith("Lavf"):
            self._lead_in = _ONE_FRAME
            decoder.options = {"flags2": "+skip_manual"}

    def _read_length(self) -> None:
        stream = self._stream
        seconds = None
        if self._kind == "matroska":
            clock = re.fullmatch(r"(\d{1,4}):(\d\d):(\d\d\.\d+)", stream.metadata.get("DURATION", ""))
            if clock:
                seconds = 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3]) - self._origin_s
            elif len(self._input.streams) == 1 and self._input.duration:
                seconds = self._input.duration / av.time_base - self._origin_s
        elif self._kind not in _ONLY_GUESSES_ITS_LENGTH and stream.duration:
            seconds = self._time_s(stream.duration)
        self.stated_samples = self._exact_samples or (round(seconds * self.rate_hz) if seconds else None)

        if self._kind == "mov":
            apple = re.match(r"\s*\w+ \w+ \w+ ([0-9A-Fa-f]{1,16})\b", self._input.metadata.get("iTunSMPB", ""))
            self.stated_samples = (apple and int(apple[1], 16)) or self.stated_samples
            if not self._stream.codec_context.name.startswith(_LOSSLESS):  # which need no padding
                self._exact_samples = self.stated_samples

    def _sample_format(self, frame: av.AudioFrame) -> str:
        """Name it as libsndfile would."""
        decoder = self._stream.codec_context
        codec = decoder.codec.canonical_name
        if codec in ("pcm_alaw", "pcm_mulaw"):
            return "ALAW" if codec == "pcm_alaw" else "ULAW"
        if not codec.startswith(_LOSSLESS):
            return next((name for start, name in _CODEC_NAMES.items() if codec.startswith(start)), codec.upper())
        held_as = frame.format.packed.name
        if held_as == "s32":
            return "PCM_32" if "32" in codec or (samples_of(frame) * 2**23 % 1).any() else "PCM_24"
        return {"u8": "PCM_U8", "s16": "PCM_16", "flt": "FLOAT"}.get(held_as, "DOUBLE")

    def _time_s(self, ticks: int | None) -> float | None:
        return None if ticks is None else ticks * self._time_base.numerator / self._time_base.denominator

    def _packets(self) -> Iterator[av.Packet]:
        packets = self._input.demux(self._stream)
        while True:
            batch: list[av.Packet] = []
            try:
                with interrupts_postponed():
                    while len(batch) < 32:
                        batch.append(next(packets))
            except (StopIteration, av.FFmpegError, IndexError) as end:  # IndexError: a track that began midway
                yield from batch
                self._has_lost_a_packet |= isinstance(end, av.FFmpegError)
                return
            yield from batch

    def _decoded_frames(self) -> Iterator[av.AudioFrame]:
        n_errors = 0
        for packet in self._packets():
            if packet.pts is not None:
                self._end_s = self._time_s(packet.pts + (packet.duration or 0)) or 0.0
            if self._skips_until_s is not None and packet.pts is not None:
                if self._end_s < self._skips_until_s:
                    self._has_skipped = True
                    continue
                self._skips_until_s = None
            frames = None
            with suppress(av.FFmpegError):
                frames = self._stream.decode(packet)
            n_errors = n_errors + 1 if frames is None else 0
            yield from frames or ()
            self._has_lost_a_packet |= frames is None or packet.is_corrupt
            if n_errors > _MOST_ERRORS_IN_A_ROW:
                return

    def blocks(self, start: int, block_samples: int) -> Iterator[Reals]:
        start_s = (start + self._lead_in) / self.rate_hz
        # Where times are rounded, only decoding finds the very sample; far into a file that would take too long.
        if self._kind in _NUMBERS_ITS_SAMPLES or start_s > _FARTHEST_DECODED_START_S:
            self._skips_until_s = self._origin_s + start_s - _RUN_UP_S
        blocks = conformed(self._pieces(start + self._lead_in), self.rate_hz, self.channels)
        if self._exact_samples:
            blocks = self._without_padding(blocks, start, self._exact_samples)
        yield from blocks
        self._judge()

    def _pieces(self, start: int) -> Iterator[tuple[int, Reals]]:
        frame: av.AudioFrame | None = self._first
        while frame is not None:
            if 0 < frame.rate <= _MOST_RATE_HZ:
                gap = self._gap_before(frame)
                for at in range(0, gap, self.rate_hz):
                    yield from self._from(start, self.rate_hz, np.zeros((min(self.rate_hz, gap - at), self.channels)))
                yield from self._from(start, frame.rate, samples_of(frame))
            frame = next(self._frames, None)

    def _from(self, start: int, rate_hz: int, block: Reals) -> Iterator[tuple[int, Reals]]:
        to_skip = max(0, start - self._position) * rate_hz // self.rate_hz
        self._position += round(len(block) * self.rate_hz / rate_hz)
        yield from ((rate_hz, rest) for rest in after([block], to_skip))

    def _gap_before(self, frame: av.AudioFrame) -> int:
        """Return the silence that keeps a frame in its place when those before it are lost."""
        time_s = self._time_s(frame.pts)
        gap_s = 0.0 if time_s is None else time_s - self._origin_s - self._position / self.rate_hz
        gap = round(gap_s * self.rate_hz)
        has_lost_a_packet = self._has_lost_a_packet
        self._has_lost_a_packet = False
        if self._has_skipped:
            self._has_skipped = False
            self._position += gap
            return 0
        is_exact = self._kind == "flac" or (has_lost_a_packet and self._kind in _NUMBERS_ITS_SAMPLES)
        is_gap = gap_s > (0 if is_exact else _ROUNDING_S if has_lost_a_packet else _JITTER_S) and gap > 0
        if (has_lost_a_packet or is_gap) and self._first_damage is None:
            self._first_damage = self._position
        if not is_gap:
            return 0
        is_credible = self._silent_samples + gap < _LONGEST_GAP_S * self.rate_hz + self._position / 2
        if not is_credible or self._position + gap > (self.stated_samples or np.inf):
            self._origin_s += gap_s
            return 0
        self._silent_samples += gap
        return gap

    def _without_padding(self, blocks: Iterator[Reals], position: int, end: int) -> Iterator[Reals]:
        """Stop at the stated end, unless more follows than an encoder would add to fill its last frame."""
        surplus = [np.zeros((0, self.channels))]
        for block in blocks:
            n_within = max(0, end - position)
            yield block[:n_within]
            if n_within < len(block):
                surplus.append(block[n_within:])
            position += len(block)
            if position > end + _MOST_PADDING:
                yield from surplus
                yield from blocks
                return
        # An MP4 file may state its length in milliseconds, and only that of its last packet in samples.
        rounded_off = round((self._end_s - self._origin_s) * self.rate_hz) - end
        if self._kind == "mov" and 0 < rounded_off < _ROUNDING_S * self.rate_hz:
            yield np.concatenate(surplus)[:rounded_off]

    def _judge(self) -> None:
        n_samples = max(0, self._position - self._lead_in)
        stated = self.stated_samples
        slack = 0 if self._kind == "flac" else max(_MOST_PADDING, _JITTER_S * self.rate_hz)
        is_short = self._is_cut_short or n_samples < (stated or 0) - slack
        last_frames = self._position - _RUN_UP_S * self.rate_hz
        if self._first_damage is not None and not (is_short and self._first_damage > last_frames):
            self.warn_of_damage(max(0, self._first_damage - self._lead_in), self._silent_samples)
        if self._is_cut_short:
            self.warn_of_shortfall(n_samples, None)
        elif is_short:
            self.warn_of_shortfall(n_samples, stated)
        elif stated and n_samples > stated + slack and self._kind != "asf":
            self.warn_of_surplus(n_samples, stated)
        elif self._has_lost_a_packet:
            self.warn_of_shortfall(n_samples, None)


def _stated_asf_bytes(file: BinaryIO) -> int:
    """FFmpeg puts a guess in place of the stated length when much of the file is missing."""
    _, found, properties = read_at(file, 0, 2**16).partition(_ASF_FILE_PROPERTIES)
    return int.from_bytes(properties[24:32], "little") if found else 0
