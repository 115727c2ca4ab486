"""What could break the sound: Python's lock held in the sound process, and MIDI ports that come and go.

A sine is held and recorded from outside, on JACK through PortAudio and on PipeWire through SDL.

python -m benchmarks.interruptions [SECONDS]
"""

import ctypes
import os
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path

from benchmarks.live_rig import BLOCK, keep_out_of_the_way, print_table, sine_on
from closynth.live.protocol import SoundSettings
from tests.support.pipewire import Desktop
from tests.support.rig import RATE_HZ, JackServer, Keyboard, Microphone, count_breaks, wait_for

HOLD_US = 50_000
PLUGGINGS = 10


def hold_the_lock_when_told(switch):
    while True:
        time.sleep(0.05)
        if switch.exists():
            ctypes.PyDLL(None).usleep(HOLD_US)  # a call through PyDLL keeps the lock
            with switch.with_name("tally").open("ab") as tally:
                tally.write(b".")


def measured(link, record, times=lambda: 0):
    before = link.counters()
    start_s = time.monotonic()
    sine = record()
    after = link.counters()
    due = (time.monotonic() - start_s) * RATE_HZ / link.state.buffer_frames
    assert abs(sine).max() > 0.01
    return {
        "interruptions": times(),
        "blocks due": round(due),
        "blocks made": after.blocks - before.blocks,
        "breaks in the recording": count_breaks(sine, 440),
        "dropouts that CloSynth counted": after.dropouts - before.dropouts,
    }


@contextmanager
def held_sine(settings):
    with sine_on(settings) as link:
        link.send(0x90, 69, 100)
        time.sleep(1)
        yield link


def left_alone_and_held_up(link, record, switch):
    alone = measured(link, record)
    tally = switch.with_name("tally")
    tally.write_bytes(b"")
    switch.touch()
    held_up = measured(link, record, lambda: tally.stat().st_size)
    switch.unlink()
    time.sleep(0.2)  # the last hold ends
    return [alone, held_up]


def while_plugging(server, link, microphone):
    first = microphone.periods
    for number in range(PLUGGINGS):
        with Keyboard(server, f"keys{number}"):
            wait_for(lambda: len(link.state.midi_ports) == 2, "the port")
        wait_for(lambda: len(link.state.midi_ports) == 1, "the port to go")
    return microphone.sound[first * BLOCK :]


def main(seconds, switch):
    os.environ["LOCK_SWITCH"] = str(switch)
    keep_out_of_the_way()
    with JackServer(BLOCK) as server:
        os.environ["JACK_DEFAULT_SERVER"] = server.name
        with (
            held_sine(SoundSettings("jack", BLOCK, midi_api="jack")) as link,
            Microphone(server, 2 * seconds + 60).connect() as microphone,
        ):
            microphone.record(0.5)
            columns = left_alone_and_held_up(link, lambda: microphone.record(seconds), switch)
            columns.append(measured(link, lambda: while_plugging(server, link, microphone), lambda: PLUGGINGS))
    with Desktop() as desktop:
        os.environ.update(desktop.env)
        with held_sine(SoundSettings("default (SDL)", BLOCK)) as link:
            columns += left_alone_and_held_up(
                link, lambda: desktop.record("desk", seconds + 0.5)[RATE_HZ // 2 :], switch
            )
    print("PortAudio on JACK: left alone, lock held, ports plugged. SDL on PipeWire: left alone, lock held.")
    print_table(columns)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(int(sys.argv[1]) if sys.argv[1:] else 20, Path(folder, "switch"))
elif __name__ == "__mp_main__":  # the sound process imports its parent's program under this name
    threading.Thread(target=hold_the_lock_when_told, args=(Path(os.environ["LOCK_SWITCH"]),), daemon=True).start()
