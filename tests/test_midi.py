import mido

from closynth.midi import data_bytes_after


def test_every_channel_message_has_the_length_that_mido_takes():
    for status in range(0x80, 0xF0):
        message = [status, 1, 2][: 1 + data_bytes_after(status)]
        assert mido.Message.from_bytes(message).bytes() == message
