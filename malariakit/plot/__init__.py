"""Figures in the book's style."""

from importlib import import_module
from typing import Any

_HOMES = {
    "canvas": "figure show Picture",
    "flow_diagram": "diagram",
    "courses": "time_course phase_plane band",
    "branches": "bifurcation",
    "maps": "regions",
    "rankings": "tornado cost_effectiveness",
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"malariakit.plot.{home}"), name)
    raise AttributeError(name)
