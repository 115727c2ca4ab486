import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from closynth.formats.library import DRAFT, list_presets
from closynth.tools.analyze import recordings
from tests.support.measure import db, rms, strongest_hz
from tests.support.rig import ROOT
from tests.tools.analyze.test_analyze import NUMBERS, RATE, tone
from tests.ui.conftest import User
from tests.ui.panels.gestures import hit
from tests.ui.test_drawing import drop


@pytest.fixture
def two_notes(user, tmp_path):
    soundfile.write(tmp_path / "take.wav", np.concatenate((tone(220, 1), np.zeros(RATE), tone(330, 1, NUMBERS))), RATE)
    drop(user, tmp_path / "take.wav")
    return user.overlay


def test_a_dropped_recording_plays_at_once_and_can_be_heard_in_turn(user, two_notes):
    assert user.link.preset.name == "take"
    assert two_notes._pitch_text().startswith("A3 +0 cents")
    user.click("Original")
    assert strongest_hz(user.link.clip, 48_000) == pytest.approx(220, abs=0.01)
    assert db(rms(user.link.clip[5000:40_000])) == pytest.approx(-21, abs=0.2)
    user.click("Preset")
    assert (user.link.clip, user.link.sent) == (None, [(0x90, 57, 127)])
    user.key("escape")
    assert user.link.sent[-1] == (0x80, 57, 0)


def test_the_panel_plays_the_recordings_preset_after_another_was_opened(user, two_notes):
    user.key("escape")
    user.key("right")
    user.click("Sample")
    user.click("Preset")
    assert user.link.preset.name == "take"
    assert not list_presets((DRAFT,))  # trying a recording is no edit


def test_the_recording_is_heard_slowed_down_from_any_place(user, two_notes, monkeypatch):
    sample, region, preset = user.app.recording, two_notes.region, user.link.preset
    user.click("Original")
    frames = len(user.link.clip)
    user.click("Original")
    user.click("1/4")
    user.click("Original")
    assert len(user.link.clip) == 4 * frames
    assert strongest_hz(user.link.clip, 48_000) == pytest.approx(220, abs=0.05)

    at = complex(region.x_of(2.2), region.rect.centery)
    user.drag(at, at + 1)  # a click, by a hand that is not quite still
    assert len(user.link.clip) == pytest.approx(4 * 0.8 * 48_000, rel=0.01)
    assert strongest_hz(user.link.clip, 48_000) == pytest.approx(330, abs=0.05)
    now_s, meters = time.monotonic(), replace(user.link.meters(), clip_share=0.5)
    monkeypatch.setattr("closynth.ui.model.recording.time", SimpleNamespace(monotonic=lambda: now_s + 1))
    monkeypatch.setattr(user.link, "meters", lambda: meters)
    user.settle()
    assert sample.played_s == pytest.approx(2.6, abs=0.01)
    user.click("1/2")
    assert len(user.link.clip) == pytest.approx(2 * 0.4 * 48_000, rel=0.01)
    assert user.link.preset is preset


def test_a_recording_longer_than_one_clip_plays_on_to_its_end(user, two_notes, monkeypatch):
    monkeypatch.setattr("closynth.tools.analyze.audition.MAX_CLIP_SAMPLES", 4 * 48_000)
    user.click("1/2")
    user.click("Play all")
    assert len(user.link.clip) == 4 * 48_000
    now_s = time.monotonic()
    monkeypatch.setattr("closynth.ui.model.recording.time", SimpleNamespace(monotonic=lambda: now_s + 4.1))
    user.settle()
    assert len(user.link.clip) == 2 * 48_000
    assert strongest_hz(user.link.clip, 48_000) == pytest.approx(330, abs=0.05)
    now_s += 3
    user.settle()
    assert (user.link.clip, user.app.recording.playing) == (None, "")


def test_a_clip_that_is_stopped_or_cannot_be_read_never_starts(user, two_notes, tmp_path):
    sample = user.app.recording
    sample.play_from(0)
    sample.stop()
    user.settle()
    assert user.link.clip is None
    (tmp_path / "take.wav").unlink()
    user.click("Play all")
    assert "take.wav: cannot be read" in user.status
    assert (user.link.clip, sample.playing) == (None, "")


def test_the_slowed_recording_is_saved_but_never_over_itself(user, two_notes, tmp_path, monkeypatch):
    monkeypatch.setattr("closynth.ui.model.folders._SAME_REQUEST_S", -1)  # the player reads the warning at once
    user.click("1/2")
    user.click("Save slowed")
    user.key("return")
    saved, rate_hz = soundfile.read(tmp_path / "take 2x slower.wav")
    assert (len(saved), rate_hz) == (6 * RATE, RATE)
    assert strongest_hz(saved[4 * RATE :], RATE) == pytest.approx(330, abs=0.05)
    user.click("Save slowed")
    user.answer("take")
    user.key("return")
    assert "already uses" in user.status
    assert soundfile.info(tmp_path / "take.wav").frames == 3 * RATE


def test_saving_the_slowed_recording_can_be_cancelled(user, two_notes, tmp_path):
    gate = threading.Event()
    user.click("1/2")
    user.click("Save slowed")
    user.studio.maker.jobs.start("", gate.wait)
    hit(user, "return")
    hit(user, "escape")
    gate.set()
    user.settle()
    assert ([path.name for path in tmp_path.iterdir()], user.overlay) == (["take.wav"], two_notes)


def test_an_analysis_that_is_cancelled_while_it_runs_opens_nothing(user, tmp_path, monkeypatch):
    has_begun, gate = threading.Event(), threading.Event()
    monkeypatch.setattr(recordings, "is_slow_scale", lambda _: has_begun.set() or not gate.wait())
    soundfile.write(tmp_path / "long.flac", tone(220, 0.5), RATE)
    user.start_drop(tmp_path / "long.flac")
    user.studio.jobs.deliver(wait=True)
    has_begun.wait()
    hit(user, "escape")
    gate.set()
    user.settle()
    assert (user.link.preset.name, user.overlay) == ("Sine", None)
    assert "cancelled" in user.studio.notices.latest.text


def test_the_recording_stops_when_another_panel_takes_its_place(user, two_notes):
    user.click("Play all")
    user.key("tab")
    assert user.link.clip is None


def test_a_region_of_the_last_recording_does_not_replace_the_next(user, two_notes, tmp_path):
    soundfile.write(tmp_path / "next.wav", tone(440, 0.5), RATE)
    user.app.files.ask_for_notes()
    user.overlay._take([tmp_path / "next.wav"])
    user.app.recording.analyze_again(2, 3)
    user.studio.maker.jobs.deliver(wait=True)
    user.settle()
    assert (user.app.recording.path.name, user.link.preset.name) == ("next.wav", "next")


def test_moving_the_region_analyses_again_and_an_edit_made_meanwhile_is_kept(user, two_notes):
    region = two_notes.region
    user.editor.set_value("envelope.release", 3)
    user.settle()
    user.drag(*(complex(region.x_of(seconds), region.rect.centery) for seconds in (0.5, 1.5, 2.45)))
    assert two_notes._pitch_text().startswith("E4")
    assert region.region_s[0] == pytest.approx(2, abs=0.01)
    user.click("Octave down")
    assert two_notes._pitch_text().startswith("E3")
    assert 3 in [entry.preset.values["envelope.release"] for entry in list_presets((DRAFT,))]


def test_a_silent_region_or_file_leaves_the_preset(user, two_notes, tmp_path):
    region, before = two_notes.region, user.link.preset
    user.drag(*(complex(region.x_of(seconds), region.rect.centery) for seconds in (1.4, 1.8)))
    assert "is silent" in user.status
    soundfile.write(tmp_path / "nothing.flac", np.zeros(RATE), RATE)
    drop(user, tmp_path / "nothing.flac")
    assert "nothing.flac: is silent" in user.status
    assert user.link.preset is before


def test_a_wav_file_that_is_a_single_cycle_is_imported_as_one(user, tmp_path):
    soundfile.write(tmp_path / "cycle.wav", np.sin(2 * np.pi * np.arange(600) / 600), RATE)
    drop(user, tmp_path / "cycle.wav")
    assert (user.link.preset.name, user.overlay) == ("cycle", None)


def test_on_a_recorded_preset_an_edit_reaches_every_frame():
    user = User(str(ROOT / "tests/fixtures/release-1/sounds/violin.json"))
    before, plot = user.editor.preset, user.layout.harmonics.plot
    user.drag(complex(plot.x + 1.5 * plot.w / 64, plot.y), button=3)
    assert all(len(frame.harmonics) < 2 or frame.harmonics[1] == 0 for frame in user.link.preset.frames)
    user.command("z")
    centre = user.layout.curve.view.to_screen(0j)
    user.click("Turn")
    user.drag(centre + 100, centre + 70 - 70j, centre - 100j)
    for old, new in zip(before.frames, user.link.preset.frames, strict=True):
        assert np.allclose(new.harmonics, 1j * old.harmonics[: len(new.harmonics)])
    user.click("Edit all")
    turned = user.editor.preset
    user.click("Drag")
    user.pull()
    assert sum(old is not new for old, new in zip(turned.frames, user.link.preset.frames, strict=True)) == 1
    user.close()
