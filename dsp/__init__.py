"""CloSynth's signal processing: arrays in, arrays out, usable without the instrument."""
