"""The files of phones and recorders open whole and on time."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy.signal import correlate

from closynth.errors import CloSynthError
from closynth.formats.audio.read import read_blocks, read_excerpt, read_info, read_overview
from tests.support.media import FORMS, aac_in_caf, encode, sweep
from tests.support.rig import ROOT

LOSSLESS = ("alac.m4a", "alac.caf", "video.mov", "a.wv")
STATES_NO_DELAY = {"a.aac": 1024, "a.mp2": 481}
STATES_NO_END = ("a.wma", "aac.mka", *STATES_NO_DELAY)


def whole(path):
    return np.concatenate(list(read_blocks(path, 5000)))


def lag(read, sent):
    return int(np.argmax(correlate(read[:, 0], sent[:, 0]))) - len(sent) + 1


@pytest.mark.parametrize("name", FORMS)
def test_a_file_opens_whole_without_the_encoders_delay(tmp_path, name):
    rate_hz = FORMS[name][2]
    sent = sweep(1.5, rate_hz, channels=2)
    path = encode(tmp_path / name, sent).rename(tmp_path / "no suffix")
    info, read = read_info(path), whole(path)
    assert (info.rate_hz, info.channels, info.n_samples, info.warnings) == (rate_hz, 2, len(read), ())
    assert read_overview(path).n_samples == len(read)
    delay = STATES_NO_DELAY.get(name, 0)
    assert lag(read, sent) == delay
    assert 0 <= len(read) - delay - len(sent) <= (2048 if name in STATES_NO_END else 0)
    assert (read[delay : delay + len(sent)] - sent).std() < (2**-16 if name in LOSSLESS else 0.02)
    assert info.is_lossy == (name not in LOSSLESS)
    part = read[round(1.2 * rate_hz) : round(1.3 * rate_hz)].mean(axis=1)
    assert np.allclose(read_excerpt(path, 1.2, 0.1).samples, part, atol=2e-3)


def test_aac_in_caf_goes_by_its_table_of_packets(tmp_path):
    sent = sweep(1, 44_100)
    path = aac_in_caf(tmp_path / "a.caf", sent)
    assert (len(whole(path)), lag(whole(path), sent), read_info(path).warnings) == (len(sent), 0, ())


@pytest.mark.parametrize(
    ("head", "frame", "rate_hz"),
    [(b"#!AMR\n", b"\x3c" + bytes(31), 8000), (b"#!AMR-WB\n", b"\x44" + bytes(60), 16_000)],
)
def test_amr(tmp_path, head, frame, rate_hz):
    (tmp_path / "a.amr").write_bytes(head + 50 * frame)
    info = read_info(tmp_path / "a.amr")
    assert (info.rate_hz, info.n_samples, info.sample_format, info.warnings) == (rate_hz, rate_hz, "AMR", ())


@pytest.mark.parametrize(
    ("name", "options"),
    [("opus.webm", None), ("a.mp3", None), ("aac.m4a", {"movflags": "empty_moov", "frag_duration": "300000"})],
)
def test_a_file_written_to_a_pipe_states_no_length_and_is_whole(tmp_path, name, options):
    sent = sweep(2, FORMS[name][2])
    info = read_info(encode(tmp_path / name, sent, options=options, piped=True))
    assert 0 <= info.n_samples - len(sent) < 2400
    assert not info.warnings


def test_an_mp3_whose_first_frames_are_its_largest_is_whole(tmp_path):
    """A length that is guessed from the first frame's size is far too short."""
    sent = np.concatenate([np.random.default_rng(1).uniform(-0.5, 0.5, (9000, 1)), 0.01 * sweep(3, 44_100)])
    soundfile.write(tmp_path / "a.mp3", sent, 44_100, bitrate_mode="VARIABLE", compression_level=0.3)
    content = (tmp_path / "a.mp3").read_bytes()
    (tmp_path / "a.mp3").write_bytes(content[content.index(content[:2], 200) :])
    assert 0 <= read_info(tmp_path / "a.mp3").n_samples - len(sent) < 2400


@pytest.mark.parametrize("suffix", ["mp3", "ogg", "wav"])
@pytest.mark.parametrize(("rate_hz", "channels"), [(44_100, 1), (22_050, 2)])
def test_joined_files_are_read_one_after_the_other(tmp_path, suffix, rate_hz, channels):
    path = tmp_path / f"a.{suffix}"
    soundfile.write(path, sweep(1, 44_100), 44_100)
    first = path.read_bytes()
    soundfile.write(path, sweep(0.5, rate_hz, channels), rate_hz)
    cover = np.random.default_rng(2).bytes(5000) + first[:3000]  # a picture may hold what looks like frames
    tags = b"TAG" + bytes(125) + b"ID3\3\0\0\0\0" + bytes(divmod(len(cover), 128)) + cover if suffix == "mp3" else b""
    path.write_bytes(first + tags + path.read_bytes())
    info, read = read_info(path), whole(path)
    assert (info.rate_hz, info.channels, info.warnings) == (44_100, 1, ())
    assert 0 <= info.n_samples - 66_150 <= (4500 if suffix == "mp3" else 0)
    assert (read[-22_050:] - sweep(0.5, 44_100) * (1 if channels == 1 else 0.75)).std() < 0.02


@pytest.mark.parametrize("before", [bytes(700), b"ID3\3\0\0\0\0\0\5hello" + bytes(90), None])
def test_an_mp3_may_begin_with_padding_or_in_the_middle_of_a_frame(tmp_path, before):
    content = encode(tmp_path / "a.mp3", sweep(1, 44_100), options={"id3v2_version": "0"}).read_bytes()
    (tmp_path / "a.mp3").write_bytes(before + content if before else content[100:])
    assert 0 <= read_info(tmp_path / "a.mp3").n_samples - 44_100 < 2400


@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile {}\n",
    ],
)
@pytest.mark.parametrize("name", ["list.m3u8", "list.m4a"])
def test_a_playlist_is_not_followed(tmp_path, monkeypatch, text, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text.format(encode(tmp_path / "a.aac", sweep(0.3, 44_100)).name))
    with pytest.raises(CloSynthError, match=rf"{name}: is (a playlist|not a WAV)"):
        read_info(tmp_path / name)


def test_what_cannot_be_read_is_named_for_what_it_is(tmp_path):
    content = encode(tmp_path / "video.mp4", sweep(0.5, 48_000)).read_bytes()
    for spoilt, cause in (
        (content[: len(content) // 2], "cut off before its index was written"),
        (content.replace(b"soun", b"meta").replace(b"mp4a", b"mett").replace(b"esds", b"free"), "has no sound track"),
        (b"\x89PNG\r\n\x1a\n" + bytes(99), "is a PNG picture, not a recording"),
        (b"fLaC" + bytes(26), "is a FLAC file whose header is cut short"),
        (b"", "is empty"),
    ):
        (tmp_path / "a.wav").write_bytes(spoilt)
        with pytest.raises(CloSynthError, match=rf"a\.wav: .*{cause}"):
            read_info(tmp_path / "a.wav")


@pytest.mark.parametrize("name", ["aac.m4a", "a.mp3"])
def test_a_long_file_streams_in_little_memory(tmp_path, name):
    path = encode(tmp_path / name, np.zeros((60 * 8000, 2)), rate_hz=8000)
    tracemalloc.start()
    n_samples = sum(map(len, read_blocks(path, 4096)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # PyAV 19 writes too short a delay into an MP3, so every reader finds 529 samples more.
    assert n_samples == (len(soundfile.read(path)[0]) if name == "a.mp3" else 60 * 8000)
    assert peak < 2**20  # the whole takes 7 MB


def test_ffmpeg_is_loaded_only_for_a_file_that_needs_it(tmp_path):
    soundfile.write(tmp_path / "a.wav", sweep(0.1, 8000), 8000)
    program = (
        "import sys, pathlib, closynth.cli.main, closynth.ui.file_actions, closynth.tools.stretch as tool;"
        "tool.stretch_recording(sys.argv[1], sys.argv[2], 1); sys.exit('av' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "a.wav", tmp_path / "b.wav"], cwd=ROOT, check=True)
