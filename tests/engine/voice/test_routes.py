"""Routes, and the parts of the voice that came with them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from closynth.engine.synth import Synth
from closynth.midi import FROM_SONG, TEMPO, TEMPO_STEPS_PER_BPM
from closynth.patch.edits import for_audition, with_value
from closynth.patch.modulation import MAX_ROUTES, SOURCES, TARGETS
from closynth.patch.morphing import with_far_end
from closynth.patch.parameters import BEATS_OF_SYNC, PARAMETERS
from dsp.note.grid import N_NOISE_BANDS
from tests.support.measure import amplitudes_at, click_db, db, key_hz, rms, strongest_hz
from tests.support.notes import plain_zone, preset_with
from tests.support.playing import RATE, SAW, control, off, on, part, play, preset, pressure, routed, semitones

SYNC = list(BEATS_OF_SYNC)
SQUARE = 3


def pitch_course(sound):
    """Return a sine's pitch at every sample, in semitones above A4."""
    phase = np.unwrap(np.angle(signal.hilbert(sound[:, 0].astype(float))))
    return 12 * np.log2(np.abs(np.gradient(phase)) * RATE / (2 * np.pi * 440) + 1e-9)


@pytest.mark.parametrize(
    ("source", "values", "events", "level"),
    [
        ("envelope", {"sustain": 0.5}, [], 0.5),
        ("filter_envelope", {"filter_decay": 0.01, "filter_sustain": 0.3}, [], 0.3),
        ("envelope3", {"envelope3_decay": 0.01, "envelope3_sustain": 0.8}, [], 0.8),
        ("lfo", {"lfo_shape": SQUARE, "lfo_rate": 1}, [], 1),
        ("lfo2", {"lfo2_shape": SQUARE, "lfo2_rate": 1}, [], 1),
        ("velocity", {}, [], 100 / 127),
        ("key", {}, [], 9 / 60),
        ("wheel", {}, [control(0.01, 1, 50)], 50 / 127),
        ("breath", {}, [control(0.01, 2, 60)], 60 / 127),
        ("pressure", {}, [pressure(0.01, 70)], 70 / 127),
        ("pressure", {}, [(480, 0xA0, 69, 127)], 1),
        ("timbre", {}, [control(0.01, 74, 80)], 80 / 127),
        *((f"macro{number}", {f"macro{number}_value": number / 5}, [], number / 5) for number in range(1, 5)),
    ],
)
def test_each_source_moves_the_pitch_by_its_level_times_the_amount(source, values, events, level):
    sound = play(0.4, [on(0, 69, 100), *events], routed(preset(**values), (source, "pitch", -7)))
    assert semitones(sound) == pytest.approx(-7 * level, abs=0.002)


def test_the_random_source_is_drawn_for_each_note_and_covers_its_range():
    notes = [event for i in range(40) for event in (on(0.1 * i, 69), off(0.1 * i + 0.07, 69))]
    sound = play(4, notes, routed(preset(), ("random", "pitch", 1)))
    draws = np.array([12 * np.log2(strongest_hz(part(sound, at, at + 0.06), RATE) / 440) for at in np.arange(40) / 10])
    assert -1.01 < draws.min() < -0.8 < 0.8 < draws.max() < 1.01
    assert abs(np.corrcoef(draws[1:], draws[:-1])[0, 1]) < 0.4


EVERYTHING = {
    **{"unison_voices": 3, "filter_mode": 1, "filter_envelope": 1, "filter_sustain": 0.5, "focus_amount": 0.3},
    **{"lfo_pitch": 10, "lfo_level": 0.2, "noise_level": 0.1, "voice_glide": 0.01, "sustain": 0.5},
    **{"delay_time": 0.02, "envelope3_sustain": 0.5, "filter_decay": 0.05, "envelope3_decay": 0.05},
}
RECORDED = preset_with(
    replace(
        plain_zone(stray_ratios=np.array([2.5]), strays=np.ones((50, 1)), cents=np.full(50, 20)),
        harmonics=np.linspace([1, 0], [0, 1], 50),
        noise=np.full((50, N_NOISE_BANDS), 0.01),
    )
)
_OTHER_ROUTES = (("lfo2", "output.pan", 0.3), ("envelope3", "pitch", 1))
_PHRASE = [control(0, 1, 64), pressure(0, 64), on(0, 50, 90), on(0.03, 55, 90), off(0.1, 50), off(0.1, 55)]


@pytest.mark.parametrize("target", [key for key in TARGETS if key in PARAMETERS])
def test_a_route_from_a_macro_sounds_as_turning_its_target_does(target):
    sound = routed(preset(SAW[:20], [1, 1j], macro1_value=0.5, **EVERYTHING), *_OTHER_ROUTES)
    if target.startswith(("instrument", "morph")):
        sound = with_far_end(with_value(sound, "morph.amount", 0.5), RECORDED)
    parameter = PARAMETERS[target]
    start = sound.values[target]
    turn = parameter.to_knob(start)
    end = parameter.from_knob(turn + 0.2 if turn < 0.5 else turn - 0.2)
    amount = np.log2(end / start) if parameter.unit == "Hz" else end - start
    by_route = play(0.2, _PHRASE, routed(sound, *_OTHER_ROUTES, ("macro1", target, 2 * amount)))
    by_knob = play(0.2, _PHRASE, with_value(sound, target, end))
    assert np.abs(by_route - by_knob).max() < 1e-5
    assert np.abs(by_route - play(0.2, _PHRASE, sound)).max() > 1e-4


def test_a_route_moves_a_note_among_the_frames():
    sound = routed(preset([1], [0, 1], motion_source=1), ("breath", "place", 0.5))
    levels = amplitudes_at(part(play(0.4, [control(0, 2, 127), on(0, 69)], sound), 0.1, 0.4), RATE, [440, 880])
    assert levels[1] / levels.sum() == pytest.approx(0.5, abs=1e-3)


def test_routes_to_one_target_add_up_and_stop_at_the_end_of_its_range():
    routes = [("velocity", "voice.tune", 40), ("velocity", "voice.tune", 30)]
    assert semitones(play(0.4, [on(0, 69)], routed(preset(), *routes))) == pytest.approx(0.7, abs=0.001)
    assert semitones(play(0.4, [on(0, 69)], routed(preset(), *routes, *routes))) == pytest.approx(1, abs=0.001)


def test_a_smooth_source_reaches_its_target_with_no_lag():
    course = pitch_course(play(1, [on(0, 93)], routed(preset(lfo2_rate=8), ("lfo2", "pitch", 1))))
    expected = 24 + np.sin(2 * np.pi * 8 * np.arange(RATE) / RATE)
    assert np.abs(course - expected)[4800:-4800].max() < 0.01


@pytest.mark.parametrize("shape", range(5))
@pytest.mark.parametrize("target", ["output.level", "output.pan", "filter.cutoff", "sub.level", "focus.amount"])
def test_no_wave_of_an_lfo_clicks(shape, target):
    sound = routed(preset(lfo_shape=shape, lfo_rate=9, filter_mode=1, filter_cutoff=200), ("lfo", target, 0.5))
    assert click_db(play(0.5, [on(0, 33)], sound)[:, 0], RATE) < -55


def test_a_shared_lfo_is_in_one_phase_for_all_notes_and_a_notes_own_begins_with_it():
    for mode, start_s in ((0, 0.3), (1, 0)):
        sound = routed(preset(lfo_rate=2, lfo_mode=mode), ("lfo", "pitch", 1))
        course = pitch_course(play(1, [on(0.3, 93)], sound))
        expected = 24 + np.sin(2 * np.pi * 2 * (np.arange(RATE) / RATE - start_s))
        assert np.abs(course - expected)[19_200:-4800].max() < 0.01


@pytest.mark.parametrize("mode", [0, 1])
def test_an_lfo_in_tempo_counts_the_presets_beats_or_the_songs(mode):
    sound = routed(preset(lfo_sync=SYNC.index("1/8."), lfo_mode=mode, tempo_bpm=90), ("lfo", "pitch", 1))
    song_tempo = (0, TEMPO | FROM_SONG, 135 * TEMPO_STEPS_PER_BPM & 127, 135 * TEMPO_STEPS_PER_BPM >> 7)
    for events, rate_hz in (([], 2), ([song_tempo], 3)):
        course = pitch_course(play(1, [*events, on(0, 93)], sound))
        assert np.abs(course - 24 - np.sin(2 * np.pi * rate_hz * np.arange(RATE) / RATE))[4800:-4800].max() < 0.01


@pytest.mark.parametrize(("length", "echo_s"), [("1/8t", 0.2), ("2/1", 1.2)])
def test_the_delay_in_tempo_echoes_on_the_beat(length, echo_s):
    sound = preset(attack=0, release=0, delay_mix=1, delay_feedback=0, delay_sync=SYNC.index(length), tempo_bpm=100)
    heard = np.flatnonzero(play(1.5, [on(0, 69), off(0.01, 69)], sound)[2400:, 0])
    assert (2400 + heard[0]) / RATE == pytest.approx(echo_s, abs=1e-4)


def test_the_wheel_and_cc_74_keep_their_usual_jobs_only_while_no_route_takes_them():
    moved = [control(0, 1, 127), control(0, 74, 0), on(0, 69)]
    plain = preset(SAW, filter_mode=1)
    taken = routed(plain, ("wheel", "sub.level", 0), ("timbre", "sub.level", 0))
    assert np.abs(play(0.2, moved, taken) - play(0.2, [on(0, 69)], plain)).max() < 1e-6
    assert np.abs(play(0.2, moved, plain) - play(0.2, [on(0, 69)], plain)).max() > 0.01


def test_transpose_and_fine_tune():
    assert semitones(play(0.4, [on(0, 69)], preset(voice_transpose=-17, voice_tune=25))) == pytest.approx(
        -16.75, abs=1e-3
    )


@pytest.mark.parametrize(("octave", "sub_hz"), [(1, 220), (2, 110)])
def test_the_sub_oscillator_is_a_sine_below_the_note(octave, sub_hz):
    sound = part(play(0.5, [on(0, 69)], preset(sub_level=0.5, sub_octave=octave)), 0.1, 0.5)
    note, sub = amplitudes_at(sound, RATE, [440, sub_hz])
    assert sub / note == pytest.approx(0.5, abs=1e-3)
    assert rms(sound) == pytest.approx(np.hypot(note, sub) / 2**0.5, rel=1e-3)


@pytest.mark.parametrize(("colour", "tilt_db"), [(1, 0), (0, -20)])
def test_noise_is_as_loud_as_its_level_says_in_any_colour(colour, tilt_db):
    noise = play(4, [on(0, 69)], preset([0], noise_level=0.5, noise_colour=colour))[4800:, 0]
    assert db(rms(noise) / rms(play(0.5, [on(0, 69)])[4800:, 0])) == pytest.approx(db(0.5), abs=0.3)
    frequencies, power = signal.welch(noise, RATE, nperseg=480)
    assert 10 * np.log10(power[frequencies == 6000] / power[frequencies == 600]) == pytest.approx(tilt_db, abs=0.8)


def test_two_notes_have_different_noise():
    noise = preset([0], noise_level=0.5)
    one, two = (rms(play(1, [on(0, key) for key in keys], noise)) for keys in ([60], [60, 64]))
    assert db(two / one) == pytest.approx(3, abs=0.2)


def test_pan_keeps_the_power():
    centre, aside = (play(0.2, [on(0, 69)], preset(output_pan=pan))[4800:] for pan in (0, -0.5))
    assert rms(aside) == pytest.approx(rms(centre), rel=1e-4)
    assert rms(aside[:, 0]) / rms(aside[:, 1]) == pytest.approx(3**0.5, rel=1e-4)


@pytest.mark.parametrize(("mode", "kind"), [(1, "low"), (3, "high")])
def test_the_24_db_filter_is_a_butterworth_of_four_poles(mode, kind):
    frequencies = key_hz(48) * np.arange(2, 40, 3)
    filtered, plain = (
        amplitudes_at(part(play(0.7, [on(0, 48)], preset(np.ones(40), **values)), 0.3, 0.7), RATE, frequencies)
        for values in ({"filter_mode": mode, "filter_cutoff": 1200, "filter_slope": 1}, {})
    )
    expected = signal.sosfreqz(signal.butter(4, 1200, kind, fs=RATE, output="sos"), frequencies, fs=RATE)[1]
    assert db(filtered / plain) == pytest.approx(db(np.abs(expected)), abs=0.1)


@pytest.mark.parametrize(("voice_mode", "keys"), [(0, [60, 64]), (1, [64])])
def test_an_edit_brings_back_the_held_keys_whose_notes_have_died(voice_mode, keys):
    pluck = preset(decay=0.05, sustain=0, voice_mode=voice_mode)
    synth = Synth(pluck)
    synth.render(9600, [on(0, 55), on(0, 60), on(0, 64), off(0.01, 55)])
    assert synth.is_silent
    synth.set_preset(for_audition(pluck, 0))
    levels = amplitudes_at(synth.render(9600)[2400:, 0], RATE, key_hz(np.array([55, 60, 64])))
    assert [key for key, level in zip((55, 60, 64), levels, strict=True) if level > 0.01] == keys
    synth.render(9600, [off(0, 60), off(0, 64)])
    assert synth.is_silent


_shares = st.sampled_from([-1, 1]) | st.floats(-1, 1)
_routes = st.lists(
    st.tuples(st.sampled_from(list(SOURCES)), st.sampled_from(list(TARGETS)), _shares), min_size=8, max_size=MAX_ROUTES
)
_turns = st.dictionaries(st.sampled_from(list(PARAMETERS)), st.sampled_from([0, 1]) | st.floats(0, 1), max_size=25)


@given(_routes, _turns, st.lists(st.integers(0, 127), min_size=1, max_size=6))
def test_no_modulation_passes_full_scale_or_makes_a_nan(routes, turns, keys):
    sound = preset(SAW, np.ones(100), [0, 1], filter_mode=1, macro1_value=1, lfo_rate=20, lfo2_rate=13)
    sound = replace(sound, values={**sound.values, **{key: PARAMETERS[key].from_knob(turns[key]) for key in turns}})
    sound = routed(sound, *((source, key, share * TARGETS[key].most_amount) for source, key, share in routes))
    synth = Synth(sound)
    controls = [control(0.005, number, 127) for number in (1, 2, 7, 74)]
    for events in ([*(on(0, key) for key in keys), *controls, pressure(0.01, 127)], [], [off(0, keys[0])], []):
        assert np.abs(synth.render(1500, events)).max() < 1
        # The limiter would hide a NaN from the voices as silence.
        assert np.isfinite(synth._engines[0].renderer._scratch["rows"]).all()
