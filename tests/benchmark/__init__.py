"""The benchmark: `make bench`. Each part yields rows of (work, measured, peer, target, met)."""

import time


def _timed(work, repeats=1):
    began = time.perf_counter()
    for _ in range(repeats):
        work()
    return (time.perf_counter() - began) / repeats


def race(*works, rounds=5):
    """Return each work's mean time in seconds, after one warming run.

    They take turns, and a quick one repeats to fill the slowest's time, so all meet the same noise.
    """
    first = [_timed(work) for work in works]
    repeats = [round(max(first) / own) for own in first]
    turns = [[_timed(*pair) for pair in zip(works, repeats, strict=True)] for _ in range(rounds)]
    return [sum(times) / rounds for times in zip(*turns, strict=True)]
