"""The short memory of ng-routes (Baldacci, Mingozzi and Roberti 2011).

Pricing would be too slow if a label had to know every stop that it has called at. So each stop has
a few neighbours, and a label's field ``mask`` has a bit for each neighbour of its own stop that it
remembers. It may not return to those. Longer cycles are possible, which only lowers the bound.
The cycles that turn up decide which neighbours are added (Roberti and Mingozzi 2014).
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xlpy.solvers.fleet.graph import Graph
from xlpy.solvers.matrices import Indices, Mask

_FIRST_NEIGHBOURS, _MOST_NEIGHBOURS = 4, 8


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
        self._near = np.zeros((places, _MOST_NEIGHBOURS), dtype=np.intp)
        self._sizes = np.zeros(places, dtype=np.intp)
        self.bit, self.masks = np.zeros((places, places), dtype=np.uint16), 1
        nearest = np.argsort(cycle, axis=1, kind="stable")[:, :_FIRST_NEIGHBOURS]
        for stop, others in enumerate(nearest.tolist()):
            for other in others:
                if cycle[stop, other] < np.inf:
                    self._add(stop, other)

    def forbid_cycles(self, paths: Indices) -> bool:
        """Add the neighbours that rule out some paths' cycles, where there is room. Say if any."""
        before = self._sizes.sum()
        for again, between in sorted(self._cycles(paths)[1], key=lambda cycle: len(cycle[1])):
            forgetful = [stop for stop in sorted({*between}) if not self.bit[stop, again]]
            if (self._sizes[forgetful] < _MOST_NEIGHBOURS).all():
                for stop in forgetful:
                    self._add(stop, again)
        return bool(self._sizes.sum() > before)

    def allows(self, paths: Indices) -> Mask:
        """Return which paths have no cycle that a label would remember."""
        allowed, bit = np.ones(len(paths), dtype=np.bool_), self.bit.tolist()
        for number, (again, between) in zip(*self._cycles(paths), strict=True):
            if all(bit[stop][again] for stop in between):
                allowed[number] = False
        return allowed

    def _cycles(self, paths: Indices) -> tuple[list[int], list[tuple[int, list[int]]]]:
        """Return each cycle's path, and its stop with the stops in between."""
        reload, numbers, cycles = len(self.bit) - 1, [], []
        for number, path in enumerate(paths.tolist()):
            stops = [place for place in path if 0 < place < reload]
            seen: dict[int, int] = {}
            for at, stop in enumerate(stops if len({*stops}) < len(stops) else ()):
                if stop in seen:
                    numbers.append(number)
                    cycles.append((stop, stops[seen[stop] + 1 : at]))
                seen[stop] = at
        return numbers, cycles

    def _add(self, stop: int, neighbour: int) -> None:
        number = int(self._sizes[stop])
        self._near[stop, number], self.bit[stop, neighbour] = neighbour, 1 << number
        self._sizes[stop] += 1
        self.masks = max(self.masks, 2 << number)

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
