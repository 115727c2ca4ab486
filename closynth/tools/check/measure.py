"""A recording is searched for the signal and measured, or refused with the reason."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import soxr

from closynth.text import counted, describe_times, signed
from closynth.tools.check.plan import DEFAULT_PERIOD_S, PERIODS_S, SINE_HZ, Signal
from closynth.tools.check.results import UnusableTakeError
from dsp.arrays import Reals, Samples
from dsp.capricep.hum_and_reverb import lines_of
from dsp.capricep.measure import Measurement, measure
from dsp.capricep.probe import DRAWN_RATE_HZ, Probe, make_probe
from dsp.capricep.search import LEAST_CLARITY, Detection, detect
from dsp.capricep.spectrum import decibels, periodogram
from dsp.capricep.take_defects import DefectiveTakeError, TakeDefect, has_flat_tops

FULL_SCALE = 0.98
CLIPPED = "The input clipped. Turn its gain down until the peaks stay under −3 dB, or lower the level."
_SEARCH_RATE_HZ = 12_000
_BEYOND_DOUBT = 1.5 * LEAST_CLARITY
_MOST_CHANNELS_SEARCHED = 4
_HIGHEST_HUM_HZ = 400
_LEAST_SEPARATION = 0.5
_SURE_SEPARATION = 1.2
"""Of the 2 that two cables give. Two microphones in one room each hear both sides, and give less."""
_SIDE_GAINS = {"both": (1, 1), "left": (1, 0), "right": (0, 1)}


@dataclass(frozen=True, eq=False)
class Take:
    name: str
    channels: Samples | Reals
    rate_hz: int
    sent_at_s: float | None = None
    """When the signal left, by the recording's clock. A file does not tell."""
    sent_rate_hz: int = DRAWN_RATE_HZ
    is_timing_exact: bool = True
    late_blocks: int = 0
    """How many the device itself reported."""

    @property
    def band_hz(self) -> tuple[float, float]:
        """What is heard, and what converters pass without aliasing."""
        return 20.0, min(20_000.0, 0.45 * min(self.rate_hz, self.sent_rate_hz))

    def unusable(self, defect: TakeDefect, text: str) -> UnusableTakeError:
        message = f"{self.name}: {text[0].lower()}{text[1:]}" if self.name else text
        return UnusableTakeError(message, defect.value)


@dataclass(frozen=True, eq=False)
class Measured:
    take: Take
    measurement: Measurement
    channel: int | None
    """From 1; None for the sum of two."""
    samples: Reals
    """At the probe's rate."""
    peak: float
    has_flat_tops: bool
    is_swapped: bool
    """The left side's sequence came back on the second channel, and the right side's on the first."""


class _Found(NamedTuple):
    signal: Signal
    column: int
    detection: Detection


def probe_for(signal: Signal, rate_hz: int) -> Probe:
    return make_probe(rate_hz, signal.period_s, rms=signal.rms, is_stereo=signal.is_stereo)


def loop_of(signal: Signal, rate_hz: int, channels: int = 1) -> Reals:
    """Return what repeats in the signal, with at least so many columns."""
    if signal.sine_s is None:
        loop = probe_for(signal, rate_hz).loop
    else:  # one second holds whole cycles
        loop = np.sqrt(2) * signal.rms * np.sin(2 * np.pi * SINE_HZ / rate_hz * np.arange(rate_hz))[:, None]
    if signal.side == "both" and channels == 1:
        return loop
    return loop * np.array(_SIDE_GAINS[signal.side])


def resampled(samples: Reals, rate_hz: int, new_rate_hz: int) -> Reals:
    return samples if rate_hz == new_rate_hz else soxr.resample(samples, rate_hz, new_rate_hz, "VHQ")


def analysis_rate_hz(rate_hz: int) -> int:
    return rate_hz if rate_hz == 44_100 else DRAWN_RATE_HZ


def measure_take(take: Take, signal: Signal, *, is_signal_known: bool) -> Measured:
    """Unless the signal is known, every period is tried, in mono and in stereo."""
    signal, column, detection = _search(take, [signal] if is_signal_known else _variants_of(signal))
    start = round(take.rate_hz * detection.start_s)
    end = round(take.rate_hz * (detection.start_s + 4 * signal.period_s * detection.blocks))
    heard = take.channels[max(0, start) : end]

    # Each side has its own sequence, so the two channels of a stereo link can be added and told apart again.
    separation = _separation(heard, signal, take.rate_hz)
    is_stereo_link = abs(separation) > _LEAST_SEPARATION
    columns = [0, 1] if is_stereo_link else [column]
    heard = heard[:, columns]

    repeats = 4 * detection.blocks if signal.is_stereo else detection.blocks
    flat_topped = [side for side in heard.T if has_flat_tops(side, repeats)]
    if any(np.abs(side).max() >= FULL_SCALE for side in flat_topped):
        raise take.unusable(TakeDefect.CLIPPED, CLIPPED)

    rate_hz = analysis_rate_hz(take.rate_hz)
    samples = resampled(take.channels[:, columns].sum(axis=1, dtype=float), take.rate_hz, rate_hz)
    try:
        measurement = measure(samples, probe_for(signal, rate_hz), detection)
    except DefectiveTakeError as error:
        raise take.unusable(error.defect, _explained(error, take, signal)) from error
    return Measured(
        take=take,
        measurement=measurement,
        channel=None if is_stereo_link else column + 1,
        samples=samples,
        peak=float(np.abs(heard).max(initial=0)),
        has_flat_tops=bool(flat_topped),
        is_swapped=separation < -_SURE_SEPARATION,
    )


def _variants_of(signal: Signal) -> list[Signal]:
    """The likeliest come first."""
    periods_s = [DEFAULT_PERIOD_S, *(period_s for period_s in PERIODS_S if period_s != DEFAULT_PERIOD_S)]
    return [
        replace(signal, period_s=period_s, is_stereo=is_stereo) for period_s in periods_s for is_stereo in (False, True)
    ]


def _separation(heard: Samples | Reals, signal: Signal, rate_hz: int) -> float:
    """Return 2 if each of two channels holds its own side, −2 if they are swapped, and 0 if they do not differ."""
    if not (signal.is_stereo and heard.shape[1] == 2):
        return 0.0
    period = round(signal.period_s * rate_hz)
    return _leftness(heard[:, 0], period) - _leftness(heard[:, 1], period)


def _leftness(samples: Samples | Reals, period: int) -> float:
    """The left sequence repeats every period, which gives 1. The right one changes its sign, which gives −1."""
    centred = samples - samples.mean(dtype=float)
    return float(centred[period:] @ centred[:-period] / (centred @ centred + 1e-300))


def _search(take: Take, signals: list[Signal]) -> _Found:
    if len(take.channels) < take.rate_hz // 10:
        raise take.unusable(TakeDefect.CUT_SHORT, "The take is cut short: it lasts less than a tenth of a second.")
    loudest_first = np.argsort([-side.std() for side in take.channels.T], kind="stable").tolist()
    coarse = {
        column: resampled(take.channels[:, column].astype(float), take.rate_hz, _SEARCH_RATE_HZ)
        for column in loudest_first[:_MOST_CHANNELS_SEARCHED]
    }
    is_silent = not np.ptp(take.channels, axis=0).any()
    found = None if is_silent else _clearest(coarse, signals)
    if found and found.detection.clarity >= LEAST_CLARITY:
        return found
    loudest = loudest_first[0]
    reason = _mixed_up_rates(coarse[loudest], signals[0]) or no_signal(take.channels[:, loudest], take.rate_hz)
    raise take.unusable(TakeDefect.NO_SIGNAL, reason)


def _clearest(coarse: dict[int, Reals], signals: list[Signal]) -> _Found | None:
    best: _Found | None = None
    for signal in signals:
        probe = probe_for(signal, _SEARCH_RATE_HZ)
        for column, samples in coarse.items():
            detection = detect(samples, probe)
            # A quieter channel must be clearly better, or the crosstalk of the right one might win.
            margin = 2 if best and best.signal is signal else 1
            if best is None or detection.clarity > margin * best.detection.clarity:
                best = _Found(signal, column, detection)
            if best.detection.clarity > _BEYOND_DOUBT:
                return best
    return best


def _mixed_up_rates(coarse: Reals, signal: Signal) -> str | None:
    """Say so if the signal is there at the wrong speed."""
    probe = probe_for(signal, _SEARCH_RATE_HZ)
    for played_hz, taken_hz in ((48_000, 44_100), (44_100, 48_000)):
        if detect(resampled(coarse, taken_hz, played_hz), probe).clarity > LEAST_CLARITY:
            percent = 100 * abs(taken_hz / played_hz - 1)
            way = "slow" if taken_hz > played_hz else "fast"
            return (
                f"The signal came back {percent:.0f} % too {way}: something in the chain mixes up 44.1 and 48 kHz. "
                "Set every device and program to one rate."
            )
    return None


def no_signal(samples: Samples | Reals, rate_hz: int) -> str:
    """Say what there is instead."""
    if not np.ptp(samples):
        return (
            "No signal was found, only digital silence. Check that the right input is chosen, that it is not muted, "
            "and that the system lets the program use it."
        )
    level = f"{signed(float(decibels(float(samples.var()))))} dB"
    spectrum = periodogram(samples[len(samples) // 2 :][:rate_hz].astype(float), rate_hz)
    tone_hz = spectrum.step_hz * int(np.argmax(spectrum.densities))
    is_one_tone = spectrum.power(0.98 * tone_hz, 1.02 * tone_hz) > 0.9 * spectrum.power()
    if is_one_tone and tone_hz > _HIGHEST_HUM_HZ:
        advice = (
            "That is the sine test's tone: add --sine."
            if abs(tone_hz / SINE_HZ - 1) < 0.01
            else "Look for feedback, or for a device that runs at another sample rate."
        )
        return f"No signal was found, only a tone of {tone_hz:.0f} Hz. {advice}"
    for mains_hz in (50, 60):
        if lines_of(spectrum, mains_hz, widening=1) > 0.5 * spectrum.power():
            return f"No signal was found, only {mains_hz} Hz hum at {level}. Look for a loose or broken cable."
    return (
        f"No signal was found, only other sound at {level}. Check that the signal can be heard, that the right "
        "input is chosen, and that no noise suppression or echo cancelling is on. In a lively room, move closer."
    )


def _explained(error: DefectiveTakeError, take: Take, signal: Signal) -> str:
    is_live = take.sent_at_s is not None
    if error.defect is TakeDefect.NO_SIGNAL:
        return (
            "No signal was found that repeats well enough to measure. Raise the level, move the microphone closer, "
            "and turn off effects and noise suppression."
        )
    if error.defect is TakeDefect.CUT_SHORT:
        advice = (
            "Something cut the sound off, such as a gate or echo cancelling, or it came back too late."
            if is_live
            else "Start the recorder before the player, and stop it after the sound has ended."
        )
        return f"The take is cut short: it does not hold all {signal.seconds:g} s of the signal. {advice}"
    reported = f" The device itself reported {counted(take.late_blocks, 'late block')}." if take.late_blocks else ""
    return (
        f"There is a dropout near {describe_times(error.times_s)}: sound is missing there, or its timing jumps."
        f"{reported} Try a larger buffer, close other programs, and keep the microphone still."
    )
