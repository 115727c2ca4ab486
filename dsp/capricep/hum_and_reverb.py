"""Two things that pass for distortion: mains hum, and a response that outlasts the period."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from dsp.arrays import Reals
from dsp.capricep.parts import Parts
from dsp.capricep.probe import FADE_S, Probe
from dsp.capricep.spectrum import Spectrum, spectrum_of

_HARMONICS = 20
_LINE_RATIO = 20
"""How many times the power of its neighbours a bin must have."""
_NEIGHBOURS = 10
_LEAST_SHARE = 0.01
"""Of the part that it is found in. The resonances of a long reverberation make lines too, but fainter ones."""


@dataclass(frozen=True)
class Hum:
    mains_hz: int
    power: float
    in_nonlinear: float
    """How much of the nonlinear part it makes."""


def lines_of(spectrum: Spectrum, mains_hz: int, noise: Reals | float = 0.0, widening: int = 0) -> float:
    """Return the power in the harmonics of the mains that stand out.

    `noise` is a density that was subtracted, and `widening` the bins over which a window spreads a line each way.
    """
    densities = spectrum.densities + noise
    power = 0.0
    for harmonic_hz in mains_hz * np.arange(1, _HARMONICS + 1):
        centre = round(harmonic_hz / spectrum.step_hz)
        stray = widening + int(0.004 * harmonic_hz / spectrum.step_hz + 0.5)  # the mains is never quite on pitch
        reach = _NEIGHBOURS + 2 * stray
        if centre + reach >= len(densities):
            break
        # The louder side, or the flank of a slope would count.
        below = densities[max(1, centre - reach) : centre]
        above = densities[centre + 1 : centre + reach + 1]
        floor = max(np.median(below), np.median(above))
        line = slice(centre - stray, centre + stray + 1)
        if densities[line].max() > _LINE_RATIO * floor:
            power += np.sum(spectrum.densities[line] - floor) * spectrum.step_hz
    return max(0.0, float(power))


def find_hum(parts: Parts, probe: Probe, background: Spectrum | None = None) -> Hum | None:
    """Hum that keeps step with the blocks lands in the first unit's response, and the rest in the random part.

    Where distortion or reverberation covers it, it may still show in the `background`, recorded without the signal.
    """
    if parts.nonlinear:
        steady = parts.nonlinear
        hum_share = 3 / 4  # the nonlinear part is scaled up by as much
        noise: Reals | float = parts.unplayed.densities / (2 * probe.cycles)
    else:
        steady = _after_the_response(parts.responses[0], probe)
        hum_share = 1
        noise = 0.0
    found = []
    for mains_hz in (50, 60):
        in_step = _strong_lines_of(steady, mains_hz, noise)
        out_of_step = _strong_lines_of(parts.random, mains_hz)
        in_silence = lines_of(background, mains_hz, widening=1) if background else 0.0
        found.append(Hum(mains_hz, max(hum_share * in_step + out_of_step, in_silence), in_step))
    hum = max(found, key=lambda each: each.power)
    return hum if hum.power > 0 else None


def _strong_lines_of(part: Spectrum, mains_hz: int, noise: Reals | float = 0.0) -> float:
    power = lines_of(part, mains_hz, noise)
    return power if power > _LEAST_SHARE * part.power() else 0.0


def _after_the_response(response: Reals, probe: Probe) -> Spectrum:
    start = probe.period // 4
    window = np.zeros(probe.period)
    window[start:] = np.hanning(probe.period - start)
    powers = np.abs(fft.rfft(response * window / window.mean()) * probe.period_gains) ** 2
    return spectrum_of(powers / probe.period, probe.period, probe.rate_hz)


def lingering_power(signal: Reals, after: Reals, probe: Probe, noise_power: float) -> float:
    """Return the power that is still to come a period after the signal starts, and still there a period after it ends.

    This shows a reverberation so long that it fills the long response evenly. What was not recorded is NaN.
    """
    start = probe.period + round(FADE_S * probe.rate_hz)
    count = probe.period // 4
    early = signal[start:][:count]
    settled = signal[start + 4 * probe.block :][:count]
    still_there = after[probe.period :][:count]
    powers = [each.var() for each in (early - settled, still_there) if not np.isnan(each).any()]
    least = min(powers, default=0.0)
    return float(least) if least > 6 * noise_power else 0.0


def late_power(long_response: Reals, probe: Probe, band_hz: tuple[float, float]) -> float:
    """Return the power that reaches the recording more than a period late.

    Distortion and noise lie evenly along the long response. Reverberation and echoes stand above them somewhere.
    """
    frequencies_hz = fft.rfftfreq(probe.block, 1 / probe.rate_hz)
    is_in_band = (frequencies_hz >= band_hz[0]) & (frequencies_hz <= band_hz[1])
    weights = np.where(is_in_band, probe.block_gains, 0)
    tail = long_response.copy()
    tail[: probe.period] = 0  # first, or the weighting would smear the peak into it
    weighted = fft.irfft(fft.rfft(tail) * weights, probe.block)[probe.period :]
    half_periods = weighted.reshape(6, -1)
    energies = np.sum(half_periods**2, axis=1)
    floor = np.sort(energies)[:3].mean()
    if energies.max() < 3.5 * floor:
        return 0.0
    return float(3 * np.sum(energies - energies.min()) / probe.period)
