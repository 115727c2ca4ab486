"""A long name is cut, and never the words that tell things apart or say what to do."""

import json
from dataclasses import replace

import pytest

from closynth.live.protocol import SoundState, Stage
from tests.ui.panels.gestures import words_on, write

LONG = "The Very Long Name of an Evolving Cinematic Pad, second version, live at the Town Hall"


def test_the_warning_before_a_file_is_replaced(user, monkeypatch):
    for _ in range(2):
        user.command("s", shift=True)
        user.answer(LONG)
    assert "Save again to replace it." in words_on(user, monkeypatch)


@pytest.mark.parametrize("name", [LONG, "夜明けの鐘と遠くの雷" * 5])
def test_the_note_at_the_end_of_a_recordings_name(user, tmp_path, monkeypatch, name):
    (tmp_path / f"{name} C#4 loud.wav").touch()
    user.command("o")
    user.answer(tmp_path)
    assert "C#4 loud.wav" in words_on(user, monkeypatch)


def test_the_way_to_an_output_and_why_it_does_not_open(user, monkeypatch):
    refusal = f"{LONG} (MME): cannot be opened: Invalid device. Another program may be using it, so close that one."
    user.link.state = replace(SoundState(Stage.PLAYING), device=f"{LONG} (Windows WASAPI)")
    user.app.show_setup()
    user.settle()
    top = user.overlay.devices.rect.top
    user.link.state = replace(user.link.state, refusal=refusal)
    user.settle()
    words = words_on(user, monkeypatch)
    assert "(Windows WASAPI)" in words
    assert refusal in words
    assert user.overlay.devices.rect.top == top


def test_the_place_in_the_set_and_a_long_note_on_stage(user, tmp_path, monkeypatch):
    note = "Wait for the drums, and then count four. " * 12 + "End on F."
    scene = {"name": "Intro", "note": note, "parts": [{"preset": "Sine"}]}
    (tmp_path / "set.json").write_text(json.dumps({"format": 1, "name": LONG, "scenes": [scene] * 2}))
    user.drop(tmp_path / "set.json")
    user.key("tab")
    words = words_on(user, monkeypatch)
    assert "1 of 2" in words
    assert note in words


def test_a_name_that_no_preset_can_have_is_refused_while_it_can_be_mended(user):
    user.command("s")
    write(user, 3 * LONG)
    user.key("return")
    assert user.overlay.name.text == 3 * LONG
