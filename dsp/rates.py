"""The sample rates that the effects' lines have room for. Importing this does not load numba."""

LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 8_000, 384_000
