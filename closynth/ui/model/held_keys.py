"""Notes played in the window: by the mouse and on the computer's keys."""

from collections.abc import Callable, Hashable

from closynth.midi import BEND, CONTROL, NOTE_OFF, NOTE_ON, PANIC, WHEEL

KEY_LABELS = "AWSEDFTGYHUJKOLP;'"
"""What the piano's keys carry on a US keyboard, by semitone."""
_TYPED_VELOCITY = 104
_HOLD = "hold"


class HeldKeys:
    """Remembers which key each finger holds, so a note ends whatever has changed since it began."""

    def __init__(self, send: Callable[[int, int, int], None]) -> None:
        self._send = send
        self._held: dict[Hashable, int] = {}
        self._last_key = 48
        self.lowest_key = 60
        self.labels = KEY_LABELS

    @property
    def keys_down(self) -> frozenset[int]:
        return frozenset(self._held.values())

    def press(self, finger: Hashable, key: int, velocity: int) -> None:
        if self._held.get(finger) != key:
            self.lift(finger)
            self._held[finger] = key
            self._send(NOTE_ON, key, velocity)
            self._last_key = key
            if self.is_holding and self._held[_HOLD] != key:
                self.lift(_HOLD)
                self._held[_HOLD] = key

    def lift(self, finger: Hashable) -> None:
        key = self._held.pop(finger, None)
        if key is not None and key not in self._held.values():
            self._send(NOTE_OFF, key, 0)

    def type(self, scancode: int, semitone: int, character: str) -> None:
        if character.isalpha() and len(label := character.upper()) == 1:
            self.labels = self.labels[:semitone] + label + self.labels[semitone + 1 :]
        if scancode not in self._held:
            self.press(scancode, self.lowest_key + semitone, _TYPED_VELOCITY)

    def shift_octave(self, by: int) -> None:
        self.lowest_key = min(96, max(24, self.lowest_key + 12 * by))

    def reach(self, low: int, high: int) -> None:
        """Shift by octaves until the middle of the computer's first octave is not outside these keys."""
        middle = self.lowest_key + 6
        if middle > high:
            self.shift_octave((high - middle) // 12)
        elif middle < low:
            self.shift_octave(-((middle - low) // 12))

    def lift_all(self) -> None:
        for finger in [finger for finger in self._held if finger != _HOLD]:
            self.lift(finger)

    @property
    def is_holding(self) -> bool:
        return _HOLD in self._held

    def toggle_hold(self) -> None:
        """Keep a note sounding with no key down: the last one played here."""
        if self.is_holding:
            self.lift(_HOLD)
        else:
            self.press(_HOLD, self._last_key, _TYPED_VELOCITY)

    def bend(self, share: float) -> None:
        """From −1 to 1."""
        coarse, fine = divmod(min(16383, round(8192 * (1 + share))), 128)
        self._send(BEND, fine, coarse)

    def turn_wheel(self, share: float) -> None:
        self._send(CONTROL, WHEEL, round(127 * share))

    def panic(self) -> None:
        """Silence everything, from whatever source."""
        self._held.clear()
        self._send(PANIC, 0, 0)

    def strike_again(self) -> None:
        """A new sound process knows nothing of the keys that are down."""
        for key in self.keys_down:
            self._send(NOTE_ON, key, _TYPED_VELOCITY)
