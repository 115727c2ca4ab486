"""No processor here reorders writes. So these look at what is in memory whenever Python passes a fence."""

import numpy as np
import pytest

from closynth.engine.exchange import Exchange
from closynth.engine.publisher import Publisher
from tests.support.playing import preset

WAYS = {
    "requested": (
        lambda exchange: Publisher(exchange).publish(preset()),
        lambda exchange: exchange.lineups["n_scenes"].any() and exchange.slots["shape"]["serial"].any(),
    ),
    "scene_request": (lambda exchange: exchange.go_to_scene(5), lambda exchange: exchange.status["wanted_scene"].any()),
    "clip": (
        lambda exchange: exchange.play_clip(np.ones(4, np.float32)),
        lambda exchange: exchange.status["clip_lengths"].any() and exchange.streams["clips"][..., 3].any(),
    ),
    "song": (
        lambda exchange: exchange.play_song(np.zeros(1), np.array([[0x90, 60, 100]]), 1.0, beats=2.0),
        lambda exchange: exchange.status["song_beats"].any() and exchange.streams["songs"][..., 1].any(),
    ),
}


@pytest.mark.parametrize("number", WAYS)
def test_a_fence_stands_between_the_data_and_the_number_that_announces_it(number, monkeypatch):
    send, is_written = WAYS[number]
    exchange = Exchange(n_slots=2)
    at_fences = []
    for module in ("exchange", "publisher"):
        monkeypatch.setattr(
            f"closynth.engine.{module}.fence",
            lambda: at_fences.append((is_written(exchange), exchange.status[number][0])),
        )
    send(exchange)
    assert at_fences[-1] == (True, 0)
    assert exchange.status[number][0] == 1
