"""Importing the package, and building the book."""

import re
import shutil
import subprocess
import sys
import time
from functools import partial

from tests.benchmark import race
from tests.browser.tools import ROOT


def rows():
    imports = ["import malariakit", "import sympy, scipy.integrate"]
    ours, theirs = race(
        *(partial(subprocess.run, [sys.executable, "-c", x], check=True) for x in imports),
        rounds=21,
    )
    peer = f"SymPy and `scipy.integrate` {theirs:.2f} s ({ours / theirs:.2f}×)"
    yield "`import malariakit`", f"{ours:.2f} s", peer, "within 1.3×", ours <= 1.3 * theirs

    shutil.rmtree(ROOT / "_build", ignore_errors=True)
    began = time.perf_counter()
    log = subprocess.run(
        ["make", "book"], cwd=ROOT, check=True, capture_output=True, text=True
    ).stdout
    total = time.perf_counter() - began
    yield "`make book` from clean", f"{total:.0f} s", "–", "150 s", total <= 150
    chapters = {
        name: float(x)
        for name, x in re.findall(r"(\w+)\.ipynb: Executed notebook in ([\d.]+)", log)
    }
    control, slowest = chapters.pop("control"), max(chapters, key=chapters.get)
    yield "the control chapter", f"{control:.0f} s", "–", "45 s", control <= 45
    yield (
        f"the slowest other chapter ({slowest})",
        f"{chapters[slowest]:.0f} s",
        "–",
        "30 s",
        chapters[slowest] <= 30,
    )
