"""MIDI learn, program changes, setup, songs and the recorder, through the window and the real engine."""

import mido
import numpy as np
import pytest
import soundfile

from closynth.formats.library import USER, load_preset, made_folder_of, programs
from closynth.formats.preset_file import write_preset
from closynth.formats.settings_file import load_settings
from closynth.patch.parameters import PARAMETERS
from closynth.ui.kit.number_box import NumberBox
from tests.support.measure import amplitudes_at, cents, db, key_hz, rms, strongest_hz

RATE, RIGHT = 48_000, 3


def pitch_of(sound):
    return 69 + cents(strongest_hz(sound[len(sound) // 2 :, 0], RATE), 440) / 100


def again(user, name="sine"):
    """Quit, and launch again."""
    user.close()
    user.__init__(name)


def test_every_parameter_has_a_knob_that_learns_a_controller_and_follows_it_over_its_whole_range(user):
    paint = user.window._paint
    user.window._paint = lambda: None  # each click would draw the whole window
    for key, parameter in PARAMETERS.items():
        user.learn(key)
        assert "Move the controller" in user.status
        user.midi((0xB0, 21, 0), (0xB0, 21, 127))
        assert user.editor.preset.values[key] == parameter.high
        paint()
        user.midi((0xB5, 21, 0))
        assert user.editor.preset.values[key] == parameter.low
        paint()
    assert user.studio.setup.settings.bindings == {21: key}


def test_a_learnt_controller_loses_its_usual_meaning_is_one_undo_step_and_is_kept_until_forgotten(user):
    plain = rms(user.midi((0x90, 69, 127), seconds=0.5)[-9600:])
    user.learn("output.level")
    user.midi((0xB0, 64, 0), (0xB0, 7, 0))
    for value in (127, 30, 64):
        user.midi((0xB0, 7, value))
    assert db(rms(user.midi(seconds=0.5)[-9600:]) / plain) == pytest.approx(-17, abs=0.05)
    user.command("z")
    assert not user.editor.document.is_unsaved

    again(user)
    user.midi((0xB0, 7, 64), (0xB0, 7, 127))
    assert user.editor.preset.values["output.level"] == 6
    user.drag(user.knob("output.level"), button=RIGHT)
    user.click("Forget CC 7")
    assert load_settings()[0].bindings == {}
    user.midi((0xB0, 7, 0))
    assert not user.midi((0x90, 69, 127), seconds=0.1).any()


def test_escape_ends_learning_and_gives_the_controllers_back(user):
    user.learn("output.level")
    user.key("escape")
    assert not user.midi((0xB0, 7, 0), (0x90, 69, 127), seconds=0.1).any()
    assert not user.studio.setup.settings.bindings


def test_two_controllers_drag_a_control_point_and_bring_it_back(user):
    start = user.editor.frame
    user.drag(user.handle(5), button=RIGHT)
    user.midi((0xB0, 16, 60), (0xB0, 48, 3))
    user.midi((0xB0, 48, 9), (0xB0, 16, 60))  # the fine half of the first is not the second
    user.midi((0xB0, 17, 20))
    assert user.editor.frame is start
    assert (load_settings()[0].bindings, load_settings()[0].point) == ({16: "point.x", 17: "point.y"}, 5)

    user.midi((0xB0, 16, 90), (0xB0, 17, 0))
    assert user.editor.frame.drawing[80] - start.drawing[80] == pytest.approx((30 - 20j) * 2 / 127)
    levels = amplitudes_at(user.midi((0x90, 60, 100), seconds=0.3)[:, 0], RATE, key_hz(60) * np.array([1, 2, 3]))
    assert db(levels[1:].max() / levels[0]) > -30
    user.midi((0xB0, 16, 60), (0xB0, 17, 20))
    assert user.editor.frame is start


def test_program_and_bank_changes_go_through_the_library(user):
    write_preset(load_preset("square"), made_folder_of(USER) / "Mine.json")
    user.pull()
    user.midi((0x90, 60, 100), (0xC0, next(n for (_, n), path in programs().items() if path.stem == "Saw"), 0))
    assert "kept under Unsaved" in user.status

    def second_harmonic():
        levels = amplitudes_at(
            user.midi((0xB0, 120, 0), (0x90, 60, 100), seconds=0.4)[4800:, 0], RATE, key_hz(60) * np.array([1, 2])
        )
        return levels[1] / levels[0]

    assert second_harmonic() == pytest.approx(0.5, abs=0.01)
    for half in (0, 32):
        user.midi((0xB0, 0, 0), (0xB0, 32, 0), (0xC0, 0, 0))
        user.midi((0xB0, half, 1), (0xC0, 0, 0))
        assert second_harmonic() < 1e-3
    user.midi((0xC0, 99, 0))
    assert "no program 100 in bank 1" in user.status
    assert user.editor.preset.name == "Square"


@pytest.fixture
def setup(user):
    user.click("Setup")
    return user.overlay


def test_device_buffer_channels_mpe_and_pitch_take_effect_and_are_remembered(user, setup):
    user.drag(complex(*dict(setup.devices.cells())["Stage box (USB)"].center))
    for label in ("512", "3", "MPE"):
        user.click(label)
    user.move(complex(*next(w for w in setup.widgets if isinstance(w, NumberBox)).rect.center))
    user.wheel(1)
    assert (user.link.settings.device, user.link.settings.buffer_frames) == ("Stage box (USB)", 512)
    again(user)
    settings = load_settings()[0]
    assert (settings.device, settings.buffer_frames, settings.keyboard.mpe) == ("Stage box (USB)", 512, True)
    sound = user.midi((0x90, 40, 127), (0x92, 69, 60), seconds=0.4)
    assert strongest_hz(sound[9600:, 0], RATE) == pytest.approx(441, abs=0.01)


def test_a_device_that_does_not_open_is_not_remembered(user, setup, monkeypatch):
    monkeypatch.setattr(user.link, "change", lambda settings: None)  # as when the link has fallen back
    user.drag(complex(*dict(setup.devices.cells())["Stage box (USB)"].center))
    assert load_settings()[0].device is None


@pytest.mark.parametrize(("name", "title"), [("Quarter.SCL", ""), ("Quarter.scl.txt", "! Quarter.scl\n")])
def test_a_dropped_scale_retunes_a_held_note_and_outlives_its_file(user, tmp_path, name, title):
    (path := tmp_path / name).write_text(f"{title}Quarter tones\n1\n50.0\n")
    user.midi((0x90, 72, 100))
    user.drop(path)
    assert pitch_of(user.midi(seconds=0.4)) == pytest.approx(66, abs=1e-3)
    path.unlink()
    again(user)
    assert pitch_of(user.midi((0x90, 72, 100), seconds=0.4)) == pytest.approx(66, abs=1e-3)


@pytest.fixture
def song(tmp_path):
    file = mido.MidiFile(ticks_per_beat=500)  # a tick a millisecond
    file.add_track().extend(
        [
            mido.Message("pitchwheel", pitch=-8192),
            mido.Message("control_change", control=64, value=127),
            mido.Message("note_on", note=71, velocity=100, time=100),
            mido.MetaMessage("end_of_track", time=900),
        ]
    )
    file.save(path := tmp_path / "Tune.MID")
    return path


def test_a_dropped_song_plays_on_time_while_the_curve_is_edited_and_leaves_nothing_behind(user, song):
    user.drop(song)
    sound = user.midi(seconds=0.5)
    assert np.flatnonzero(sound[:, 0])[0] == 4801
    assert pitch_of(sound) == pytest.approx(69, abs=1e-3)
    user.pull()
    levels = amplitudes_at(user.midi(seconds=0.6)[4800:19200, 0], RATE, [440, 880])
    assert db(levels[1] / levels[0]) > -30
    assert not user.midi(seconds=0.5)[-4800:].any()
    assert not user.studio.transport.is_playing
    assert pitch_of(user.midi((0x90, 60, 100), seconds=0.4)) == pytest.approx(60, abs=1e-3)


def test_a_song_loops_until_panic_stops_it(user, song):
    user.drop(song)
    user.click("Loop")
    for seconds in (1.01, 0.01):
        user.midi(seconds=seconds)
    assert rms(user.midi(seconds=0.6)[-4800:]) > 0.01
    user.click("Panic")
    assert not user.midi(seconds=0.6)[480:].any()


def test_a_take_holds_what_was_heard_and_its_midi_renders_the_same_notes(user, home):
    user.midi((0x90, 40, 100), (0x80, 40, 0), seconds=0.5)
    user.click("Record")
    heard = [user.midi(seconds=0.25), user.midi((0x93, 60, 99), (0xD3, 5, 0), (0xB3, 64, 127), seconds=1.5)]
    user.command("r")
    (take,) = (home / "takes").glob("*.wav")
    assert str(take) in user.status
    assert soundfile.read(take)[0] == pytest.approx(np.concatenate(heard), abs=2**-24)
    played = [
        (message.time, message.bytes()) for message in mido.MidiFile(take.with_suffix(".mid")) if not message.is_meta
    ]
    assert played == [
        (0.25, [0x93, 60, 99]),
        (0, [0xD3, 5]),
        (0, [0xB3, 64, 127]),
        (1.5, [0x83, 60, 0]),
        (0, [0xB3, 64, 0]),
    ]
