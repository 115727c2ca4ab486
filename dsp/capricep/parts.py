"""Separating a steady stretch of a recording into its linear, nonlinear and random parts."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from dsp.arrays import Reals
from dsp.capricep.probe import SIGNS, Probe
from dsp.capricep.spectrum import Spectrum, spectrum_of


@dataclass(frozen=True, eq=False)
class Parts:
    responses: Reals
    """An impulse response of one period for each channel played."""
    long_response: Reals | None
    """Of four periods, and noisier. Two sequences give neither this nor a nonlinear part."""
    linear: tuple[Spectrum, ...]
    """For each channel played."""
    nonlinear: Spectrum | None
    """With the noise's share taken off, so a bin can be negative."""
    random: Spectrum
    """From the variance between blocks."""
    unplayed: Spectrum
    """The random part again, as the paper finds it: from a unit that was not played. It misses slow change."""


def compress(segment: Reals, probe: Probe) -> Reals:
    """Return each unit's response, a row of one cycle. The segment is whole cycles, and starts with a block."""
    spectrum = fft.rfft(segment.reshape(-1, 8 * probe.period).mean(axis=0))
    spectrum = np.divide(spectrum, probe.gains, out=np.zeros_like(spectrum), where=probe.gains > 0)
    # Adding the eight periods under a row of signs is a comb filter.
    combs = fft.fft(SIGNS)[:, np.arange(len(spectrum)) % 8] / 8
    return fft.irfft(spectrum * np.conj(probe.units * combs), 8 * probe.period)


def long_response_of(pulses: Reals) -> Reals:
    """The weights cancel the pulses at one, two and three periods."""
    return ((pulses[0] + pulses[1]) / 4 + pulses[2] / 2)[: pulses.shape[1] // 2]


def separate(segment: Reals, pulses: Reals, probe: Probe, lead: int) -> Parts:
    """Take a segment and its compressed pulses. The responses start `lead` samples before the pulses' time zero."""
    pulses, period = np.roll(pulses, lead, axis=1), probe.period
    short, cycles = pulses[:, :period], len(segment) // (8 * period)
    spectra, weights = fft.rfft(short), probe.gains[::8] ** 2 / period

    def scaled(powers: Reals) -> Spectrum:
        return spectrum_of(weights * powers, period, probe.rate_hz)

    blocks = segment.reshape(-1, probe.block)
    scatter = np.sum(np.abs(fft.rfft(blocks - blocks.mean(axis=0))) ** 2, axis=0)
    random = spectrum_of(scatter / ((len(blocks) - 1) * probe.block), probe.block, probe.rate_hz)
    noise = np.abs(spectra[2 if probe.is_stereo else 3]) ** 2
    if probe.is_stereo:
        sides = tuple(scaled(np.abs(side) ** 2) for side in spectra[:2])
        return Parts(short[:2], None, sides, None, random, scaled(8 * cycles * noise))

    mean = spectra[:3].mean(axis=0)
    spread = np.sum(np.abs(spectra[:3] - mean) ** 2, axis=0) / 2
    return Parts(
        short[:3].mean(axis=0, keepdims=True),
        long_response_of(pulses),
        (scaled(3 * np.abs(mean) ** 2),),
        scaled(4 * (spread - noise)),  # four meetings of signs are averaged, however many cycles there are
        random,
        scaled(8 * cycles * noise),
    )
