"""Timing shared by the peers' scripts, each of which prints seconds as its last line."""

import time
from collections.abc import Callable


def fastest_s(work: Callable[[int], object], runs: int = 15) -> float:
    """The fastest of several calls, after one to warm up. Each call gets its number."""
    work(0)
    times_s = []
    for run in range(1, runs + 1):
        start_s = time.perf_counter()
        work(run)
        times_s.append(time.perf_counter() - start_s)
    return min(times_s)
