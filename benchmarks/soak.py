"""The real program under JACK and Xvfb, with dense MIDI, drags and program changes, while it records.

A second server with only an idle client runs beside it, and so meets the same stalls of the machine.

python -m benchmarks.soak [MINUTES]
"""

import multiprocessing
import random
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import soundfile

from benchmarks.live import BLOCK, HANDLE, Mouse
from closynth.formats.library import FACTORY, paths_on
from closynth.formats.settings_file import FORMAT
from closynth.patch.drawing import load_fitters
from tests.rig import JackServer, Keyboard, Microphone, Screen, Synthesizer, wait_for

STEP_S, ROUND_S, PARTS = 0.01, 5, 4
SETTINGS = f'{{"format": {FORMAT}, "controllers": {{"16": "point.x", "17": "point.y", "18": "filter.cutoff"}}}}'
PROGRAMS = [path.stem for path in paths_on(FACTORY)]


def one_round(keyboard, screen, mouse, chance, down):
    """A new preset, and then a drag: of the circle by mouse, or of any other curve by controllers."""
    by_mouse = chance.random() < 0.3
    keyboard.send(0xC0, PROGRAMS.index("Sine") if by_mouse else chance.randrange(len(PROGRAMS)))
    start_s, is_pressed, notes = time.perf_counter(), False, 0
    while (elapsed_s := time.perf_counter() - start_s) < ROUND_S:
        channel, wave = chance.randrange(4), round(64 + 50 * np.sin(3 * elapsed_s))
        if chance.random() < 0.4:
            down.append((channel, chance.randrange(30, 100)))
            keyboard.send(0x90 | channel, down[-1][1], chance.randrange(1, 128))
            notes += 1
        if len(down) > 12:
            lifted = down.pop(chance.randrange(len(down)))
            keyboard.send(0x80 | lifted[0], lifted[1], 0)
        if chance.random() < 0.02:
            keyboard.send(0xB0 | channel, chance.choice((64, 66)), chance.choice((0, 127)))
        keyboard.send(*chance.choice(((0xE0 | channel, 0, wave), (0xD0 | channel, wave), (0xB0 | channel, 1, wave))))
        if 1 < elapsed_s < 4 and not by_mouse:
            keyboard.send(0xB0, chance.choice((16, 17, 18)), wave)
        if by_mouse and is_pressed != (1 < elapsed_s < 4):
            is_pressed = not is_pressed
            screen.xdotool(
                *("mousemove", int(HANDLE.real), int(HANDLE.imag), "mousedown", 1) if is_pressed else ("mouseup", 1)
            )
        if is_pressed:
            mouse.move(HANDLE + 40 + 70 * np.exp(4j * elapsed_s))
        time.sleep(STEP_S)
    return notes


def falls_silent(keyboard, microphone, down):
    """Only note-offs and pedals are sent, and the preset must hold a note that is stuck."""
    keyboard.send(0xC0, PROGRAMS.index("Saw"))
    while down:
        channel, key = down.pop()
        keyboard.send(0x80 | channel, key, 0)
    for channel in range(4):
        for pedal in (64, 66):
            keyboard.send(0xB0 | channel, pedal, 0)
    return any(not microphone.record(1).any() for _ in range(40))


def memory_of(pid):
    """Return the processes' proportional shares together, in MB."""
    parent = psutil.Process(pid)
    return round(sum(process.memory_full_info().pss for process in (parent, *parent.children())) / 1e6)


def idle(xruns, ending):
    """In a process of its own, as JACK's library serves one server at a time."""
    with JackServer(BLOCK) as server, Microphone(server, 5) as microphone:
        while not ending.wait(0.2):
            xruns.value = microphone.xruns


def soak(minutes, server, idle_xruns, screen, home):
    env = screen.env | {"JACK_DEFAULT_SERVER": server.name, "CLOSYNTH_HOME": home}
    Path(home, "settings.json").write_text(SETTINGS)
    chance, mouse, down, notes = random.Random(1), Mouse(screen), [], 0
    with (
        Synthesizer("sine", "--midi-api", "jack", "--midi", "closynth", env=env) as synth,
        Keyboard(server) as keyboard,
        Microphone(server, 5).connect() as microphone,
    ):
        screen.focus_window()
        keyboard.connect("closynth:in")
        time.sleep(5)
        screen.xdotool("key", "ctrl+r")
        logged = len(server.log)
        for part in range(1, PARTS + 1):
            before, memory_mb = (microphone.xruns, idle_xruns.value, psutil.cpu_times().steal), []
            for _ in range(round(60 * minutes / PARTS / ROUND_S)):
                notes += one_round(keyboard, screen, mouse, chance, down)
                memory_mb.append(memory_of(synth.popen.pid))
            missed, idle_missed, stolen_s = np.subtract(
                (microphone.xruns, idle_xruns.value, psutil.cpu_times().steal), before
            )
            print(
                f"part {part}: missed {missed:.0f} blocks, idle client {idle_missed:.0f}; host took {stolen_s:.1f} s;",
                f"median {np.median(memory_mb):.0f} MB, most {max(memory_mb)};",
                "silent afterwards" if falls_silent(keyboard, microphone, down) else "A NOTE IS STUCK",
                flush=True,
            )
        late = server.log[logged:].count("PortAudio was not finished")
        screen.xdotool("key", "ctrl+q")
        wait_for(lambda: synth.popen.poll() is not None, "the end")
        print(f"{notes} notes; CloSynth was the late client {late} times; it said:\n{synth.log}")
    take = next(Path(home, "takes").glob("*.wav"))
    peak = max(np.abs(block).max() for block in soundfile.blocks(take, 2**20))
    print(f"The take lasts {soundfile.info(take).duration / 60:.1f} minutes, and peaks at {peak:.3f}.")


if __name__ == "__main__":
    load_fitters()
    context = multiprocessing.get_context("spawn")
    idle_count, end = context.Value("i"), context.Event()
    context.Process(target=idle, args=(idle_count, end)).start()
    try:
        with JackServer(BLOCK) as jack, Screen() as x_server, tempfile.TemporaryDirectory() as folder:
            soak(float(sys.argv[1]) if sys.argv[1:] else 20, jack, idle_count, x_server, folder)
    finally:
        end.set()
