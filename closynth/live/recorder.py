"""Records the sound and the MIDI that was played. It reads rings in the exchange: the sound never waits for it."""

import threading
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from closynth import midi
from closynth.engine.exchange import Exchange
from closynth.engine.limits import DEFAULT_RATE_HZ
from closynth.engine.memory import TAPE_SAMPLES
from closynth.errors import CloSynthError, cause_of
from closynth.formats.audio.growing import MOST_TAKE_SAMPLES, MidiTake, WavTake
from closynth.formats.files import unused_path
from closynth.patch.user_settings import PEDALS

_WRITE_EVERY_S = 0.2


class Recorder:
    """Starts at once. `rate_hz` gives the device's present rate, or 0 while there is none."""

    def __init__(self, exchange: Exchange, path: Path, rate_hz: Callable[[], int]) -> None:
        self._exchange = exchange
        self._present_rate_hz = rate_hz
        self._sample = int(exchange.status["n_samples"][0])
        self._logged = int(exchange.status["logged"][0])
        self._stopping = threading.Event()
        self._files = ExitStack()
        self._down: set[tuple[int, int, int]] = set()
        """The messages that would lift the keys and pedals that are down."""
        self.problem = ""
        self._earlier_s = 0.0
        self._rate_hz = rate_hz() or DEFAULT_RATE_HZ
        try:
            self._begin(path)
        except OSError as error:
            self._files.close()
            raise CloSynthError(f"{path}: cannot be written: {cause_of(error)}.") from error
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return self._earlier_s + (self._sample - self._first_sample) / self._rate_hz

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    def stop(self) -> None:
        self._stopping.set()

    def wait(self) -> None:
        """Return once a recorder that was stopped has closed its files."""
        self._thread.join()

    def _begin(self, path: Path) -> None:
        self._rate_hz = self._present_rate_hz() or self._rate_hz
        self._first_sample = self._sample
        self.path = unused_path(path, ".mid")
        self._sound = WavTake(self.path, self._rate_hz)
        self._files.callback(self._sound.close)
        self._midi = MidiTake(self.path.with_suffix(".mid"))
        self._files.callback(self._midi.close)
        self._files.callback(self._let_go)
        for master, members in zip((0, 15), self._exchange.status["zone_members"][0].tolist(), strict=True):
            zone = [(midi.RPN, 0), (midi.RPN_FINE, midi.RPN_ZONE), (midi.DATA, members)] if members > 0 else []
            self._midi.append([(0.0, midi.CONTROL | master, control, value) for control, value in zone])
        if (scene := self._exchange.scene_index) is not None:
            self._midi.append([(0.0, midi.PROGRAM, scene, 0)])

    def _let_go(self) -> None:
        self._midi.append([((self._sample - self._first_sample) / self._rate_hz, *lift) for lift in sorted(self._down)])

    def _run(self) -> None:
        try:
            with self._files:
                while not self._stopping.wait(_WRITE_EVERY_S):
                    self._write()
                self._write()
        except Exception as error:
            self.problem = f"{self.path}: cannot be written any further: {cause_of(error)}."

    def _write(self) -> None:
        # One WAV file holds one rate, and 4 GB.
        if self._present_rate_hz() not in (0, self._rate_hz) or self._sample - self._first_sample > MOST_TAKE_SAMPLES:
            self._files.close()
            self._earlier_s = self.seconds
            self._begin(self.path)
        end = int(self._exchange.status["n_samples"][0])
        rows, self._logged = self._exchange.logged_since(self._logged)
        played = []
        for sample, status, first, second in rows.tolist():
            if status & midi.BOUND and first in PEDALS:
                continue  # it stepped through the scenes, or tapped, and held no note
            time_s = (sample - self._first_sample) / self._rate_hz
            played += [(time_s, *message) for message in self._in_a_file(status & 0xFF, first, second)]
        self._midi.append(played)
        block = self._exchange.taped(self._sample, end)
        if lost := max(0, len(block) - 7 * TAPE_SAMPLES // 8):
            block[:lost] = 0
            self.problem = f"{self.path}: the disk was too slow, so the take has a silent gap."
        self._sound.append(block)
        self._sample = end

    def _in_a_file(self, status: int, first: int, second: int) -> list[tuple[int, int, int]]:
        kind = status & 0xF0
        channel = status & 0x0F
        if status == midi.PANIC:
            lifts = sorted(self._down)
            self._down.clear()
            return lifts + [(midi.CONTROL | number, midi.SOUND_OFF, 0) for number in range(16)]
        if kind <= midi.NOTE_ON or (kind == midi.CONTROL and first in (midi.PEDAL, midi.SOSTENUTO)):
            is_down = second >= 64 if kind == midi.CONTROL else kind == midi.NOTE_ON and second > 0
            lift = (status if kind == midi.CONTROL else midi.NOTE_OFF | channel, first, 0)
            if is_down:
                self._down.add(lift)
            else:
                self._down.discard(lift)
        return [(status, first, second)]
