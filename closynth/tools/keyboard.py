"""A keyboard's settings, as options give them."""

from pathlib import Path

from closynth.formats.scala import retuned
from closynth.patch.keyboard import Keyboard, parse_channels


def with_options(
    keyboard: Keyboard, scale: Path | None, key_map: Path | None, a4_hz: float | None, channels: str | None, mpe: bool
) -> Keyboard:
    """Replace what is given."""
    heard = keyboard.channels if channels is None else parse_channels(channels)
    return Keyboard(retuned(keyboard.tuning, scale, key_map, a4_hz), heard, mpe or keyboard.mpe)
