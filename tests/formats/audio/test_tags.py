import io
import struct

import av
import numpy as np
import pytest
import soundfile
from PIL import Image

from closynth.formats.audio.read import read_excerpt, read_info
from closynth.tools.repair import repair_recording
from closynth.tools.stretch import stretch_recording
from tests.support.damage import RATE_HZ, damaged, sine
from tests.support.media import FORMS, encode, sweep

TAGS = {"title": "Étude 音", "artist": "A; B", "album": "=1+1", "date": "2021", "track": "3", "composer": "C"}
SOURCES = {
    **{name: FORMS[name] for name in ("aac.m4a", "a.mp3", "a.opus")},
    "a.flac": ("flac", "flac", 44_100),
    "a.wav": ("wav", "pcm_s16le", 44_100),
}


def tags_of(path):
    with av.open(str(path)) as container:
        cover = [bytes(next(container.demux(stream))) for stream in container.streams.video]
        return {name.lower(): value for name, value in container.metadata.items()}, cover


def with_chunks(path, **bodies):
    chunks = (name.ljust(4).encode() + struct.pack("<I", len(body)) + body for name, body in bodies.items())
    content = path.read_bytes()[8:] + b"".join(chunks)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(content)) + content)


def chunk_in(path, name, size):
    content = path.read_bytes()
    return content[content.rindex(name) + 8 :][:size]


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize("suffix", [".wav", ".flac", ".aiff"])
def test_tags_go_from_any_format_to_any(tmp_path, name, suffix):
    sound = sweep(0.2, SOURCES[name][2])[:8001]
    source, output = encode(tmp_path / name, sound, SOURCES[name], tags=TAGS), tmp_path / f"out{suffix}"
    stretch_recording(source, output, 1)
    wanted = {key: value for key, value in TAGS.items() if (name, key) != ("a.wav", "composer")}
    assert tags_of(output)[0].items() >= wanted.items()
    assert np.abs(soundfile.read(output)[0] - read_excerpt(source).samples).max() < 2**-22
    assert read_info(output).n_samples == 8001
    assert not read_info(output).warnings


def test_a_cover_is_kept_from_one_format_to_the_next(tmp_path):
    Image.fromarray(np.random.default_rng(1).integers(0, 255, (99, 99), np.uint8)).save(picture := io.BytesIO(), "PNG")
    frame = b"\0image/png\0\3\0" + picture.getvalue()
    body = b"APIC" + struct.pack(">IH", len(frame), 0) + frame
    source = encode(tmp_path / "a.mp3", sweep(0.2, 44_100), options={"id3v2_version": "0"})
    source.write_bytes(b"ID3\3\0\0\0\0" + bytes(divmod(len(body), 128)) + body + source.read_bytes())
    for name in ("b.flac", "c.flac", "d.wav", "e.aiff"):
        stretch_recording(source, source := tmp_path / name, 1)
        assert tags_of(source)[1] == [picture.getvalue()]
        assert len(soundfile.read(source)[0]) == 8820


def test_a_recorders_notes_stay_and_markers_move_with_the_sound(tmp_path):
    source = tmp_path / "a.wav"
    soundfile.write(source, damaged(sine(1), [4410])[0], RATE_HZ, "PCM_16")
    notes = b"Scene 4, take 2".ljust(602, b"\0")
    cue = struct.pack("<III4sIII", 1, 1, 20_000, b"data", 0, 0, 20_000)
    loop = struct.pack("<15I", 0, 0, 0, 60, 0, 0, 0, 1, 0, 0, 0, 1000, 29_999, 0, 0)
    with_chunks(source, bext=notes, cue=cue, smpl=loop)
    stretch_recording(source, tmp_path / "slow.wav", 2, semitones=12)
    repair_recording(source, tmp_path / "whole.wav")
    for name, marker, key_and_loop in (
        ("slow.wav", 40_000, (72, 2000, 59_999)),
        ("whole.wav", 20_001, (60, 1000, 30_000)),
    ):
        assert chunk_in(tmp_path / name, b"bext", 602) == notes
        assert struct.unpack("<24xI", chunk_in(tmp_path / name, b"cue ", 28)) == (marker,)
        assert struct.unpack("<12xI28xII", chunk_in(tmp_path / name, b"smpl", 52)) == key_and_loop


def test_text_from_windows_becomes_unicode(tmp_path):
    soundfile.write(tmp_path / "a.wav", sweep(0.1, 8000), 8000)
    with_chunks(tmp_path / "a.wav", LIST=b"INFOINAM\6\0\0\0\xc9tude\0")
    stretch_recording(tmp_path / "a.wav", tmp_path / "b.flac", 1)
    assert soundfile.SoundFile(tmp_path / "b.flac").title == "Étude"


def test_a_recording_whose_title_is_not_utf8_opens(tmp_path):
    path = tmp_path / "memo.m4a"
    encode(path, sweep(1, 44_100), ("mp4", "alac", 44_100), tags={"title": "Etude"})
    path.write_bytes(path.read_bytes().replace(b"Etude", b"\xc9tude"))
    stretch_recording(path, tmp_path / "slow.wav", 2)
    assert soundfile.info(tmp_path / "slow.wav").frames == 88_200
