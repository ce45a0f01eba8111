"""Imports run one way: papers and display use the methods, which use the model."""

import subprocess
import sys


def test_the_methods_load_no_display_library_and_no_paper():
    code = "import sys, malariakit; print(*sys.modules)"
    loaded = set(
        subprocess.run(
            [sys.executable, "-c", code], check=True, capture_output=True, text=True
        ).stdout.split()
    )
    assert "malariakit.control" in loaded
    assert not loaded & {
        "matplotlib",
        "ipywidgets",
        "malariakit.papers",
        "malariakit.plot",
        "libsbml",
        "sphinx",
        "scipy.stats",
    }
