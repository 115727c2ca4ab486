"""Playing from MIDI without a window."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

from closynth.errors import CloSynthError
from closynth.live.link import SoundLink
from closynth.live.settings import SoundState, Stage

NO_MIDI = "No MIDI system was found."
_LOOK_S = 0.02


def wait_for_sound(link: SoundLink, progress: Callable[[float], None] | None = None) -> bool:
    """Wait until the sound plays; return False if there is no device. `progress` is called if it must compile."""
    while (state := link.state).stage in (Stage.STARTING, Stage.COMPILING):
        if progress and state.stage is Stage.COMPILING:
            progress(state.progress)
        time.sleep(_LOOK_S)
    if state.stage is Stage.REFUSED:
        raise CloSynthError(state.problem)
    return state.stage is not Stage.NO_DEVICE


def describe(state: SoundState) -> str:
    if state.stage is not Stage.PLAYING:
        return f"{state.problem} Trying to bring it back." if state.stage is Stage.LOST else state.problem
    if state.midi_system is None:
        return f"Sound: {state.summary}. {NO_MIDI}"
    return f"Sound: {state.summary}. MIDI: {', '.join(state.midi_ports) or 'no input is connected'}."


def play_until_stopped(link: SoundLink, duration_s: float | None, say: Callable[[str], None]) -> None:
    """Play for a time, or until Ctrl-C, and say what changes."""
    end_s, said = time.monotonic() + (math.inf if duration_s is None else duration_s), ""
    with suppress(KeyboardInterrupt):
        while True:
            if (line := describe(link.state)) and line != said:
                say(said := line)
            if time.monotonic() >= end_s:
                return
            time.sleep(_LOOK_S)
