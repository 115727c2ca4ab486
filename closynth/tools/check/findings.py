"""The report's sentences: what was found, what is wrong, and what to try."""

from collections.abc import Iterator

import numpy as np

from closynth.text import counted, describe_hz, describe_times, signed
from closynth.tools.check.measure import Measured, Take
from closynth.tools.check.plan import PERIODS_S
from closynth.tools.check.results import Curves, Figures, Finding
from dsp.arrays import Reals

_LATE_MS = 30
_AUDIBLE_DB = -40
_AUDIBLE_HUM_DB = -70
_EDGE_DB = 6
_FEWEST_KNOWN_POINTS = 24


def findings_of(figures: Figures, curves: Curves, measured: Measured) -> tuple[Finding, ...]:
    return (
        _latency(figures, measured.take),
        *_responses(figures, curves),
        *_sides(figures, measured),
        *_distortion(figures, measured),
        *_reverberation(figures),
        *_noise(figures, measured),
        *_clocks(figures, measured.take),
    )


def _advised(topic: str, text: str, advice: str, is_problem: bool = True) -> Finding:
    """Only a problem gets its advice."""
    return Finding(topic, f"{text} {advice}" if is_problem else text, is_problem)


def _latency(figures: Figures, take: Take) -> Finding:
    digits = 1 if take.is_timing_exact else 0
    delay = f"{abs(figures.latency_ms):.{digits}f} ms"
    if take.sent_at_s is None:
        where = "before the recording does" if figures.latency_ms < -0.05 else "into the recording"
        return Finding("latency", f"The signal starts {delay} {where}. That is the latency if both began together.")
    if not take.is_timing_exact:
        delay = f"about {delay}"
    text = f"The sound comes back after {delay}, out and in together."
    advice = "A player feels that. Try a smaller buffer, and a cable in place of any wireless link."
    return _advised("latency", text, advice, figures.latency_ms > _LATE_MS)


def _responses(figures: Figures, curves: Curves) -> Iterator[Finding]:
    if not figures.stereo:
        yield _response("The response", curves.frequencies_hz, curves.responses_db[0])
        return
    for side, levels_db in zip(("left", "right"), curves.responses_db, strict=True):
        if side != figures.silent_side:
            yield _response(f"The {side} response", curves.frequencies_hz, levels_db)


def _response(name: str, frequencies_hz: Reals, levels_db: Reals) -> Finding:
    if np.count_nonzero(np.isfinite(levels_db)) < _FEWEST_KNOWN_POINTS:
        return Finding("response", f"{name} is lost in the noise.", True)
    # The usual level is that of the pass band, however narrow that is.
    usual_db = np.median(levels_db[levels_db > np.nanmax(levels_db) - 15])
    first, last = np.flatnonzero(levels_db >= usual_db - _EDGE_DB)[[0, -1]]
    band_hz = frequencies_hz[first : last + 1]
    offsets_db = levels_db[first : last + 1] - usual_db
    span = f"from {describe_hz(band_hz[0])} to {describe_hz(band_hz[-1])}"
    gain = f"at a gain of {signed(usual_db, 1, plus=True)} dB"
    ripple_db = np.abs(offsets_db).max()
    if len(band_hz) == len(frequencies_hz) and ripple_db <= 3:
        return Finding("response", f"{name} is flat within {max(0.1, ripple_db):.1f} dB {span}, {gain}.")
    flaws = list(_flaws(band_hz, offsets_db, treble_hz=min(8000, frequencies_hz[-2])))
    if not flaws:
        return Finding("response", f"{name} reaches {span}, {gain}.")
    advice = "Look for an equaliser or filter that is on, or move the loudspeaker or the microphone."
    return _advised("response", f"{name} reaches {span}, with {' and '.join(flaws)}.", advice)


def _flaws(band_hz: Reals, offsets_db: Reals, treble_hz: float) -> Iterator[str]:
    if band_hz[0] > 120:
        yield "little bass"
    if band_hz[-1] < treble_hz:
        yield "little treble"
    for word, index, least_db in (("peak", np.nanargmax(offsets_db), 6), ("dip", np.nanargmin(offsets_db), 9)):
        size_db = abs(offsets_db[index])
        if size_db > least_db:
            yield f"a {word} of {size_db:.0f} dB at {describe_hz(band_hz[index])}"


def _polarity(response: Reals, arrival: int) -> int:
    """Return 1 or −1, or 0 if the response swings both ways."""
    sign = int(np.sign(response[arrival]))
    around = sign * response[max(0, arrival - 96) : arrival + 96]
    return sign if around.max() > -1.5 * around.min() else 0


def _sides(figures: Figures, measured: Measured) -> Iterator[Finding]:
    found = measured.measurement
    polarities = list(map(_polarity, found.parts.responses, found.arrivals))
    if figures.swapped:
        yield _advised("swapped", "Left and right are swapped.", "Cross the two cables at one end.")
    if figures.silent_side:
        advice = "Check its cable and the balance control, unless only one side is looped back."
        yield _advised("silent side", f"Nothing comes from the {figures.silent_side} side.", advice)
    elif figures.balance_db is not None and figures.right_later_ms is not None:
        yield _balance(figures.balance_db, figures.right_later_ms, figures.period_s)
        if set(polarities) == {1, -1}:
            advice = "That thins the bass and blurs the middle. Swap the two wires of one loudspeaker."
            yield _advised("polarity", "The two sides have opposite polarity.", advice)
    elif not figures.stereo and polarities[0] < 0:
        yield Finding("polarity", "The chain inverts the polarity, which matters only beside a path that does not.")


def _balance(louder_db: float, later_ms: float, period_s: float) -> Finding:
    quarter_period_ms = 250 * period_s
    if abs(later_ms) > quarter_period_ms:
        text = "The sides arrive too far apart for this period to tell which is first."
        return _advised("balance", text, "Try a longer one.")
    differences = []
    if abs(louder_db) >= 0.05:
        differences.append(f"{abs(louder_db):.1f} dB {'louder' if louder_db >= 0 else 'quieter'}")
    if abs(later_ms) >= 0.005:
        differences.append(f"{abs(later_ms):.2f} ms {'later' if later_ms >= 0 else 'earlier'}")
    if not differences:
        return Finding("balance", "The two sides match in level and timing.")
    is_uneven = abs(louder_db) > 3 or abs(later_ms) > 1
    advice = "Put the microphone midway; if it is, check the balance and the placing."
    return _advised("balance", f"The right side is {' and '.join(differences)} than the left.", advice, is_uneven)


def _distortion(figures: Figures, measured: Measured) -> Iterator[Finding]:
    if measured.has_flat_tops:
        text = f"The peaks are cut flat at {signed(figures.peak_db)} dB: something clips."
        yield _advised("clipping", text, "Lower the level before it.")
    if figures.nonlinear_db is not None:
        text = f"Distortion is at {_in_db_and_percent(figures.nonlinear_db)}."
        advice = "Lower the level and check again: if it falls, a stage is overdriven."
        yield _advised("distortion", text, advice, figures.nonlinear_db > _AUDIBLE_DB)
    elif figures.nonlinear_limit_db is not None and figures.late_db is None:
        cover = "the hum and noise" if figures.hum_hz else "the noise"
        yield Finding("distortion", f"Distortion is below {cover}: under {signed(figures.nonlinear_limit_db)} dB.")


def _in_db_and_percent(level_db: float) -> str:
    if level_db <= -100:
        return f"{signed(level_db)} dB"
    percent = float(f"{100 * 10 ** (level_db / 20):.2g}")
    return f"{signed(level_db)} dB ({percent:g} %)"


def _reverberation(figures: Figures) -> Iterator[Finding]:
    if figures.late_db is None:
        return
    text = f"The response outlasts the period of {figures.period_s:g} s"
    if figures.nonlinear_limit_db is None:
        is_strong = figures.late_db > -30
        text += ", and blurs the curves." if is_strong else ", though only faintly."
    else:
        is_strong = figures.nonlinear_limit_db > -50
        text += f", and hides any distortion under {signed(figures.nonlinear_limit_db)} dB."
    needs_two_doublings = figures.late_db > -20 and figures.period_s < 0.5
    wanted_s = (4 if needs_two_doublings else 2) * figures.period_s
    remedy = f"Try a period of {wanted_s:g} s" if wanted_s <= max(PERIODS_S) else "Move the microphone closer"
    advice = f"That is reverberation or an echo. {remedy}, or turn the effect off."
    yield _advised("reverberation", text, advice, is_strong)


def _noise(figures: Figures, measured: Measured) -> Iterator[Finding]:
    if figures.hum_db is not None:
        text = f"There is {figures.hum_hz} Hz hum at {signed(figures.hum_db)} dB."
        advice = "Put all devices on one socket, and use balanced cables or an isolating DI box."
        yield _advised("hum", text, advice, figures.hum_db > _AUDIBLE_HUM_DB)

    disturbance = measured.measurement.disturbance
    # A room that is still filling up after the run-in passes for noise, or for a passing sound.
    is_filling = measured.measurement.lingering_power > 0
    if disturbance and disturbance.is_brief:
        text = f"A click at {describe_times(disturbance.times_s)} spoils the figures for noise and distortion."
        advice = "Check again; if it comes back in a quiet room, try a larger buffer and the sine test."
        yield _advised("click", text, advice)
    elif disturbance and not is_filling:
        text = f"A passing sound from {describe_times(disturbance.times_s)} makes most of the noise."
        yield _advised("disturbance", text, "Check again.")

    if figures.random_db is None:
        return
    if figures.random_db < -140:
        yield Finding("noise", "There is no noise: every repeat of the signal came back the same.")
        return
    is_mostly_hum = figures.hum_db is not None and figures.hum_db > figures.random_db - 3
    is_cause_named = disturbance is not None or is_filling or is_mostly_hum
    text = f"Noise and change over time are at {signed(figures.random_db)} dB."
    advice = _noise_advice(figures.random_db, figures.background_db)
    yield _advised("noise", text, advice, figures.random_db > _AUDIBLE_DB and not is_cause_named)


def _noise_advice(random_db: float, background_db: float | None) -> str:
    varying = "look for chorus, automatic gain, noise suppression or a lossy link"
    if background_db is None:
        return f"Raise the level or quieten the room; if that does not help, {varying}."
    if background_db < random_db - 10:
        return f"That comes with the signal, so something varies: {varying}, or run the sine test."
    return "Raise the level, move the microphone closer, or quieten the room."


def _clocks(figures: Figures, take: Take) -> Iterator[Finding]:
    size_ppm = abs(figures.drift_ppm)
    if size_ppm >= 0.05:
        way = "fast" if figures.drift_ppm > 0 else "slow"
        ppm_digits = 2 if size_ppm < 10 else 1
        ms_digits = 1 if size_ppm < 3 else 0
        ms_per_hour = 3.6 * size_ppm
        text = (
            f"The recorder's clock runs {size_ppm:.{ppm_digits}f} ppm {way}, which is corrected here. A long take "
            f"slides by {ms_per_hour:.{ms_digits}f} ms an hour; one device for both ways avoids that."
        )
        yield Finding("drift", text, size_ppm > 100)
    if take.late_blocks:
        text = f"The device reported {counted(take.late_blocks, 'late block')}."
        yield _advised("late blocks", text, "Try a larger buffer.")
