"""Bounds on what the rest of a route adds to a label's reduced cost.

They come from an exact pass in the other direction, whose labels are all the ways to finish.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from xlpy.solvers.fleet.graph import Graph, Labels
from xlpy.solvers.fleet.neighbourhoods import least_of_subsets
from xlpy.solvers.matrices import Floats
from xlpy.solvers.timing import TOLERANCE_H

_STEPS = 64


class Completion:
    """Tables of the cheapest finish, by the room left, by what it must avoid, and by stop.

    Attributes
    ----------
    limit
        The reduced cost up to which routes are wanted.
    """

    def __init__(self, graph: Graph, finishes: Labels, masks: int, limit: float) -> None:
        self._graph, self._masks, self.limit = graph, masks, limit
        self._tables: dict[str, tuple[float, float, Any]] = {}
        if "delivered" in graph.keys:
            self._add("delivered", finishes, finishes["aboard"], 0.0, graph.most_load)
        elif "aboard" in graph.keys:
            self._add("aboard", finishes, finishes["peak"], 0.0, graph.most_load)
        if graph.windows:
            first = -float(graph.windows.closes[0])
            self._add("time", finishes, finishes["time"], first, graph.windows.range_h)
        if not self._tables:
            self._add("calls", finishes, finishes["calls"], 0.0, graph.size + 1)

    def _add(self, field: str, finishes: Labels, needs: Floats, first: float, span: float) -> None:
        graph, width = self._graph, span / _STEPS
        table = np.full((self._masks, _STEPS, graph.size + 1), np.inf)
        steps = ((needs - first) / width).astype(np.intp).clip(0, _STEPS - 1)
        masks, stops, costs = finishes["mask"], finishes["stop"], finishes["cost"]
        if field == "aboard" and "slope" in finishes:
            # The less room is left, the more the finish has to carry.
            for step in range(_STEPS):
                fits, carried = steps <= step, span - (step + 1) * width
                dearer = costs + finishes["slope"] * max(carried, 0.0) / graph.truck.capacity
                np.minimum.at(table, (masks[fits], step, stops[fits]), dearer[fits])
        else:
            np.minimum.at(table, (masks, steps, stops), costs)
            np.minimum.accumulate(table, axis=1, out=table)
        least_of_subsets(table)
        # Turned round, it is looked up by the stops that a finish must not remember.
        self._tables[field] = first, width, table[::-1].ravel()

    def least(self, labels: Labels) -> Floats:
        """Return the least reduced cost of a route that begins with each label.

        The labels must not have paid the cuts at their last stop yet, as the finish pays there.
        """
        graph, stops, rest = self._graph, labels["stop"], -np.inf
        for field, (first, width, table) in self._tables.items():
            if field == "aboard":
                room = graph.most_load * (1 + 1e-12) - labels[field] + graph.taken_on[stops]
            elif field == "delivered":
                room = graph.put_off.sum() * (1 + 1e-12) - labels[field] + graph.put_off[stops]
            elif field == "time":
                room = 3 * TOLERANCE_H - labels[field]
            else:
                room = graph.size + 1 - labels[field]
            steps = ((room - first) / width).astype(np.intp).clip(0, _STEPS - 1)
            at = (labels["mask"] * np.intp(_STEPS) + steps) * (graph.size + 1) + stops
            rest = np.maximum(rest, table[at])
        return labels["cost"] + np.where(stops == 0, 0.0, rest)
