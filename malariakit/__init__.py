"""Declare a compartmental model once, as flows, and derive the rest from it."""

from importlib import import_module
from typing import Any

_HOMES = {
    "expressions": "expr same exact",
    "model": "Model Flow",
    "markup": "Table Markdown equations",
    "claims": "Verdicts agrees",
    "threshold": "next_generation",
    "reproduction": "r0",
    "steady": "equilibria disease_free Equilibrium Equilibria",
    "simulation": "simulate",
    "runs": "Run SolverError",
    "centre": "centre_manifold",
    "atlas": "Map regimes basins mesh",
    "algebra": "hurwitz descartes compound",
    "rescaling": "proportions",
    "comparison": "compare",
    "bifurcations": "bifurcation",
    "sensitivities": "sensitivity global_sensitivity latin_hypercube",
    "pontryagin": "optimality_system",
    "control": "optimal_control",
    "economics": "icer_table",
    "auditing": "audit",
    "sbml": "to_sbml sbml_download",
    "explorer": "explore Slider",
    "exercises": "check",
}


def __getattr__(name: str) -> Any:
    if name in ("plot", "papers"):
        return import_module(f"malariakit.{name}")
    for home, names in _HOMES.items():
        if name in names.split():
            return getattr(import_module(f"malariakit.{home}"), name)
    raise AttributeError(f"module 'malariakit' has no attribute {name!r}")
