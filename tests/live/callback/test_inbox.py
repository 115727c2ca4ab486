import numpy as np
import pytest

from closynth.live.doors import RING_MESSAGES, STAMP_WRAP_US, WINDOW_DOOR
from closynth.midi import FROM_WINDOW
from tests.live.callback.conftest import BLOCK, BLOCK_S, RATE_HZ, Bench


@pytest.mark.parametrize("start_s", [1000.0, 3 * STAMP_WRAP_US / 1e6 - 0.4], ids=["usual", "as the stamps wrap"])
@pytest.mark.parametrize("at_once", [1, 4], ids=["steady", "in bursts"])
def test_a_message_sounds_a_constant_time_after_it_arrives_however_late_the_callbacks(start_s, at_once):
    bench = Bench(start_s)
    chance = np.random.default_rng(5)
    arrivals = 2000 * np.arange(1, 21) + chance.integers(0, 500, 20)
    waiting = list(enumerate(arrivals))
    for burst in range(180 // at_once):
        frame = burst * at_once * BLOCK + (chance.choice([0, 0, 40, 120]) if burst else 0)
        while waiting and waiting[0][1] < frame:
            key, arrival = waiting.pop(0)
            bench.send(2 + key % 3, 0x90, key, 99, at_s=arrival / RATE_HZ)
        for _ in range(at_once):
            bench.block(frame / RATE_HZ)
    assert bench.messages == [(0x90, key, 99) for key in range(20)]
    assert np.abs(np.array(bench.events)[:, 0] - arrivals - at_once * BLOCK).max() <= 8


def test_the_doors_are_read_in_the_order_of_arrival_and_the_window_is_marked(bench):
    bench.block(0)
    for door, key, share in ((5, 62, 0.6), (WINDOW_DOOR, 61, 0.4), (9, 60, 0.2), (9, 63, 0.8), (5, 64, 1.5)):
        bench.send(door, 0x90, key, 1, at_s=share * BLOCK_S)
    bench.block()
    assert bench.messages == [(0x90, 60, 1), (0x90 | FROM_WINDOW, 61, 1), (0x90, 62, 1), (0x90, 63, 1)]
    bench.block()
    assert bench.events[-1][0] == pytest.approx(2.5 * BLOCK, abs=1)


def test_a_stamp_from_a_wrong_clock_holds_nothing_up(bench):
    bench.send(2, 0x90, 60, 1, at_s=3600)
    bench.block()
    assert bench.messages == [(0x90, 60, 1)]


def test_a_flood_is_spread_over_blocks_and_none_is_lost(bench):
    flood = [(0x90, number % 128, 1 + number // 128) for number in range(3000)]
    for _ in range(2):  # round the ring's end
        for message in flood:
            bench.send(2, *message)
        bench.blocks(7)
    assert bench.messages == 2 * flood
    assert (bench.board.counters().messages, bench.board.counters().refused_messages) == (6000, 0)


def test_a_lift_that_a_full_door_refuses_is_counted_and_leaves_no_note_on(bench):
    bench.send(2, 0x91, 60, 100)
    for _ in range(RING_MESSAGES - 1):
        bench.send(2, 0xB1, 1, 5)
    bench.send(2, 0x81, 60, 0)
    bench.blocks(10)
    assert bench.board.counters().refused_messages == 1
    assert bench.messages[RING_MESSAGES:] == [(0x81, 60, 0)]


def test_what_a_source_leaves_hanging_is_lifted_once_and_other_sources_play_on(bench):
    played = [(0x90, 60, 9), (0x90, 61, 9), (0x90, 61, 0), (0x93, 62, 9), (0xB0, 64, 127), (0xE2, 0, 3), (0xD2, 7, 0)]
    for message in played:
        bench.send(2, *message)
    bench.send(3, 0x90, 70, 9)
    bench.board.doors["closings"][2] += 1
    bench.blocks(3)
    lifts = [(0x80, 60, 0), (0xB0, 64, 0), (0xE2, 0, 64), (0xD2, 0, 0), (0x83, 62, 0)]
    assert bench.messages == [*played, (0x90, 70, 9), *lifts]


def test_more_hanging_notes_than_a_block_has_room_for_are_all_lifted(bench):
    keys = [(channel, key) for channel in range(16) for key in range(128)]
    for channel, key in keys:
        bench.send(2, 0x90 | channel, key, 1)
    bench.board.doors["closings"][2] += 1
    bench.blocks(10)
    assert bench.messages[len(keys) :] == [(0x80 | channel, key, 0) for channel, key in keys]


@pytest.mark.parametrize("delay_s", [0, -0.0002, 0.02], ids=["patched twice", "the other first", "through a program"])
def test_a_keyboard_that_comes_in_at_two_doors_is_heard_once(bench, delay_s):
    played = [(0xB0, 64, 127), (0x90, 60, 9), (0xB0, 64, 0), (0x80, 60, 0), (0x90, 60, 9), (0xC0, 1, 0), (0xC0, 1, 0)]
    for turn, message in enumerate(played):
        bench.send(2, *message, at_s=0.001 + 0.003 * turn)
        bench.send(1, *message, at_s=0.001 + 0.003 * turn + delay_s)
    bench.blocks(12)
    assert bench.messages == played


def test_the_same_message_from_the_window_or_a_little_later_from_another_keyboard_is_no_copy(bench):
    for door, at_s in ((2, 0.001), (WINDOW_DOOR, 0.002), (3, 0.04)):
        bench.send(door, 0x90, 60, 9, at_s=at_s)
    bench.blocks(10)
    assert bench.messages == [(0x90, 60, 9), (0x90 | FROM_WINDOW, 60, 9), (0x90, 60, 9)]


def test_however_late_the_copies_come_the_last_word_on_a_key_is_its_lift(bench):
    chance = np.random.default_rng(2)
    for _ in range(100):
        start_s = bench.now_s - bench.start_s
        for door in (2, 3, 4):
            times_s = start_s + np.sort(chance.uniform(0, 0.07, 4))
            for status, at_s in zip((0x90, 0x80, 0x90, 0x80), times_s, strict=True):
                bench.send(door, status, 60, 9, at_s=at_s)
        bench.blocks(15)
        assert bench.messages[-1] == (0x80, 60, 9)


def test_midi_clock_passes_from_one_source_at_a_time_and_other_system_messages_do_not(bench):
    for status in (0xFA, 0xF8, 0xF1, 0xF2, 0xF9, 0xFE, 0xFC, 0xFB):
        bench.send(2, status)
    bench.block()
    bench.send(3, 0xF8)
    bench.blocks(100)
    assert [message[0] for message in bench.messages] == [0xFA, 0xF8, 0xFC, 0xFB]
    bench.send(3, 0xF8)
    bench.block()
    assert len(bench.messages) == 5
