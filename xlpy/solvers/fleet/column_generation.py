"""Solves the master programme over all routes, by pricing those that it doesn't have yet."""

from __future__ import annotations

from copy import copy, deepcopy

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
from xlpy.solvers.fleet.prices import Prices
from xlpy.solvers.fleet.route_lists import as_routes, offer_solution
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats, Mask

# Prices are a share of the master's duals, and the rest the best so far (Wentges 1997).
_LEAST_SHARE, _UP, _DOWN = 0.2, 1.4, 0.75
_NEAR, _NEAREST, _OVERSHOOT = 0.1, 150.0, 1.5
_MOST_TRIPLES = 190
# Above this, exact times make pricing too slow to give any bound.
_MOST_STOPS_UNROUNDED = 120


class ColumnGeneration:
    """The master programme and the graphs that price its routes.

    Attributes
    ----------
    bound
        The bound of the last exact pricing. Reduced costs are measured from it.
    """

    def __init__(
        self, state: SearchState, master: Master, first: ArcDuals, goal: float, effort: Effort
    ) -> None:
        self._state, self.master, self._effort = state, master, effort
        problem = self._problem = state.problem
        backwards = problem.demand.sum() > problem.pickup.sum()
        graphs = [Graph(problem, kind, backwards) for kind in range(len(problem.trucks))]
        self._labellers = [Labeller(graph, Neighbourhoods(graph), effort) for graph in graphs]
        is_large = problem.size > _MOST_STOPS_UNROUNDED
        self._rounds_times = is_large and any(graph.can_round_times for graph in graphs)
        too_dear = (first.with_leg > goal).astype(np.float64)
        self._usable = [graph.forwards.along(too_dear) == 0 for graph in graphs]
        self._listers: list[tuple[Labeller, Completion]] = []
        active = first.of_cuts > 0
        master.add_cuts([cut for cut, is_on in zip(first.cuts, active, strict=True) if is_on])
        master.add_routes(as_routes(problem, state.routes))
        trucks = [first.truck] * len(graphs)
        self._centre = np.concatenate([first.stops, trucks, [0.0], first.of_cuts[active]])
        self._prices, self.bound, self._best = master.prices(self._centre), -np.inf, -np.inf

    def within(self, state: SearchState, trucks: Floats) -> ColumnGeneration:
        """Return a copy to go on with, for the plans whose numbers of trucks keep these limits."""
        part = copy(self)
        part._state, part.master = state, self.master.blank(trucks)
        part.master.add_cuts(self.master.cuts)
        part.master.add_routes(self.master.routes)
        part._labellers = [Labeller(e.graph, deepcopy(e.near), e.effort) for e in self._labellers]
        part._usable = [
            arcs & (most > 0) for arcs, most in zip(self._usable, trucks[1], strict=True)
        ]
        return part

    def converge(self, goal: float, precision: float, *, to_the_end: bool) -> None:
        """Add routes and capacity cuts until that gains little, or the bound passes the goal.

        With ``to_the_end``, it goes on for as long as the bound alone might prove the incumbent.
        """
        master, state, size = self.master, self._state, self._problem.size
        care, cut_at, own, is_stuck = Care.QUICK, -np.inf, _LEAST_SHARE, False
        self._best = -np.inf
        master.add_routes(self._price(self._centre, care))
        master.solve()
        while True:
            slack = precision * max(_NEAR * (state.goal - master.value), _NEAREST * master.unit)
            if to_the_end and master.value > state.goal:
                slack = state.tolerance / 4
            left = master.value - self._best
            may_tighten = left <= 3 * slack and cut_at + slack < master.value <= state.goal
            if may_tighten and self._tighten():
                cut_at = master.value
            elif (left <= slack or is_stuck) and care == Care.QUICK and self._rounds_times:
                # An exact pass is slow here, and would be wasted on duals as rough as these.
                care, is_stuck, self._best = Care.FAIR, False, -np.inf
                master.add_routes(self._price(self._centre, care))
            elif left <= slack or self._best > goal or is_stuck:
                # Only an exact pass shows what the best duals are really worth.
                believed, self._best = self._best, -np.inf
                routes = self._price(self._centre, Care.EXACT)
                if self._best >= believed - 2 * slack and (believed <= goal or self.bound > goal):
                    if not master.skip_at_least(state.fewest_skipped):
                        offer_solution(state, *master.used())
                        return
                elif self.bound > goal:
                    return
                master.add_routes(routes)
                care, is_stuck = Care(min(care + 1, Care.EXACT)), False
            else:
                before, centre = self._best, self._centre
                routes = self._price((1 - own) * self._centre + own * master.duals, care)
                if before < goal and self._best - before > _OVERSHOOT * (goal - before):
                    # Far larger duals than the goal needs would make an exact pass slow.
                    back = _OVERSHOOT * (goal - before) / (self._best - before)
                    self._centre = centre + back * (self._centre - centre)
                    self._best = before + back * (self._best - before)
                added = master.add_routes(routes, if_better=True)
                is_stuck = not added and own == 1
                # The master's duals get more say while following them pays.
                factor = 2.0 if not added else _UP if self._best > before else _DOWN
                own = min(max(own * factor, _LEAST_SHARE), 1.0)
            master.solve()
            master.thin_routes(300 + 8 * size)

    def _tighten(self) -> bool:
        """Rule out the master's solution by capacity cuts or more memory, if either does."""
        master = self.master
        cuts = capacity_cuts(self._problem, master.flow(), self._problem.size)
        used, kept = master.used()[0], np.ones(len(master.shares), dtype=np.bool_)
        for kind, labeller in enumerate(self._labellers):
            graph, near, is_own = labeller.graph, labeller.near, master.routes.kinds == kind
            if near.forbid_cycles(used.paths[used.kinds == kind]):
                self._labellers[kind] = Labeller(graph, near, self._effort)
                kept[is_own] = near.allows(master.routes.paths[is_own])
        if cuts:
            self._centre = self._centre[master.drop_idle_cuts(self._centre == 0)]
        master.keep_routes(kept)
        self._add_cuts(cuts)
        return bool(cuts) or not kept.all()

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

    def prepare_listing(self, goal: float) -> None:
        """Find what ``list_routes`` needs, and drop arcs that no plan within the goal uses."""
        prices, limit, self._listers = self._prices, goal - self.bound, []
        for kind, labeller in enumerate(self._labellers):
            graph, near, usable = labeller.graph, labeller.near, self._usable[kind]
            takes_all = bool(graph.truck.load_cost) and self._state.has_one_trip
            turned = Graph(self._problem, kind, not graph.backwards, takes_all=takes_all)
            mirror = Labeller(turned, near, self._effort)
            # With the whole load known, both directions rate a leg exactly, and this way is quick.
            lister, finisher = (mirror, labeller) if takes_all else (labeller, mirror)
            rest = Completion(
                lister.graph, Pass(finisher, prices, usable).labels, near.masks, limit
            )
            if not takes_all:
                self._usable[kind] = Pass(labeller, prices, usable, completion=rest).used
            self._listers.append((lister, rest))
        self._drop_routes_with_lost_arcs()

    def _drop_routes_with_lost_arcs(self) -> None:
        kinds, paths, _ = self.master.routes
        allowed = np.zeros((len(self._labellers), *self._prices.legs.shape), dtype=np.bool_)
        for kind, labeller in enumerate(self._labellers):
            tail, head, _ = labeller.graph.forwards
            allowed[kind, tail[self._usable[kind]], head[self._usable[kind]]] = True
        allowed[:, -1] = allowed[:, :, -1] = allowed[:, 0, 0] = True
        self.master.keep_routes(allowed[kinds[:, None], paths[:, :-1], paths[:, 1:]].min(axis=1))

    def list_routes(self, goal: float, most: int, all_orders: bool) -> tuple[Routes, float]:
        """Return routes, and the value up to which they hold a best plan, if there is one."""
        lists, limit = [], goal - self.bound
        for (labeller, rest), usable in zip(self._listers, self._usable, strict=True):
            rest.limit = limit
            routes, limit = enumerate_routes(
                labeller, self._prices, usable, rest, most, all_orders=all_orders
            )
            lists.append(routes)
        return Routes.join(lists), goal if limit == goal - self.bound else self.bound + limit

    def _price(self, duals: Floats, care: Care) -> Routes:
        """Return routes of negative reduced cost, and take the duals if they are the best yet."""
        master = self.master
        prices, most = master.prices(duals), 20 + self._problem.size
        may_round, passes = self._rounds_times, []
        for labeller, usable in zip(self._labellers, self._usable, strict=True):
            guide = self._guide(labeller, prices, usable, 0.0) if care == Care.EXACT else None
            passes.append(Pass(labeller, prices, usable, care, guide, may_round=may_round))
        counts = master.trucks[1].astype(np.intp).tolist()
        least = sum(map(Pass.least_total, passes, counts))
        if care == Care.EXACT:
            self._prices, self.bound = prices, master.bound(duals, least)
            self._state.raise_bound(self.bound)
        if (estimate := master.bound(duals, least)) > self._best:
            self._centre, self._best = duals, estimate
        return Routes.join([each.best_routes(-1e-6 * master.unit, most) for each in passes])

    def _guide(
        self, labeller: Labeller, prices: Prices, usable: Mask, limit: float
    ) -> Completion | None:
        """Return bounds that cut a slow exact pass short, from a rough one the other way."""
        graph, near = labeller.graph, labeller.near
        if not (graph.counts_duration or len(prices.charges)):
            return None
        rough = Graph(self._problem, graph.kind, not graph.backwards, is_rough=True)
        rough_labeller, free = Labeller(rough, near, self._effort), prices.without_charges()
        finishes = Pass(rough_labeller, free, usable, may_round=True).labels
        return Completion(graph, finishes, near.masks, limit)

    def _add_cuts(self, cuts: list[Cut]) -> None:
        self.master.add_cuts(cuts)
        self._centre = np.pad(self._centre, (0, len(cuts)))
