from dataclasses import replace
from pathlib import Path

import pytest

from closynth.errors import CloSynthError
from closynth.formats.settings_file import load_settings, read_settings, save_changes, save_settings, settings_path
from closynth.patch.keyboard import Keyboard
from closynth.patch.tuning import KeyMap, Scale, Tuning
from closynth.patch.user_settings import Settings

FORMAT_1 = Path(__file__).parent.parent / "fixtures" / "settings-format-1.json"
TUNING = Tuning(Scale("Three", (400, 700, 1200)), KeyMap("Gaps", 12, 100, 60, 62, 440, 3, (0, None, 2)), 442)
WHOLE = Settings(
    "Bühne (USB)", 128, Keyboard(TUNING, (1, 3), True), {74: "filter.cutoff", 16: "point.x", 17: "point.y"}, 5
)
LATER = replace(
    WHOLE,
    master_db=-7.5,
    ignored_midi=("Pads",),
    favourites=("factory:Saw.json",),
    last_preset="user:Ночь.json",
    last_set="C:\\Gigs\\Friday.json",
    last_scene=3,
    last_part=2,
    window_size=(1400, 900),
    folders={"export": "/tmp"},
    knows_first_steps=True,
)


def test_settings_of_format_1_open_whole():
    """The fixture must never be changed."""
    assert read_settings(FORMAT_1) == WHOLE


@pytest.mark.parametrize("settings", [WHOLE, Settings(), LATER])
def test_what_is_saved_comes_back(settings):
    assert load_settings() == (Settings(), None)
    save_settings(settings)
    assert load_settings() == (settings, None)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_another_encoding_and_letter_case_read_the_same(encoding):
    text = FORMAT_1.read_text("utf-8").replace("buffer", "Buffer").replace("cents", "CENTS").replace("filter", "Filter")
    settings_path().write_text(text, encoding)
    assert load_settings() == (WHOLE, None)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("128", "3", "buffer must be from 16"),
        ("[1, 3]", "[0]", "channels go from 1 to 16"),
        ("442.0", "NaN", "a4_hz"),
        ("filter.cutoff", "filter.cut", "no parameter filter.cut"),
        ('"74"', '"64"', "controller 64 cannot be learnt"),
        ("buffer", "bufer", "bufer: is not something"),
        ("root_key", "root", "root"),
        ("[400.0, 700.0, 1200.0]", "[]", "1 to 10000 pitches"),
        ("}\n", "", "not valid JSON"),
    ],
)
def test_a_bad_file_names_its_cause_gives_the_defaults_and_is_left_as_it_is(old, new, cause):
    settings_path().write_text(text := FORMAT_1.read_text("utf-8").replace(old, new), "utf-8")
    settings, problem = load_settings()
    assert settings == Settings()
    assert "settings.json" in problem
    assert cause in problem
    with pytest.raises(CloSynthError, match=r"settings\.json"):
        save_changes(Settings(), WHOLE)
    assert settings_path().read_text("utf-8") == text


def test_a_newer_format_is_refused_and_left_untouched():
    settings_path().write_text(text := '{"format": 2, "surround": true}')
    assert "Update CloSynth" in load_settings()[1]
    with pytest.raises(CloSynthError, match="has format 2"):
        save_changes(Settings(), WHOLE)
    assert settings_path().read_text() == text
