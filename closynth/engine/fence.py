"""A memory fence for Python, which has none of its own. Compiled code has `dsp.jit.fence`."""

import threading


def fence() -> None:
    """Make the reads and writes before this call take effect, for other processes too, ahead of those after it.

    Nothing before an unlock moves below it, and nothing after a lock moves above it. ARM and x86 also keep an unlock
    ahead of a later lock, so the pair is a full barrier. No other thread knows this lock, so nobody waits.
    """
    lock = threading.Lock()
    lock.acquire()
    lock.release()
    lock.acquire()
