"""Maps over two quantities: the regimes of two parameters, and basins of attraction."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from malariakit.batches import progress
from malariakit.centre import require_parameter
from malariakit.model import Model
from malariakit.simulation import simulate
from malariakit.steady import Equilibria, equilibria
from malariakit.values import Array, Values, number

Axes = Mapping[str, ArrayLike]


@dataclass(frozen=True, eq=False)
class Map:
    """A label for each point of a grid. `axes` maps two names to their values, across then up."""

    axes: Axes
    labels: NDArray[Any]


def mesh(axes: Axes) -> dict[str, Array]:
    """Return both coordinates of every point of a grid, each shaped like a `Map`'s labels."""
    if len(axes) != 2:
        raise ValueError(f"A map needs two names with their values, not {len(axes)}.")
    lines = (number(values, f"axis {name!r}") for name, values in axes.items())
    return dict(zip(axes, np.meshgrid(*lines), strict=True))


def regime(points: Equilibria) -> str:
    """Return a name for the kinds of equilibria that are stable."""
    healthy = any(e.stable and not e.endemic for e in points)
    endemic = sum(e.stable for e in points.endemic)
    if healthy + endemic > 1:
        return "bistable"
    if healthy:
        return "threshold" if points.endemic else "disease-free"
    return "endemic" if endemic else "no stable state"


def regimes(model: Model, params: Values, axes: Axes, *, at: Values | None = None) -> Map:
    """Return the regime at each point of a grid of two parameters, from all its equilibria.

    The labels are `disease-free`, `endemic`, `bistable`, `no stable state`, and `threshold`,
    where the only stable state is disease-free but an unstable endemic state bounds its basin.
    """
    grid = mesh(axes)
    for name in grid:
        require_parameter(model, name)
    first, second = grid.values()
    pairs = [
        dict(zip(grid, pair, strict=True)) for pair in zip(first.flat, second.flat, strict=True)
    ]
    labels = [regime(equilibria(model, {**params, **x}, at=at)) for x in progress(pairs, "Regimes")]
    return Map(axes, np.reshape(labels, first.shape))


def basins(
    model: Model,
    params: Values,
    initial: Values,
    axes: Axes,
    horizon: float,
    *,
    at: Values | None = None,
) -> Map:
    """Return the fate by time `horizon` of each start on a grid of two initial states.

    The labels are `disease-free` or `endemic` where the infected states end near those of a
    stable equilibrium, `unbounded` where they grow a hundredfold past every equilibrium and
    start, and otherwise `undecided`.
    """
    grid = mesh(axes)
    starts = {**initial, **{name: values.ravel() for name, values in grid.items()}}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*parameter sets failed")
        run = simulate(model, params, starts, [0, horizon], rtol=1e-5)
    points = equilibria(model, params, at=at)
    infection = sum(run[name] for name in model.infected)
    levels = [sum(point.state[name] for name in model.infected) for point in points]
    labels = np.full(len(infection), "undecided", dtype=object)
    for point, level in zip(points, levels, strict=True):
        gap = min(
            (abs(level - x) for x in levels if x != level), default=np.nanmax(infection[:, 0])
        )
        if point.stable:
            name = "endemic" if point.endemic else "disease-free"
            rank = f" {points.endemic.index(point) + 1}" if point.endemic else ""
            several = sum(e.stable for e in points.endemic) > 1
            labels[np.abs(infection[:, 1] - level) < 0.25 * gap] = name + rank * several
    labels[infection[:, 1] > 100 * max(*levels, np.nanmax(infection[:, 0]))] = "unbounded"
    labels[[index for index, reason in run.failed.items() if "blows up" in reason]] = "unbounded"
    return Map(axes, labels.astype(str).reshape(next(iter(grid.values())).shape))
