import threading

import numpy as np

from closynth.live.devices.midi.jack import JackMidi
from closynth.live.doors import DOOR, N_DOORS, PORT_DOORS
from tests.support.rig import joining_jack, wait_for


def test_a_note_that_is_on_its_way_while_its_input_is_switched_off_is_not_let_in_as_nothing_would_end_it(jack):
    door = PORT_DOORS[0]
    doors = np.zeros(N_DOORS, DOOR)
    is_to_linger, is_lingering, is_closed = (threading.Event() for _ in range(3))
    periods = []

    def send_a_note(_):
        out.clear_buffer()
        out.write_midi_event(0, (0x90, 60, 100))
        if is_to_linger.is_set():
            is_lingering.set()
            is_closed.wait(1)
        periods.append(1)

    keyboard = jack.client("keyboard")
    out = keyboard.midi_outports.register("out")
    keyboard.set_process_callback(send_a_note)
    with joining_jack():
        system = JackMidi()
    try:
        keyboard.activate()
        system.attach(doors)
        (port,) = system.ports()
        system.open(port, door)
        wait_for(lambda: doors["written"][door], "a note")
        is_to_linger.set()
        is_lingering.wait()
        system.close(door)
        let_in = doors["written"][door]
        is_closed.set()
        later = len(periods) + 3
        wait_for(lambda: len(periods) >= later, "three periods")
        assert doors["written"][door] == let_in

        system.open(port, door)
        wait_for(lambda: doors["written"][door] > let_in, "a note, once the input is on again")
    finally:
        keyboard.close()
        system._jack.jack_client_close(system._client)
