"""Periodic signals with known harmonics."""

import numpy as np
from scipy import signal

from dsp.spectral_envelope import spectral_envelope

RATE = 44_100
VOWELS = {"a": (730, 1090, 2440), "i": (270, 2290, 3010), "u": (300, 870, 2240)}


def periodic(period, amplitudes, count):
    fundamental = np.exp(2j * np.pi * np.arange(count) / period)
    return (fundamental * np.polyval(amplitudes[::-1], fundamental)).real


def pulse_train(f0_hz, count):
    """Band-limited: no periodic signal's windowed power swings more."""
    amplitudes = np.ones(int(20_000 / f0_hz))
    return periodic(RATE / f0_hz, amplitudes, count), amplitudes


def formant_filter(formants_hz, frequencies_hz):
    poles = np.exp((-np.pi * 110 + 2j * np.pi * np.array(formants_hz)) / RATE)
    return signal.freqz(1, np.poly([*poles, *poles.conj()]).real, frequencies_hz, fs=RATE)[1]


def through_filter(formants_hz, f0_hz, count):
    return periodic(RATE / f0_hz, formant_filter(formants_hz, f0_hz * np.arange(1, int(20_000 / f0_hz))), count)


def envelope_errors_db(method, formants_hz, f0_hz):
    """Return an envelope's error from the second harmonic to 4 kHz, and where it is not even positive."""
    frequencies, powers = spectral_envelope(through_filter(formants_hz, f0_hz, 4000), 2000.3, RATE / f0_hz, method)
    inside = (frequencies * RATE > 2 * f0_hz) & (frequencies * RATE < 4000)
    ratios = powers[inside] / (np.abs(formant_filter(formants_hz, frequencies[inside] * RATE)) ** 2 / 2)
    return 10 * np.log10(ratios[ratios > 0]), np.mean(ratios <= 0)
