"""Mono and legato, glide, MPE, the channel filter and panic, on rendered sound."""

import numpy as np
import pytest
from scipy import signal

from closynth.engine.synth import Synth
from closynth.midi import FROM_WINDOW, PANIC
from closynth.patch.keyboard import Keyboard
from tests.support.measure import amplitudes_at, click_db, db, key_hz, rms
from tests.support.playing import RATE, SAW, bend, control, off, on, part, play, preset, pressure, rpn, semitones

MONO, LEGATO = 1, 2
ZONE = rpn(6, 15)


def keys_in(sound, start_s=0.3, end_s=0.5):
    keys = np.arange(36, 97)
    levels = amplitudes_at(part(sound, start_s, end_s), RATE, key_hz(keys))
    return keys[signal.find_peaks(levels, 1e-3)[0]].tolist()


def pitch_track(sound):
    analytic = signal.hilbert(sound[:, 0].astype(float) * signal.windows.tukey(len(sound), 0.05))
    return 69 + 12 * np.log2(np.abs(np.diff(np.unwrap(np.angle(analytic)))) * RATE / (2 * np.pi * 440) + 1e-9)


@pytest.mark.parametrize("mode", [MONO, LEGATO])
def test_one_note_at_a_time_goes_back_to_the_last_key_still_down(mode):
    line, single = [on(0, 60), on(0.02, 64), on(0.04, 67)], preset(voice_mode=mode)
    assert keys_in(play(0.5, line, single)) == [67]
    assert keys_in(play(0.5, [*line, off(0.1, 64)], single)) == [67]
    assert keys_in(play(0.5, [*line, off(0.1, 67)], single)) == [64]
    assert keys_in(play(0.5, [*line, off(0.1, 64), off(0.2, 67)], single)) == [60]
    assert keys_in(play(0.5, [*line, control(0.1, 123, 0), on(0.15, 72), off(0.2, 72)], single)) == []
    assert click_db(play(0.5, [*line, off(0.1, 67), off(0.2, 64), off(0.3, 60)], single)[:, 0], RATE) < -50


def test_mono_starts_the_envelope_again_and_legato_does_so_only_after_a_gap():
    def rise_db(mode, *more):
        sound = play(0.5, [on(0, 81), *more, on(0.3, 84)], preset(voice_mode=mode, decay=0.2, sustain=0.25))
        return db(np.abs(part(sound, 0.3, 0.32)).max() / np.abs(part(sound, 0.25, 0.29)).max())

    assert rise_db(MONO) == pytest.approx(12, abs=0.3)
    assert rise_db(LEGATO) == pytest.approx(0, abs=0.05)
    assert rise_db(LEGATO, off(0.295, 81)) == pytest.approx(12, abs=0.3)


def test_controllers_switch_a_channel_to_one_note_at_a_time_and_back():
    chord = [on(0.01, 60), on(0.02, 67)]
    assert keys_in(play(0.5, [control(0, 126, 1), *chord])) == [67]
    assert keys_in(play(0.5, [control(0, 68, 127), *chord])) == [67]
    assert keys_in(play(0.5, [control(0, 126, 1), control(0, 127, 0), *chord])) == [60, 67]


@pytest.mark.parametrize("mode", [0, MONO, LEGATO])
def test_a_glide_is_a_straight_line_in_pitch_that_ends_on_time(mode):
    lifted = [off(0.1, 69)] * (mode != LEGATO)
    track = pitch_track(play(0.8, [on(0, 69), *lifted, on(0.2, 81)], preset(voice_mode=mode, voice_glide=0.4)))
    times_s = np.array([0.25, 0.3, 0.4, 0.55, 0.61, 0.7])
    assert track[(times_s * RATE).astype(int)] == pytest.approx(np.interp(times_s, (0.2, 0.6), (69, 81)), abs=0.05)


def test_legato_does_not_glide_after_a_gap_and_portamento_controllers_make_any_preset_glide():
    def pitch_at_start(sound, *events):
        return pitch_track(play(0.4, [on(0, 69), off(0.1, 69), *events, on(0.2, 81)], sound))[int(0.3 * RATE)]

    assert pitch_at_start(preset(voice_mode=LEGATO, voice_glide=0.4)) == pytest.approx(81, abs=0.02)
    assert pitch_at_start(preset(), control(0, 5, 127), control(0, 65, 127)) == pytest.approx(69.3, abs=0.05)
    assert pitch_at_start(preset(), control(0, 5, 127), control(0.15, 84, 93)) == pytest.approx(92.7, abs=0.05)


def test_the_wheel_adds_vibrato_unless_it_moves_the_frames():
    def swing(sound, *events):
        return np.ptp(pitch_track(play(0.8, [on(0, 81), *events], sound))[RATE // 5 : 3 * RATE // 5]) / 2

    assert swing(preset(), control(0, 1, 127)) == pytest.approx(0.5, abs=0.02)
    assert swing(preset(), *rpn(5, 2), control(0, 1, 127)) == pytest.approx(2, abs=0.05)
    assert swing(preset([1], [0.5], motion_source=1), control(0, 1, 127)) < 0.01


def test_the_soft_pedal_halves_notes_struck_under_it():
    plain = play(0.2, [on(0.01, 69)])
    assert np.allclose(play(0.2, [control(0, 67, 127), on(0.01, 69)]), plain / 2, atol=1e-7)
    assert np.allclose(play(0.2, [on(0.01, 69), control(0.1, 67, 127)]), plain, atol=1e-5)


def test_key_pressure_acts_on_its_note_and_channel_pressure_on_all():
    def gains_db(event):
        sound = play(0.5, [on(0, 60), on(0, 67), event], preset(output_pressure=6))
        plain = play(0.5, [on(0, 60), on(0, 67)])
        return db(
            np.divide(
                *(amplitudes_at(part(each, 0.3, 0.5), RATE, key_hz(np.array([60, 67]))) for each in (sound, plain))
            )
        )

    assert gains_db((100, 0xA0, 67, 127)) == pytest.approx([0, 6], abs=0.01)
    assert gains_db(pressure(0.01, 127)) == pytest.approx([6, 6], abs=0.01)


def test_the_bend_knob_sets_the_range_until_a_controller_states_one():
    assert semitones(play(0.4, [bend(0, 0), on(0, 69)], preset(voice_bend=7))) == pytest.approx(-7, abs=1e-3)
    stated = [*rpn(0, 3), bend(0, 0), on(0, 69)]
    assert semitones(play(0.4, stated, preset(voice_bend=7))) == pytest.approx(-3, abs=1e-3)


@pytest.mark.parametrize(("master", "first", "second"), [(0, 1, 2), (15, 14, 13)])
def test_in_either_zone_a_finger_bends_its_own_note_by_48_and_the_master_all_by_2(master, first, second):
    notes = [
        *rpn(0, 12, channel=master),
        *rpn(6, 4, channel=master),
        on(0, 60, channel=first),
        on(0, 67, channel=second),
    ]
    finger = bend(0.05, 8192 - 2048, first)
    assert keys_in(play(0.5, [*notes, finger])) == [48, 67]
    assert keys_in(play(0.5, [*notes, finger, bend(0.05, 0, master)])) == [46, 65]
    assert keys_in(play(0.5, [*notes, *rpn(0, 24, channel=second), finger])) == [54, 67]


def test_the_masters_pedals_volume_and_mode_messages_act_on_the_zone_and_on_nothing_else():
    notes = [*rpn(6, 2), on(0.01, 60, channel=2), on(0.01, 67, channel=3)]
    lifts = [off(0.1, 60, 2), off(0.1, 67, 3)]
    for pedal in (64, 66):
        assert keys_in(play(0.5, [*notes, control(0.05, pedal, 127), *lifts])) == [60]
        assert keys_in(play(0.5, [*notes, control(0.05, pedal, 127), *lifts, control(0.2, pedal, 0)])) == []
    for silencer in (7, 120, 123):
        assert keys_in(play(0.5, [*notes, control(0.1, silencer, 0)])) == [67]


def test_a_new_zone_takes_channels_from_the_other_and_no_members_ends_it():
    both, finger = [*rpn(6, 10), *rpn(6, 7, channel=15)], [bend(0, 8192 - 2048, 8), on(0.01, 72, channel=8)]
    assert keys_in(play(0.5, [*both, *finger, bend(0, 0, 0)])) == [60]
    assert keys_in(play(0.5, [*both, *finger, bend(0, 0, 15)])) == [58]
    assert keys_in(play(0.5, [*ZONE, *rpn(6, 0), bend(0, 0, 8), on(0.01, 72, channel=8)])) == [70]
    assert keys_in(play(0.5, [*ZONE, on(0, 60, channel=3), control(0.1, 6, 15)])) == [60]


def test_a_note_that_is_let_go_does_not_follow_the_next_finger_on_its_channel():
    events = [*ZONE, control(0, 64, 127), on(0, 60, channel=1), off(0.1, 60, 1), bend(0.15, 8192 + 2048, 1)]
    assert keys_in(play(0.5, [*events, on(0.15, 64, channel=1)])) == [60, 76]


@pytest.mark.parametrize(("source", "touch"), [(3, pressure(0.1, 127, 2)), (4, control(0.1, 74, 127, 2))])
def test_a_finger_moves_its_own_note_through_the_frames(source, touch):
    notes = [*ZONE, on(0, 60, channel=1), on(0, 67, channel=2)]
    assert keys_in(play(0.5, [*notes, touch], preset([1], [0, 1], motion_source=source))) == [60, 79]


def test_mpe_can_be_switched_on_for_a_controller_that_does_not_say_so():
    synth = Synth(preset(), keyboard=Keyboard(mpe=True, channels=(1,)))
    assert keys_in(synth.render(RATE // 2, [bend(0, 8192 - 2048, 5), on(0, 72, channel=5)])) == [60]


def test_the_channel_filter_passes_its_channels_and_the_window_and_leaves_no_note_stuck():
    notes = [on(0, 60), on(0, 64, channel=2), (0, 0x90 | FROM_WINDOW, 67, 127), control(0, 7, 0)]
    synth = Synth(preset(), keyboard=Keyboard(channels=(3,)))
    assert keys_in(synth.render(RATE // 2, notes)) == [64, 67]
    synth.render(1, [control(0, 64, 127, 2)])
    synth._engines[0].exchange.set_keyboard(Keyboard(channels=(9,)))
    assert keys_in(synth.render(RATE // 2, [off(0, 64, 2), control(0, 64, 0, 2)])) == [67]


@pytest.mark.parametrize("stop", [(PANIC, 0, 0), (0xB0, 120, 0)])
def test_panic_ends_notes_and_tails_in_milliseconds_without_a_click(stop):
    wet = preset(release=10, chorus_mix=1, delay_mix=1, delay_time=0.05, reverb_mix=1)
    sound = play(1, [control(0, 64, 127), on(0, 57), (RATE // 2, *stop)], wet)
    assert rms(part(sound, 0.4, 0.5)) > 0.02
    assert not part(sound, 0.506, 1).any()
    assert click_db(sound[:, 0], RATE) < -50


def test_panic_lifts_the_pedal_and_a_note_right_after_it_sounds_cleanly():
    events = [control(0, 64, 127), on(0, 60), (4800, PANIC, 0, 0), on(0.1, 67), on(0.1, 72), off(0.2, 72)]
    assert keys_in(play(0.5, events)) == [67]
    assert click_db(play(0.5, events, preset(delay_mix=1, delay_time=0.05))[:, 0], RATE) < -50


def test_channels_can_have_presets_of_their_own_and_the_sum_is_limited():
    notes, own = [on(0, 60), on(0, 67, channel=1)], {2: preset([0, 1])}
    assert keys_in(Synth(preset(), channel_presets=own).render(RATE // 2, notes)) == [60, 79]
    apart = play(0.5, notes[:1], preset(SAW)) + play(0.5, notes[1:], own[2])
    assert np.array_equal(Synth(preset(SAW), channel_presets=own).render(RATE // 2, notes), apart)
    crowd = [on(0, key, channel=key % 2) for key in range(30, 94)]
    assert 0.8 < np.abs(Synth(preset(), channel_presets=own).render(RATE // 2, crowd)).max() < 0.99
