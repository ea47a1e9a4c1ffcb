"""The final integer model: choose routes from a list, so that each stop is served once."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlpy.solvers import cbc
from xlpy.solvers.deadline import Deadline
from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.master import Master
from xlpy.solvers.highs import minimise_binary
from xlpy.solvers.matrices import Mask


class Choice(NamedTuple):
    """The best routes that were found within a goal, if any, and what no choice can beat."""

    routes: Routes | None
    bound: float


class Partitioning:
    """The master programme's rows, over some routes that are each taken whole or not at all."""

    def __init__(self, master: Master, routes: Routes, goal: float) -> None:
        self._routes, self._unit, size = routes, master.unit, master.problem.size
        self._entries = np.hstack([master.entries(routes), master.skip_entries()])
        self._lower, self._upper = master.lower, master.upper
        # Less the stops' duals, which every choice earns alike, the costs are small numbers.
        costs = np.append(routes.costs, np.full(size, master.skip_cost))
        self._costs = (costs - master.duals[:size] @ self._entries[:size]) / self._unit
        self._offset, self._goal = float(master.duals[:size].sum()), goal
        self._cutoff = (goal - self._offset) / self._unit

    def by_highs(self, deadline: Deadline) -> Choice:
        """Solve it with HiGHS. At the deadline, the bound may fall short."""
        limits = self._lower, self._upper
        chosen, bound = minimise_binary(self._costs, self._entries, limits, self._cutoff, deadline)
        return self._choice(chosen, bound * self._unit + self._offset)

    def by_cbc(self, tick: Callable[[], None]) -> Choice:
        """Solve it with PuLP/CBC."""
        import pulp

        model = pulp.LpProblem("routes")
        taken = [model.add_variable(f"r{n}", cat="Binary") for n in range(len(self._costs))]
        model += pulp.LpAffineExpression(zip(taken, self._costs.tolist(), strict=True))
        for row, lower, upper in zip(self._entries, self._lower, self._upper, strict=True):
            total = pulp.LpAffineExpression((taken[n], row[n]) for n in np.flatnonzero(row))
            if not total and lower > 0:
                return self._choice(None, np.inf)
            if total and lower == upper:
                model += total == lower
                continue
            if total and lower > 0:
                model += total >= lower
            if total and upper < np.inf:
                model += total <= upper
        if not cbc.solve(model, self._cutoff, tick):
            return self._choice(None, np.inf)
        return self._choice(np.array([each.varValue > 0.5 for each in taken]), np.inf)

    def _choice(self, chosen: Mask | None, bound: float) -> Choice:
        if chosen is None or (cost := self._costs[chosen].sum()) > self._cutoff:
            # Beyond the goal, a solver may stop at any choice or at none.
            return Choice(None, np.inf if bound > self._goal else bound)
        routes = self._routes.take(chosen[: len(self._routes.costs)])
        return Choice(routes, min(bound, float(cost) * self._unit + self._offset))
