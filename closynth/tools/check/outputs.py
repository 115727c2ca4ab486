"""The report's files: a picture, the impulse response and JSON."""

import json
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from closynth.errors import CloSynthError
from closynth.formats.audio.write import write_audio
from closynth.formats.files import check_output, made_folder, replacing
from closynth.tools import plots
from closynth.tools.check.plot import report_figure
from closynth.tools.check.results import Report


class _Paths(NamedTuple):
    picture: Path | None
    response: Path | None
    figures: Path | None


@dataclass(frozen=True)
class Outputs:
    """A folder gets all that there is. `plot` and `response` name single files, which then go there instead."""

    folder: Path | None = None
    plot: Path | None = None
    response: Path | None = None
    force: bool = False

    def _paths(self, has_response: bool) -> _Paths:
        response = self.response or self._in_folder("impulse-response.wav")
        return _Paths(
            picture=self.plot or self._in_folder("check.png"),
            response=response if has_response else None,
            figures=self._in_folder("check.json"),
        )

    def _in_folder(self, name: str) -> Path | None:
        return self.folder / name if self.folder else None

    def check(self, has_response: bool, *inputs: Path) -> None:
        """Refuse before anything is played."""
        if self.response and not has_response:
            raise CloSynthError(f"{self.response}: the sine test gives no impulse response.")
        if self.response and self.response.suffix.lower() != ".wav":
            raise CloSynthError(f"{self.response}: an impulse response's name must end in .wav.")
        if self.plot:
            plots.check_picture_suffix(self.plot)
        if self.folder:
            _check_folder(self.folder)
        for path in filter(None, self._paths(has_response)):
            is_in_new_folder = path.parent == self.folder and not path.parent.exists()
            if not is_in_new_folder:
                check_output(path, self.force, *inputs)

    def write(self, report: Report) -> list[Path]:
        """No file appears unless all do."""
        impulse = report.impulse
        self.check(has_response=impulse is not None)
        paths = self._paths(has_response=impulse is not None)
        if self.folder:
            made_folder(self.folder)
        with ExitStack() as group:
            if paths.picture:
                plots.save(report_figure(report), paths.picture, group)
            if paths.response and impulse:
                n_samples, channels = impulse.samples.shape
                samples = impulse.samples.astype(np.float32)
                write_audio(paths.response, [samples], impulse.rate_hz, channels, "float", n_samples, group)
            if paths.figures:
                group.enter_context(replacing(paths.figures)).write_text(json.dumps(report.fields, indent=1) + "\n")
        return list(filter(None, paths))


def _check_folder(folder: Path) -> None:
    """It need not exist yet, but it must be possible to make it."""
    nearest = next((path for path in (folder, *folder.parents) if path.exists()), None)
    if nearest is None:
        raise CloSynthError(f"{folder}: the drive {folder.anchor} does not exist.")
    if not nearest.is_dir():
        raise CloSynthError(f"{nearest}: is a file, and the report needs a folder.")
