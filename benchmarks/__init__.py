"""Speed, memory and accuracy. Run each from the project's root: python -m benchmarks.NAME"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
