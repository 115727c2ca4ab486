import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile
from matplotlib.image import imread

from closynth import __version__
from closynth.cli.main import app, with_command
from closynth.errors import CloSynthError
from closynth.formats.library import USER, made_folder_of
from closynth.formats.preset_file import read_preset, write_preset
from closynth.patch.preset import Frame, Preset
from tests.support.measure import amplitudes_at, key_hz
from tests.support.rig import closynth
from tests.support.sets import set_file
from tests.support.songs import A4_FOR_A_SECOND, song_bytes


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "square.csv").write_text("x,y\n1,1\n1,-1\n-1,-1\n-1,1\n")
    (tmp_path / "line.csv").write_text("0,0\n1,1\n2,2\n")
    (tmp_path / "dot.csv").write_text("3,4\n3,4\n3,4\n")
    (tmp_path / "song.mid").write_bytes(song_bytes(A4_FOR_A_SECOND))
    return tmp_path


def test_help_and_version_load_no_numerics():
    assert closynth("--version").stdout == f"closynth {__version__}\n"
    probe = "import sys, closynth.cli.main; print({'numpy', 'numba', 'pygame', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


def test_the_window_opens_without_waiting_for_numba():
    probe = "import sys, closynth.ui.window; print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "set()"


def test_a_shape_becomes_a_preset_and_a_plot_and_then_a_sound(folder):
    shaped = closynth(
        "shape", "square.csv", "-o", "$Box_$.json", "--method", "A", "--plot", "fit.png", "--json", cwd=folder
    )
    assert json.loads(shaped.stdout)["shape_error_percent"] < 0.5
    assert imread(folder / "fit.png").std() > 0.05
    frame = read_preset(folder / "$Box_$.json").frames[0]
    # Fourfold symmetry leaves harmonics 1, 5, 9, …; the conformal map's fifth is a tenth of its first.
    assert np.argsort(-np.abs(frame.harmonics))[:2].tolist() == [0, 4]
    assert abs(frame.harmonics[4] / frame.harmonics[0]) == pytest.approx(0.1, abs=0.015)
    rendered = closynth("render", "song.mid", "-p", "$Box_$.json", "-o", "out.flac", "--json", cwd=folder)
    assert json.loads(rendered.stdout)["notes"] == 1
    assert soundfile.info(folder / "out.flac").format == "FLAC"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("shape line.csv -o p.json", "line.csv: is a straight line"),
        ("shape dot.csv -o p.json", "dot.csv: is a single point"),
        ("shape gone.csv -o p.json", "gone.csv: cannot be read: no such file"),
        ("shape square.csv -o p.json --plot nowhere/p.png", "does not exist"),
        ("shape square.csv -o p.json --insertions 99999", "from 0 to 1000"),
        ("shape square.csv -o square.csv --force", "already uses"),
        ("render square.csv -o out.wav", "square.csv: is not a MIDI file"),
        ("render song.mid -o out.wav -p sqare", 'Did you mean "Square"'),
        ("render song.mid -o out.wav --bits 12", "16, 24 or float"),
        ("render song.mid -o out.mp3", "must end in .wav"),
        ("rendr song.mid -o out.wav", 'Did you mean "render"'),
    ],
)
def test_bad_input_is_one_sentence_and_leaves_no_file(folder, monkeypatch, capfd, words, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    monkeypatch.chdir(folder)
    with pytest.raises(CloSynthError) as refusal:
        app(with_command(words.split()))
    assert cause in str(refusal.value)
    assert "\n" not in str(refusal.value)
    assert capfd.readouterr() == ("", "")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--no-window --set song.mid", "song.mid: is a MIDI song, not a set"),
        ("play --buffer 3", "from 16 to 8192"),
        ("--device nothing-so-named --no-window", "no such sound device"),
    ],
)
def test_the_command_prints_that_sentence_alone_and_ends_with_status_1(folder, bare_machine, words, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    done = closynth(*words.split(), cwd=folder, env=bare_machine)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert cause in done.stderr
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_export_import_and_xy_render(folder, monkeypatch):
    monkeypatch.chdir(folder)
    for words in ("export sine -o t.wt", "import t.wt -o back.json", "render song.mid -p back.json -o xy.wav --xy"):
        app(words.split(), standalone_mode=False)
    radius = np.hypot(*soundfile.read(folder / "xy.wav")[0][24_000:40_000].T)
    assert np.ptp(radius) < 1e-4 * radius.mean()


def test_presets_are_listed_even_if_two_files_would_share_a_program_number():
    for name in ("My Pad", "My  Pad"):
        write_preset(Preset(name, (Frame([1]),)), made_folder_of(USER) / f"{name}.json")
    names = [json.loads(line)["name"] for line in closynth("presets", "--json").stdout.splitlines()]
    assert {"Sine", "Saw", "Square", "My Pad", "My  Pad"} < set(names)


@pytest.mark.parametrize("place", ["demo", "presets/Demo.json", "presets/other.json"])
def test_demo_opens_a_preset_of_that_name_as_in_the_first_release(home, monkeypatch, place):
    monkeypatch.chdir(home)
    assert with_command(["demo", "--json"]) == ["demo", "--json"]
    made_folder_of(USER)
    write_preset(Preset("Demo", (Frame([1]),)), home / place)
    for words in (["demo"], ["demo", "--json"], ["demo", "--no-window"]):
        assert with_command(words) == ["play", *words]
    for words in (["demo", "-o", "a.wav"], ["demo", "-oa.wav"], ["demo", "--output=a.wav"], ["demo", "--help"]):
        assert with_command(words) == words


def test_a_presets_name_is_not_taken_for_a_misspelt_command():
    write_preset(Preset("Demon", (Frame([1]),)), made_folder_of(USER) / "Demon.json")
    assert with_command(["Demon", "--no-window"]) == ["play", "Demon", "--no-window"]


def test_devices_says_when_there_are_none(bare_machine):
    done = closynth("devices", env=bare_machine)
    assert (done.stdout, done.stderr) == ("No sound device was found.\nNo MIDI system was found.\n", "")


def test_with_neither_screen_nor_sound_a_demo_is_written_beside_what_is_there(tmp_path, bare_machine):
    (tmp_path / "closynth-demo.wav").write_text("precious")
    done = closynth(cwd=tmp_path, env=bare_machine)
    assert done.returncode == 0
    assert "No screen and no sound device" in done.stderr
    sound, rate = soundfile.read(tmp_path / "closynth-demo-2.wav")
    assert len(sound) > 5 * rate
    assert 0.2 < np.abs(sound).max() < 1
    assert imread(tmp_path / "closynth-demo-2.png").std() > 0.05
    assert (tmp_path / "closynth-demo.wav").read_text() == "precious"


def test_with_no_screen_it_plays_without_a_window_through_sdl(bare_machine):
    done = closynth("saw", "--duration", "0.3", "--json", env=bare_machine | {"SDL_AUDIODRIVER": "dummy"})
    assert json.loads(done.stdout)["blocks"] > 0
    assert "No screen" in done.stderr
    assert "(SDL)" in done.stderr
    assert done.stderr.count("No MIDI") == 1


def test_a_set_plays_and_renders_and_its_missing_preset_is_named(folder, bare_machine):
    set_file(folder / "Friday.json", ["Gone", {"preset": "Sine", "transpose": 12}])
    dummy_device = bare_machine | {"SDL_AUDIODRIVER": "dummy"}
    played = closynth("--set", "Friday.json", "--duration", "0.1", cwd=folder, env=dummy_device)
    rendered = closynth("render", "song.mid", "--set", "Friday.json", "-o", "out.wav", cwd=folder)
    assert "Playing Friday" in played.stderr
    assert all(done.returncode == 0 and "is silent: Gone: is neither" in done.stderr for done in (played, rendered))
    sound, rate_hz = soundfile.read(folder / "out.wav")
    low, high = amplitudes_at(sound[rate_hz // 2 : rate_hz, 0], rate_hz, np.array([440, 880]))
    assert high > 1000 * low


def test_render_gives_channels_their_presets_and_obeys_the_filter_and_the_tuning(folder, monkeypatch):
    # A4 on channel 1, E5 on channel 2, and C3 on channel 3.
    (folder / "trio.mid").write_bytes(song_bytes("00 90 45 7f  00 91 4c 7f  00 92 30 7f  8140 b0 7b 00"))
    (folder / "quarters.scl").write_text("Quarter tones\n1\n50.0\n")
    words = "render trio.mid -o out.wav -p sine -c 2=saw --channels 1-2 --scale quarters.scl --a4 432"
    monkeypatch.chdir(folder)
    app(words.split(), standalone_mode=False)
    sine_hz, saw_hz, unheard_hz = (key_hz(60 + (key - 60) / 2) * 432 / 440 for key in (69, 76, 48))
    sound = soundfile.read(folder / "out.wav")[0][19_200:43_200, 0]
    levels = amplitudes_at(sound, 48_000, [sine_hz, 2 * sine_hz, saw_hz, 2 * saw_hz, unheard_hz])
    assert levels[[1, 4]].max() < 1e-4 * levels[0]
    assert levels[3] / levels[2] == pytest.approx(0.5, abs=0.005)
    assert levels[2] > 0.5 * levels[0] > 0.02
