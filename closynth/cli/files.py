"""The commands that turn one file into another."""

from pathlib import Path
from typing import Annotated

import typer

from closynth.cli.console import progress_bar, report, warn_about
from closynth.cli.options import A4, Channels, Force, Json, KeyMap, Mpe, Output, Plot, Scale, Voices, Xy
from closynth.errors import CloSynthError


def render(
    song: Annotated[Path, typer.Argument(help="A MIDI file.", show_default=False)],
    output: Output,
    preset: Annotated[str | None, typer.Option("--preset", "-p", help="A preset file or library name.")] = None,
    channel_preset: Annotated[
        list[str] | None,
        typer.Option(
            "--channel-preset", "-c", help='Presets for single channels, as 2=Tuba or "3-5=Cloud Pad"; may be repeated.'
        ),
    ] = None,
    channels: Channels = None,
    mpe: Mpe = False,
    scale: Scale = None,
    key_map: KeyMap = None,
    a4: A4 = None,
    rate: Annotated[int, typer.Option(help="Sample rate in Hz.")] = 48_000,
    bits: Annotated[str, typer.Option(help="16, 24 or float.")] = "24",
    voices: Voices = 64,
    xy: Xy = False,
    drums: Annotated[bool, typer.Option("--drums", help="Play channel 10 too.")] = False,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Play a MIDI file into a WAV, FLAC or AIFF file."""
    from closynth.formats.library import DEFAULT_PRESET
    from closynth.patch.keyboard import Keyboard, parse_channels
    from closynth.tools.keyboard import with_options
    from closynth.tools.render import render_song

    own: dict[int, str] = {}
    for pair in channel_preset or ():
        numbers, _, name = pair.partition("=")
        if not name:
            raise CloSynthError(f"{pair}: write a channel and its preset as 2=Tuba.")
        own |= dict.fromkeys(parse_channels(numbers), name)
    with progress_bar(f"Rendering {song.name}") as progress:
        done = render_song(
            song,
            output,
            preset or DEFAULT_PRESET,
            rate_hz=rate,
            bits=bits.lower(),
            voices=voices,
            xy=xy,
            drums=drums,
            keyboard=with_options(Keyboard(), scale, key_map, a4, channels, mpe),
            channel_presets=own,
            force=force,
            progress=progress,
        )
    warn_about(song, tuple(text.replace("left out", "left out; --drums plays it") for text in done.warnings))
    text = f"Wrote {output}: {done.notes} notes, {done.seconds:.1f} s."
    report(as_json, text, file=str(song), output=str(output), notes=done.notes, seconds=done.seconds)


def shape(
    outline: Annotated[
        Path, typer.Argument(help="An SVG, PNG or JPEG file, or a list of points in two columns.", show_default=False)
    ],
    output: Output,
    method: Annotated[str, typer.Option(help="slide, a, b, or none for projection alone.")] = "slide",
    points: Annotated[int, typer.Option(help="The fewest points that A and B start from.")] = 64,
    insertions: Annotated[int, typer.Option(help="How many points A and B may insert.")] = 100,
    plot: Plot = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Fit an outline to an analytic curve, and save it as a preset."""
    from closynth.patch.readings import describe_share
    from closynth.tools.shape import shape_outline

    done = shape_outline(outline, output, method=method, points=points, insertions=insertions, plot=plot, force=force)
    warn_about(outline, done.warnings)
    report(
        as_json,
        f"Wrote {output}: shape error {done.shape_error_percent:.2f} %, "
        f"negative-frequency energy {describe_share(done.negative_share)}.",
        file=str(outline),
        output=str(output),
        shape_error_percent=done.shape_error_percent,
        negative_share=done.negative_share,
    )


def import_(
    wave: Annotated[Path, typer.Argument(help="A WAV or .wt file.", show_default=False)],
    output: Output,
    frame_size: Annotated[int | None, typer.Option(help="Samples per frame, if the file does not say.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Turn a single cycle or a wavetable into a preset."""
    from closynth.tools.convert import import_wavetable

    done = import_wavetable(wave, output, frame_samples=frame_size, force=force)
    warn_about(wave, done.warnings)
    frames = len(done.preset.frames)
    text = f"Wrote {output}: {frames} frame{'s' * (frames > 1)}."
    report(as_json, text, file=str(wave), output=str(output), frames=frames)


def export(
    preset: Annotated[str, typer.Argument(help="A preset file or library name.", show_default=False)],
    output: Output,
    frame: Annotated[int, typer.Option(help="The frame that a picture shows.")] = 1,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a preset as a wavetable (.wav, .wt), an SFZ instrument, or a picture (.svg, .png)."""
    from closynth.tools.convert import export_preset

    warn_about(preset, export_preset(preset, output, frame=frame, force=force))
    report(as_json, f"Wrote {output}.", file=preset, output=str(output))
