"""The sound process on a real PipeWire desktop, through PortAudio and through SDL."""

import json
import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from closynth.formats.library import load_preset
from closynth.live.link import SoundLink
from closynth.live.priority import PRIORITY
from closynth.live.protocol import SoundSettings, Stage
from tests.conftest import need
from tests.support import pipewire
from tests.support.measure import cents, key_hz
from tests.support.rig import RATE_HZ, closynth, has_portaudio, wait_for

BUFFER = 1024


@pytest.fixture
def desktop(monkeypatch):
    need(*pipewire.PROGRAMS)
    if not has_portaudio():
        pytest.skip("PortAudio is not installed")
    with pipewire.Desktop() as started:
        for name, value in started.env.items():
            monkeypatch.setenv(name, value)
        monkeypatch.delenv("SDL_AUDIODRIVER", raising=False)
        yield started


def cents_from(key, take):
    """By the median period, which a busy machine's dropouts do not move."""
    rises = np.flatnonzero((take[:-1] < 0) & (take[1:] > 0))
    crossings = rises + take[rises] / (take[rises] - take[rises + 1])
    return abs(cents(RATE_HZ / np.median(np.diff(crossings)), key_hz(key)))


def playing(link, **fields):
    """Return the state once blocks flow. A stream can open before the desktop has linked it to a sink."""

    def state():
        nonlocal first
        now = link.state
        if now.stage is not Stage.PLAYING or any(getattr(now, name) != fields[name] for name in fields):
            first = link.counters().blocks
        return link.counters().blocks > first + 12 and now

    first = link.counters().blocks
    return wait_for(state, "the sound", 300)


def realtime_threads(process):
    return [each.id for each in process.threads() if os.sched_getparam(each.id).sched_priority == PRIORITY]


def is_realtime_allowed():
    return subprocess.run(["chrt", "--fifo", str(PRIORITY), "true"], capture_output=True).returncode == 0


@pytest.mark.parametrize("library", ["ALSA", "SDL"])
def test_a_note_follows_the_default_sink_and_the_sound_comes_back_after_a_restart(
    desktop, library, bare_machine, monkeypatch, capfd
):
    if library == "SDL":
        monkeypatch.syspath_prepend(bare_machine["PYTHONPATH"])
    with SoundLink(SoundSettings(buffer_frames=BUFFER)) as link:
        link.set_preset(load_preset("sine"))
        state = playing(link)
        assert (state.device, state.rate_hz) == (f"default ({library})", RATE_HZ)
        link.send(0x90, 69, 100)
        assert cents_from(69, desktop.record("desk", 0.3, from_first_sound=True)) < 0.1

        sound_process = psutil.Process(link._process.pid)
        assert len(realtime_threads(sound_process)) == (2 if is_realtime_allowed() else 0)  # ours, and a helper of SDL
        wait_for(lambda: link.counters().blocks * BUFFER > 1.2 * RATE_HZ, "the stream to settle")
        dropouts = link.counters().dropouts
        sound_process.suspend()
        time.sleep(0.3)
        sound_process.resume()
        wait_for(lambda: link.counters().dropouts > dropouts, "a dropout to be counted", 30)

        desktop.pactl("set-default-sink", "phones")
        assert cents_from(69, desktop.record("phones", 0.3, from_first_sound=True)) < 0.1
        assert not desktop.record("desk", 0.1).any()

        desktop.stop()
        wait_for(lambda: link.state.stage is Stage.LOST, "word of the loss")
        desktop.start()
        playing(link, device=state.device)
        link.send(0x90, 57, 100)
        sink = desktop.pactl("get-default-sink").strip()
        assert cents_from(57, desktop.record(sink, 0.3, from_first_sound=True)) < 0.1
        assert link.counters().messages == 2
        said = capfd.readouterr().err
    assert said == ""


def test_a_held_note_moves_to_a_new_default_where_the_system_would_not_move_it_and_to_a_sink_chosen_by_name(
    desktop, tmp_path, monkeypatch
):
    """As on Windows and macOS, but for one line: here the stream is told to stay where it is."""
    staying = "from closynth.live.devices import portaudio; portaudio.stays_on_its_device = lambda _: True"
    (tmp_path / "sitecustomize.py").write_text(staying)
    with monkeypatch.context() as patched:
        patched.setenv("PYTHONPATH", os.pathsep.join((str(tmp_path), *sys.path)))
        patched.setenv("PIPEWIRE_PROPS", "{ node.dont-reconnect = true }")
        link = SoundLink(SoundSettings(buffer_frames=BUFFER))
    with link:
        link.set_preset(load_preset("sine"))
        playing(link)
        link.send(0x90, 69, 100)
        desktop.record("desk", 0.05, from_first_sound=True)
        desktop.pactl("set-default-sink", "phones")
        assert cents_from(69, desktop.record("phones", 0.3, from_first_sound=True)) < 0.1

        link.change(SoundSettings("desk speakers", 2 * BUFFER))
        playing(link, device="Desk speakers (SDL)", buffer_frames=2 * BUFFER)
        assert cents_from(69, desktop.record("desk", 0.3, from_first_sound=True)) < 0.1

    outputs = json.loads(closynth("devices", "--json").stdout)["outputs"]
    assert set(pipewire.SINKS.values()) < {device["name"] for device in outputs}
    assert len({device["number"] for device in outputs}) == len(outputs)


def test_a_sound_check_through_sdl_hears_its_signal_and_ends(desktop, bare_machine):
    """A busy machine may still spoil the take with a dropout, and the check then says so. No other fault passes."""
    # Not the monitor itself: PipeWire 0.3.65 often keeps that from a program which also plays into it.
    desktop.pactl("load-module", "module-remap-source", "master=desk.monitor", "source_name=line")
    words = ("--json", "--period", 0.1, "--buffer", 4 * BUFFER, "--input", "remapped")
    done = closynth("check", *words, env={"PYTHONPATH": bare_machine["PYTHONPATH"]})
    assert "Traceback" not in done.stderr
    fields = json.loads(done.stdout)
    assert fields.get("fault") == "dropout" or fields.get("gain_db") == pytest.approx(0, abs=0.01), fields
