import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from closynth.midi import NOTE_OFF, NOTE_ON
from closynth.tools.demo import PRESET_NAMES, demo_song, words_of
from closynth.tools.demo.score import BPM, EIGHTHS_PER_BAR, LINES, N_BARS
from tests.support.rig import ROOT, closynth

PLAY_A_FILE = """
import pathlib, sys
from closynth.live.playback import file_player
with file_player() as play:
    play(pathlib.Path(sys.argv[1]), 0.25, print)
"""


@pytest.mark.parametrize("line", LINES, ids=lambda line: f"{line.preset}-{line.first_bar}")
def test_every_bar_line_falls_on_a_bar(line):
    bars = line.notes.split("|")
    for n_bars in range(1, len(bars)):
        eighths = sum(length for _, length in words_of("|".join(bars[:n_bars])))
        assert eighths % EIGHTHS_PER_BAR == 0
    assert line.first_bar + eighths / EIGHTHS_PER_BAR <= N_BARS


def test_each_preset_plays_and_every_note_ends():
    statuses = demo_song().messages[:, 0]
    assert len(PRESET_NAMES) <= 16
    for channel in range(len(PRESET_NAMES)):
        assert np.count_nonzero(statuses == NOTE_ON | channel) == np.count_nonzero(statuses == NOTE_OFF | channel) > 0


def test_with_no_sound_device_the_piece_is_written_and_sounds_in_every_bar(tmp_path, bare_machine):
    (tmp_path / "closynth-demo.wav").write_text("precious")
    done = closynth("demo", "--json", cwd=tmp_path, env=bare_machine)
    assert "No sound device" in done.stderr
    assert (tmp_path / "closynth-demo.wav").read_text() == "precious"
    sound, rate_hz = soundfile.read(tmp_path / json.loads(done.stdout)["output"])
    bar_samples = round(4 * 60 / BPM * rate_hz)
    bars_db = 20 * np.log10(sound[: N_BARS * bar_samples].reshape(N_BARS, -1).std(axis=1))
    assert bars_db.min() > -36
    assert np.abs(sound).max() < 1
    assert np.abs(sound[-100:]).max() < 1e-3


def test_an_existing_output_is_left_alone(tmp_path):
    (tmp_path / "mine.wav").write_text("precious")
    done = closynth("demo", "-o", "mine.wav", cwd=tmp_path)
    assert done.returncode == 1
    assert "--force" in done.stderr
    assert (tmp_path / "mine.wav").read_text() == "precious"


def test_a_file_reaches_the_device_whole(tmp_path, monkeypatch):
    monkeypatch.setenv("SDL_AUDIODRIVER", "disk")
    monkeypatch.setenv("SDL_DISKAUDIOFILE", str(tmp_path / "device.raw"))
    sent = np.random.default_rng(0).integers(1, 9000, (12_000, 2), dtype=np.int16)
    soundfile.write(tmp_path / "é.wav", sent, 48_000)
    # As in the command, nothing else in the process has started SDL's sound.
    subprocess.run([sys.executable, "-c", PLAY_A_FILE, tmp_path / "é.wav"], cwd=ROOT, check=True, capture_output=True)
    heard = np.fromfile(tmp_path / "device.raw", np.int16)
    assert np.array_equal(np.trim_zeros(heard), sent.ravel())
