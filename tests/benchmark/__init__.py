"""The benchmark: `make bench`. Each part yields rows of (work, measured, peer, target, met)."""

import time


def race(*works, rounds=5):
    """Return each work's least time in seconds, taking turns so that all meet the same noise."""
    best = [float("inf")] * len(works)
    for _ in range(rounds):
        for k, work in enumerate(works):
            began = time.perf_counter()
            work()
            best[k] = min(best[k], time.perf_counter() - began)
    return best
