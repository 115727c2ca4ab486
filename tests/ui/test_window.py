import itertools
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from closynth.formats.library import DRAFT, FACTORY, USER, folder_of, list_presets, load_preset
from closynth.live.protocol import SoundState, Stage
from closynth.ui.kit import theme
from closynth.ui.model import folders
from closynth.ui.shortcuts import show_shortcuts
from tests.ui.conftest import MODULATORS, PAGES


def test_the_sound_follows_while_the_button_is_down_and_the_drag_is_one_undo_step(user):
    sine, start = user.link.preset, user.handle(8)
    user.press(start)
    for step in range(1, 5):
        heard = user.link.preset
        user.move(start + 15 * step)
        assert user.link.preset is not heard
    assert user.handle(8) == pytest.approx(start + 60)
    user.mouse(pygame.MOUSEBUTTONUP, start + 60)
    dragged = user.link.preset
    assert (dragged.frames[0].method, len(dragged.frames[0].outline)) == ("b", 1024)
    user.command("z")
    assert user.link.preset is sine
    user.command("z", shift=True)
    assert user.link.preset is dragged


def test_a_drag_is_heard_while_the_fitters_still_compile(user):
    user.studio.can_fit = False
    user.pull()
    assert (len(user.link.preset.frames[0].harmonics), user.tools.method) == (10, "b")


def test_a_click_without_a_move_and_a_cancelled_drag_change_nothing(user):
    sine = user.link.preset
    user.drag(user.handle(3))
    user.press(user.handle(9))
    user.move(user.handle(9) + 40)
    user.key("escape")
    assert user.link.preset is sine
    assert user.editor.history.undo_label is None


def test_the_analytic_tool_needs_no_fit_and_the_wheel_sets_the_width(user):
    user.click("Swirl")
    user.pull()
    assert user.editor.frame.outline is None
    assert np.sum(np.abs(user.editor.frame.harmonics) > 1e-9) == 10
    user.command("z")
    user.wheel(-2)
    user.pull()
    assert user.tools.sharpness == 50
    assert np.sum(np.abs(user.editor.frame.harmonics) > 1e-9) > 20


def test_choosing_a_method_fits_the_same_outline_again(user):
    user.pull()
    by_b = user.editor.frame
    user.click("Loose A")
    assert user.editor.frame.method == "a"
    assert np.array_equal(user.editor.frame.outline, by_b.outline)
    assert not np.array_equal(user.editor.frame.harmonics, by_b.harmonics)


def test_where_points_overlap_the_nearest_is_shown_before_the_click(user):
    user.studio.storage.open_file(folder_of(FACTORY) / "Saw.json")
    user.settle()
    user.move(user.handle(30) + 0.2)
    assert user.layout.curve.held_point() == 16 * 30


def test_knobs_drag_scroll_go_fine_and_reset(user):
    at = user.knob("envelope.sustain")
    user.drag(at, at + 40j)
    assert user.link.preset.values["envelope.sustain"] == pytest.approx(0.5)
    pygame.key.set_mods(pygame.KMOD_LSHIFT)
    user.drag(at, at + 40j)
    pygame.key.set_mods(0)
    assert user.link.preset.values["envelope.sustain"] == pytest.approx(0.48)
    user.move(at)
    user.wheel(1)
    assert user.link.preset.values["envelope.sustain"] == pytest.approx(0.5)
    user.press(at)
    user.mouse(pygame.MOUSEBUTTONUP, at)
    user.window.input._clicked_s = float("inf")
    user.drag(at, double=True)
    assert user.link.preset.values["envelope.sustain"] == 0.7


def test_envelope_handles_stay_under_the_pointer(user):
    envelope = user.layout.modulators.envelopes[0]
    for key, by in (("envelope.attack", 30), ("envelope.decay", 20 + 15j), ("envelope.release", -20)):
        start, before = envelope.handles()[key], user.link.preset.values[key]
        user.press(start)
        user.move(start + by)
        assert envelope.handles()[key] == pytest.approx(start + by, abs=0.05)
        user.mouse(pygame.MOUSEBUTTONUP, start + by)
        assert (user.link.preset.values[key] > before) == (by.real > 0)
    assert user.link.preset.values["envelope.sustain"] == pytest.approx(0.7 - 15 / envelope.plot.h, abs=1e-3)


def test_keys_play_by_position_and_end_after_an_octave_shift(user):
    user.key("q", scancode=pygame.KSCAN_A)  # as on AZERTY
    user.key("x")
    user.key("s")
    user.key("q", kind=pygame.KEYUP, scancode=pygame.KSCAN_A)
    assert user.link.sent == [(0x90, 60, 104), (0x90, 74, 104), (0x80, 60, 0)]
    user.send(pygame.WINDOWFOCUSLOST)
    assert user.link.sent[3:] == [(0x80, 74, 0)]


def test_a_key_held_into_a_dialog_still_ends_and_typing_plays_nothing(user):
    user.key("a")
    user.command("s")
    user.key("d")
    user.key("a", kind=pygame.KEYUP)
    assert user.link.sent == [(0x90, 60, 104), (0x80, 60, 0)]


def test_the_mouse_glides_over_the_keys_and_midi_lights_them(user):
    rects = user.layout.piano.key_rects()
    user.drag(complex(*rects[60].midbottom) - 2j, complex(*rects[61].center), 5 + 5j)
    assert [message[:2] for message in user.link.sent] == [(0x90, 60), (0x80, 60), (0x90, 61), (0x80, 61)]
    user.link.shown["keys_down"] = frozenset({50})
    user.settle()
    assert user.window.native.get_surface().get_at(rects[50].center) == theme.NOTES[2]


def test_saving_a_factory_preset_makes_ones_own_and_asks_before_replacing(user, monkeypatch):
    user.pull()
    user.command("s")
    user.answer("../Mine")
    assert [entry.name for entry in list_presets((USER, DRAFT))] == ["../Mine"]
    assert not user.editor.document.is_unsaved
    user.pull(20)
    user.command("s")
    assert np.array_equal(load_preset("../mine").frames[0].harmonics, user.editor.frame.harmonics)
    assert len(load_preset("sine").frames[0].harmonics) == 1

    def confirm_at(time_s):
        monkeypatch.setattr(folders, "time", SimpleNamespace(monotonic=lambda: time_s))
        user.key("return")

    user.command("s", shift=True)
    for time_s in (0, 0.4, 0.435, 0.47, 0.505, 0.54):  # the key is held, and repeats
        confirm_at(time_s)
        assert user.overlay
    confirm_at(2)
    assert not user.overlay


def test_a_save_that_fails_says_why_and_keeps_the_edit(user, tmp_path):
    user.pull()
    user.command("s")
    user.answer(tmp_path / "gone" / "x.json")
    assert "cannot be written" in user.status
    assert user.editor.document.is_unsaved
    assert len(list_presets((DRAFT,))) == 1


def test_an_edit_outlives_a_change_of_preset(user):
    user.pull()
    edited = user.editor.frame
    user.key("right")
    assert user.link.preset.name != "Sine"
    user.command("z")
    assert user.editor.frame is edited


def test_a_file_opens_by_dialog_or_by_dropping_and_a_bad_one_harms_nothing(user, tmp_path):
    user.command("o")
    user.answer(folder_of(FACTORY) / "Square.json")
    square = user.link.preset
    assert square.name == "Square"
    (tmp_path / "bad.json").write_text("{")
    user.send(pygame.DROPFILE, file=str(tmp_path / "bad.json"))
    user.settle()
    assert "bad.json: is not valid JSON" in user.status
    assert user.link.preset is square


def test_the_first_launch_shows_its_progress(user):
    user.link.state = SoundState(Stage.COMPILING, progress=0.4)
    status = user.window.status.state()
    assert ("compiling" in status.text, status.progress) == (True, 0.4)


@pytest.mark.parametrize("size", [(1024, 640), (1280, 800), (1024, 1200), (2560, 1080), (3840, 2160)])
def test_nothing_overlaps_or_leaves_the_window(user, size):
    user.window.native.size = size
    pygame.event.pump()
    user.settle()
    room = pygame.FRect(0, 0, size[0] / user.window.scale, size[1] / user.window.scale)
    assert user.window.native.get_surface().size == size
    for open_overlay in (
        None,
        user.app.show_browser,
        user.app.files.ask_to_open,
        lambda: show_shortcuts(user.app),
        user.app.show_methods,
        user.app.show_shapes,
        user.app.exports.choose,
        user.app.files.ask_to_save,
        user.app.show_setup,
        user.app.sets.show,
        user.app.show_stage,
    ):
        if open_overlay:
            open_overlay()
            user.settle()
        rects = [w.rect.inflate(-0.1, -0.1) for w in (user.overlay or user.layout).widgets]
        assert all(room.contains(rect) and rect.w > 12 < rect.h for rect in rects)
        assert not any(first.colliderect(second) for first, second in itertools.combinations(rects, 2))


def test_on_every_page_each_control_explains_itself_and_overlaps_no_other(user):
    for page in (*PAGES, *MODULATORS):
        user.click(page)
        rects = [widget.rect.inflate(-0.1, -0.1) for widget in user.layout.widgets]
        assert not any(first.colliderect(second) for first, second in itertools.combinations(rects, 2))
        for widget in user.layout.widgets:
            widget.hover = complex(*widget.rect.center)
            assert widget.hint() or widget is user.window.status, widget
    user.key("/", pygame.KMOD_LSHIFT, scancode=pygame.KSCAN_SLASH)
    assert user.overlay.title == "Shortcuts"


def test_a_dim_knob_says_what_it_waits_for(user):
    user.move(user.knob("filter.cutoff"))
    assert user.status.endswith("Choose a type of filter to hear it.")
    user.click("Low")
    user.move(user.knob("filter.cutoff"))
    assert "double-click resets" in user.status


def test_a_long_path_does_not_push_the_cause_out_of_the_status_line(user, tmp_path):
    user.drop(tmp_path / ("folder" * 30) / "gone.svg")
    assert user.status.startswith("gone.svg: cannot be read")


def test_a_key_that_holds_a_note_does_not_repeat_into_a_field_that_opens(user):
    user.key("g")
    user.drag(complex(*user.control("envelope.release").value_rect.center))
    user.send(pygame.TEXTINPUT, text="g")
    assert user.overlay.field.text == "300 ms"
    user.key("2")
    user.answer("2 s")
    assert (user.editor.preset.values["envelope.release"], user.link.sent) == (2, [(0x90, 67, 104)])
