"""The `closynth` command."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

import typer

from closynth import __version__
from closynth.cli import analyze, check, convert, demo, listings, play, render, repair, shape, stretch
from closynth.cli.console import warn
from closynth.cli.streams import set_up_streams
from closynth.errors import CloSynthError, near_miss

_COMMANDS: dict[str, Callable[..., None]] = {
    "play": play.play,
    "demo": demo.demo,
    "render": render.render,
    "shape": shape.shape,
    "analyze": analyze.analyze,
    "check": check.check,
    "import": convert.import_,
    "export": convert.export,
    "repair": repair.repair,
    "stretch": stretch.stretch,
    "presets": listings.presets,
    "devices": listings.devices,
}
_OWN_OPTIONS = ("--help", "-h", "--version", "--install-completion", "--show-completion")
_DEMO_OPTIONS = ("-o", "--output", "--force", "-h", "--help")

app = typer.Typer(pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]})
for _name, _command in _COMMANDS.items():
    app.command(_name)(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"closynth {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A synthesizer whose timbre is a closed curve. With no command, it opens the instrument."""


def with_command(words: list[str]) -> list[str]:
    """Without a command, `play` is meant. But a first word that is nearly one, with more after it, is a typo."""
    first, *others = words or [""]
    # `demo` is the one command that the first release took for a preset's name. It still is one, if there is one.
    if first == "demo" and not any(word.startswith(_DEMO_OPTIONS) for word in others) and _is_preset(first):
        return ["play", *words]
    if first in (*_COMMANDS, *_OWN_OPTIONS):
        return words
    suggestion = near_miss(first, _COMMANDS, cutoff=0.8) if others and not first.startswith("-") else ""
    if suggestion and not _is_preset(first):
        raise CloSynthError(f"{first}: there is no such command.{suggestion}")
    return ["play", *words]


def _is_preset(word: str) -> bool:
    from closynth.formats.library import find_preset

    with suppress(CloSynthError):
        return bool(find_preset(word))
    return False


def main() -> None:
    # The arrays here are small: BLAS threads would only take memory, and a core from the sound.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    set_up_streams()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as after Ctrl-C

    try:
        app(with_command(sys.argv[1:]), prog_name="closynth")
    except CloSynthError as error:
        warn(str(error))
        sys.exit(1)
