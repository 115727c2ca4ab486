"""Array types."""

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Samples = NDArray[np.float32]
Points = NDArray[np.complex128]
"""Points of the plane as x + iy with y up, or complex harmonic amplitudes."""
