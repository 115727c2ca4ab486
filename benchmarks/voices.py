"""CPU per voice and sample, beside pyo's cubic Osc with Adsr. Needs the `peers` extra."""

import contextlib
import io

import numpy as np

from benchmarks.timing import side_by_side
from closynth.engine.synth import Synth
from closynth.formats.library import load_preset

RATE_HZ, BLOCK, KEYS = 48_000, 256, range(30, 94)
HELD_BLOCKS, RELEASE_BLOCKS = 94, 56  # half a second of attack, decay and sustain, then all of the release


def closynth_note():
    synth = Synth(load_preset("saw"), RATE_HZ)
    events = {0: [(0, 0x90, key, 40) for key in KEYS], HELD_BLOCKS: [(0, 0x80, key, 0) for key in KEYS]}

    def play():
        for block in range(HELD_BLOCKS + RELEASE_BLOCKS):
            synth.render(BLOCK, events.get(block, ()))
            assert synth.sounding_voices == len(KEYS)

    return play


def pyo_note():
    with contextlib.redirect_stdout(io.StringIO()):
        import pyo
    server = pyo.Server(RATE_HZ, 2, BLOCK, duplex=0, audio="manual").boot().start()
    table = pyo.HarmTable([1 / k for k in range(1, 100)], 8192)
    envelopes = [pyo.Adsr(0.005, 0.2, 0.7, 0.3, mul=0.01) for _ in KEYS]
    voices = [
        pyo.Osc(table, 440 * 2 ** ((key - 69) / 12), interp=4, mul=envelope).out()
        for key, envelope in zip(KEYS, envelopes, strict=True)
    ]

    def play():
        for block in range(HELD_BLOCKS + RELEASE_BLOCKS):
            if block in (0, HELD_BLOCKS):
                for envelope in envelopes:
                    envelope.stop() if block else envelope.play()
            server.process()
        assert all(voice.isOutputting() for voice in voices)

    return play


if __name__ == "__main__":
    times_s = side_by_side({"CloSynth": closynth_note(), "pyo": pyo_note()}, 60)
    for name, each in times_s.items():
        samples = (HELD_BLOCKS + RELEASE_BLOCKS) * BLOCK * len(KEYS)
        print(f"{name:9} {1e9 * np.median(each) / samples:5.2f} ns per voice and sample")
    print(f"CloSynth / pyo: {np.median(times_s['CloSynth'] / times_s['pyo']):.3f}")
