import json
import os
import sys

import pytest

from closynth.errors import CloSynthError
from closynth.formats.library import USER, find_preset, load_preset, made_folder_of, programs
from closynth.formats.preset_file import write_preset
from closynth.formats.set_file import find_set, read_set, sets_folder, write_set
from closynth.formats.set_presets import read_set_presets
from closynth.patch.set_list import Part, Scene, SetList
from tests.support.sets import set_file


def test_a_set_comes_back_as_it_was_written(tmp_path):
    parts = (Part("Größe", (0, 59), (1, 80), -12, -6.5, -0.25, 2), Part('a/"b".json', (61, 127)))
    written = SetList("Friday", (Scene("Intro", parts, 96.5, "Count\nto 4"), Scene("", parts[:1])), {"venue": [1]})
    write_set(written, tmp_path / "a.json")
    read = read_set(tmp_path / "a.json")
    assert (read.scenes[0], read.scenes[1].parts, read.remarks) == (written.scenes[0], parts[:1], written.remarks)


@pytest.mark.parametrize(
    ("key", "spellings", "field", "value"),
    [
        ("keys", ["C1-B3", " c1 – b3 ", "C1..B3", "C1 to B3", "24-59", [24, 59], ["C1", "Cb4"]], "keys", (24, 59)),
        ("Keys", ["C-1-G9", "all", "C-1-", "-G9", None, ""], "keys", (0, 127)),
        ("key range", ["F#3", "Gb3", 54, "F♯3-F♯3"], "keys", (54, 54)),
        ("velocity", ["1-80", "0-80", "-80", [1, 80.0]], "velocities", (1, 80)),
        ("transpose", [-12, -12.0, "−12", "-12 st"], "transpose", -12),
        ("LEVEL", [-6.5, "-6,5", "−6.5 dB"], "level_db", -6.5),
        ("pan", [-0.3, "30 L", "L30", "30% left"], "pan", -0.3),
        ("channel", [2, "2", 2.0], "channel", 2),
    ],
)
def test_values_read_as_people_type_them(tmp_path, key, spellings, field, value):
    path = set_file(tmp_path / "a.json", *([{"preset": "Saw", key: spelling}] for spelling in spellings))
    assert [getattr(part, field) for part in read_set(path).parts] == len(spellings) * [value]


@pytest.mark.parametrize(
    ("part", "words"),
    [
        ({"preset": "Saw", "keys": "H3-C5"}, 'scene 2: part 1: keys: "H3-C5" is not a range of keys'),
        ({"preset": "Saw", "keys": "C5-C3"}, "from low to high"),
        ({"preset": "Saw", "transpoze": 1}, 'Did you mean "transpose"?'),
        ({"preset": "Saw", "transpose": 0.5}, "whole number"),
        ({"preset": "Saw", "level": True}, "true is not a level"),
        ({"preset": "Saw", "level": float("nan")}, "is not a level"),
        ({"preset": "Saw", "channel": 17}, "from 1 to 16"),
        ({"preset": "Saw", "velocity": "C1-C2"}, "range of velocities"),
        ({"keys": "C4"}, 'needs a "preset"'),
        ([], "is not text"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, part, words):
    with pytest.raises(CloSynthError, match=r"a\.json") as caught:
        read_set(set_file(tmp_path / "a.json", ["Saw"], [part]))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ('"Saw",', "a comma after the last item"),
        ('{"preset": "Saw", }', "a comma after the last item"),
        ('"Saw" // the lead', "cannot have comments"),
        ("“Saw”", "straight double quotes"),
        ('"C:\\Sounds\\Saw.json"', "with / in place of"),
    ],
)
def test_a_slip_in_typing_is_named_with_its_line(tmp_path, parts, words):
    (tmp_path / "a.json").write_text(f'{{"format": 1,\n"scenes": [{{"parts": [{parts}]}}]}}', encoding="utf-8")
    with pytest.raises(CloSynthError, match=f"{words}.*line 2"):
        read_set(tmp_path / "a.json")


def test_limits_and_other_files_are_refused_in_plain_words(tmp_path):
    path = tmp_path / "a.json"
    for scenes, words in (([["Saw"] * 5], "1 to 4 parts, not 5"), ([["Saw"]] * 129, "1 to 128 scenes, not 129")):
        with pytest.raises(CloSynthError, match=words):
            read_set(set_file(path, *scenes))
    with pytest.raises(CloSynthError, match="limit"):
        read_set(set_file(path, ["Saw"], venue="x" * 2**21))
    with pytest.raises(CloSynthError, match="is a CloSynth preset, not a set"):
        read_set(find_preset("saw"))
    path.write_text(json.dumps({"format": 2, "scenes": []}))
    with pytest.raises(CloSynthError, match="Update CloSynth"):
        read_set(path)


def test_presets_are_found_beside_the_set_or_in_the_library_and_never_in_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "gig/Sounds").mkdir(parents=True)
    for name in ("gig/Sounds/My Pad.json", "elsewhere.json"):
        write_preset(load_preset("square"), tmp_path / name)
    (tmp_path / "gig/bad.json").write_text("{")
    monkeypatch.chdir(tmp_path)
    names = (["sounds\\my pad.JSON", "Sounds/My Pad", "fish  bass"], ["elsewhere.json", "Celo", "bad.json"])
    set_list = read_set(set_file(tmp_path / "gig/a.json", *names))
    found = read_set_presets(set_list, tmp_path / "gig")
    first, second, third = (found.presets[part.id] for part in set_list.scenes[0].parts)
    assert (first is second, first.name, third.name) == (True, "Square", "Fish Bass")
    assert list(found.problems) == names[1]
    assert 'Did you mean "Cello"?' in found.problems["Celo"] and "not valid JSON" in found.problems["bad.json"]


def test_a_preset_for_which_there_is_no_room_is_named_and_the_rest_plays(tmp_path, monkeypatch):
    monkeypatch.setattr("closynth.formats.set_presets.MAX_NOTES_MB", 1)
    set_list = read_set(set_file(tmp_path / "a.json", ["Oboe", "Cello", "Organ"]))
    found = read_set_presets(set_list, tmp_path)
    assert [preset.name for preset in found.presets.values()] == ["Oboe", "Organ"]
    assert found.problems == {"Cello": "Cello: is beyond the limit of 1 MB of recorded notes in a set."}


def test_a_users_preset_keeps_its_program_number_when_others_come_and_go():
    def add(name):
        (made_folder_of(USER) / f"{name}.json").write_text("")

    def numbers():
        return {path.stem: program for (bank, program), path in programs().items() if bank == 1}

    add("Pad")
    add("Bass")
    assert numbers() == {"Bass": 0, "Pad": 1}
    add("Arp")
    (made_folder_of(USER) / "Bass.json").unlink()
    assert numbers() == {"Pad": 1, "Arp": 2}
    add("Bass")
    assert numbers() == {"Bass": 0, "Pad": 1, "Arp": 2}


def test_a_folder_with_a_sets_name_does_not_hide_the_set(tmp_path, monkeypatch):
    sets_folder().mkdir()
    path = set_file(sets_folder() / "Friday.json", ["Sine"])
    (tmp_path / "Friday").mkdir()
    monkeypatch.chdir(tmp_path)
    assert find_set("Friday") == path


def test_a_preset_is_found_by_its_path_through_folders_that_may_not_be_listed(tmp_path, monkeypatch):
    def refuse(_):
        raise PermissionError

    write_preset(load_preset("square"), tmp_path / "mine.json")
    set_list = read_set(set_file(tmp_path / "a.json", [str(tmp_path / "mine.json")]))
    monkeypatch.setattr("pathlib.Path.iterdir", refuse)
    assert [preset.name for preset in read_set_presets(set_list, tmp_path).presets.values()] == ["Square"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no file names that are not Unicode")
def test_a_file_name_that_is_not_unicode_keeps_its_program_number():
    (path := made_folder_of(USER) / os.fsdecode(b"T\xf6ne.json")).write_text("")
    assert [programs().get((1, 0)) for _ in range(2)] == [path, path]
