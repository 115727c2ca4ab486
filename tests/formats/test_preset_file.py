import json

import numpy as np
import pytest

from closynth.errors import CloSynthError
from closynth.formats import library
from closynth.formats.preset_file import read_preset, write_preset
from closynth.patch.curve_edits import fitted
from closynth.patch.parameters import PARAMETERS
from closynth.patch.preset import Frame, Preset
from tests.support.curves import TRIANGLE

SMALLEST = {
    "format": 1,
    "name": "Zwei Töne 音",
    "frames": [{"harmonics": [[1.0, 0.0], [0.5, -0.25]]}],
    "envelope": {"attack": 0.01, "decay": 0.2, "sustain": 0.5, "release": 0.3},
}


def written(folder, text, encoding="utf-8"):
    path = folder / "preset.json"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_smallest_preset_reads_in_any_unicode(tmp_path, encoding):
    preset = read_preset(written(tmp_path, json.dumps(SMALLEST, ensure_ascii=False, indent=1), encoding))
    assert preset.name == "Zwei Töne 音"
    assert list(preset.frames[0].harmonics) == [1, 0.5 - 0.25j]
    assert (preset.values["envelope.sustain"], preset.values["output.level"]) == (0.5, 0)


def test_keys_may_be_in_any_case(tmp_path):
    assert (
        read_preset(written(tmp_path, json.dumps(SMALLEST, ensure_ascii=False).upper())).values["envelope.attack"]
        == 0.01
    )


def test_everything_survives_saving_exactly(tmp_path):
    values = {key: parameter.high for key, parameter in PARAMETERS.items()}
    frames = (fitted(TRIANGLE + 2j, "a"), Frame([1e-30, 1j]))
    write_preset(Preset('"=<&>\n\udcff', frames, values, {"Author": ["A", {"B": 1}]}), tmp_path / "p.json")
    back = read_preset(tmp_path / "p.json")
    assert (back.name, back.values, back.remarks) == ('"=<&>\n?', values, {"Author": ["A", {"B": 1}]})
    for read, saved in zip(back.frames, frames, strict=True):
        for field in ("harmonics", "centre", "outline", "method", "timing"):
            assert np.array_equal(getattr(read, field), getattr(saved, field))


@pytest.mark.parametrize("version", [1, 2])
def test_a_remark_may_be_named_remarks(tmp_path, version):
    path = written(tmp_path, json.dumps(SMALLEST | {"format": version, "remarks": "checked"}))
    write_preset(read_preset(path), path)
    assert read_preset(path).remarks == {"remarks": "checked"}


def test_loading_never_fits_again(tmp_path):
    frame = {"harmonics": [[0, 0], [1, 0]], "outline": [[0, 0], [1, 0], [0, 1]], "method": "B"}
    read = read_preset(written(tmp_path, json.dumps(SMALLEST | {"frames": [frame]}))).frames[0]
    assert list(read.harmonics) == [0, 1]
    assert len(read.drawing) == 1024


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 3}, "has format 3.*Update"),
        ({"format": None}, '"format" must be 1'),
        ({"frames": []}, "frames: list should have at least 1"),
        ({"frames": [{"harmonics": [[1, 0]]}] * 65}, "at most 64"),
        ({"frames": [{"harmonics": [[1, 0]] * 512}]}, "at most 511"),
        ({"frames": [{"harmonics": [[float("nan"), 0]]}]}, r"frames\[0\].harmonics\[0\]\[0\].*finite"),
        ({"frames": [{"harmonics": [[1]]}]}, r"harmonics\[0\]"),
        ({"frames": [{"harmonics": [[1, 0]], "center": [0, 0]}]}, "center"),
        ({"frames": [3]}, r"frames\[0\]"),
        ({"envelope": {"sustain": 1.5}}, "envelope.sustain must be from 0 to 1, not 1.5"),
        ({"envelope": {"attack": "soon"}}, "envelope.attack must be a number"),
        ({"envelope": {"atack": 1}}, 'Did you mean "envelope.attack"'),
        ({"envelope": 3}, "must be an object"),
        ({"outpt": {}}, 'Did you mean "output"'),
        ({"name": 5}, "name"),
    ],
)
def test_a_bad_preset_names_its_file_and_the_cause(tmp_path, change, cause):
    with pytest.raises(CloSynthError, match=rf"preset\.json: .*{cause}"):
        read_preset(written(tmp_path, json.dumps(SMALLEST | change)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("{", "not valid JSON.*line 1"),
        ("```json\n{}\n```", "must begin with {"),
        ("[]", "not a CloSynth preset"),
        ('{"a": 1, "a": 2}', "twice"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
        ('{"name": "é"}', "line 1 is not Unicode"),
    ],
)
def test_a_file_that_is_no_preset_names_the_cause(tmp_path, text, cause):
    with pytest.raises(CloSynthError, match=cause):
        read_preset(written(tmp_path, text, "latin-1"))


def test_names_are_found_in_any_case_and_a_near_miss_is_suggested():
    assert library.load_preset("sAW").name == "Saw"
    with pytest.raises(CloSynthError, match='Did you mean "Square"'):
        library.load_preset("sqare")


def test_the_users_presets_come_first_and_a_broken_one_hides_no_other():
    folder = library.made_folder_of(library.USER)
    (folder / "broken.json").write_text("{")
    write_preset(Preset("Mine / yours", (Frame([0, 1]),)), folder / "SAW.JSON")
    assert library.load_preset("saw").name == library.load_preset("mine / YOURS").name == "Mine / yours"
    assert [entry.name for entry in library.list_presets() if entry.error] == ["broken"]


def test_of_names_that_differ_only_in_their_dashes_the_one_that_is_spelt_is_found():
    names = ("Pad 2", "Pad-2", "Pad_2")
    for name in names:
        write_preset(Preset(name, (Frame([1]),)), library.made_folder_of(library.USER) / f"{name}.json")
    assert tuple(library.load_preset(name.lower()).name for name in names) == names


def test_a_preset_too_large_to_open_again_does_not_replace_its_file(tmp_path, monkeypatch):
    monkeypatch.setattr("closynth.formats.preset_file.MAX_PRESET_BYTES", 2**20)
    path = written(tmp_path, "old")
    with pytest.raises(CloSynthError, match=r"preset\.json: .*limit of 1 MB"):
        write_preset(Preset("Wordy", (Frame([1]),), remarks={"story": "é" * 2**19}), path)
    assert path.read_text() == "old"


@pytest.mark.parametrize("name", ["../../up", "/etc/x", "C:\\x", "..", "", "NUL", "con.txt", "音" * 200, "a\0b"])
def test_no_name_leaves_its_folder(tmp_path, name):
    path = tmp_path / library.file_name_for(name)
    path.touch()
    assert [found.name for found in tmp_path.iterdir()] == [path.name]
    assert path.name.split(".")[0].lower() not in ("", "nul", "con")
