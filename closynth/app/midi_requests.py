"""What a keyboard asks of the preset: program changes, and the positions of learnt controllers."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from closynth import midi
from closynth.errors import CloSynthError
from closynth.formats.library import programs


class Move(NamedTuple):
    position: int
    time_s: float
    """By the sound's clock."""


@dataclass
class Requests:
    program: tuple[int, int] | None = None
    """Bank and program, from 0."""
    controllers: dict[int, list[Move]] = field(default_factory=dict)
    """Each learnt controller that has moved, in the order in which they began to."""

    def program_file(self) -> Path | None:
        if self.program is None:
            return None
        if path := programs().get(self.program):
            return path
        bank, program = self.program
        raise CloSynthError(f"The library has no program {program + 1} in bank {bank}.")


class RequestReader:
    def __init__(self) -> None:
        self._bank_selects: dict[tuple[int, int], int] = {}
        """By channel and controller."""

    def read(self, messages: list[list[int]], rate_hz: int) -> Requests:
        """Sum up messages from the engine's log."""
        requests = Requests()
        for sample, status, first, second in messages:
            kind = status & 0xF0
            channel = status & 0x0F
            if status & midi.BOUND:
                requests.controllers.setdefault(first, []).append(Move(second, sample / rate_hz))
            elif kind == midi.CONTROL and first in (midi.BANK, midi.BANK_FINE):
                self._bank_selects[channel, first] = second
            elif kind == midi.PROGRAM and not status & midi.FROM_KERNEL:
                requests = Requests((self._bank_of(channel), first))
        return requests

    def _bank_of(self, channel: int) -> int:
        # Keyboards differ in which half of the number their bank buttons send.
        return self._bank_selects.get((channel, midi.BANK_FINE), 0) or self._bank_selects.get((channel, midi.BANK), 0)
