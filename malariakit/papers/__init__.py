"""The models of the book. Each module has `model`, and `parameters`: its sets of values by name."""

from malariakit.papers import control, protection, ross_macdonald, seirs, treatment, vaccination

__all__ = ["control", "protection", "ross_macdonald", "seirs", "treatment", "vaccination"]
