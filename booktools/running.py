"""Run every chapter on every build, several at a time where that is safe."""

import os
import sys
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

_MOST_KERNELS = 4
# These do nothing while pages are read, but do not declare themselves safe.
_IDLE_WHILE_READING = {"sphinx-mathjax-offline", "sphinx_multitoc_numbering"}


def _reread_everything(app: Sphinx, env: BuildEnvironment, *_: Any) -> list[str]:
    """Sphinx cannot see a change to the package, so no page is ever taken to be up to date."""
    return sorted(env.found_docs)


def _share_out(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    """Deal the pages out by size, since Sphinx gives each process a run of consecutive ones."""
    # Sphinx forks, which is reliable only on Linux, and jupyter-book has no option to ask for it.
    if sys.platform != "linux":
        return
    app.parallel = count = min(len(os.sched_getaffinity(0)), _MOST_KERNELS)
    for name in app.extensions.keys() & _IDLE_WHILE_READING:
        app.extensions[name].parallel_read_safe = True
    by_size = sorted(docnames, key=lambda name: -os.path.getsize(env.doc2path(name)))
    docnames[:] = [name for first in range(count) for name in by_size[first::count]]


def connect(app: Sphinx) -> None:
    """Register this module's handlers."""
    os.environ["TQDM_DISABLE"] = "1"  # The kernels inherit this, so no progress bar is printed.
    app.connect("env-get-outdated", _reread_everything)
    app.connect("env-before-read-docs", _share_out)
