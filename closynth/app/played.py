"""How hard each key was struck, which the meters do not say."""

from closynth import midi


class Played:
    def __init__(self) -> None:
        self.velocities: dict[int, int] = {}
        """By key, of its last stroke."""
        self.newest_key: int | None = None

    def read(self, messages: list[list[int]]) -> None:
        for _, status, key, velocity in messages:
            if status & 0xF0 == midi.NOTE_ON and velocity:
                self.velocities[key] = velocity
                self.newest_key = key

    def forget_newest(self) -> None:
        self.newest_key = None
