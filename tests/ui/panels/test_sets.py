import json

import mido
import numpy as np
import pygame
import pytest

from closynth.app.resuming import as_left
from closynth.formats.files import made_folder
from closynth.formats.set_file import list_sets, set_drafts_folder
from closynth.formats.settings_file import load_settings
from closynth.ui.kit.number_box import NumberBox
from closynth.ui.model.splits import zones_of
from closynth.ui.views.part_tabs import PartTabs
from closynth.ui.views.song_position import SongPosition
from tests.support.measure import key_hz, strongest_hz
from tests.support.studio import launched
from tests.ui.panels.gestures import centre, click_cell, hit, pixels

RATE = 48_000


def in_layout(user, kind):
    return next(widget for widget in user.layout.widgets if isinstance(widget, kind))


def split(user, preset="Saw"):
    user.drag(centre(in_layout(user, PartTabs).places()[0]))
    user.click("Split")
    click_cell(user, user.overlay.cards, lambda entry: entry.name == preset)
    user.click("Done")


def keys_of(user):
    return sorted(part.keys for part in user.studio.gig.scene.parts)


def strike(user, key):
    user.midi((0x90, key, 100), (0x80, key, 0))


def a_set(path, **second):
    scenes = [
        {"name": "Intro", "parts": [{"preset": "Sine"}], "note": "Count four"},
        {
            "name": "Verse",
            "parts": [{"preset": "Saw", "keys": "C1-B3"}, {"preset": "Square", "keys": "C4-C8"} | second],
        },
    ]
    path.write_text(json.dumps({"format": 1, "name": "Friday", "scenes": scenes}))
    return path


def test_a_split_is_built_with_the_mouse_and_heard(user):
    split(user)
    gig = user.studio.gig
    assert {zone.name for zone in zones_of(user.studio)} == {"Sine", "Saw"}
    lower = min(range(2), key=lambda index: gig.scene.parts[index].keys)
    split_map = user.overlay.map
    bar = split_map.bars()[lower]
    user.drag(
        complex(*bar.midright), complex(split_map.x_of(55), bar.centery), complex(split_map.x_of(48), bar.centery)
    )
    assert keys_of(user) == [(0, 47), (48, 127)]
    transposition = [widget for widget in user.overlay.widgets if isinstance(widget, NumberBox)][6 * lower]
    user.drag(complex(*transposition.rect.midright) - 5)
    sound = user.midi((0x90, 47, 100), seconds=0.3)
    assert strongest_hz(sound[:, 0], RATE) == pytest.approx(key_hz(59), rel=0.01)
    user.command("z")
    user.command("z")
    assert keys_of(user) == [(0, 59), (60, 127)]


def test_a_split_point_and_a_range_are_set_by_playing(user):
    split(user)
    strike(user, 30)
    user.click("Play the split point")
    assert keys_of(user) == [(0, 59), (60, 127)]
    strike(user, 53)
    assert keys_of(user) == [(0, 52), (53, 127)]
    user.click("From F3")
    strike(user, 84)
    strike(user, 65)
    strike(user, 70)
    assert keys_of(user) == [(0, 52), (65, 84)]


def test_scenes_are_added_dragged_into_order_stepped_by_a_learnt_pedal_and_saved(user):
    split(user)
    gig = user.studio.gig
    user.click("Add")
    user.click("Own tempo")
    cells = [centre(cell) for _, cell in user.overlay.scenes.cells()]
    user.drag(cells[1], cells[0])
    assert [scene.bpm for scene in gig.set_list.scenes] == [120, None]
    user.click("Next: learn")
    user.midi((0xB0, 80, 127), (0xB0, 80, 0))
    gig.go_to(0)
    user.midi((0xB0, 80, 0))
    user.midi((0xB0, 80, 127))
    assert gig.scene_index == 1
    user.click("Save")
    assert "Your sets" in user.overlay._places.sections()[0][1]
    user.click("Save")
    assert len(json.loads(gig.path.read_text("utf-8"))["scenes"]) == 2
    assert not gig.is_unsaved
    user.app.quit()
    user.settle()
    assert (load_settings()[0].last_set, load_settings()[0].last_scene) == (str(gig.path), 1)


def test_the_computers_keys_reach_the_part_whose_preset_is_being_chosen(user):
    split(user)
    user.key("a")
    assert user.link.sent == [(0x90, 48, 104)]
    user.click("Part 1")
    user.key("s")
    assert user.link.sent[-1] == (0x90, 62, 104)


def test_sets_that_nobody_names_are_told_apart_by_their_sounds_and_never_replace_each_other(user):
    for preset in ("Saw", "Square"):
        split(user, preset)
        user.click("Save")
        user.click("Save")
        user.key("tab")
        assert user.overlay.billing.name.startswith(f"{preset} + ")
        user.key("tab")
        user.click("Close the set")
        assert user.overlay is None
        assert not user.studio.notices.latest.is_problem
    assert len(list_sets()) == 2


def test_a_set_that_is_undone_behind_the_browser_takes_its_panel_along(user):
    user.command("l")
    user.click("Split")
    user.command("z")
    user.command("z")
    user.click("Done")
    assert (user.studio.gig.set_list, user.overlay) == (None, None)


def test_every_unsaved_set_can_be_reached(user):
    folder = made_folder(set_drafts_folder())
    for number in range(12):
        a_set(folder / f"{number}.json")
    user.command("l")
    user.click("Open…")
    user.click("All unsaved sets…")
    assert len(user.overlay.listing.rows) == 12
    user.answer("11.json")
    assert user.studio.gig.set_list.name == "Friday"


def test_an_unsaved_set_can_be_discarded_unless_it_is_open(user):
    old = a_set(made_folder(set_drafts_folder()) / "old.json")
    split(user)
    user.studio.writer.flush()
    user.click("Open…")
    user.click("Discard an unsaved set…")
    user.click("Discard old")
    assert not old.exists()
    assert list(set_drafts_folder().iterdir()) == [user.studio.gig.resume_path]
    assert user.studio.gig.other_drafts() == []


def test_the_set_stays_in_sight_under_its_menu(user):
    split(user)
    keys = user.window.native.get_surface().subsurface(user.overlay.map.rect)
    before = pygame.image.tobytes(keys, "RGB")
    user.click("Open…")
    assert user.place_of("Start a new set")
    assert pygame.image.tobytes(keys, "RGB") == before


def test_after_a_crash_the_next_launch_has_the_unsaved_set_with_its_edits_and_names_what_is_missing(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json", preset="Gone Lead"))
    user.studio.gig.step(1)
    user.pull()
    user.studio.gig.change_part(0, transpose=-12)
    user.settle()
    user.settle()
    beginning = as_left(load_settings()[0])
    part = beginning.read_set.set_list.scenes[beginning.scene].parts[0]
    assert (beginning.scene, part.transpose) == (1, -12)
    assert np.array_equal(beginning.read_set.presets.presets[part.id].frames[0].harmonics, user.editor.frame.harmonics)
    assert "Gone Lead" in beginning.problem


def test_the_next_launch_shows_the_part_that_was_being_edited(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json"))
    user.studio.gig.step(1)
    user.studio.gig.choose_part(1)
    user.settle()
    user.settle()
    beginning = as_left(load_settings()[0])
    gig = launched().gig
    gig.take(beginning.read_set, beginning.scene, beginning.part)
    assert (gig.scene_index, gig.part_index) == (1, 1)


def test_a_scene_without_a_name_is_announced_by_its_presets(user):
    gig = user.studio.gig
    gig.add_part(split=True)
    gig.add_scene()
    gig.move_scene(1, 0)
    gig.step(1)
    name = user.editor.document.origin.name
    assert user.studio.notices.latest.text == f"Scene 2: {name} + {name}."


def test_a_tab_chooses_the_part_that_is_edited_and_a_missing_preset_is_shown(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json", preset="Gone Lead"))
    hit(user, "page down")
    assert [(zone.name, zone.is_missing) for zone in zones_of(user.studio)] == [("Saw", False), ("Gone Lead", True)]
    tabs = in_layout(user, PartTabs)
    user.drag(centre(tabs.places()[2]))
    assert user.studio.gig.part_index == 1
    assert "Gone Lead is missing" in tabs.hint()


def test_the_stage_names_the_scene_and_the_next_and_escape_is_panic_there(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json"))
    user.key("tab")
    billing = user.overlay.billing
    assert (billing.name, billing.note, billing.next) == ("Intro", "Count four", "Verse")
    first = pixels(user)
    user.midi((0xC0, 1, 0))
    assert (user.overlay.billing.previous, user.overlay.billing.name, user.overlay.billing.next) == (
        "Intro",
        "Verse",
        "",
    )
    assert pixels(user) != first
    user.key("a")
    user.key("escape")
    assert user.overlay.title == "Stage"
    assert not user.midi(seconds=0.3)[-2000:].any()
    user.key("tab")
    assert user.overlay is None


def test_with_no_set_the_stage_steps_through_the_presets(user):
    user.key("tab")
    following = user.overlay.billing.next
    user.click("NEXT")
    assert user.editor.document.origin.name == user.overlay.billing.name == following != "Sine"
    hit(user, "page up")
    assert user.editor.document.origin.name == "Sine"


def test_a_slip_onto_the_space_bar_starts_no_note_on_stage_but_ends_one_that_is_held(user):
    user.key("space")
    user.key("tab")
    for _ in range(2):
        user.key("space")
    assert [message[0] for message in user.link.sent] == [0x90, 0x80]


def test_a_name_and_a_note_go_to_the_scene_that_they_were_typed_for(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json"))
    user.command("l")
    for label, typed in (("A name for the scene", "Opening"), ("A note to yourself, shown on stage", "Slowly")):
        user.midi((0xC0, 0, 0))
        user.click(label)
        user.midi((0xC0, 1, 0))
        user.answer(typed)
    scenes = user.studio.gig.set_list.scenes
    assert [(scene.name, scene.note) for scene in scenes] == [("Opening", "Slowly"), ("Verse", "")]


def test_a_scene_whose_name_is_erased_goes_by_its_presets_again(user, tmp_path):
    user.drop(a_set(tmp_path / "friday.json"))
    user.command("l")
    user.click("A name for the scene")
    user.key("backspace")
    user.key("return")
    user.key("tab")
    assert user.overlay.billing.name == "Sine"


def test_keys_that_are_played_in_the_browser_set_no_split_point(user):
    split(user)
    user.click("Play the split point")
    user.click("Part 1")
    strike(user, 72)
    user.click("Done")
    assert keys_of(user) == [(0, 59), (60, 127)]


def test_a_song_is_sought_and_given_a_sound_of_its_own(user, tmp_path):
    track = mido.MidiTrack()
    for key in (57, 69):
        track += [mido.Message("note_on", note=key, velocity=100), mido.Message("note_off", note=key, time=9600)]
    mido.MidiFile(tracks=[track]).save(tmp_path / "two.mid")
    user.drop(tmp_path / "two.mid")
    track = in_layout(user, SongPosition).track
    user.drag(complex(track.x + 0.49 * track.w, track.centery))
    assert strongest_hz(user.midi(seconds=0.6)[-9600:, 0], RATE) == pytest.approx(440, rel=0.01)
    user.app.choose_song_sound()
    user.settle()
    user.key("right")
    assert user.studio.transport.sound_name not in (None, "Sine")
    assert user.editor.document.origin.name == "Sine"
    user.key("escape")
    user.studio.gig.new()
    user.pull()
    user.click("Sound…")
    user.click("This part's")
    assert user.studio.transport.sound is user.editor.preset
