"""Proves a plan the best, or finds the one that is, in rounds that each try harder.

A round solves the master programme, lists the routes that a better plan could use, and has an
integer model choose among them. If the list is too long, subset-row cuts raise the bound first.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from xlpy.solvers import cbc
from xlpy.solvers.back_end import BackEnd
from xlpy.solvers.fleet.arc_bound import ArcBound
from xlpy.solvers.fleet.column_generation import ColumnGeneration
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.insertion import completed
from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.master import Master
from xlpy.solvers.fleet.partitioning import Choice, Partitioning
from xlpy.solvers.fleet.pool import Pool
from xlpy.solvers.fleet.route_lists import each_route
from xlpy.solvers.fleet.search_state import SearchState

MOST_STOPS_PRICED = 300
_FIRST_LABELS, _MOST_LABELS = 15_000, 400_000
_FIRST_COLUMNS, _MOST_COLUMNS = 2_000, 30_000
_GROWTH, _WIDE_GAP = 2.0, 0.03
_FEW_STOPS, _TURNS_OF_CUTS, _ONE_TRIP_SLACK = 8, 4, 8
_GUESS_COLUMNS, _GUESS_NODES = 250, 10


class Proof:
    """Raises the state's bound, and improves its plan on the way.

    Attributes
    ----------
    method
        What the bound rests on, as text for people.
    is_disputed
        Whether CBC and HiGHS gave different answers to one model.
    """

    def __init__(self, state: SearchState, back_end: BackEnd, effort: Effort) -> None:
        self._state, self.effort = state, effort
        self._wants_cbc = back_end is not BackEnd.HIGHS
        self.method, self.is_disputed = "", False
        # Whether the graphs have been seen to underrate a route, as they do if it needs a break.
        self._judges = False

    @property
    def is_done(self) -> bool:
        """Whether the plan is proven, and by the back end that was asked for."""
        return self._state.is_proven and not (self._wants_cbc and self._state.routes)

    @property
    def _goal(self) -> float:
        """The value up to which plans matter. CBC is to find the incumbent for itself."""
        state = self._state
        is_usable = state.problem.may_skip or not state.skipped
        return state.value + 100 * state.tolerance if self._wants_cbc and is_usable else state.goal

    def steps(self) -> Iterator[None]:
        """Work on the proof, and pause wherever a better plan from the search would help."""
        state, problem = self._state, self._state.problem
        unit = (state.cost or problem.skip_cost) / 1e5
        # Beside a plan that serves every stop, a lower penalty does, and suits HiGHS better.
        skip_cost = problem.skip_cost if state.skipped else 1.01 * state.value + unit
        self.method = "capacity cuts (HiGHS)"
        is_all = problem.size > MOST_STOPS_PRICED
        first = ArcBound(state, skip_cost, unit, self.effort).run(is_all)
        if is_all or self.is_done:
            return
        yield
        master = Master(problem, skip_cost, unit, self.effort)
        columns = ColumnGeneration(state, master, first, self._goal, self.effort)
        self.method = "column generation (HiGHS)"
        yield from self._rounds(columns)

    def _rounds(self, columns: ColumnGeneration) -> Iterator[None]:
        state, problem = self._state, self._state.problem
        # Where a fleet's cost follows the load, listing is slow. So cuts get more turns.
        follows_load = any(truck.load_cost for truck in problem.trucks)
        is_slow = follows_load and problem.size > _FEW_STOPS and not state.has_one_trip
        turns, precision = (_TURNS_OF_CUTS, 0.1) if is_slow else (1, 1.0)
        # One truck's routes are soon listed, even at a wide gap.
        precision *= _ONE_TRIP_SLACK if follows_load and state.has_one_trip else 1
        labels, routes = float(_FIRST_LABELS), float(_FIRST_COLUMNS)
        while True:
            for turn in range(turns):
                if turn and not columns.add_subset_rows():
                    break
                columns.converge(precision, to_the_end=is_slow, may_stop=not self._wants_cbc)
                if is_slow or state.is_proven or state.bound < (1 - _WIDE_GAP) * state.value:
                    yield
                if self.is_done:
                    return
            columns.prepare_listing(self._goal)
            self._settle(columns, int(labels), int(routes))
            if not self.is_done:
                yield
            if self.is_done:
                return
            has_cuts, precision = columns.add_subset_rows(), max(precision / 2, 0.1)
            if not has_cuts and labels == _MOST_LABELS and routes == _MOST_COLUMNS:
                return
            growth = _GROWTH if has_cuts else _GROWTH**3
            labels, routes = min(labels * growth, _MOST_LABELS), min(routes * growth, _MOST_COLUMNS)

    def _settle(self, columns: ColumnGeneration, most_labels: int, most_routes: int) -> None:
        """List routes and choose among them. That is the proof, if the list is complete."""
        state, goal = self._state, self._goal
        listed, complete_to = columns.list_routes(goal, most_labels, self._judges)
        pool = Pool(state, columns.master, listed, self._judges, self.effort)
        pool.shrink(goal)
        is_final = complete_to >= goal and len(pool) <= most_routes
        routes, others = pool.best(most_routes if is_final else _GUESS_COLUMNS)
        choice = Choice(None, np.inf)
        if pool.bound <= goal:
            choice = self._choose(Partitioning(pool.master, routes, goal), is_final)
        underrates = choice.routes is not None and not self._offer(choice.routes)
        beyond = np.nextafter(min(goal, complete_to), np.inf)
        state.raise_bound(min(beyond, others, max(choice.bound, pool.bound)))
        if underrates and not self._judges and not state.is_proven:
            self._judges = True
            self._settle(columns, most_labels, most_routes)

    def _choose(self, model: Partitioning, is_final: bool) -> Choice:
        choice = model.by_highs(None if is_final else _GUESS_NODES, self.effort.deadline)
        if not (is_final and self._wants_cbc):
            return choice
        try:
            second = model.by_cbc(self.effort.spend)
        except cbc.CbcError:
            self._wants_cbc = False
            self.method += ", as CBC didn't run"
            return choice
        self.method = f"column generation and {cbc.NAME}, checked by HiGHS"
        if not np.isclose(choice.bound, second.bound, rtol=1e-7, atol=0.0):
            self.is_disputed, self.method = True, f"{cbc.NAME} and HiGHS, which disagree"
        best = second if second.bound < choice.bound - self._state.tolerance else choice
        self._wants_cbc = (
            best.routes is not None and not self._judges and not self._is_true(best.routes)
        )
        return best

    def _is_true(self, routes: Routes) -> bool:
        true_cost = sum(map(self._state.problem.cost_of, each_route(routes)))
        return bool(true_cost <= routes.costs.sum() * (1 + 1e-10))

    def _offer(self, routes: Routes) -> bool:
        """Offer routes as a plan, mended if need be. Return whether they cost what they seemed."""
        state, plan = self._state, each_route(routes)
        if not state.offer(plan):
            state.offer(completed(state.problem, plan, self.effort.deadline))
        return self._is_true(routes)
