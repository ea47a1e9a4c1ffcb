"""Cost matrices: their types, their checks and a tour's sum over them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from xlpy.errors import Fault, InputError

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# Beyond this, sums and penalties could overflow.
LARGEST_COST = 1e100


def as_costs(cost: ArrayLike) -> Floats:
    """Return a checked copy of a square matrix, with no road on its diagonal."""
    try:
        if np.iscomplexobj(cost):
            raise TypeError
        matrix = np.array(cost, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        cause = "The costs aren't a table of real numbers."
        raise InputError(Fault(cause, "Pass n rows of n numbers, with inf for no road.")) from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.size == 0:
        cause = f"The costs have shape {matrix.shape}."
        raise InputError(Fault(cause, "Pass a square matrix of at least one stop."))
    np.fill_diagonal(matrix, np.inf)
    faults = np.argwhere(~(np.abs(matrix) <= LARGEST_COST) & (matrix != np.inf))
    if len(faults):
        mend = f"Use a number within ±{LARGEST_COST:g}, or inf for no road."
        raise InputError(
            *(Fault(f"cost[{i}, {j}] is {matrix[i, j]}.", mend) for i, j in faults[:1000])
        )
    return matrix


def as_cost_pair(first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    """Return two checked matrices in which a road missing from either is missing from both."""
    one, other = as_costs(first), as_costs(second)
    if one.shape != other.shape:
        cause = f"One matrix has {len(one)} stops and the other has {len(other)}."
        raise InputError(Fault(cause, "Give both the same stops."))
    missing = np.isinf(one) | np.isinf(other)
    one[missing] = other[missing] = np.inf
    return one, other


def total(cost: Floats, order: Sequence[int]) -> float:
    """Return the cost of the closed loop, rounded only once. A single stop costs nothing."""
    return math.fsum(cost[order, [*order[1:], order[0]]].tolist()) if len(order) > 1 else 0.0


def as_tour(cost: Floats, order: Sequence[int]) -> list[int] | None:
    """Return the order turned to start at 0, or None unless it visits each stop once by road."""
    stops = [int(stop) for stop in order]
    if sorted(stops) != list(range(len(cost))) or total(cost, stops) == math.inf:
        return None
    first = stops.index(0)
    return stops[first:] + stops[:first]


def common_step(cost: Floats) -> float:
    """Return a step of which every cost is a multiple, such as 0.1 km, or 0.0 if there is none."""
    values = cost[np.isfinite(cost)]
    for decimals in range(5):
        if all(_are_whole(part * 10**decimals) for part in (values[:50], values)):
            whole = np.rint(values * 10**decimals).astype(np.int64)
            return float(np.gcd.reduce(whole)) / 10.0**decimals
    return 0.0


def _are_whole(values: Floats) -> bool:
    size = np.abs(values)
    return bool(np.all((np.abs(values - np.rint(values)) <= 1e-15 * size) & (size < 1e13)))


def least_from_start(amounts: Floats) -> Floats:
    """Return the least total from place 0 to each place, by any way."""
    least = np.append(0.0, amounts[0, 1:])
    while np.any((shorter := (least[:, None] + amounts).min(axis=0)) < least):
        least = np.minimum(least, shorter)
    return least
