"""One reading of a recording: its faults, an overview of its waveform, and how much can be missed in it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from closynth.formats.audio.read import AudioInfo, read_blocks
from closynth.progress import Progress
from dsp.arrays import Reals
from dsp.faults import DISCONTINUITY, GAP, Fault
from dsp.lost_samples import stream_faults
from dsp.lost_samples.recall import RecallProbe

MOST_DROPOUTS = 1000
_OVERVIEW_COLUMNS = 1500
_GROUP_S = {GAP: 0.02, DISCONTINUITY: 0.25}


@dataclass
class Dropouts:
    """Gaps or discontinuities that follow each other closely, or just one. They cannot be repaired."""

    kind: str
    position: int
    end: int
    count: int


@dataclass
class Survey:
    info: AudioInfo
    criterion: str
    repairs: list[Fault] = field(default_factory=list)
    """The faults that are repaired, or would be, in order."""
    dropouts: list[Dropouts] = field(default_factory=list)
    """The first MOST_DROPOUTS groups."""
    dropout_counts: Counter[str] = field(default_factory=Counter)
    """All of them, by kind."""
    planted: int = 0
    """How many losses were planted in pieces of this sound, as a test."""
    planted_found: int = 0
    overview: Reals = field(default_factory=lambda: np.zeros((2, _OVERVIEW_COLUMNS)))
    """The lowest and the highest sample in each of some equal stretches."""

    @property
    def column_samples(self) -> int:
        return self.info.n_samples // _OVERVIEW_COLUMNS + 1


def watched_blocks(path: Path, info: AudioInfo, progress: Progress) -> Iterator[Reals]:
    n_samples = 0
    for block in read_blocks(path):
        progress(n_samples / max(info.n_samples, 1))
        n_samples += len(block)
        yield block


def survey_recording(path: Path, info: AudioInfo, criterion: str, progress: Progress) -> Survey:
    survey = Survey(info, criterion)
    # A loss planted after lossy coding is easy to find, and would say nothing of those from before it.
    probe = RecallProbe(0 if info.is_lossy else info.n_samples)

    def blocks() -> Iterator[Reals]:
        start = 0
        for block in watched_blocks(path, info, progress):
            probe.feed(block)
            _extend_overview(survey, block, start)
            start += len(block)
            yield block

    open_groups: dict[str, Dropouts] = {}
    for fault in stream_faults(blocks(), criterion=criterion):
        if fault.is_repairable:
            survey.repairs.append(fault)
            continue
        survey.dropout_counts[fault.kind] += 1
        group = open_groups.get(fault.kind)
        if not group or fault.position - group.end > _GROUP_S[fault.kind] * info.rate_hz:
            group = Dropouts(fault.kind, fault.position, fault.position, 0)
            open_groups[fault.kind] = group
            if len(survey.dropouts) < MOST_DROPOUTS:
                survey.dropouts.append(group)
        group.end = fault.position + fault.frames
        group.count += 1
    survey.planted, survey.planted_found = probe.count(criterion)
    return survey


def _extend_overview(survey: Survey, block: Reals, start: int) -> None:
    width = survey.column_samples
    first_column, into_column = divmod(start, width)
    column_starts = np.maximum(np.arange(-into_column, len(block), width), 0)
    channels = block.shape[1]
    for row, extreme in zip(survey.overview, (np.minimum, np.maximum), strict=True):
        columns = row[first_column : first_column + len(column_starts)]
        in_this_block = extreme.reduceat(block.ravel(), column_starts * channels)
        extreme(columns, in_this_block[: len(columns)], out=columns)
