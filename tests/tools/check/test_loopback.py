"""The sound check through a real JACK server, from the command line and from the window."""

import json
import multiprocessing

import numpy as np
import psutil
import pytest

from closynth.formats.settings_file import save_settings
from closynth.live.link import SoundLink
from closynth.live.protocol import SoundSettings
from closynth.patch.user_settings import Settings
from closynth.tools.check.results import LiveReading
from closynth.ui.panels.check import CheckPanel
from tests.support.measure import cents, key_hz, strongest_hz
from tests.support.pedal import Pedal
from tests.support.rig import COMMAND, RATE_HZ, Process, closynth, has_gone, joining_jack, wait_for
from tests.support.sound_paths import db
from tests.ui import conftest as window_rig

DELAY = 777
PERIOD = 1024


@pytest.fixture
def pedal(jack):
    assert jack.period_frames == PERIOD
    with Pedal(jack, DELAY) as started:
        yield started


def checked(*words):
    with joining_jack():
        done = closynth("check", "--json", *words)
    assert "Traceback" not in done.stderr
    fields = json.loads(done.stdout)
    assert not (fields.get("error") or fields.get("dropouts") or {"click", "disturbance"} & set(fields["problems"]))
    return fields


def ends_of(sound):
    """The peaks of its first and last millisecond."""
    sound = np.trim_zeros(sound)
    return np.abs(sound[:48]).max(), np.abs(sound[-48:]).max()


def test_the_check_measures_a_pedal_on_the_instruments_own_device_at_a_safe_level(pedal):
    save_settings(Settings("pedal (JACK)", PERIOD))
    pedal.effect = lambda sides: np.tanh(4 * sides.mean(axis=1)) / 8
    fields = checked("--period", 0.1)

    sent = np.trim_zeros(pedal.heard[:, 0])
    assert db(sent.var()) == pytest.approx(-24, abs=0.5)
    assert np.abs(sent).max() < 0.35 and max(ends_of(sent)) < 0.001
    gain = np.tanh(4 * sent) / 8 @ sent / (sent @ sent)
    assert fields["gain_db"] == pytest.approx(db(gain**2), abs=0.1)
    assert fields["nonlinear_db"] == pytest.approx(db(np.var(np.tanh(4 * sent) / 8 / gain - sent) / sent.var()), abs=1)
    assert fields["random_db"] < -120 and fields["drift_ppm"] == 0 and not fields["simulated"]
    # The loop in JACK's graph and PortAudio's buffer add whole periods.
    assert round(48 * fields["latency_ms"]) - DELAY in (PERIOD, 2 * PERIOD)


def test_the_sine_test_counts_the_samples_that_a_link_loses(pedal):
    def lose_three(sides):
        sounding = pedal.sounding_periods
        return sides[1:, 0] if sounding in (40, 50, 60) and sides.any() else sides[:, 0]

    pedal.effect = lose_three
    fields = checked("--sine", "--duration", 2, "--device", "pedal", "--input", "pedal", "--buffer", PERIOD)
    assert (fields["lost"], fields["repeated"]) == (3, 0)
    assert np.diff([event["time_s"] for event in fields["events"]]) * RATE_HZ == pytest.approx([10 * PERIOD] * 2, abs=3)


def test_the_signal_does_not_outlive_a_command_that_is_killed(pedal):
    words = ["check", "--device", "pedal", "--buffer", str(PERIOD), "--period", "0.4"]
    with joining_jack(), Process([*COMMAND, *words]) as command:
        wait_for(lambda: pedal.latest(1).any(), "the signal")
        children = psutil.Process(command.popen.pid).children(recursive=True)
        command.popen.kill()
        wait_for(lambda: all(has_gone(child.pid) for child in children), "its processes to end")
    assert children and pedal.sounding_periods * PERIOD < 12 * RATE_HZ


def test_the_window_shows_both_sides_live_plays_again_afterwards_and_quits_in_mid_check(pedal, monkeypatch):
    def run_until(condition, what):
        return wait_for(lambda: user.window.refresh() or condition(), what, 180)

    def plays_the_held_note():
        left = pedal.latest(12)[:, 0]
        return left.std() > 0.01 and abs(cents(strongest_hz(left, RATE_HZ), key_hz(48))) < 1

    def shows_the_pedals_gains():
        assert check.is_running, check.problem
        shown = check.result
        return isinstance(shown, LiveReading) and shown.gains_db == pytest.approx((-6.02, -12.04), abs=0.05) and shown

    pedal.effect = lambda sides: sides @ np.float32([0.5, 0.25])
    others = set(multiprocessing.active_children())
    with SoundLink(SoundSettings("pedal", PERIOD)) as link:
        user = window_rig.User(link=link)
        check = user.app.sound_check
        try:
            user.key("space")
            run_until(plays_the_held_note, "the instrument")
            user.app.show_setup()
            user.settle()
            user.click("Sound check…")
            assert isinstance(user.overlay, CheckPanel)
            check.choices.period_s = 0.1
            user.click("Start")
            first = run_until(shows_the_pedals_gains, "the live display")
            run_until(lambda: shows_the_pedals_gains() and check.result is not first, "a refresh")

            user.command("b")  # the browser takes the panel's place
            run_until(lambda: not check.is_running and plays_the_held_note(), "the instrument again")
            user.app.show_sound_check()
            user.settle()
            user.click("Start")
            run_until(shows_the_pedals_gains, "the live display again")
            user.command("q")
            assert not user.app.is_running
        finally:
            user.close()
        assert set(multiprocessing.active_children()) <= others
