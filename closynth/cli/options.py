"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.", show_default=False)]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]
Json = Annotated[bool, typer.Option("--json", help="Print one line of JSON for each result, and nothing else.")]
Plot = Annotated[Path | None, typer.Option(help="Also draw the result, as PNG, SVG, PDF or JPEG.")]
Voices = Annotated[int, typer.Option(help="How many notes can sound at once, up to 256.")]
Xy = Annotated[bool, typer.Option("--xy", help="Send x left and y right, so that a scope draws the curve.")]
Scale = Annotated[Path | None, typer.Option(help="A Scala scale (.scl).")]
KeyMap = Annotated[Path | None, typer.Option(help="A Scala keyboard mapping (.kbm).")]
A4 = Annotated[float | None, typer.Option("--a4", help="The pitch of A4 in Hz, from 220 to 880. Usually 440.")]
Channels = Annotated[str | None, typer.Option(help="The MIDI channels to listen to, such as 3 or 1,2,5-8.")]
Mpe = Annotated[bool, typer.Option("--mpe", help="Take channels 2 to 16 for an MPE zone.")]
