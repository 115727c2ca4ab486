import shutil

import mido
import numpy as np
import pytest
import soundfile

from closynth.engine.exchange import Exchange
from closynth.engine.memory import TAPE_SAMPLES
from closynth.engine.publisher import Publisher
from closynth.engine.synth import Renderer
from closynth.errors import CloSynthError
from closynth.formats.audio.growing import WavTake
from closynth.live import recorder as module
from closynth.live.recorder import Recorder
from closynth.tools.render import render_song
from tests.support.measure import strongest_hz
from tests.support.playing import RATE, bend, on, preset, rpn
from tests.support.rig import wait_for
from tests.support.studio import Link


class Stage:
    def __init__(self):
        self.exchange, self.rate_hz = Exchange(), RATE
        Publisher(self.exchange).publish(preset())
        self._renderer = Renderer(self.exchange, RATE, 8)

    def play(self, frames, *events):
        self._renderer.fill(out := np.zeros((frames, 2), np.float32), np.array(events, np.int64).reshape(-1, 4))
        return out

    def record(self, path):
        return Recorder(self.exchange, path, lambda: self.rate_hz)


@pytest.fixture
def stage(monkeypatch):
    monkeypatch.setattr(module, "_WRITE_EVERY_S", 0.005)
    return Stage()


def finish(recorder):
    recorder.stop()
    recorder.wait()


def test_a_take_that_is_cut_off_opens_with_all_that_was_written_even_across_the_end_of_the_ring(stage, tmp_path):
    stage.play(TAPE_SAMPLES - 1000, *rpn(6, 15))
    recorder = stage.record(tmp_path / "take.wav")
    heard = stage.play(RATE // 2, bend(0, 8192 - 2048, 9), on(0, 81, channel=9), on(0, 30, 1, channel=1))
    wait_for(lambda: recorder.seconds == 0.5, "the writing")
    for suffix in ("wav", "mid"):
        shutil.copy(tmp_path / f"take.{suffix}", tmp_path / f"cut.{suffix}")
    finish(recorder)
    assert soundfile.read(tmp_path / "cut.wav")[0] == pytest.approx(heard, abs=2**-24)
    assert sum(message.type == "note_on" for message in mido.MidiFile(tmp_path / "cut.mid")) == 2
    # The zone was set before the take began, and a finger on channel 10 is no drum.
    render_song(tmp_path / "take.mid", tmp_path / "again.wav", preset())
    assert strongest_hz(soundfile.read(tmp_path / "again.wav")[0][2400:24000, 0], RATE) == pytest.approx(440, abs=0.01)


def test_a_new_rate_goes_on_in_a_new_file_and_nothing_is_overwritten(stage, tmp_path):
    (tmp_path / "take.mid").write_text("mine")
    recorder = stage.record(tmp_path / "take.wav")
    stage.play(4800)
    wait_for(lambda: recorder.seconds == 0.1, "the writing")
    stage.rate_hz = 44_100
    stage.play(4410)
    finish(recorder)
    found = sorted((info.samplerate, info.frames) for info in map(soundfile.info, tmp_path.glob("*.wav")))
    assert found == [(44_100, 4410), (48_000, 4800)]
    assert (tmp_path / "take.mid").read_text() == "mine"


def test_the_notes_that_a_dying_sound_process_cuts_off_end_there_in_the_take_too(tmp_path):
    link = Link()
    link.set_preset(preset())
    recorder = link.record(tmp_path / "take.wav")
    link.hear(0.5, (0xB0, 64, 127), (0x90, 60, 100))
    link.crash()
    link.hear(1.0)
    finish(recorder)
    render_song(tmp_path / "take.mid", tmp_path / "again.wav", preset())
    again = soundfile.read(tmp_path / "again.wav")[0]
    assert again[round(0.45 * RATE) : round(0.5 * RATE)].any() and not again[round(0.55 * RATE) :].any()


def test_a_full_disk_ends_the_take_with_its_cause_and_leaves_what_was_written(stage, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    recorder = stage.record(tmp_path / "take.wav")
    stage.play(4800)
    wait_for(lambda: recorder.seconds == 0.1, "the writing")
    monkeypatch.setattr(WavTake, "append", full)
    recorder.wait()
    assert "no space left" in recorder.problem
    assert soundfile.info(tmp_path / "take.wav").frames == 4800
    with pytest.raises(CloSynthError, match="cannot be written"):
        stage.record(tmp_path / "nowhere" / "take.wav")
