"""Solves the master programme over all routes, by pricing those that it doesn't have yet."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

import numpy as np

from xlpy.solvers.fleet.arc_bound import ArcDuals
from xlpy.solvers.fleet.completion import Completion
from xlpy.solvers.fleet.cuts import Cut, capacity_cuts, subset_row_cuts
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.enumeration import enumerate_routes
from xlpy.solvers.fleet.graph import Graph
from xlpy.solvers.fleet.labelling import Care, Labeller, Pass, Routes
from xlpy.solvers.fleet.master import Master
from xlpy.solvers.fleet.neighbourhoods import Neighbourhoods
from xlpy.solvers.fleet.route_lists import as_routes, offer_solution
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats

# Prices are this much the best duals so far, and the rest the master's own (Wentges 1997).
_SMOOTHING = (0.8, 0.4, 0.0)
_MOST_TRIPLES = 190


class ColumnGeneration:
    """The master programme and the graphs that price its routes.

    Attributes
    ----------
    bound
        The bound of the last exact pricing. Reduced costs are measured from it.
    """

    def __init__(self, state: SearchState, master: Master, first: ArcDuals, effort: Effort) -> None:
        self._state, self.master, self._effort = state, master, effort
        problem = self._problem = state.problem
        backwards = problem.demand.sum() > problem.pickup.sum()
        graphs = [Graph(problem, kind, backwards) for kind in range(len(problem.trucks))]
        self._labellers = [Labeller(graph, Neighbourhoods(graph), effort) for graph in graphs]
        self._usable = [np.ones(len(graph.cost), dtype=np.bool_) for graph in graphs]
        self._completions: list[Completion] = []
        active = first.of_cuts > 0
        master.add_cuts([cut for cut, is_on in zip(first.cuts, active, strict=True) if is_on])
        master.add_routes(as_routes(problem, state.routes))
        trucks = [first.truck] * len(graphs)
        self._centre = np.concatenate([first.stops, trucks, [0.0], first.of_cuts[active]])
        self._duals, self.bound = self._centre, -np.inf

    @cached_property
    def _mirrors(self) -> list[Labeller]:
        return [
            Labeller(Graph(self._problem, n, not each.graph.backwards), each.near, self._effort)
            for n, each in enumerate(self._labellers)
        ]

    def converge(self, may_stop: bool) -> None:
        """Add routes and capacity cuts until none helps. ``may_stop`` ends that at a proof."""
        master, state, size = self.master, self._state, self._problem.size
        care, best, cut_at = Care.QUICK, -np.inf, -np.inf
        used = Counter(route.kind for route in state.routes)
        trucks = np.array([used[kind] or 1.0 for kind in range(len(self._labellers))])
        master.solve()
        while not (may_stop and state.is_proven):
            for smoothing in _SMOOTHING if care == Care.QUICK else (0.0,):
                duals = smoothing * self._centre + (1 - smoothing) * master.duals
                routes, least = self._price(duals, care)
                if (estimate := master.bound(duals, least, trucks)) > best:
                    self._centre, best = duals, estimate
                if added := master.add_routes(routes, if_better=True):
                    break
            if care == Care.EXACT:
                self._duals, self.bound = duals, master.bound(duals, least)
                state.raise_bound(self.bound)
                if master.value - self.bound < 0.02 * (state.goal - master.value) and added:
                    master.solve()
                    return
            if master.skip_at_least(state.fewest_skipped) or added:
                care = Care(min(care, Care.FAIR)) if added < size / 4 else Care.QUICK
            elif master.value > cut_at + 1e-4 * master.value and (
                cuts := capacity_cuts(self._problem, master.flow(), max(20, size // 2))
            ):
                self._add_cuts(cuts)
                care, best, cut_at = Care.QUICK, -np.inf, master.value
            elif care == Care.EXACT:
                offer_solution(state, *master.used())
                return
            else:
                care = Care(care + 1)
                continue
            master.solve()
            master.thin_routes(1000 + 15 * size)

    def add_subset_rows(self) -> bool:
        """Add subset-row cuts that the solution breaks. Return whether there were any."""
        master, size = self.master, self._problem.size
        master.solve()
        self._centre = self._centre[master.drop_idle_cuts()]
        room = _MOST_TRIPLES - sum(cut.memory is not None for cut in master.cuts)
        routes, shares = master.used()
        cuts = subset_row_cuts(routes.paths, shares, size + 2, min(room, 10 + size // 3))
        self._add_cuts(cuts)
        return bool(cuts)

    def drop_arcs(self, goal: float) -> None:
        """Give up the arcs that no plan within the goal uses, and prepare ``list_routes``."""
        self._prices, self._completions = self.master.prices(self._duals), []
        for kind, (labeller, mirror) in enumerate(zip(self._labellers, self._mirrors, strict=True)):
            finishes = Pass(mirror, self._prices, self._usable[kind]).labels
            rest = Completion(labeller.graph, finishes, labeller.near.masks, goal - self.bound)
            self._usable[kind] = Pass(
                labeller, self._prices, self._usable[kind], completion=rest
            ).used
            self._completions.append(rest)
        kinds, paths, _ = self.master.routes
        allowed = np.zeros((len(self._labellers), *self._prices.legs.shape), dtype=np.bool_)
        for kind, labeller in enumerate(self._labellers):
            tail, head, _ = labeller.graph.forwards
            allowed[kind, tail[self._usable[kind]], head[self._usable[kind]]] = True
        allowed[:, -1] = allowed[:, :, -1] = allowed[:, 0, 0] = True
        self.master.keep_routes(allowed[kinds[:, None], paths[:, :-1], paths[:, 1:]].all(axis=1))

    def list_routes(self, goal: float, most: int, all_orders: bool) -> tuple[Routes, float]:
        """Return routes, and the value up to which they hold a best plan, if there is one."""
        lists, limit = [], goal - self.bound
        for labeller, usable, rest in zip(
            self._labellers, self._usable, self._completions, strict=True
        ):
            rest.limit = limit
            routes, limit = enumerate_routes(
                labeller, self._prices, usable, rest, most, all_orders=all_orders
            )
            lists.append(routes)
        return Routes.join(lists), goal if limit == goal - self.bound else self.bound + limit

    def _price(self, duals: Floats, care: Care) -> tuple[Routes, Floats]:
        prices, most = self.master.prices(duals), 20 + self._problem.size
        passes = [
            Pass(labeller, prices, usable, care)
            for labeller, usable in zip(self._labellers, self._usable, strict=True)
        ]
        routes = [each.best_routes(-1e-6 * self.master.unit, most) for each in passes]
        return Routes.join(routes), np.array([each.least for each in passes])

    def _add_cuts(self, cuts: list[Cut]) -> None:
        self.master.add_cuts(cuts)
        self._centre = np.pad(self._centre, (0, len(cuts)))
