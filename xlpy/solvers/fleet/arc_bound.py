"""A quick bound from a linear programme on legs, which knows loads only through capacity cuts.

It is weaker than column generation, but it copes with any number of stops, and its cuts and duals
give column generation a good start. A leg from a stop to itself stands for leaving that stop out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlpy.solvers.fleet.cuts import Cut, capacity_cuts, entry_prices
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.problem import FleetProblem
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.fleet.windows import Windows
from xlpy.solvers.highs import LinearProgram
from xlpy.solvers.matrices import Floats, Indices, Mask, least_from_start
from xlpy.solvers.timing import TOLERANCE_H

_FIRST_LEGS = 6
# As a start for column generation, it ends when so many rounds close less than this share of the
# gap, or after so much work.
_PATIENCE, _LEAST_GAIN, _MOST_WORK = 3, 0.08, 1.5e6


class ArcDuals(NamedTuple):
    """The last duals: of each stop, of using a truck, and of each capacity cut.

    ``with_leg`` is a bound for the plans that drive each leg.
    """

    stops: Floats
    truck: float
    cuts: list[Cut]
    of_cuts: Floats
    with_leg: Floats


class ArcBound:
    """Each stop is entered once and left once. Legs and cuts are added as they are needed."""

    def __init__(self, state: SearchState, skip_cost: float, unit: float, effort: Effort) -> None:
        self._state, self._unit, self._effort = state, unit, effort
        problem = self._problem = state.problem
        self._cost = np.min([_leg_costs(problem, k) for k in range(len(problem.trucks))], axis=0)
        stops = np.arange(1, problem.reload)
        self._cost[stops, stops] = skip_cost
        self._lp = LinearProgram(effort.spend, columns_come_and_go=True)
        self._tail = self._head = np.zeros(0, np.intp)
        self._cuts: list[Cut] = []
        # Row 0 counts the trucks that leave. Then come each place's ways in, and its ways out.
        self._lower = np.ones(2 * problem.size + 3)
        self._upper = self._lower.copy()
        self._lower[0], self._upper[0] = 0, problem.counts.sum()
        self._lower[[problem.reload, -1]] = self._upper[[problem.reload, -1]] = 0
        self._lp.add_rows(self._lower, self._upper, self._tail, self._head, np.zeros(0))
        first = np.eye(len(self._cost), dtype=np.bool_)
        first[[0, -1]] = first[:, [0, -1]] = True
        near = np.argsort(self._cost, axis=1, kind="stable")[:, :_FIRST_LEGS]
        np.put_along_axis(first, near, True, axis=1)
        for route in state.routes:
            first[route.places[:-1], route.places[1:]] = True
        self._add_legs(first & np.isfinite(self._cost))

    def run(self, is_all: bool) -> ArcDuals:
        """Raise the state's bound. If this bound ``is_all``, go on while any cut is found."""
        problem, state, bounds = self._problem, self._state, []
        everyone = np.pad(np.ones(problem.size, dtype=np.bool_), 1)
        room = max(truck.most_load for truck in problem.trucks)
        loads = np.minimum(np.array([problem.demand, problem.pickup]) / room, 1.0)
        self._add_cuts([Cut(everyone, max(1, int(np.ceil(loads.sum(axis=1).max() - 1e-9))))])
        state.raise_bound(self._radial_bound(loads))
        while True:
            before = self._lp.work
            shares, duals = self._lp.solve()
            self._effort.spend(3 * (self._lp.work - before + problem.size**2))
            assert shares is not None
            bound, reduced, found = self._price(duals * self._unit)
            state.raise_bound(bound)
            flow = np.zeros_like(self._cost)
            flow[self._tail, self._head] = shares
            bounds.append(float(shares @ self._cost[self._tail, self._head]))
            gain = bounds[-1] - bounds[-1 - _PATIENCE] if len(bounds) > _PATIENCE else np.inf
            is_slow = gain < _LEAST_GAIN * (min(state.value, 2 * bounds[-1]) - bounds[-1])
            is_slow = (is_slow or self._effort.spent > _MOST_WORK) and not is_all
            cuts = [] if is_slow else capacity_cuts(problem, flow, max(30, problem.size // 2))
            reduced[self._tail, self._head] = 0.0
            legs = (reduced < -1e-6 * self._unit) & (reduced <= np.sort(reduced, axis=0)[2])
            if state.is_proven or not (cuts or legs.any()):
                return found
            self._drop_idle_cuts()
            self._add_legs(legs)
            self._add_cuts(cuts)

    def _radial_bound(self, shares: Floats) -> float:
        """Charge each stop its share of a truck that drives there and back.

        With many stops, that beats what the cuts reach in time (Haimovich and Rinnooy Kan 1985).
        """
        cost = self._cost.copy()
        cost[0], cost[:, 0] = cost[[0, -1]].min(axis=0), cost[:, [0, -1]].min(axis=1)
        both_ways = np.minimum(least_from_start(cost) + least_from_start(cost.T), cost[1, 1])
        return float((shares @ both_ways).max())

    def _price(self, duals: Floats) -> tuple[float, Floats, ArcDuals]:
        """Return the Lagrangian bound, every leg's reduced cost, and the duals in order."""
        places = len(self._cost)
        truck, of_cuts = min(float(duals[0]), 0.0), np.maximum(duals[2 * places - 1 :], 0.0)
        into, out = (
            np.append(0.0, duals[1:places]),
            np.append(truck, duals[places : 2 * places - 1]),
        )
        out[-1] = -into[-1]
        sets = np.array([cut.members for cut in self._cuts]).reshape(-1, places)
        earned = entry_prices(sets, of_cuts) + np.diag(of_cuts @ sets)
        reduced = self._cost - into - out[:, None] - earned
        below = np.minimum(reduced, 0.0)
        bound = (into + out)[1:-1].sum() + truck * self._upper[0]
        bound += of_cuts @ [cut.entries for cut in self._cuts]
        bound += below[:, 1:-1].min(axis=0).sum() + below[:, [0, -1]].sum()
        return (
            float(bound),
            reduced,
            ArcDuals((into + out)[1:-1], truck, [*self._cuts], of_cuts, bound + reduced),
        )

    def _entering(self, cuts: list[Cut], tail: Indices, head: Indices) -> Mask:
        sets = np.array([cut.members for cut in cuts], dtype=np.bool_).reshape(-1, len(self._cost))
        return sets[:, head] & (~sets[:, tail] | (tail == head))

    def _add_legs(self, legs: Mask) -> None:
        (tail, head), places = np.nonzero(legs), len(legs)
        numbers, reload = np.arange(len(tail)), places - 1
        cut, in_cut = np.nonzero(self._entering(self._cuts, tail, head))
        # The reload's one row says that it is left as often as it is entered.
        out_row = np.where(tail == 0, 0, np.where(tail == reload, reload, reload + tail))
        columns = np.concatenate([numbers, numbers[head > 0], in_cut])
        rows = np.concatenate([out_row, head[head > 0], 2 * places - 1 + cut])
        weights = np.ones(len(rows))
        weights[: len(tail)][tail == reload] = -1.0
        self._lp.add_columns(self._cost[tail, head] / self._unit, columns, rows, weights)
        self._tail, self._head = np.append(self._tail, tail), np.append(self._head, head)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        rows, columns = np.nonzero(self._entering(cuts, self._tail, self._head))
        lower = np.array([cut.entries for cut in cuts], dtype=np.float64)
        self._lp.add_rows(lower, lower + np.inf, rows, columns, np.ones(len(rows)))
        self._cuts += cuts

    def _drop_idle_cuts(self) -> None:
        first = len(self._lower)
        idle = {row for row in self._lp.basic()[0] if row > first}
        if len(idle) > self._problem.size:
            self._lp.delete_rows(sorted(idle))
            self._cuts = [cut for row, cut in enumerate(self._cuts, first) if row not in idle]


def _leg_costs(problem: FleetProblem, kind: int) -> Floats:
    """Return the least that each leg costs a kind of truck, and inf where it can't drive it."""
    truck = problem.trucks[kind]
    cost = truck.least_cost.copy()
    cost[0] += truck.fixed_cost
    for loads in (problem.demand, problem.pickup):
        cost[loads[:, None] + loads > truck.most_load] = np.inf
    if truck.clock and (windows := Windows.of(truck.clock)):
        leaves = np.append(windows.depart_h[0], windows.opens[1:])
        cost[leaves[:, None] + truck.clock.hours > windows.closes + 3 * TOLERANCE_H] = np.inf
    return cost
