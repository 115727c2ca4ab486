import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy import signal

from closynth.errors import CloSynthError
from closynth.formats.library import FACTORY, list_presets
from closynth.formats.midi_file import read_song
from closynth.patch.keyboard import Keyboard
from closynth.patch.parameters import BEATS_OF_SYNC
from closynth.tools.render import render_song
from tests.support.measure import cents, db, rms, strongest_hz
from tests.support.playing import preset
from tests.support.sets import set_file
from tests.support.songs import A4_FOR_A_SECOND, song_bytes


@pytest.fixture
def song(tmp_path):
    (tmp_path / "song.mid").write_bytes(song_bytes(A4_FOR_A_SECOND))
    return tmp_path / "song.mid"


@pytest.mark.parametrize(
    ("bits", "subtype", "rate"), [("16", "PCM_16", 44_100), ("24", "PCM_24", 48_000), ("float", "FLOAT", 96_000)]
)
def test_a_note_comes_out_in_tune_with_its_whole_release(song, bits, subtype, rate):
    out = song.with_suffix(".wav")
    render_song(song, out, "sine", rate_hz=rate, bits=bits)
    sound, read_rate = soundfile.read(out)
    assert (soundfile.info(out).subtype, read_rate, sound.shape[1]) == (subtype, rate, 2)
    assert abs(cents(strongest_hz(sound[rate // 4 : rate, 0], rate), 440)) < 0.01
    assert abs(sound[rate // 4 : 3 * rate // 4].mean()) < 2e-6
    assert 1.3 <= len(sound) / rate < 1.32
    assert not sound[-1].any()


def test_a_songs_program_changes_choose_the_scenes_of_a_set_and_one_that_it_lacks_is_named(song):
    song.write_bytes(song_bytes("00 90457f 60 c001 00 90487f 00 c005 60 804500 00 804800"))
    path = set_file(song.with_name("a.json"), [{"preset": "Sine", "pan": -1}], [{"preset": "Sine", "pan": 1}])
    done = render_song(song, song.with_suffix(".wav"), set_file=path)
    sound, rate = soundfile.read(song.with_suffix(".wav"))
    left, right = (strongest_hz(side, rate) for side in sound[6 * rate // 10 : rate].T)
    assert (left, right) == pytest.approx((440, 523.25), abs=0.1)
    assert done.warnings == ("its program changes ask for scenes that the set does not have (6)",)
    with pytest.raises(CloSynthError, match="already uses"):
        render_song(song, path, set_file=path, force=True)


def test_a_song_whose_notes_reach_no_preset_says_why_it_is_silent(song):
    bass_only = set_file(song.with_name("a.json"), [{"preset": "Sine", "keys": "C1-B3"}])
    for options in ({"keyboard": Keyboard(channels=(2,))}, {"set_file": bass_only}):
        (warning,) = render_song(song, song.with_suffix(".wav"), force=True, **options).warnings
        assert warning.startswith("none of its notes was heard")
    assert not render_song(song, song.with_suffix(".wav"), force=True).warnings


def test_a_song_that_ends_with_key_and_pedal_down_is_let_go(song):
    song.write_bytes(song_bytes("00 b0407f 00 90457f 60 b00764"))
    assert render_song(song, song.with_suffix(".wav"), "saw").seconds == pytest.approx(0.8, abs=0.02)


def test_every_song_of_the_corpus_plays(corpus, tmp_path):
    paths = sorted((corpus / "midi").glob("*.mid"))
    assert len(paths) == 45
    for path in paths:
        done = render_song(path, tmp_path / "out.wav", "saw", rate_hz=16_000, bits="float", force=True)
        sound = soundfile.read(tmp_path / "out.wav", dtype="float32")[0]
        assert done.seconds >= read_song(path).length_s
        assert (0.01 < np.abs(sound).max() < 1) if done.notes else not sound.any(), path
        assert not sound[-1].any()


def test_a_long_song_streams(song):
    render_song(song, song.with_suffix(".wav"))
    peaks = []
    for last_tick in ("8140", "81b400"):  # one second, two minutes
        song.write_bytes(song_bytes(f"00 90457f {last_tick} 804500"))
        tracemalloc.start()
        render_song(song, song.with_suffix(".wav"), rate_hz=8000, force=True)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 2e6  # the longer one's sound would take 7.7 MB


def test_no_file_is_replaced_unasked_and_the_input_never(song):
    out = song.with_suffix(".wav")
    out.write_text("precious")
    with pytest.raises(CloSynthError, match="--force"):
        render_song(song, out)
    with pytest.raises(CloSynthError, match="already uses"):
        render_song(song, song, force=True)

    def interrupt(share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        render_song(song, out, force=True, progress=interrupt)
    assert out.read_text() == "precious"
    assert sorted(path.name for path in song.parent.iterdir()) == ["song.mid", "song.wav"]


@pytest.mark.parametrize("entry", list_presets((FACTORY,)), ids=lambda entry: entry.name)
def test_every_factory_preset_sounds_at_a_sensible_level_and_does_not_click(song, entry):
    render_song(song, song.with_suffix(".wav"), entry.preset, bits="float")
    sound = soundfile.read(song.with_suffix(".wav"))[0][:, 0]
    assert -26 < db(max(rms(sound[at : at + 2400]) for at in range(0, 48_000, 1200))) < -18
    # No harmonic lies this high, but a step in the waveform would reach about −35 dB there.
    above = signal.sosfilt(signal.ellip(12, 0.1, 120, 23_300, "high", fs=48_000, output="sos"), sound)
    assert db(np.abs(above).max() / np.abs(sound).max()) < -75
    assert entry.preset.remarks["description"]


def test_an_lfo_in_tempo_follows_the_songs_changes_of_tempo(tmp_path):
    """Two beats at MIDI's usual 120 a minute, and four at 240. The level dips once in each beat."""
    (tmp_path / "song.mid").write_bytes(song_bytes("00 90 5d 7f  8140 ff 51 03 03d090  8300 80 5d 00"))
    sound = preset(lfo_level=1, lfo_sync=list(BEATS_OF_SYNC).index("1/4"), tempo_bpm=50)
    render_song(tmp_path / "song.mid", tmp_path / "song.wav", sound)
    levels = np.abs(soundfile.read(tmp_path / "song.wav")[0][:96_000, 0]).reshape(-1, 240).max(axis=1)
    dips_s = signal.find_peaks(-levels, prominence=levels.max() / 4)[0] / 200
    assert dips_s == pytest.approx([0.375, 0.875, 1.1875, 1.4375, 1.6875, 1.9375], abs=0.03)
