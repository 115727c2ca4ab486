import json
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread

from closynth.errors import CloSynthError
from closynth.formats.preset_file import read_preset
from closynth.patch.curve_edits import with_levels
from closynth.patch.edits import with_frame, with_value
from closynth.patch.instrument_edits import with_zone, with_zones, zones_of
from closynth.tools.analyze import analyze_instrument
from closynth.tools.analyze.instrument import analyze_recordings, with_key_corrected, with_recordings_added
from closynth.tools.analyze.note import analyze_recording
from tests.support.instrument_reference import play
from tests.support.measure import amplitudes_at, db, key_hz, rms
from tests.support.notes import saved, struck, tone
from tests.support.playing import tuned_note
from tests.support.pulses import RATE
from tests.support.rig import closynth


def note(key, slope=1, gain=1.0, seconds=0.4, decays=0.0):
    return gain * tone(key_hz(key), seconds, decays, slope=slope)


def places(preset):
    return [(zone.source.name, zone.nearest_key, zone.dynamic) for zone in zones_of(preset)]


def test_a_folder_becomes_one_preset_whatever_its_files_are_called_and_a_bad_one_is_left_out(tmp_path):
    saved(tmp_path / "in" / "C5 soft.wav", note(48))
    saved(tmp_path / "in" / "more" / "loud.FLAC", note(48, gain=0.2))
    saved(tmp_path / "in" / "音.wav", note(55))
    (tmp_path / "in" / "broken.wav").write_text("no sound")
    done = closynth("analyze", "in", "--instrument", "-o", "Mine.json", "--plot", "p.png", "--json", cwd=tmp_path)
    assert done.returncode == 0
    assert "Left out: in/broken.wav" in done.stderr.replace("\\", "/")
    assert len(json.loads(done.stdout)["notes"]) == 3
    preset = read_preset(tmp_path / "Mine.json")
    assert preset.name == "Mine"
    assert [place[:2] for place in places(preset)] == [("loud.FLAC", 48), ("C5 soft.wav", 48), ("音.wav", 55)]
    assert imread(tmp_path / "p.png").std() > 0.05


def test_recordings_that_were_made_equally_loud_are_ordered_by_brightness(tmp_path):
    sounds = {name: note(60, slope) for name, slope in (("a", 1), ("b", 3), ("c", 2))}
    paths = [saved(tmp_path / f"{name}.wav", 0.5 * sound / np.abs(sound).max()) for name, sound in sounds.items()]
    assert places(analyze_recordings(paths, "x").preset) == [("b.wav", 60, 0.3), ("c.wav", 60, 0.6), ("a.wav", 60, 0.9)]


def test_keys_between_unlike_recordings_are_equally_loud(tmp_path):
    paths = [saved(tmp_path / "a.wav", note(48, 0.5, 0.05)), saved(tmp_path / "b.wav", note(60, 3))]
    preset = analyze_recordings(paths, "x").preset
    assert np.ptp([db(rms(play(preset, key, 127, 0.3))) for key in range(42, 68, 2)]) < 0.5


KEYS = [48, 50, 52, 53, 55, 55, 57]


@pytest.mark.parametrize("manner", ["detached", "legato", "struck"])
def test_a_scale_is_cut_into_its_notes(tmp_path, manner):
    keys = sorted(set(KEYS)) if manner == "legato" else KEYS
    gap = np.zeros(RATE // 5 if manner == "detached" else 0)
    decays = 4.0 if manner == "struck" else 0.0
    scale = np.concatenate([part for key in keys for part in (note(key, seconds=0.6, decays=decays), gap)])
    scale += np.random.default_rng(1).normal(0, 3e-4, len(scale))
    done = analyze_recordings([saved(tmp_path / "scale.wav", scale)], "x")
    zones = sorted(zones_of(done.preset), key=lambda zone: zone.source.start_s)
    assert (done.left_out, done.warnings) == ((), ())
    assert [zone.key for zone in zones] == pytest.approx(keys, abs=0.05)
    starts_s = np.arange(len(keys)) * (0.6 + len(gap) / RATE)
    assert [zone.source.start_s for zone in zones] == pytest.approx(starts_s, abs=0.02)
    assert done.preset.instrument.is_held == (manner != "struck")


def test_a_note_of_a_scale_keeps_nothing_of_those_that_still_ring_even_when_its_key_is_corrected(tmp_path):
    keys = [60, 62, 65, 66]
    scale = sum(
        np.pad(note(key, seconds=2.4 - 0.6 * index, decays=1.5), (index * 3 * RATE // 5, 0))
        for index, key in enumerate(keys)
    )
    preset = analyze_recordings([saved(tmp_path / "scale.wav", scale / 2)], "x").preset
    found = zones_of(preset)
    misplaced = replace(found[2], key=63.0)
    corrected = zones_of(with_key_corrected(with_zone(preset, found[2], misplaced), misplaced, 65))
    for zones in (found, corrected):
        assert [zone.key for zone in zones] == pytest.approx(keys, abs=0.05)
        for zone in zones:
            assert db(np.linalg.norm(zone.strays[40:]) / np.linalg.norm(zone.harmonics[40:])) < -30


def test_times_outside_a_recording_mean_its_ends_or_are_refused(tmp_path):
    paths = [saved(tmp_path / "two.wav", np.concatenate((note(48), np.zeros(RATE // 5), note(55))))]
    preset = analyze_recordings(paths, "x", start_s=-0.1, end_s=np.inf).preset
    assert [zone.nearest_key for zone in zones_of(preset)] == [48, 55]
    for times in ({"start_s": np.inf}, {"end_s": np.nan}, {"end_s": -0.1}):
        with pytest.raises(CloSynthError, match="nothing between those times"):
            analyze_recordings(paths, "x", **times)


def test_a_note_that_is_given_again_by_another_way_takes_its_own_place(tmp_path):
    preset = analyze_recording(saved(tmp_path / "a.wav", note(60))).preset
    (tmp_path / "maps").mkdir()
    (tmp_path / "maps" / "i.sfz").write_text("<region> sample=../a.wav")
    assert len(zones_of(with_recordings_added(preset, [tmp_path / "maps" / "i.sfz"]).preset)) == 1


def test_a_note_that_beats_or_sags_is_still_one_note(tmp_path):
    beating = struck(196, [1, 1 + 0.27 / 196, 2], [1, 0.97, 0.02], 3.5, 0.8)
    times_s = np.arange(2 * RATE) / RATE
    sag = 2 ** (np.interp(times_s, [0.1, 0.3, 0.7], [0.35, 0, -0.4]) / 12)
    sagging = 0.1 * np.sin(2 * np.pi * np.outer(np.cumsum(294 * sag) / RATE, np.arange(1, 7))).sum(axis=1)
    done = analyze_recordings([saved(tmp_path / "a.wav", beating), saved(tmp_path / "b.wav", sagging)], "x")
    assert [place[:2] for place in places(done.preset)] == [("a.wav", 55), ("b.wav", 62)]


def test_a_hollow_note_stays_hollow_on_other_keys(tmp_path):
    numbers = np.arange(1, 12, 2)
    preset = analyze_recording(saved(tmp_path / "a.wav", struck(key_hz(60), numbers, 1 / numbers, 0.4, 0))).preset
    levels = amplitudes_at(play(preset, 65, 127, 0.3, RATE), RATE, key_hz(65) * np.arange(1, 4))
    assert levels / levels[0] == pytest.approx([1, 0, 1 / 3], abs=0.01)


def test_an_sfz_gives_the_dynamics_and_the_sound_gives_the_keys(tmp_path):
    saved(tmp_path / "Samples" / "Low A.wav", note(45))
    saved(tmp_path / "Samples" / "low b.wav", note(45, gain=0.1))
    (tmp_path / "i.sfz").write_text(
        "<control> default_path=samples\\ \n<group> key=a3\n"
        "<region> sample=low a.WAV hivel=50 <region> sample=low b.wav lovel=51\n"
        "<region> key=70 sample=gone.wav <region> key=71 sample=a\0.wav"
    )
    done = analyze_instrument([tmp_path / "i.sfz"], tmp_path / "i.json")
    opened = "low a.WAV" if (tmp_path / "samples").exists() else "Low A.wav"  # Windows and macOS ignore letter case
    assert places(done.preset) == [(opened, 45, 0.201), ("low b.wav", 45, 0.701)]
    assert ["gone.wav" in cause for cause in done.left_out] == [True, False]


def test_too_many_notes_are_refused_before_any_is_read(tmp_path):
    for number in range(129):
        (tmp_path / f"{number}.wav").touch()
    shares = []
    with pytest.raises(CloSynthError, match="at most 128 notes"):
        analyze_recordings([tmp_path], "x", progress=shares.append)
    assert not shares


def test_with_no_usable_note_each_cause_is_given_and_nothing_is_written(tmp_path):
    paths = [saved(tmp_path / "silent.wav", np.zeros(RATE)), tmp_path / "gone.wav"]
    with pytest.raises(CloSynthError, match=r"(?s)silent\.wav: is silent.*gone\.wav: cannot be read"):
        analyze_instrument(paths, tmp_path / "x.json")
    assert not (tmp_path / "x.json").exists()


def test_notes_are_added_later_under_the_users_curve(tmp_path):
    preset = analyze_recording(saved(tmp_path / "a.wav", note(60))).preset
    preset = with_frame(preset, 0, with_levels(preset.frames[0], {1: 0}))
    shares = []
    paths = [saved(tmp_path / "b.wav", note(60, gain=0.2)), saved(tmp_path / "c.wav", note(67)), tmp_path / "a.wav"]
    added = with_recordings_added(preset, paths, shares.append).preset
    assert [place[:2] for place in places(added)] == [("b.wav", 60), ("a.wav", 60), ("c.wav", 67)]
    assert added.frames is preset.frames
    assert np.array_equal(added.instrument.reference, preset.instrument.reference)
    assert shares == sorted(shares)
    assert shares[-1] == 1

    full = with_zones(preset, [replace(zones_of(preset)[0]) for _ in range(127)])
    with pytest.raises(CloSynthError, match="at most 128 notes, this one has 127"):
        with_recordings_added(full, paths)


@pytest.mark.parametrize("is_there", [True, False])
def test_a_key_is_corrected_with_or_without_the_recording(tmp_path, is_there):
    path = saved(tmp_path / "a.wav", note(60))
    preset = analyze_recording(path, key=48).preset
    if not is_there:
        path.unlink()
    (zone,) = zones_of(with_key_corrected(preset, zones_of(preset)[0], 60))
    assert zone.key == pytest.approx(60, abs=0.01)
    assert zone.spectrum[:4] / zone.spectrum[0] == pytest.approx([1, 1 / 2, 1 / 3, 1 / 4], rel=0.05)


@pytest.mark.parametrize("decays", [0.0, 3.0], ids=["held", "struck"])
def test_the_focus_brightens_and_each_macro_works_and_does_nothing_at_rest(tmp_path, decays):
    hiss = np.random.default_rng(2).normal(0, 0.03, RATE) * np.exp(-decays * np.arange(RATE) / RATE)
    preset = analyze_recording(saved(tmp_path / "a.wav", note(60, 2, seconds=1, decays=decays) + hiss)).preset

    def played(sound):
        return tuned_note(sound, 60, 100, 0.5, RATE)

    at_rest = played(preset)
    assert np.array_equal(at_rest, played(replace(preset, routes=())))
    assert preset.macro_names == ("Brightness", "Noise", "Vibrato", "Space")
    turned = [played(with_value(preset, f"macro{number}.value", 1)) for number in range(1, 5)]
    assert all(rms(sound - at_rest) > 0.05 * rms(at_rest) for sound in turned)
    before, after = (amplitudes_at(sound, RATE, key_hz(60) * np.arange(1, 4)) for sound in (at_rest, turned[0]))
    assert (after[1:] / after[0] > 1.5 * before[1:] / before[0]).all()
