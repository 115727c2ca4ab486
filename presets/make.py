"""Make the factory presets again: python presets/make.py"""

from pathlib import Path

import numpy as np

from closynth.formats.library import file_name_for
from closynth.formats.preset_file import write_preset
from closynth.patch.preset import Frame, Preset

K = np.arange(1, 512)


def spectrum(harmonics: np.ndarray) -> Frame:
    rounded = np.round(np.asarray(harmonics, dtype=complex), 7) + 0
    return Frame(np.trim_zeros(rounded, "b"))


def preset(name: str, description: str, frames: list[Frame], adsr: tuple[float, ...]) -> Preset:
    keys = (f"envelope.{stage}" for stage in ("attack", "decay", "sustain", "release"))
    return Preset(name, tuple(frames), dict(zip(keys, adsr, strict=True)), {"description": description})


PLAIN = (0.005, 0.2, 0.7, 0.3)
PRESETS = [
    preset("Sine", "A circle: one harmonic.", [spectrum([-1j])], PLAIN),
    preset("Saw", "Every harmonic, falling as 1/k.", [spectrum(-1j / K)], PLAIN),
    preset("Square", "Odd harmonics, falling as 1/k.", [spectrum(-1j * (K % 2) / K)], PLAIN),
    preset("Triangle", "Odd harmonics, falling as 1/k².", [spectrum((K % 2) / K**2)], PLAIN),
    preset("Heart", "A round, warm tone to start from.", [spectrum(-1j * np.array([1, 0.45, 0.1, 0.05]))], PLAIN),
]

if __name__ == "__main__":
    for made in PRESETS:
        write_preset(made, Path(__file__).with_name(file_name_for(made.name)))
