"""Nothing ends or freezes the window, and nothing takes an edit with it."""

from types import SimpleNamespace

import numpy as np
import pygame
import pytest
from hypothesis import Phase, example, given, settings

from closynth.formats.library import DRAFT, USER, folder_of, list_presets, made_folder_of
from closynth.formats.preset_file import write_preset
from closynth.patch.preset import Frame, Preset
from closynth.ui.kit import theme
from tests.conftest import EXAMPLES
from tests.support.presets import valid_presets
from tests.ui.panels.gestures import click_cell


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_valid_preset_is_browsed_shown_played_and_edited_without_a_fault(user):
    """The rig raises any fault that the window would otherwise survive."""
    user.click("Routes")
    path = made_folder_of(USER) / "Odd.json"

    @settings(max_examples=EXAMPLES // 4, phases=(Phase.explicit, Phase.generate))
    @example(Preset("One frame at 0", (Frame([1]),), spacing=(0.0,)))
    @example(Preset("As large as a file allows", (Frame([1e100, 1e100]),)))
    @given(valid_presets())
    def check(preset):
        write_preset(preset, path)
        user.key("escape")
        user.command("b")
        user.overlay.cards.scroll_to(0)
        click_cell(user, user.overlay.cards, lambda entry: entry.path == path)
        user.key("escape")
        assert np.array_equal(user.link.preset.frames[-1].harmonics, preset.frames[-1].harmonics)
        sounds = [user.midi((0x90, 36, 127), (0x90, 96, 1), (0xB0, 1, 127), (0xD0, 127, 0), seconds=0.05)]
        user.pull()
        middle = complex(*user.layout.harmonics.rect.center)
        user.drag(middle, middle - 40)
        user.drag(user.focus, user.focus + 50j)
        sounds.append(user.midi(seconds=0.05))
        assert np.abs(np.concatenate(sounds)).max() <= 1
        assert not user.studio.unkept_edits()
        for entry in list_presets((DRAFT,)):
            assert entry.preset
            entry.path.unlink()

    check()


@pytest.mark.parametrize("method", ["tick", "state", "draw", "hint", "press", "drag", "release"])
def test_a_fault_in_one_view_is_shown_and_leaves_the_others_working(user, monkeypatch, capsys, method):
    del user.studio.notices.explain
    monkeypatch.setattr(user.layout.curve, method, lambda *_: 1 / 0)
    user.pull()
    user.status  # noqa: B018  # asks for the hint
    assert "ZeroDivisionError" in user.status
    assert capsys.readouterr().err.count("Traceback") == 1

    key = user.layout.piano.key_rects()[50]
    user.press(complex(*key.midbottom) - 3j)
    assert user.link.sent[-1][:2] == (0x90, 50)
    assert user.window.native.get_surface().get_at(key.center) == theme.NOTES[2]


def test_the_window_warns_once_before_it_closes_on_an_edit_that_cannot_be_written(user, monkeypatch):
    folder_of(DRAFT).write_text("a file in the folder's way")
    user.pull()
    monkeypatch.setattr("closynth.ui.app.time", SimpleNamespace(monotonic=lambda: 100))
    user.send(pygame.WINDOWCLOSE)
    user.send(pygame.QUIT)
    assert user.app.is_running
    assert user.status.startswith("Quit again to lose your edit")
    monkeypatch.setattr("closynth.ui.app.time", SimpleNamespace(monotonic=lambda: 102))
    user.send(pygame.QUIT)
    assert not user.app.is_running


def test_a_program_change_ends_a_drag_and_keeps_what_it_had_done(user):
    user.press(user.handle(0))
    user.move(user.handle(0) + 40)
    dragged = user.editor.frame
    user.midi((0xC0, 0, 0))
    user.move(user.handle(0) + 80)
    assert not user.editor.document.is_unsaved
    (draft,) = list_presets((DRAFT,))
    assert np.array_equal(draft.preset.frames[0].harmonics, dragged.harmonics)
