"""The tempo, as echoes and LFOs show it."""

import numpy as np
import pytest

from closynth.engine.song_chase import from_moment
from closynth.midi import CLOCK, START
from tests.support.playing import RATE, off, on, play, preset
from tests.support.sets import LiveEngine, loaded, program

QUARTER = 9
"""The index of "1/4" among the note lengths."""
ECHO = preset(release=0, delay_mix=0.5, delay_sync=QUARTER, delay_feedback=0)
BLIP = [on(0, 80), off(0.01, 80)]


def echo_s(sound):
    return (np.flatnonzero(np.abs(sound[RATE // 10 :, 0]) > 1e-4)[0] + RATE // 10) / RATE


def pulses(bpm, start_s, end_s, jitter_s=0.0):
    times_s = np.arange(start_s, end_s, 60 / bpm / 24)
    times_s += np.random.default_rng(1).uniform(0, 2 * jitter_s, len(times_s))
    return [(round(time_s * RATE), CLOCK, 0, 0) for time_s in times_s]


def test_a_scene_sets_the_tempo_and_an_echo_from_the_scene_before_keeps_its_own():
    playing = loaded([ECHO], [ECHO], [ECHO], bpms=[100, 150, None])
    assert echo_s(play(1, [*BLIP, program(0.05, 1)], playing)) == pytest.approx(0.6, abs=0.001)
    assert echo_s(play(1, [program(0, 1), program(0, 2), *BLIP], playing)) == pytest.approx(0.4, abs=0.001)


@pytest.mark.parametrize("bpm", [60, 97.3, 140, 200])
def test_a_clock_with_jitter_gives_a_tempo_that_then_stands_still(bpm):
    engine = LiveEngine(ECHO)
    beat_s = 60 / bpm
    events = np.array(pulses(bpm, 0, 41 * beat_s, jitter_s=0.002))
    beat = round(beat_s * RATE)
    tempi = []
    for start in range(0, 40 * beat, beat):
        engine.play(beat / RATE, events[(start <= events[:, 0]) & (events[:, 0] < start + beat)] - (start, 0, 0, 0))
        tempi.append(float(engine.status["player_bpm"]))
    assert tempi[1] == pytest.approx(bpm, rel=0.015)
    assert len(set(tempi[8:])) == 1 and tempi[-1] == pytest.approx(bpm, rel=0.0015)
    assert echo_s(engine.play(1.2, BLIP)) == pytest.approx(beat_s, abs=0.002)


def test_the_tempo_follows_a_clock_that_changes_but_a_clock_that_was_never_started_leaves_a_tap_alone():
    engine = LiveEngine(ECHO)
    engine.play(8, pulses(120, 0, 3) + pulses(90, 3, 8))
    assert engine.status["player_bpm"] == 90
    engine.status["player_bpm"] = 77
    engine.play(4, pulses(90, 0, 4))
    assert engine.status["player_bpm"] == 77
    engine.play(1, [(0, START, 0, 0), *pulses(90, 0, 1)])
    assert engine.status["player_bpm"] == 90


def test_a_shared_lfo_starts_with_the_clock_and_stays_on_its_beat():
    bpm = 120.07  # is taken for 120, and would be a tenth of a beat off by the end
    engine = LiveEngine(preset(lfo_sync=QUARTER, lfo_mode=1, lfo_level=1))
    end_s = 0.3 + 170.25 * 60 / bpm
    engine.play(
        end_s, [(round(0.3 * RATE), START, 0, 0), on(end_s - 0.1, 60), *pulses(bpm, 0.3, end_s, jitter_s=0.001)]
    )
    assert engine.exchange.activity().voices[0].lfos[0].phase == pytest.approx(0.25, abs=0.02)


def test_a_song_begun_in_the_middle_has_its_controllers_its_bend_range_and_its_held_keys():
    range_of_12 = [(0xB0, 101, 0), (0xB0, 100, 0), (0xB0, 6, 12), (0xB0, 101, 127), (0xB0, 100, 127)]
    earlier = [(0xB0, 7, 20), (0x90, 50, 90), (0x91, 70, 90), (0xB0, 7, 90), (0xE0, 127, 127), (0x90, 57, 90)]
    messages = np.array([*range_of_12, *earlier, (0x80, 50, 0), (0xB1, 123, 0), (0x80, 57, 0)])
    times_s, chased = from_moment(np.array([0.0] * 13 + [1.2]), messages, 1.0)
    heard = play(0.4, np.column_stack((np.round(times_s * RATE), chased)))
    assert np.allclose(heard, play(0.4, [(0, 0xB0, 7, 90), on(0, 69, 90), off(0.2, 69)]), atol=1e-5)
