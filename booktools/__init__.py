"""The Sphinx extension that builds this book, and the command that writes students' notebooks."""

import os
from typing import Any

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from booktools import findings, folds, printing, web


def _reread_everything(app: Sphinx, env: BuildEnvironment, *_: Any) -> list[str]:
    """Run every chapter on every build, since Sphinx cannot see a change to the package."""
    return sorted(env.found_docs)


def setup(app: Sphinx) -> dict[str, Any]:
    """Connect the parts of the extension."""
    os.environ["TQDM_DISABLE"] = "1"  # The kernels inherit this, so no progress bar is printed.
    app.connect("env-get-outdated", _reread_everything)
    for part in (findings, folds, printing, web):
        part.connect(app)
    return {"parallel_read_safe": False}
