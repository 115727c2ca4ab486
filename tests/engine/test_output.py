import itertools
import mmap
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from closynth.engine.exchange import Exchange
from closynth.engine.memory import EXCHANGE_BYTES
from closynth.engine.publisher import Publisher
from closynth.engine.synth import Renderer, Synth
from closynth.errors import CloSynthError
from closynth.patch.edits import with_value
from closynth.patch.keyboard import Keyboard
from closynth.patch.parameters import PARAMETERS
from dsp.synth.limiter import KNEE
from tests.support.measure import click_db, db, harmonics_and_rest, rms
from tests.support.playing import RATE, SAW, control, off, on, part, play, preset


def random_events(random, frames, count):
    kinds = random.choice([0x80, 0x90, 0x90, 0xA0, 0xB0, 0xD0, 0xE0], count)
    firsts = np.where(
        kinds == 0xB0, random.choice([1, 7, 10, 11, 64, 66, 121, 123], count), random.integers(40, 60, count)
    )
    columns = (np.sort(random.integers(0, frames, count)), kinds | random.integers(0, 3, count), firsts)
    return np.column_stack((*columns, random.integers(0, 128, count)))


@pytest.mark.parametrize("sizes", [[1], [7], [64], [256], [1000], [3, 511, 40, 1]])
def test_the_result_is_bit_for_bit_the_same_at_any_block_size(sizes):
    moving = preset(SAW, [1, -1j, 0.5], [0, 1], decay=0.1, sustain=0.5, release=0.1, motion_time=0.2, output_level=6)
    events = random_events(np.random.default_rng(3), 12_000, 400)
    whole = Synth(moving, RATE, 12).render(12_000, events)
    synth, start, blocks = Synth(moving, RATE, 12), 0, []
    for size in itertools.cycle(sizes):
        end = min(12_000, start + size)
        blocks.append(
            synth.render(end - start, events[(events[:, 0] >= start) & (events[:, 0] < end)] - (start, 0, 0, 0))
        )
        if (start := end) == 12_000:
            break
    assert np.abs(whole).max() > 0.3
    assert np.array_equal(np.concatenate(blocks), whole)


@pytest.mark.parametrize("size", [1e-100, 1e-6, 1, 3000, 1e100])
@pytest.mark.parametrize("harmonics", [[1.0], SAW, 1j * SAW, [0, 0, 1, 1, 1, 1]], ids=["sine", "saw", "spike", "four"])
def test_presets_are_equally_loud_whatever_their_size(size, harmonics):
    sound = play(1.1, [on(0, 45)], preset(size * np.asarray(harmonics)))
    assert db(rms(part(sound, 0.1, 1.1))) == pytest.approx(-21.14, abs=0.03)


def test_a_curve_that_is_a_point_is_silent():
    assert not play(0.1, [on(0, 60)], preset([0.0])).any()


@pytest.mark.parametrize("harmonics", [[1.0], SAW, np.ones(511)], ids=["sine", "saw", "impulse"])
@pytest.mark.parametrize("key", [21, 48, 96])
def test_one_note_passes_untouched_even_at_full_volume_and_hard_left(harmonics, key):
    mix = [control(0, 7, 127), control(0, 10, 0)]
    loud, soft = (play(0.2, [*mix, on(0, key, velocity)], preset(harmonics)) for velocity in (127, 40))
    assert np.abs(loud).max() < KNEE
    assert np.abs(loud - soft * (127 / 40) ** 2).max() < 1e-6


def test_a_dense_chord_is_limited_and_not_clipped():
    sound = play(1.5, [on(0, 45, channel=channel) for channel in range(16)])
    assert 0.8 < np.abs(sound).max() < 0.99
    levels, rest_db = harmonics_and_rest(part(sound, 0.5, 1.5), RATE, 110)
    assert max(rest_db, db(levels[1:].max() / levels[0])) < -60
    assert click_db(sound[:, 0], RATE) < -40


def test_the_limiter_lets_go_completely():
    chord = [on(0, key) for key in range(30, 94)]
    after = play(5, [*chord, control(0.2, 120, 0), on(4.5, 60)], preset(SAW))
    assert np.array_equal(part(after, 4.5, 5), part(play(0.5, [on(0, 60)], preset(SAW)), 0, 0.5))


def test_a_damaged_table_gives_silence_and_the_next_preset_sounds():
    synth = Synth(preset())
    synth._engines[0].exchange.slots["shape"]["harmonics"] = np.nan
    assert not synth.render(1000, [on(0, 60)]).any()
    synth.set_preset(preset(SAW))
    sound = synth.render(4800)
    assert np.isfinite(sound).all()
    assert rms(sound[2400:]) > 0.05


_byte = st.integers(0, 255)
_controls = st.sampled_from([1, 5, 6, 7, 38, 64, 65, 66, 67, 68, 74, 84, 100, 101, 120, 121, 126, 127])
_messages = st.one_of(
    st.tuples(st.integers(0x90, 0x92), st.integers(0, 127), st.integers(0, 127)),
    st.tuples(st.integers(0x80, 0x82) | st.integers(0x90, 0x92), st.integers(60, 63), st.just(100)),
    st.tuples(st.sampled_from([0xB0, 0xB1, 0xB2, 0xBF]), _controls, st.sampled_from([0, 1, 2, 6, 127])),
    st.tuples(_byte, _byte, _byte),
)
_PRESETS = [preset(), preset(SAW, attack=0, release=0), preset(np.ones(511), [1], output_mode=1, output_level=6)]


_edits = st.dictionaries(st.sampled_from(list(PARAMETERS)), st.sampled_from([0, 1]) | st.floats(0, 1), max_size=12)
_SHORT_TAILS = {
    "envelope.release": 0.02,
    "delay.time": 0.05,
    "delay.sync": 0,
    "delay.feedback": 0.3,
    "reverb.decay": 0.2,
}


@given(
    st.lists(
        st.tuples(st.integers(0, 1500), st.lists(_messages, max_size=30), st.none() | st.sampled_from(_PRESETS), _edits)
    ),
    st.integers(1, 8),
    st.booleans(),
)
@example([(8, [(0x90, 60, 100)], None, {"delay.mix": 1, "delay.time": 1})], 1, False)
def test_whatever_is_sent_and_edited_the_output_is_finite_and_ends_when_all_is_let_go(steps, voices, mpe):
    synth, sound, struck = Synth(_PRESETS[0], RATE, voices, keyboard=Keyboard(mpe=mpe)), _PRESETS[0], set()
    for frames, messages, chosen, edits in steps:
        sound = chosen or sound
        for key, turn in edits.items():
            sound = with_value(sound, key, PARAMETERS[key].from_knob(turn))
        synth.set_preset(sound)
        assert np.abs(synth.render(frames, [(3 * i, *m) for i, m in enumerate(messages)])).max(initial=0) < 1
        # The limiter would hide a NaN from the voices as silence.
        assert np.isfinite(synth._engines[0].renderer._scratch["rows"]).all()
        struck |= {(status & 15, key & 127) for status, key, _ in messages if status & 0xF0 == 0x90}
    # An effect that is off would keep its old, long tail.
    mixes = {"delay.mix": 0.1, "reverb.mix": 0.1, "output.mode": 0}
    synth.set_preset(replace(sound, values=dict(sound.values) | _SHORT_TAILS | mixes))
    pedals = [control(0, number, 0, channel) for channel in range(16) for number in (64, 66)]
    synth.render(2 * RATE, [*(off(0, key, channel) for channel, key in sorted(struck)), *pedals])
    assert synth.is_silent
    assert not synth.render(256).any()


@pytest.mark.parametrize(
    ("rate", "voices", "cause"), [(48_000, 257, "1 to 256"), (48_000, 0, "1 to 256"), (10, 8, "8000")]
)
def test_limits_are_named(rate, voices, cause):
    with pytest.raises(CloSynthError, match=cause):
        Synth(preset(), rate, voices)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux counts a thread's page faults")
def test_the_first_seconds_ask_the_system_for_hardly_any_memory():
    import resource

    exchange = Exchange(memoryview(mmap.mmap(-1, EXCHANGE_BYTES)))
    Publisher(exchange).publish(preset([1]))
    renderer = Renderer(exchange, 48_000, 64)
    renderer.touch_memory()
    out = np.ones((4 * 48_000, 2), np.float32)
    chord = np.array([(0, 0x90, key, 100) for key in range(24, 34)])
    before = resource.getrusage(resource.RUSAGE_THREAD).ru_minflt
    renderer.fill(out, chord)
    assert resource.getrusage(resource.RUSAGE_THREAD).ru_minflt - before < 20  # the sound alone fills 375 pages
    assert out.std() > 0.01
