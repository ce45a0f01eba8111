"""What the tests share: seeded randomness, and the optional tools."""

import importlib
import os

import numpy as np
import pytest


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def unavailable(reason):
    """Skip, unless the run has asked that no test be skipped."""
    if os.environ.get("REQUIRE_ALL_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason, allow_module_level=True)


def optional(module):
    try:
        return importlib.import_module(module)
    except ImportError:
        unavailable(f"needs {module}: pip install -r requirements-dev.txt")
