"""The corpus's recorded notes, and how the benchmarks of analysis play a preset."""

import csv
from dataclasses import dataclass
from pathlib import Path

import soundfile

from tests.support.rig import CORPUS

SET_ASIDE = ("double_bass", "contrabass", "harp", "marimba", "saxophone", "trombone", "voice")
"""The analysis is never tuned on these, so that their figures show how it does on instruments it has not met."""
PLAYED_S = 1.8


@dataclass(frozen=True)
class Note:
    path: Path
    instrument: str
    key: int
    dynamic: str

    @property
    def group(self):
        return "Set aside" if self.instrument in SET_ASIDE else "Tuned on"

    def read(self):
        channels, rate_hz = soundfile.read(self.path, always_2d=True)
        return channels.mean(axis=1), rate_hz


def notes_in(folder):
    rows = csv.DictReader((CORPUS / folder / "index.tsv").read_text().splitlines(), delimiter="\t")
    return [
        Note(CORPUS / folder / row["file"], row["instrument"], int(row["midi_note"]), row.get("dynamic", ""))
        for row in rows
    ]
