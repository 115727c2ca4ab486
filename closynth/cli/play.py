"""closynth play"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from closynth.cli.console import progress_bar, report, warn
from closynth.cli.options import A4, Channels, Json, KeyMap, Mpe, Scale, Voices, Xy
from closynth.errors import CloSynthError

if TYPE_CHECKING:
    from closynth.app.studio import Studio


def play(
    preset: Annotated[str | None, typer.Argument(help="A preset file, or a name from `closynth presets`.")] = None,
    set_file: Annotated[
        str | None, typer.Option("--set", help="A set's file or name: scenes of splits and layers, for a gig.")
    ] = None,
    device: Annotated[str | None, typer.Option(help="A number or part of a name from `closynth devices`.")] = None,
    buffer: Annotated[
        int | None, typer.Option(help="Samples per block, at first 256. Raise it if the sound crackles.")
    ] = None,
    midi: Annotated[
        list[str] | None,
        typer.Option(help="Part of a MIDI input's name; may be repeated. Default: all inputs."),
    ] = None,
    midi_api: Annotated[str | None, typer.Option(help="alsa, jack, coremidi, winmm or pygame.")] = None,
    channels: Channels = None,
    mpe: Mpe = False,
    scale: Scale = None,
    key_map: KeyMap = None,
    a4: A4 = None,
    voices: Voices = 64,
    xy: Xy = False,
    no_window: Annotated[bool, typer.Option("--no-window", help="Play from MIDI only.")] = False,
    duration: Annotated[float | None, typer.Option(min=0, help="Stop after so many seconds of sound.")] = None,
    as_json: Json = False,
) -> None:
    """Open the instrument. This is what `closynth` does with no command."""
    from closynth.formats.settings_file import load_settings
    from closynth.live.link import open_link
    from closynth.live.protocol import SoundSettings
    from closynth.tools.keyboard import with_options

    if preset and set_file is not None:
        raise CloSynthError("Give a preset or a set, not both.")
    stored, problem = load_settings()
    if problem:
        warn(problem)
    keyboard = with_options(stored.keyboard, scale, key_map, a4, channels, mpe)
    buffer_frames = stored.buffer_frames if buffer is None else buffer
    given = SoundSettings(device, buffer_frames, tuple(midi or ()), midi_api, voices)
    # The sound process takes longest to start, so all else loads while it does.
    with open_link(given, stored.device) as link:
        from closynth.app.resuming import as_asked, as_left
        from closynth.app.settings import Launch
        from closynth.app.studio import Studio

        has_window = not no_window and _has_screen()
        resumes = has_window and not preset and set_file is None
        beginning = as_left(stored) if resumes else as_asked(preset, set_file)
        studio = Studio(link, beginning.preset, beginning.path, Launch(stored, keyboard, xy))
        try:
            if read_set := beginning.read_set:
                studio.gig.take(read_set, beginning.scene, beginning.part)
                for missing in read_set.presets.problems.values():
                    warn(f"A part of the set is silent: {missing}")
            if has_window:
                from closynth.ui.window import run_window

                run_window(studio, problem or beginning.problem, duration, warn)
            else:
                _play_without_window(studio, duration, wanted_window=not no_window, as_json=as_json)
        finally:
            for loss in studio.close():
                warn(loss)
        meters = link.meters()
    if as_json:
        report(True, "", blocks=meters.blocks, underruns=meters.underruns)


def _has_screen() -> bool:
    from closynth.ui.screen import has_screen

    return has_screen()


def _play_without_window(studio: "Studio", duration_s: float | None, wanted_window: bool, as_json: bool) -> None:
    from closynth.app.headless import play_until_stopped, wait_for_sound

    with progress_bar("First launch: compiling the sound engine", announce=True) as progress:
        has_sound = wait_for_sound(studio.link, progress)
    if has_sound:
        if wanted_window:
            warn("No screen was found, so there is no window.")
        warn(f"Playing {(studio.gig.set_list or studio.editor.preset).name} from MIDI. Ctrl-C stops.")
        play_until_stopped(studio, duration_s, warn)
        return

    from closynth.tools.demo import write_opening

    missing = "screen and no sound device" if wanted_window else "sound device"
    warn(f"No {missing} was found, so here is a demo instead.")
    sound, picture = write_opening(studio.heard, Path())
    tell = warn if as_json else print
    tell(f"Wrote {sound}, and its curve as {picture}.")
