import time

import numpy as np


def side_by_side(jobs, rounds):
    """Return each job's times in seconds. They take turns, so a busy spell of the machine slows all alike."""
    times_s = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            start_s = time.perf_counter()
            job()
            times_s[name].append(time.perf_counter() - start_s)
    return {name: np.array(each[1:]) for name, each in times_s.items()}
