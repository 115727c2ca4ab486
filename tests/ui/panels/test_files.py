import json
import os
import stat
import threading
from contextlib import nullcontext
from types import SimpleNamespace

import av
import numpy as np
import pygame
import pytest
import soundfile
from PIL import Image, ImageDraw

from closynth.formats.library import find_preset
from closynth.formats.settings_file import load_settings
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.folders import Row, rows_in
from tests.support.measure import strongest_hz
from tests.ui.panels.gestures import centre, click_cell, file_menu, hit, write


def select(user, name):
    click_cell(user, user.overlay.listing, lambda row: row.name == name)


def two_figures(path):
    picture = Image.new("L", (400, 200), 255)
    ImageDraw.Draw(picture).ellipse((10, 10, 190, 190), fill=0)
    ImageDraw.Draw(picture).rectangle((250, 80, 390, 120), fill=0)
    picture.save(path)
    return path


def slenderness(points):
    return np.ptp(points.real) / np.ptp(points.imag)


def test_a_selected_recording_is_heard_at_its_pitch_and_a_picture_shows_its_outline(user, tmp_path):
    soundfile.write(tmp_path / "take 10.wav", 0.1 * np.sin(2 * np.pi * 330 * np.arange(30_001) / 22_050), 22_050)
    (tmp_path / "take 2.wav").write_text("not a sound")
    two_figures(tmp_path / "two.png")
    user.command("o")
    user.answer(tmp_path)
    assert [row.name for row in user.overlay.listing.rows] == ["take 2.wav", "take 10.wav", "two.png"]
    select(user, "take 2.wav")
    assert "take 2.wav" in user.overlay.previewing.problem
    user.key("down")
    assert strongest_hz(user.link.clip, 48_000) == pytest.approx(330, abs=1)
    user.key("down")
    assert user.link.clip is None
    assert slenderness(user.overlay.previewing.preview.curve) == pytest.approx(1, abs=0.03)


def test_each_purpose_remembers_its_own_folder(user, tmp_path):
    pictures, tables = tmp_path / "pictures", tmp_path / "tables"
    for folder in (pictures, tables):
        folder.mkdir()
    file_menu(user, "From a picture…")
    user.answer(two_figures(pictures / "two.png"))
    user.command("e")
    user.key("right")
    user.key("return")
    assert user.overlay.folder != pictures
    user.answer(tables / "table")
    assert (tables / "table.wav").exists()
    file_menu(user, "From a picture…")
    assert user.overlay.folder == pictures
    assert load_settings()[0].folders["export .wav"] == str(tables)


def test_another_figure_of_a_picture_is_offered_until_the_curve_is_edited(user, tmp_path):
    user.drop(two_figures(tmp_path / "two.png"))
    assert slenderness(user.editor.frame.drawing) == pytest.approx(1, abs=0.03)
    user.drag(centre(user.layout.offer.parts()[1]))
    click_cell(user, user.overlay.widgets[-1], lambda card: card.title == "Figure 2")
    assert slenderness(user.editor.frame.drawing) == pytest.approx(141 / 41, rel=0.05)
    assert user.app.offer.text == "Figure 2 of 2"
    user.pull()
    assert user.app.offer is None


def test_a_dropped_bank_is_a_wavetable_and_other_frame_sizes_are_offered(user, tmp_path):
    angles = 2 * np.pi * np.arange(256) / 256
    bank = [0.4 * np.sin(angles) + 0.4 * np.sin((2 + number % 9) * angles) for number in range(64)]
    soundfile.write(tmp_path / "BANK.WAV", np.concatenate(bank), 44_100)
    user.drop(tmp_path / "BANK.WAV")
    assert len(user.editor.preset.frames) == 64
    assert user.status.endswith("256 samples was assumed.")
    user.drag(centre(user.layout.offer.parts()[1]))
    cards = user.overlay.widgets[-1]
    other = next(card for card, _ in cards.cells() if not card.is_current)
    click_cell(user, cards, lambda card: card is other)
    assert len(user.editor.preset.frames) == min(64, 64 * 256 // int(other.title.split()[0]))


def test_banks_that_are_dropped_together_are_not_taken_for_the_notes_of_an_instrument(user, tmp_path):
    angles = 2 * np.pi * np.arange(256) / 256
    bank = np.concatenate([0.4 * np.sin((1 + number % 9) * angles) for number in range(64)])
    for name in ("one.wav", "two.wav"):
        soundfile.write(tmp_path / name, bank, 44_100)
    user.drop(tmp_path / "one.wav", tmp_path / "two.wav")
    assert (user.editor.preset.name, len(user.editor.preset.frames)) == ("two", 64)
    user.command("z")
    assert (user.editor.preset.name, len(user.editor.preset.frames)) == ("one", 64)


def test_a_file_is_opened_or_named_by_what_it_holds(user, tmp_path):
    two_figures(tmp_path / "two.png").rename(tmp_path / "two.wav")
    user.drop(tmp_path / "two.wav")
    assert user.editor.history.undo_label == "importing two.wav"
    (tmp_path / "logo.pdf").write_bytes(b"%PDF-1.7\n" + bytes(50))
    user.drop(tmp_path / "logo.pdf")
    assert "PDF" in user.status


def test_a_problem_that_the_status_line_would_cut_is_shown_whole(user):
    user.studio.notices.complain("Short.")
    user.settle()
    assert not user.layout.problem.rect
    user.studio.notices.complain(text := "Much went wrong. " * 20)
    user.settle()
    assert user.layout.problem.state() == text
    assert user.layout.curve.rect.contains(user.layout.problem.rect)


def test_a_dropped_voice_memo_becomes_a_preset_at_its_pitch(user, tmp_path):
    with av.open(str(tmp_path / "memo.m4a"), "w") as memo:
        stream = memo.add_stream("aac", rate=44_100, layout="mono")
        tone = 0.3 * np.sin(2 * np.pi * 196 * np.arange(30_000, dtype=np.float32) / 44_100)
        frame = av.AudioFrame.from_ndarray(tone[None], format="fltp", layout="mono")
        frame.rate = 44_100
        memo.mux([*stream.encode(frame), *stream.encode()])
    user.drop(tmp_path / "memo.m4a")
    assert (user.overlay.title, user.editor.document.origin.name) == ("memo.m4a", "memo")
    assert user.app.recording.analysis.f0_hz == pytest.approx(196, abs=0.5)


def test_an_export_to_vital_lists_what_was_left_out(user, tmp_path):
    user.studio.storage.open_now(find_preset("Flute"))
    user.command("e")
    user.key("return")
    user.answer(tmp_path / "flute")
    assert "settings" in json.loads((tmp_path / "flute.vital").read_text("utf-8"))
    assert user.overlay.title == "Exported flute.vital"
    assert user.overlay.lines.sections()[0][1]


def test_a_wavetable_can_hold_a_sweep_of_the_focus(user, tmp_path):
    user.command("e")
    user.key("right")
    sweeps = next(widget for widget in user.overlay.widgets if hasattr(widget, "segments"))
    user.drag(complex(*sweeps.segments()[2].center))
    user.key("return")
    user.answer(tmp_path / "sweep")
    assert soundfile.info(tmp_path / "sweep.wav").frames > 8 * 2048


@pytest.mark.parametrize(("suffix", "start"), [(".svg", b"<svg"), (".png", b"\x89PNG")])
def test_the_curve_is_exported_as_a_picture(user, tmp_path, suffix, start):
    user.command("e")
    click_cell(user, user.overlay.formats, lambda each: each.suffix == suffix)
    user.click("Export…")
    user.answer(tmp_path / "curve")
    assert start in (tmp_path / f"curve{suffix}").read_bytes()[:200]


@pytest.mark.parametrize("way_out", ["escape", "quit"])
def test_a_long_export_holds_up_no_saving_and_is_cancelled_also_after_other_panels(user, tmp_path, way_out):
    gate = threading.Event()
    user.command("e")
    for _ in range(3):
        user.key("right")
    user.key("return")
    write(user, str(tmp_path / "slow"))
    user.studio.maker.jobs.start("", gate.wait)
    try:
        hit(user, "return")
        hit(user, "s", pygame.KMOD_LCTRL)
        hit(user, "return")
        user.studio.jobs.deliver(wait=True)
        assert user.studio.storage.own_path.exists()
        hit(user, "b", pygame.KMOD_LCTRL)
        if way_out == "quit":
            user.app.quit()
        else:
            hit(user, "escape")
            hit(user, "escape")
    finally:
        gate.set()
    user.settle()
    assert "cancelled" in user.studio.notices.latest.text
    assert not user.studio.notices.latest.is_problem
    assert list(tmp_path.iterdir()) == []


def test_a_program_change_does_not_put_another_sound_under_an_exports_name(user, tmp_path):
    user.command("e")
    user.key("return")
    user.midi((0xC0, 24, 0))
    assert user.editor.preset.name == "Saw"
    user.answer(tmp_path / "sine")
    assert json.loads((tmp_path / "sine.vital").read_text("utf-8"))["preset_name"] == "Sine"


def test_a_double_click_on_a_folder_keeps_the_name_that_was_typed(user, tmp_path):
    (tmp_path / "Patches").mkdir()
    (tmp_path / "Patches" / "Precious.vital").touch()
    user.command("e")
    user.key("return")
    user.answer(tmp_path)
    write(user, "Mine")
    at = centre(user.overlay.listing.cells()[0][1])
    user.drag(at)
    user.overlay.listing.press(Pointer(at, is_double=True))
    assert (user.overlay.folder.name, user.overlay.field.text) == ("Patches", "Mine")


def test_what_windows_and_macos_hide_is_not_listed(tmp_path, monkeypatch):
    def entry(name, **flags):
        return SimpleNamespace(name=name, is_dir=lambda: True, stat=lambda **_: SimpleNamespace(**flags))

    entries = [
        entry("Cookies", st_file_attributes=stat.FILE_ATTRIBUTE_HIDDEN | stat.FILE_ATTRIBUTE_DIRECTORY),
        entry("Music", st_file_attributes=stat.FILE_ATTRIBUTE_DIRECTORY),
        entry("Library", st_flags=stat.UF_HIDDEN),
        entry(".cache"),
    ]
    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", lambda _: nullcontext(entries))
        rows = rows_in(tmp_path, (".wav",))
    assert rows == [Row("Music", is_folder=True)]


def test_a_method_is_applied_to_the_curve_that_is_open_when_it_is_clicked(user):
    user.pull()
    user.click("Compare")
    user.midi((0xC0, 24, 0))
    saw = np.abs(user.editor.frame.harmonics[:4])
    click_cell(user, user.overlay.widgets[-1], lambda card: card.title.startswith("Rough"))
    assert np.abs(user.editor.frame.harmonics[:4]) == pytest.approx(saw, rel=0.05)


def test_a_double_click_that_opens_a_menu_of_cards_picks_none(user):
    user.click("Shapes")
    cards = user.overlay.widgets[-1]
    cards.press(Pointer(centre(cards.cells()[-1][1]), is_double=True))
    assert not user.editor.document.is_unsaved


def test_the_window_gives_no_advice_about_the_command_lines_options(user, tmp_path):
    soundfile.write(tmp_path / "hiss.flac", np.random.default_rng(0).normal(0, 0.1, 20_000), 22_050)
    user.drop(tmp_path / "hiss.flac")
    assert "hiss.flac" in user.status
    assert "--" not in user.status


def test_an_export_that_cannot_be_cancelled_does_not_offer_to(user, tmp_path):
    seen = threading.Event()
    user.command("e")
    user.key("return")
    write(user, str(tmp_path / "patch"))
    user.studio.jobs.start("", seen.wait)
    hit(user, "return")
    shown = (user.overlay, user.status)
    seen.set()
    assert shown == (None, "Exporting patch.vital…")


def test_with_no_song_the_key_that_plays_one_says_so(user):
    user.command("p")
    assert user.status.startswith("No song is open")
