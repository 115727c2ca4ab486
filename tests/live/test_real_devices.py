"""CloSynth as a process of its own, against a real JACK server and a real X server."""

import json

import mido
import numpy as np
import pytest
import soundfile

from closynth.formats.library import DRAFT, list_presets, programs
from closynth.formats.settings_file import load_settings, save_settings
from closynth.patch.user_settings import Settings
from tests.support.measure import amplitudes_at, cents, db, key_hz, rms, strongest_hz
from tests.support.rig import RATE_HZ, JackServer, Keyboard, Microphone, Synthesizer, count_breaks, has_gone, wait_for
from tests.support.watched_window import WatchedWindow

JACK = ("--device", "jack", "--midi-api", "jack", "--buffer", 1024)


@pytest.fixture
def hasty_jack(jack):
    """For a client that is killed: a patient server would wait seconds for it."""
    jack.stop()
    with JackServer(1024, jack.name) as server:
        yield server


def sounds(key):
    return lambda take: rms(take) > 0.01 and abs(cents(strongest_hz(take, RATE_HZ), key_hz(key))) < 0.1


def is_silent(take):
    return not take.any()


def overtones_db(take):
    levels = amplitudes_at(take, RATE_HZ, key_hz(60) * np.arange(1, 9))
    return db(np.linalg.norm(levels[1:]) / max(levels[0], 1e-9))


def is_pure(key):
    return lambda take: sounds(key)(take) and overtones_db(take) < -70


def test_each_message_to_the_virtual_port_is_heard_and_plugging_other_ports_leaves_a_held_sine_unbroken(jack):
    with (
        Keyboard(jack, "early") as early,
        Synthesizer("sine", "--no-window", "--json", *JACK) as synth,
        Microphone(jack).connect() as microphone,
    ):
        assert "MIDI: early:out, closynth:in." in synth.log
        assert not microphone.record(0.1).any()
        early.play((0x93, 100, 100), (0xE3, 0, 0))
        assert sounds(98)(microphone.take())
        early.play((0x83, 100, 0), (0x90, 45, 100))
        microphone.record(0.5)  # the release

        first = microphone.periods
        for number in range(3):
            with Keyboard(jack, f"late{number}") as late:
                late.play((0xB1, 1, 0))
        held = microphone.sound[first * jack.period_frames :]
        assert sounds(45)(held) and count_breaks(held, key_hz(45)) == 0

        early.play((0x80, 45, 0))
        with Keyboard(jack, "late") as late:
            late.play((0xB0, 64, 127), (0x90, 72, 100))
            microphone.record(0.3)
            assert sounds(72)(microphone.take())
        assert not microphone.take_after(is_silent, "the end of an unplugged keyboard's note").any()

        sound_process = synth.sound_process
        synth.stop()
        assert synth.popen.returncode == 0
        assert json.loads(synth.log.splitlines()[-1])["blocks"] > 50
        assert has_gone(sound_process.pid)


def test_the_sound_comes_back_after_its_process_or_its_server_dies_and_does_not_outlive_its_parent(jack):
    def play_a_note(server, times_started):
        wait_for(lambda: synth.log.count("Sound:") >= times_started, "the sound to come back")
        with Keyboard(server) as keyboard, Microphone(server).connect() as microphone:
            keyboard.connect("closynth:in")
            keyboard.play((0x90, 60, 100))
            take = microphone.take()
        assert sounds(60)(take)
        assert overtones_db(take) == pytest.approx(10 * np.log10(1 / 9 + 1 / 25 + 1 / 49), abs=0.1)

    with Synthesizer("square", "--no-window", "--midi", "closynth", *JACK) as synth:
        synth.sound_process.kill()
        play_a_note(jack, 2)
        jack.stop()
        wait_for(lambda: synth.log.count("bring it back") >= 2, "word of the loss")
        with JackServer(1024, jack.name, is_patient=True) as second_server:
            play_a_note(second_server, 3)
            assert len(synth.log.splitlines()) == 6
            sound_process = synth.sound_process
            synth.popen.kill()
            wait_for(lambda: has_gone(sound_process.pid), "the sound process to end", 20)


def test_a_drag_in_a_real_window_changes_the_spectrum_of_a_held_note(jack, screen):
    synth = WatchedWindow(screen, "sine", "--midi", "closynth", *JACK)
    with synth, Keyboard(jack) as keyboard, Microphone(jack).connect() as microphone:
        keyboard.connect("closynth:in")
        keyboard.play((0x90, 60, 100))
        assert is_pure(60)(microphone.take())

        handle = synth.place_of("handle")
        synth.point_at(handle, "mousedown", 1)
        for step in range(1, 5):
            synth.point_at(handle + step * (30 - 8j), "sleep", 0.02)
        take = microphone.take_after(lambda take: overtones_db(take) > -22, "overtones, with the button down")
        assert sounds(60)(take) and overtones_db(take) > -22
        screen.xdotool("mouseup", 1)
        wait_for(lambda: list_presets((DRAFT,)), "the draft")

        screen.xdotool("key", "ctrl+z")
        assert is_pure(60)(microphone.take_after(lambda take: overtones_db(take) < -40, "the sine, after undo"))
        screen.xdotool("key", "ctrl+q")
        assert synth.popen.wait(30) == 0
        assert "Traceback" not in synth.log


def test_without_portaudio_and_midi_the_desk_and_screen_keyboards_play_through_sdl(screen, bare_machine, tmp_path):
    raw = tmp_path / "sound.raw"
    env = bare_machine | {"SDL_AUDIODRIVER": "disk", "SDL_DISKAUDIOFILE": str(raw)}

    def hear(condition, what):
        def latest():
            left = np.frombuffer(raw.read_bytes(), np.float32)[::2]
            return len(left) > 9600 and condition(left[-9600:])

        wait_for(latest, what, 30, 0.05)

    with WatchedWindow(screen, "sine", env=env) as synth:
        screen.xdotool("keydown", "h")
        hear(sounds(69), "A4")
        screen.xdotool("key", "z", "keyup", "h", "keydown", "h")
        hear(sounds(57), "A3")
        screen.xdotool("keyup", "h")
        synth.point_at(synth.place_of("key 60"), "mousedown", 1)
        hear(sounds(60), "the clicked C4")
        screen.xdotool("mouseup", 1)
        hear(is_silent, "silence")
        assert synth.log.count("No MIDI") == 1


def test_without_a_window_programs_and_learnt_controllers_act_and_a_remembered_device_may_be_missing(jack):
    save_settings(Settings("Left at home", 1024, bindings={7: "voice.bend"}))
    sine = next(number for (_, number), path in programs().items() if path.stem == "Sine")
    synth = Synthesizer("square", "--no-window", "--midi-api", "jack", "--midi", "closynth", "--channels", 2)
    with synth, Keyboard(jack) as keyboard, Microphone(jack).connect() as microphone:
        assert "Left at home: there is no such sound device" in synth.log
        assert "1024 frames" in synth.log
        keyboard.connect("closynth:in")
        keyboard.play((0xC1, sine))
        wait_for(lambda: "Playing Sine." in synth.log, "the program")
        microphone.record(0.2)
        keyboard.play((0x90, 40, 127), (0x91, 72, 100), (0xE1, 0, 0), *((0xB1, 7, value) for value in range(65)))
        assert is_pure(60)(microphone.take_after(lambda take: strongest_hz(take, RATE_HZ) < 263, "a bend of an octave"))


def test_the_window_changes_the_buffer_records_through_a_death_of_the_sound_and_a_kill_loses_nothing(
    hasty_jack, screen, home
):
    def heard_in_take():
        takes = list((home / "takes").glob("*.wav"))
        return soundfile.read(takes[0])[0][:, 0] if takes and takes[0].stat().st_size > 44 else np.zeros(1)

    with WatchedWindow(screen, "sine", *JACK) as synth:
        screen.xdotool("key", "ctrl+r", "space")
        wait_for(lambda: sounds(48)(heard_in_take()[-12_000:]), "the held note in the take", every_s=0.1)
        synth.sound_process.kill()
        wait_for(lambda: synth.log.count("Sound:") == 2, "the sound to come back")
        screen.xdotool("key", "ctrl+comma")
        synth.point_at(synth.place_of("2048"), "click", 1, "sleep", 0.1, "key", "Escape")
        wait_for(lambda: load_settings()[0].buffer_frames == 2048, "the new buffer")
        assert "2048 frames" in wait_for(lambda: synth.log.split("Sound:")[3:], "word of it")[0]
        before = len(heard_in_take())
        wait_for(
            lambda: len(take := heard_in_take()) > before + 24_000 and sounds(48)(take[-12_000:]),
            "the note",
            every_s=0.1,
        )
        handle = synth.place_of("handle")
        synth.point_at(handle, "mousedown", 1, "sleep", 0.1)
        synth.point_at(handle + 75 - 25j, "sleep", 0.1, "mouseup", 1)
        wait_for(lambda: list_presets((DRAFT,)), "the draft")
        synth.popen.kill()
    assert len(heard_in_take()) > before
    assert any(message.type == "note_on" for message in mido.MidiFile(next((home / "takes").glob("*.mid"))))
    assert list_presets((DRAFT,))[0].preset.frames[0].outline is not None
