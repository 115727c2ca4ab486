"""Making an instrument in the window, and working on its map of notes."""

import threading

import numpy as np
import pygame
import pytest

from closynth.formats.library import DRAFT, USER, list_presets, load_preset, made_folder_of
from closynth.formats.preset_file import write_preset
from closynth.patch.instrument_edits import zones_of
from closynth.ui.kit.widget import Pointer
from closynth.ui.model.notes import Place
from closynth.ui.model.sounding import heard_zones
from closynth.ui.panels.progress import ProgressPanel
from tests.support.measure import amplitudes_at, db, key_hz, rms, strongest_hz
from tests.support.notes import plain_zone, preset_with, saved, tone
from tests.support.pulses import RATE
from tests.support.studio import RATE_HZ


@pytest.fixture
def folder(tmp_path):
    for name, key in (("a", 57), ("b", 64), ("c", 69)):
        saved(tmp_path / "Reed" / f"{name}.wav", tone(key_hz(key), 0.5))
    return tmp_path / "Reed"


def keys(user):
    return [zone.nearest_key for zone in zones_of(user.editor.preset)]


def dot(user, index):
    zone = zones_of(user.editor.preset)[index]
    return user.layout.note_map.position_of(Place(zone.nearest_key, zone.dynamic))


def open_plain(user, *zones):
    user.editor.change_at_once(preset_with(*zones), "")
    user.settle()


def test_a_dropped_folder_is_one_instrument_without_its_bad_file_and_the_open_edit_is_kept(user, folder):
    (folder / "broken.wav").write_text("no sound")
    user.pull()
    edited = user.editor.preset
    user.drop(folder)
    assert (user.link.preset.name, keys(user)) == ("Reed", [57, 64, 69])
    ((line, _),) = user.overlay.lines.sections()[0][1]
    assert "broken.wav" in line
    assert sorted(entry.name for entry in list_presets((DRAFT,))) == ["Reed", "Sine"]
    user.command("z")
    assert user.editor.preset is edited


def test_several_files_and_an_sfz_are_each_one_instrument(user, folder):
    user.drop(folder / "a.wav", folder / "c.wav")
    assert (keys(user), user.overlay) == ([57, 69], None)
    (folder / "Pipe.sfz").write_text("<region> sample=a.wav key=57 <region> sample=b.wav key=64")
    user.drop(folder / "Pipe.sfz")
    assert (user.link.preset.name, keys(user)) == ("Pipe", [57, 64])


def test_a_slow_scale_becomes_its_notes(user, tmp_path):
    parts = [np.append(tone(key_hz(key), 0.6), np.zeros(RATE // 4)) for key in (60, 62, 64)]
    user.drop(saved(tmp_path / "scale.wav", np.concatenate(parts)))
    assert keys(user) == [60, 62, 64]


def test_the_dialog_takes_marked_files_or_the_whole_folder(user, folder, monkeypatch):
    user.command("o")
    user.answer(folder)
    first, _, last = (complex(*cell.center) for _, cell in user.overlay.listing.cells())
    user.drag(first)
    with monkeypatch.context() as patch:
        patch.setattr(pygame.key, "get_mods", lambda: pygame.KMOD_LCTRL)
        user.drag(last)
    user.click("Open")
    assert keys(user) == [57, 69]
    user.click("Add")
    user.answer(folder)
    user.click("Whole folder")
    assert keys(user) == [57, 64, 69]


def test_an_analysis_shows_its_progress_and_can_be_cancelled(user, folder):
    before, gate = user.editor.document, threading.Event()
    user.studio.maker.jobs.start("", gate.wait)
    user.start_drop(folder)
    is_shown = isinstance(user.overlay, ProgressPanel)
    user.send(pygame.KEYDOWN, key=pygame.K_ESCAPE, scancode=pygame.KSCAN_ESCAPE, mod=0, unicode="")
    gate.set()
    user.settle()
    assert is_shown
    assert (user.editor.document, user.overlay) == (before, None)


def test_notes_dropped_on_the_map_join_their_instrument_whatever_was_done_meanwhile(user, folder):
    open_plain(user, plain_zone(40), plain_zone(45))
    gate = threading.Event()
    user.studio.maker.jobs.start("", gate.wait)
    user.start_drop(folder / "a.wav", at=dot(user, 0))
    user.app.notes.remove()
    user.studio.storage.open_init()
    gate.set()
    user.settle()
    assert keys(user) == [40, 57]
    user.command("z")
    assert keys(user) == [40]


def test_a_note_is_heard_against_its_recording_at_one_level_until_that_has_gone(user, folder):
    user.drop(folder)
    user.press(dot(user, 0))
    played = user.link.hear(0.4)[4800:, 0]
    user.mouse(pygame.MOUSEBUTTONUP, dot(user, 0))
    assert user.link.sent[-1] == (0x80, 57, 0)
    user.click("Original")
    for sound in (played, user.link.clip):
        assert strongest_hz(sound, RATE_HZ) == pytest.approx(220, abs=0.5)
    assert db(rms(played) / rms(user.link.clip[4800:19200])) == pytest.approx(0, abs=1)
    (folder / "a.wav").unlink()
    user.click("Original")
    assert "a.wav" in user.status
    assert "still plays" in user.status


def test_a_note_that_is_dragged_to_another_octave_is_one_step_of_undo(user, folder):
    user.drop(folder)
    user.drag(dot(user, 0), user.layout.note_map.position_of(Place(45, 0.3)))
    assert (keys(user), user.editor.zone.nearest_key, user.editor.zone.dynamic) == ([45, 64, 69], 45, 0.3)
    assert strongest_hz(user.midi((0x90, 45, 38), seconds=0.4)[4800:, 0], RATE_HZ) == pytest.approx(220, abs=0.5)
    assert list_presets((DRAFT,))[0].preset.instrument.zones[0].nearest_key == 45
    user.command("z")
    assert (keys(user), user.editor.zone.nearest_key) == ([57, 64, 69], 57)


def test_the_keys_for_frames_act_on_notes_and_spare_the_last_one_and_the_curve(user):
    open_plain(user, plain_zone(40), plain_zone(50), plain_zone(60))
    frames = user.editor.preset.frames
    user.key("down")
    user.key("delete")
    assert keys(user) == [40, 50]
    for _ in range(2):
        user.key("delete")
    assert (keys(user), user.status) == ([40], "An instrument needs at least one note.")
    user.command("d")
    assert user.editor.preset.frames == frames
    assert "Copy" not in [getattr(widget, "label", "") for widget in user.layout.widgets]


def test_the_map_lights_the_notes_that_a_key_blends(user):
    low, soft, loud = plain_zone(48), plain_zone(60, 0.0), plain_zone(60, 1.0)
    open_plain(user, low, soft, loud)
    user.midi((0x90, 57, 127))
    assert heard_zones(user.studio) == {low: 0.25, loud: 0.75}
    user.midi((0x80, 57, 0))
    assert not heard_zones(user.studio)


@pytest.mark.parametrize(("number", "level_db"), [(3, -30), (5, -18)], ids=["lowered", "added"])
def test_a_painted_bar_of_an_instrument_is_the_level_that_sounds(user, number, level_db):
    open_plain(user, plain_zone(60, harmonics=(1.0, 0.1, 0.8)))
    plot = user.layout.harmonics.plot
    user.drag(complex(plot.x + (number - 0.5) * plot.w / 64, plot.y - plot.h * level_db / 72))
    sound = user.midi((0x90, 60, 100), seconds=0.5)[9600:, 0]
    heard = amplitudes_at(sound, RATE_HZ, key_hz(60) * np.array([1, 2, number]))
    shown = np.abs(user.layout.desk.live.played.harmonics[[0, 1, number - 1]])
    for levels in (heard, shown):
        assert 20 * np.log10(levels / levels[0]) == pytest.approx([0, -20, level_db], abs=0.2)


@pytest.mark.parametrize("name", ["Saw", "Cello"])
def test_a_far_end_is_chosen_in_the_browser_shown_as_it_sounds_and_removed(user, name):
    user.click("Morph into…")
    browser = user.overlay.cards
    browser.pick(
        next(entry for entry in user.studio.catalogue.presets if entry.name == name), browser.rect, Pointer(0j)
    )
    user.key("escape")
    preset = user.link.preset
    assert (preset.name, preset.far_end.name, preset.values["morph.amount"]) == ("Sine", name, 0.5)
    assert (preset.far_end.instrument is None) == (load_preset(name).instrument is None)
    if name == "Saw":
        heard = amplitudes_at(user.midi((0x90, 60, 100), seconds=0.5)[9600:, 0], RATE_HZ, key_hz(60) * np.arange(1, 5))
        shown = np.abs(user.layout.desk.live.played.harmonics[:4])
        assert shown / shown[0] == pytest.approx(heard / heard[0], rel=0.03)
    user.drag(user.place_of("Morph into…") + 65)
    assert user.link.preset.far_end is None
    user.command("z")
    assert user.link.preset is preset


def test_the_browser_unpacks_no_notes_and_the_arrows_pass_over_an_instrument_whose_notes_are_damaged(user):
    folder = made_folder_of(USER)
    for name in "abc":
        write_preset(preset_with(plain_zone()), folder / f"{name}.json")
    damaged = folder / "b.json"
    damaged.write_text(damaged.read_text().replace('"data": "', '"data": "AAAA'))
    user.command("b")
    assert all(entry.preset and not entry.preset.instrument for entry in user.studio.catalogue.presets)
    user.studio.storage.open_now(folder / "a.json")
    user.key("right")
    assert "b.json" in user.status
    user.key("right")
    assert (user.editor.document.origin.path.stem, keys(user)) == ("c", [60])
    user.key("escape")
    user.key("left")
    assert user.editor.document.origin.path.stem == "a"
