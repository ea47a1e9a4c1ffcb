"""The short memory of ng-routes (Baldacci, Mingozzi and Roberti 2011).

Pricing would be too slow if a label had to know every stop that it has called at. So each stop has
a few neighbours, and a label's field ``mask`` has a bit for each neighbour of its own stop that it
remembers. It may not return to those. Longer cycles are possible, which only lowers the bound.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xlpy.solvers.fleet.graph import Graph
from xlpy.solvers.matrices import Indices

_NEIGHBOURS = 8


class Neighbourhoods:
    """The neighbours of each stop.

    Attributes
    ----------
    bit
        The bit that stands for a place (column) in the mask of a label at a stop (row), or 0.
    masks
        How many different masks there are.
    """

    def __init__(self, graph: Graph) -> None:
        (tail, head, _), places = graph.forwards, graph.size + 2
        cost = np.full((places, places), np.inf)
        np.minimum.at(cost, (tail, head), graph.cost)
        # The stops to remember are those to which a route could return most cheaply.
        cycle = cost + cost.T
        cycle[:, 0] = cycle[0] = np.inf
        count = min(_NEIGHBOURS, graph.size - 1)
        self._near = np.argsort(cycle, axis=1, kind="stable")[:, :count]
        is_near = np.isfinite(np.take_along_axis(cycle, self._near, axis=1))
        self.bit = np.zeros((places, places), dtype=np.uint16)
        np.put_along_axis(self.bit, self._near, is_near << np.arange(count), axis=1)
        self.masks = 1 << int(is_near.sum(axis=1).max())

    def transitions(self, tail: Indices, head: Indices) -> Any:
        """Return, for each arc and each mask at its tail, the mask at its head."""
        table = np.empty((len(tail), self.masks), dtype=np.uint16)
        table[:, 0] = self.bit[head, tail]
        for number in range(self.masks.bit_length() - 1):
            kept, known = self.bit[head, self._near[tail, number]], 1 << number
            table[:, known : 2 * known] = table[:, :known] | kept[:, None]
        return table


def least_of_subsets(table: Any) -> None:
    """Replace the row of each mask by the least of the rows of all its subsets."""
    for number in range(len(table).bit_length() - 1):
        halves = table.reshape(-1, 2, 1 << number, *table.shape[1:])
        np.minimum(halves[:, 1], halves[:, 0], out=halves[:, 1])
