"""Shrinks a list of routes until an integer model can choose among them.

With all routes listed, pricing is a sum over the list, and cuts cost little. Each round of cuts
raises the bound, and so rules out more routes (Contardo and Martinelli 2014).
"""

from __future__ import annotations

import numpy as np

from xlpy.solvers.fleet.cuts import capacity_cuts, subset_row_cuts
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.master import Master
from xlpy.solvers.fleet.route_lists import calls_of, each_route, offer_solution
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats, Indices

_FEW_ROUTES = 150


class Pool:
    """Listed routes, and a master programme of their own.

    Attributes
    ----------
    numbers
        Which of the listed routes are left.
    calls, reduced
        Where each of them calls, and its reduced cost.
    bound
        No plan of these routes has a lower value.
    """

    def __init__(
        self, state: SearchState, source: Master, routes: Routes, judges: bool, effort: Effort
    ) -> None:
        """With ``judges``, a route is given its true cost before it is used."""
        self._state, self._listed, self._effort = state, routes, effort
        self._is_judged = np.full(len(routes.costs), not judges)
        self.master = source.blank(source.trucks)
        self.master.skip_at_least(state.fewest_skipped)
        self._everywhere = np.ones(state.problem.size + 2, dtype=np.bool_)
        cuts = (c if c.entries else c._replace(memory=self._everywhere) for c in source.cuts)
        self.master.add_cuts(
            [*{cut.members.tobytes() + bytes([not cut.entries]): cut for cut in cuts}.values()]
        )
        self._listed_calls = calls_of(routes.paths, state.problem)
        self._hold(np.arange(len(routes.costs)))
        self.reduced = self._reduced_costs(source)
        self._add_best(np.inf, 10 * state.problem.size)
        self.bound = -np.inf

    def __len__(self) -> int:
        return len(self.numbers)

    def turn_to(self, numbers: Indices, reduced: Floats) -> None:
        """Hold other listed routes from now on, given the reduced costs that they last had."""
        self._hold(numbers)
        self.reduced = reduced
        self._add_best(np.inf, 3 * self._state.problem.size)

    def shrink(self, goal: float, least_gain: float = 0.04) -> None:
        """Add cuts, and drop the routes that no plan within the goal can use.

        Cutting ends when two rounds have closed less than ``least_gain`` of the gap.
        """
        master, problem, bounds = self.master, self._state.problem, []
        while True:
            self._converge(goal)
            bounds.append(self.bound)
            gain = bounds[-1] - bounds[-3] if len(bounds) > 2 else np.inf
            if len(self) <= _FEW_ROUTES or gain < least_gain * (goal - self.bound):
                return
            routes, shares = master.used()
            offer_solution(self._state, routes, shares)
            triples = subset_row_cuts(routes.paths, shares, problem.size + 2, problem.size)
            cuts = [cut._replace(memory=self._everywhere) for cut in triples]
            if not (cuts := cuts + capacity_cuts(problem, master.flow(), 20)):
                return
            master.drop_idle_cuts()
            master.add_cuts(cuts)

    def best(self, most: int) -> tuple[Routes, float]:
        """Return the routes of least reduced cost, and what a plan with any other is worth."""
        order = np.argsort(self.reduced, kind="stable")
        others = self.bound + self.reduced[order[most]] if len(order) > most else np.inf
        chosen = self._judged(self.numbers[order[:most]])
        # Of the routes through one set of stops, only the cheapest matters.
        chosen = chosen[np.argsort(self._listed.costs[chosen], kind="stable")]
        sets = np.column_stack([self._listed_calls[1:-1, chosen].T, self._listed.kinds[chosen]])
        return self._listed.take(chosen[np.unique(sets, axis=0, return_index=True)[1]]), others

    def _hold(self, numbers: Indices) -> None:
        self.numbers, self.calls = numbers, self._listed_calls[:, numbers]
        self._kinds, self._paths, _ = self._listed.take(numbers)

    def _converge(self, goal: float) -> None:
        master, problem = self.master, self._state.problem
        while True:
            master.solve()
            self.reduced = self._reduced_costs(master)
            least = np.zeros(len(problem.trucks))
            np.minimum.at(least, self._kinds, self.reduced)
            self.bound = master.bound(master.duals, float(master.trucks[1] @ least))
            if not (kept := self.reduced <= goal - self.bound).all():
                self._hold(self.numbers[kept])
                self.reduced = self.reduced[kept]
            master.thin_routes(1000 + 15 * problem.size)
            if not self._add_best(-1e-6 * master.unit, 3 * problem.size):
                return

    def _add_best(self, below: float, most: int) -> bool:
        """Give the master the best routes. Return whether that, or judging them, changed much."""
        best = np.flatnonzero(self.reduced < below)
        best = self.numbers[best[np.argsort(self.reduced[best], kind="stable")[:most]]]
        were_judged = self._is_judged[best].all()
        return self.master.add_routes(self._listed.take(self._judged(best))) > 0 or not were_judged

    def _judged(self, chosen: Indices) -> Indices:
        """Give some routes their true costs, and return those that can be driven."""
        new = chosen[~self._is_judged[chosen]]
        for number, route in zip(new, each_route(self._listed.take(new)), strict=True):
            self._effort.spend(30 * len(route.places))
            self._listed.costs[number] = self._state.problem.cost_of(route)
        self._is_judged[new] = True
        return chosen[np.isfinite(self._listed.costs[chosen])]

    def _reduced_costs(self, master: Master) -> Floats:
        prices, kinds, paths = master.prices(master.duals), self._kinds, self._paths
        costs = self._listed.costs[self.numbers]
        self._effort.spend(len(costs) * (paths.shape[1] + len(prices.charges) / 4) / 100)
        reduced = costs - prices.of_paths(paths) - prices.trucks[kinds]
        for members, charge in zip(prices.triples, prices.charges, strict=True):
            first, second, third = (self.calls[stop] for stop in np.flatnonzero(members))
            reduced[first + second + third > 1] += charge
        return reduced
