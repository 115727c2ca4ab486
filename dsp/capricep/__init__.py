"""Measuring a sound path with CAPRICEP: H. Kawahara and K. Yatabe's cascades of randomized all-pass filters."""
