"""What `closynth repair` found, and how it says so in words and as JSON."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from closynth.text import counted, precise_clock
from closynth.tools.repair.survey import Dropouts, Survey
from dsp.faults import DISCONTINUITY, DUPLICATE, GAP, Fault
from dsp.lost_samples.chunk import LEAST_SAMPLES
from dsp.lost_samples.spacing import Spacing

_MOST_DROPOUT_LINES = 20
_MEANINGS = {"M1": "lost", DUPLICATE: "repeated"}


@dataclass(frozen=True)
class RepairResult:
    survey: Survey
    repairs: tuple[Fault, ...]
    """The faults that were repaired, or with no output would be. Positions count in the recording as it is."""
    spacing: Spacing | None
    warnings: tuple[str, ...]


def headline(survey: Survey) -> str:
    if survey.info.n_samples < LEAST_SAMPLES:
        return "was not examined"
    repeats = [fault.kind for fault in survey.repairs].count(DUPLICATE)
    counts = [
        (len(survey.repairs) - repeats, "lost sample", ""),
        (repeats, "repeated sample", ""),
        (survey.dropout_counts[GAP], "gap", ""),
        (survey.dropout_counts[DISCONTINUITY], "discontinuity", "discontinuities"),
    ]
    found = [counted(count, one, many) for count, one, many in counts if count]
    return f"found {', '.join(found)}" if found else "found no lost or repeated samples"


def _fault_rows(result: RepairResult) -> list[tuple[Fault, str]]:
    spacing = result.spacing
    repaired = set(result.repairs)
    remarks = dict.fromkeys(result.repairs, "")
    if spacing:
        remarks |= dict.fromkeys(spacing.strays, "; off the interval, so left alone")
        for fault in spacing.inferred:
            remarks[fault] = "; inferred" if fault in repaired else "; inferred, so left alone"
    return [(fault, _MEANINGS.get(fault.kind, "two lost, one repeated") + remark) for fault, remark in remarks.items()]


def _dropout_meaning(group: Dropouts, rate_hz: int) -> str:
    n_samples = group.end - group.position
    if group.count > 1:
        return f"{group.count} of them, up to {precise_clock(group.end / rate_hz)}"
    if group.kind == GAP:
        return f"{n_samples} samples of silence ({1000 * n_samples / rate_hz:.1f} ms)"
    return "a longer cut, an edit or a click"


def _caveats(survey: Survey) -> list[str]:
    lines = ["Faults can be missed, above all in quiet, noisy or clipped sound, or after resampling or lossy coding."]
    if survey.planted:
        planted = counted(survey.planted, "loss", "losses")
        lines.append(f"In a test on a copy of this sound, the search found {survey.planted_found} of {planted}.")
    return [*lines, "To be sure of a link, record a sine through it and examine that."]


def _table(result: RepairResult) -> list[str]:
    survey = result.survey
    rate_hz = survey.info.rate_hz
    shown = survey.dropouts[:_MOST_DROPOUT_LINES]
    rows = [(fault.position, fault.kind, f"{fault.score:.2f}", meaning) for fault, meaning in _fault_rows(result)]
    rows += [(group.position, group.kind, "", _dropout_meaning(group, rate_hz)) for group in shown]
    if not rows:
        return []
    lines = [f"{'Time':>12}  {'Sample':>10}  {'Type':<13}  {'Score':>7}"]
    for position, kind, score, meaning in sorted(rows):
        lines.append(f"{precise_clock(position / rate_hz):>12}  {position:>10}  {kind:<13}  {score:>7}  {meaning}")
    unlisted = survey.dropout_counts.total() - sum(group.count for group in shown)
    if unlisted:
        lines.append(f"… and {counted(unlisted, 'more gap or discontinuity', 'more gaps or discontinuities')}.")
    return [*lines, ""]


def _spacing_in_words(spacing: Spacing, rate_hz: int) -> str:
    doubted = f", and {len(spacing.strays)} doubted" if spacing.strays else ""
    return (
        f"A fault comes every {spacing.period_samples / rate_hz:.3f} s, as when two clocks are "
        f"{1e6 / spacing.period_samples:.3g} ppm apart. From that, {len(spacing.inferred)} more inferred{doubted}."
    )


def in_words(recording: Path, output: Path | None, result: RepairResult) -> str:
    survey = result.survey
    lines = [*_table(result), f"{recording}: {headline(survey)}."]
    if survey.dropouts:
        lines.append("Gaps and discontinuities cannot be repaired, and may be part of the music: listen there.")
    if result.spacing:
        lines.append(_spacing_in_words(result.spacing, survey.info.rate_hz))
    lines += _caveats(survey)
    if output and result.repairs:
        lines.append(f"Wrote {output}: {counted(len(result.repairs), 'repair')}, all else bit for bit.")
    elif output:
        lines.append(f"Wrote {output}: no changes.")
    elif result.repairs:
        lines.append("Nothing was changed. Add -o and a file name to write a repaired copy.")
    return "\n".join(lines)


def as_fields(recording: Path, output: Path | None, result: RepairResult) -> dict[str, Any]:
    survey = result.survey
    rate_hz = survey.info.rate_hz

    def place(item: Fault | Dropouts) -> dict[str, Any]:
        return {"position": item.position, "time_s": item.position / rate_hz, "type": item.kind}

    def listed(faults: tuple[Fault, ...]) -> list[dict[str, Any]]:
        return [place(fault) | {"score": fault.score} for fault in faults]

    def spacing_fields(spacing: Spacing) -> dict[str, Any]:
        period_s = spacing.period_samples / rate_hz
        return {"period_s": period_s, "inferred": listed(spacing.inferred), "strays": listed(spacing.strays)}

    return {
        "file": str(recording),
        "output": str(output) if output else None,
        "criterion": survey.criterion,
        "repairs": listed(result.repairs),
        "dropouts": [place(group) | {"end": group.end, "count": group.count} for group in survey.dropouts],
        "dropout_count": survey.dropout_counts.total(),
        "spacing": spacing_fields(result.spacing) if result.spacing else None,
        "planted": survey.planted,
        "planted_found": survey.planted_found,
        "caveat": " ".join(_caveats(survey)),
        "warnings": result.warnings,
    }
