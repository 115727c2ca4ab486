"""A set is compared with its presets, each rendered alone."""

import numpy as np
import pytest

from closynth.engine.synth import Synth
from closynth.formats.library import load_preset
from closynth.midi import FROM_WINDOW
from closynth.patch.edits import with_value
from dsp.synth.limiter import CEILING
from tests.support.measure import db, rms
from tests.support.playing import RATE, SAW, bend, control, off, on, part, play, preset, pressure, routed, rpn
from tests.support.sets import LiveEngine, loaded, program

PAD = preset(SAW[:20], attack=0.05, release=0.2, unison_voices=3, chorus_mix=0.3, delay_mix=0.3, delay_time=0.1)
PAD = with_value(with_value(PAD, "reverb.mix", 0.3), "reverb.decay", 0.4)
BASS = preset([1, 0.5], voice_mode=1, voice_glide=0.05, filter_mode=1)
SINE = preset()


def assert_is_sum(whole, *pieces):
    assert all(np.abs(piece).max() > 0.01 for piece in pieces)
    assert np.abs(whole - sum(pieces)).max() < 2e-6


def test_a_split_is_the_sum_of_its_parts_and_a_mono_bass_hears_only_its_own_keys():
    left = [on(0, 40, 90), on(0.15, 47, 90), off(0.25, 47), off(0.4, 40)]
    right = [on(0.05, 64, 90), on(0.1, 67, 70), off(0.45, 64), off(0.45, 67)]
    split = loaded([(BASS, {"keys": (0, 59), "transpose": -12}), (PAD, {"keys": (60, 127), "level_db": -6})])
    lowered = [(at, head, key - 12, velocity) for at, head, key, velocity in left]
    assert_is_sum(play(1, left + right, split), play(1, lowered, BASS), 10 ** (-6 / 20) * play(1, right, PAD))


def test_velocity_channel_and_pan_choose_and_place_the_parts():
    scene = [(SINE, {"velocities": (1, 80), "pan": -1}), (BASS, {"velocities": (81, 127)}), (PAD, {"channel": 2})]
    soft, loud, second = on(0, 60, 80), on(0, 64, 81), on(0, 67, 100, channel=1)
    expected = play(0.3, [soft], with_value(SINE, "output.pan", -1)), play(0.3, [loud, second], BASS)
    assert_is_sum(play(0.3, [soft, loud, second], loaded(scene)), *expected, play(0.3, [second], PAD))


@pytest.mark.parametrize("old", [PAD, BASS, "cello"])
def test_held_and_pedalled_notes_finish_as_if_nothing_had_changed_and_the_very_next_note_is_new(old):
    old = load_preset(old) if isinstance(old, str) else old
    shared = [control(0, 7, 80), control(0, 64, 127), bend(0.3, 12000), control(0.6, 64, 0)]
    before = [on(0, 48, 90), off(0.1, 48), on(0.1, 55, 90), off(0.5, 55)]
    after = [on(0.2, 48, 90), off(0.4, 48)]
    whole = play(1.5, [*shared, *before, program(0.2, 1), *after], loaded([old], [SINE]))
    assert_is_sum(whole, play(1.5, shared + before, old), play(1.5, shared + after, SINE))


def test_mpe_fingers_keep_their_own_notes_across_a_change_and_a_part_on_the_master_hears_the_zone():
    pressed = routed(preset(SAW[:8]), ("pressure", "output.level", -12))
    zone = rpn(6, 15)
    first = [on(0, 60, 90, 1), bend(0.2, 9000, 1), pressure(0.25, 100, 1)]
    second = [on(0.1, 64, 90, 2), bend(0.3, 7000, 2)]
    whole = play(0.5, [*zone, *first, program(0.1, 1), *second], loaded([pressed], [(SINE, {"channel": 1})]))
    assert_is_sum(whole, play(0.5, zone + first, pressed), play(0.5, zone + second, SINE))


def test_with_no_set_a_program_change_leaves_held_notes_their_sound_while_an_edit_reaches_them():
    engine = LiveEngine(PAD)
    sound = [engine.play(0.2, [on(0, 60, 90), program(0.1, 5)])]
    engine.publisher.publish(BASS)
    sound.append(engine.play(0.3, [on(0, 40, 90)]))
    assert_is_sum(np.vstack(sound), play(0.5, [on(0, 60, 90)], PAD), play(0.5, [on(0.2, 40, 90)], BASS))
    engine = LiveEngine(SINE)
    engine.play(0.1, [on(0, 60)])
    engine.publisher.publish(preset([0.0]))
    assert not engine.play(0.1)[-100:].any()


def test_with_no_set_a_note_that_comes_with_the_program_change_begins_on_time_and_fades_over_to_the_new_sound():
    octave = preset([0, 1])
    engine = LiveEngine(SINE)
    assert_is_sum(engine.play(0.02, [program(0, 5), on(0, 60)]), play(0.02, [on(0, 60)], SINE))
    engine.publisher.publish(octave)
    assert_is_sum(engine.play(0.28)[-4800:], play(0.3, [on(0, 60)], octave)[-4800:])


def test_an_edit_reaches_only_its_own_part_and_a_level_moves_without_a_step():
    before = loaded([(SINE, {"pan": -1}), (SINE, {"pan": 1})])
    left, right = before.set_list.scenes[0].parts
    engine = LiveEngine(SINE, before)
    sound = [engine.play(0.1, [on(0, 45)])]
    quieter = loaded([(SINE, {"pan": -1, "level_db": -12, "id": left.id}), (SINE, {"pan": 1, "id": right.id})])
    engine.publisher.publish(SINE, quieter)
    sound = np.vstack([*sound, engine.play(0.4)])
    assert db(rms(part(sound, 0.4, 0.5)) / rms(part(sound, 0.4, 0.5, 1))) == pytest.approx(-12, abs=0.01)
    assert np.abs(np.diff(sound[1000:, 0], 2)).max() < 3e-4


@pytest.mark.parametrize("seed", range(3))
def test_a_storm_of_changes_under_the_pedal_sticks_no_note_makes_no_click_and_is_the_same_in_any_blocks(seed):
    chance = np.random.default_rng(seed)
    sounds = [preset(reverb_mix=0.2 * (n % 2), reverb_decay=0.2, voice_mode=n % 3, output_level=-20) for n in range(4)]
    playing = loaded(*([sounds[(n + k) % 4] for k in range(1 + n % 4)] for n in range(40)))
    events = [control(0, 64, 127), control(0.7, 64, 0)]
    for at_s in np.cumsum(chance.uniform(0.002, 0.02, 50)):
        key = int(chance.integers(30, 50))
        events += [program(at_s, chance.integers(40)), on(at_s, key, 100), off(at_s + chance.uniform(0, 0.1), key)]
    engine = LiveEngine(SINE, playing)
    sound = engine.play(1.4, events)
    assert engine.status["voices"] == 0 and not sound[-100:].any()
    assert np.count_nonzero(engine.status["part_slots"] >= 0) <= 5
    # Cutting one of these sines off would show as 0.01.
    assert np.abs(np.diff(sound, 2, axis=0)).max() < 1e-3
    assert np.array_equal(sound, LiveEngine(SINE, playing).play(1.4, events, block=61))


def test_even_more_scenes_in_one_sample_than_there_are_parts_leave_the_last_one_playing():
    playing = loaded(*([SINE] * 4 for _ in range(20)))
    flood = [event for number in range(20) for event in (program(0, number), on(0, 30 + number, 20))]
    engine = LiveEngine(SINE, playing)
    engine.play(0.05, flood)
    engine.play(0.1, [control(0, 123, 0)])
    assert_is_sum(engine.play(0.1, [on(0, 60, 60)]), 4 * play(0.1, [on(0, 60, 60)]))


def test_a_pedal_steps_once_for_each_press_stops_at_the_ends_and_holds_no_note():
    engine = LiveEngine(SINE, loaded([SINE], [BASS], [PAD]))
    engine.exchange.set_bound((), next_scene=64, previous_scene=20)

    def scene_after(number, *values):
        engine.play(0.1, [control(0.001 * turn, number, value) for turn, value in enumerate(values)])
        return engine.exchange.scene_index

    assert [scene_after(64, 30, 70, 127, 0, 127), scene_after(64, 100, 0), scene_after(64, 127)] == [1, 1, 2]
    assert [scene_after(64, 0, 127), scene_after(20, 127), scene_after(20, 127), scene_after(20, 127)] == [2, 1, 0, 0]
    assert not engine.play(0.2, [on(0, 60), off(0.01, 60)])[-100:].any()
    assert_is_sum(engine.play(0.1, [control(0, 64, 0), control(0, 64, 127), on(0, 40)]), play(0.1, [on(0, 40)], BASS))


def test_the_windows_keys_stand_in_for_the_channel_of_the_part_that_it_shows():
    playing = loaded([(SINE, {"channel": 1}), (BASS, {"channel": 3})])
    engine = LiveEngine(BASS, type(playing)(playing.set_list, playing.presets, window_channel=3))
    assert_is_sum(engine.play(0.1, [(0, 0x90 | FROM_WINDOW, 40, 127)]), play(0.1, [on(0, 40)], BASS))


def test_one_limiter_guards_the_sum_and_the_master_volume_comes_before_it():
    playing = loaded([(SINE, {"level_db": 12})] * 4)
    assert 0.9 < np.abs(Synth(playing, RATE).render(RATE // 5, [on(0, 60)])).max() <= CEILING
    engine = LiveEngine(SINE, playing)
    engine.status["master_db"] = -24
    assert_is_sum(engine.play(0.2, [on(0, 60)]), 4 * 10 ** (-12 / 20) * play(0.2, [on(0, 60)]))
    engine.status["master_db"] = -60
    assert not engine.play(0.5)[-100:].any()


def test_a_set_as_large_as_the_last_one_takes_its_place_and_a_held_note_goes_on():
    first, second = (loaded(*([preset([1, n / 200])] for n in range(128))) for _ in range(2))
    engine = LiveEngine(SINE, first)
    sound = [engine.play(0.05, [on(0, 60)])]
    while not engine.publisher.publish(SINE, second):
        sound.append(engine.play(0.05))
    sound.append(engine.play(0.05, [program(0, 127), on(0, 70)]))
    assert len(sound) == 3
    last = second.presets[second.set_list.scenes[-1].parts[0].id]
    assert_is_sum(np.vstack(sound), play(0.15, [on(0, 60)]), play(0.15, [on(0.1, 70)], last))
