"""The benchmark: `make bench`. Each part yields rows of (work, measured, peer, target, met)."""

import time
from statistics import median


def race(*works, rounds=7):
    """Return each work's median time in seconds, taking turns so that all meet the same noise."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, own in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            own.append(time.perf_counter() - began)
    return [median(own) for own in times]
