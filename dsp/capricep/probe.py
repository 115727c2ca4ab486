"""The test signal: units repeated under rows of signs that are orthogonal at every shift."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from dsp.arrays import Points, Reals
from dsp.capricep.spectrum import Spectrum, spectrum_of
from dsp.capricep.unit import Envelope, raised_cosine, unit_spectrum

SIGNS = np.array([[1] * 8, [1, -1] * 4, [1, 1, -1, -1] * 2, [1] * 4 + [-1] * 4], dtype=float)
FADE_S = 0.05
DRAWN_RATE_HZ = 48_000
"""Units are drawn at this rate, and every other rate samples the same sound."""
_PINK_FROM_HZ = 40


@dataclass(frozen=True, eq=False)
class Probe:
    """A cycle is eight periods. The signal repeats after a block, which is four."""

    rate_hz: int
    period: int
    """In samples."""
    cycles: int
    """How many are analysed. One more is played, half of it before them and half after."""
    is_stereo: bool
    """Two sequences, one on each side; or else three through one path."""
    units: Points
    """The spectra of four units over one cycle."""
    gains: Reals
    """The level and colour, at the same bins."""

    @property
    def period_s(self) -> float:
        return self.period / self.rate_hz

    @property
    def block(self) -> int:
        return 4 * self.period

    @property
    def frames(self) -> int:
        return 2 * (self.cycles + 1) * self.block

    @cached_property
    def spectra(self) -> Points:
        """Of one block, with a row for each channel."""
        # Delaying by whole periods multiplies the spectrum by the signs' transform, which repeats every eight bins.
        combs = fft.fft(SIGNS[:3, :4])[:, np.arange(self.block // 2 + 1) % 4]
        sequences = combs * (self.units[:3] * self.gains)[:, ::2]
        return sequences[:2] if self.is_stereo else sequences.sum(axis=0, keepdims=True)

    @cached_property
    def loop(self) -> Reals:
        """One block, with a column for each channel."""
        return fft.irfft(self.spectra, self.block).T

    @property
    def sent(self) -> Spectrum:
        """Of each channel."""
        powers = (1 if self.is_stereo else 3) * self.gains[::8] ** 2 / self.period
        return spectrum_of(powers, self.period, self.rate_hz)

    def signal(self) -> Reals:
        return faded(np.tile(self.loop, (self.frames // self.block, 1)), self.rate_hz)


def fade_in(rate_hz: int) -> Reals:
    frames = round(FADE_S * rate_hz)
    return np.sin(np.pi / 2 * np.arange(frames) / frames) ** 2


def faded(channels: Reals, rate_hz: int) -> Reals:
    """Fade both ends, in place."""
    ramp = fade_in(rate_hz)[:, None]
    channels[: len(ramp)] *= ramp
    channels[-len(ramp) :] *= ramp[::-1]
    return channels


@lru_cache(maxsize=2)
def _units(envelope: Envelope, length: int, seed: int, is_stereo: bool) -> Points:
    random = np.random.RandomState([seed, is_stereo, length])
    return np.array([unit_spectrum(envelope, DRAWN_RATE_HZ, length, random) for _ in range(4)])


def make_probe(
    rate_hz: int = DRAWN_RATE_HZ,
    period_s: float = 0.2,
    *,
    rms: float = 0.1,
    cycles: int = 3,
    is_stereo: bool = False,
    is_pink: bool = True,
    envelope: Envelope | None = None,
    seed: int = 0,
) -> Probe:
    """Design a signal, of raised-cosine units unless `envelope` says otherwise. `rms` is that of each channel."""
    drawn_period, period = round(period_s * DRAWN_RATE_HZ), round(period_s * rate_hz)
    drawn = _units(envelope or raised_cosine(period_s), 8 * drawn_period, seed, is_stereo)
    frequencies_hz = fft.rfftfreq(8 * drawn_period, 1 / DRAWN_RATE_HZ)
    colour = np.sqrt(_PINK_FROM_HZ / np.maximum(frequencies_hz, _PINK_FROM_HZ)) ** is_pink
    mean_square = (1 if is_stereo else 3) * np.mean(colour**2) / drawn_period

    units, gains = np.ones((4, 4 * period + 1), complex), np.zeros(4 * period + 1)
    shared = min(len(gains), len(colour))
    units[:, :shared] = drawn[:, :shared]
    units[:, -1] = np.where(units[:, -1].real < 0, -1, 1)  # a real signal has no phase at half its rate
    gains[:shared] = colour[:shared] * rms / np.sqrt(mean_square) * period / drawn_period
    return Probe(rate_hz, period, cycles, is_stereo, units, gains)
