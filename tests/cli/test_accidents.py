"""A full disk and Ctrl-C, met by the real command."""

import signal
import subprocess

import numpy as np
import pytest
import soundfile

from closynth.cli.main import app
from tests.support.rig import COMMAND, wait_for
from tests.support.songs import A4_FOR_A_SECOND, song_bytes

resource = pytest.importorskip("resource", reason="the limit on file size and the signals are POSIX")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "song.mid").write_bytes(song_bytes(A4_FOR_A_SECOND))
    (tmp_path / "hours.mid").write_bytes(song_bytes("00 90 45 7f  ff ff 7f 80 45 00"))
    (tmp_path / "square.csv").write_text("1,1\n1,-1\n-1,-1\n-1,1\n")
    soundfile.write(tmp_path / "note.wav", 0.5 * np.sin(np.arange(20_000) / 16), 48_000)
    return tmp_path


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize(
    "words",
    [
        "render song.mid -o old.wav",
        "shape square.csv --method none -o old.json",
        "export sine -o old.sfz",
        "stretch note.wav old.wav --ratio 2",
        "repair note.wav -o old.flac",
    ],
)
def test_a_full_disk_leaves_the_old_file_whole(folder, words, monkeypatch):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    monkeypatch.chdir(folder)
    app(words.split(), standalone_mode=False)
    before, command = contents(folder), [*COMMAND, *words.split(), "--force"]
    done = subprocess.run(command, cwd=folder, preexec_fn=fill_disk, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "cannot be written" in done.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_leaves_the_old_file_whole(folder, number):
    def as_in_a_terminal():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    (folder / "old.wav").write_text("old")
    before, command = contents(folder), [*COMMAND, "render", "hours.mid", "-o", "old.wav", "--force"]
    with subprocess.Popen(command, cwd=folder, preexec_fn=as_in_a_terminal, stderr=subprocess.PIPE) as running:
        wait_for(lambda: any(path.stat().st_size > 1e5 for path in folder.glob(".*")), "the render to be under way")
        running.send_signal(number)
        assert b"Traceback" not in running.communicate()[1]
    assert running.returncode
    assert contents(folder) == before
