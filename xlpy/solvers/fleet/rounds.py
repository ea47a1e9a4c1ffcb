"""Raises the bound on some plans, and looks for the best of them, in rounds that each try harder.

A round solves the master programme, lists the routes that a better plan could use, and chooses
among them: by an integer model if they are few, and otherwise by branching. If they can't all be
listed, the best of them still give plans and a bound, and subset-row cuts start the next round.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from xlpy.solvers import cbc
from xlpy.solvers.fleet.branching import Tree
from xlpy.solvers.fleet.column_generation import ColumnGeneration
from xlpy.solvers.fleet.effort import Effort
from xlpy.solvers.fleet.insertion import completed
from xlpy.solvers.fleet.labelling import Routes
from xlpy.solvers.fleet.partitioning import Choice, Partitioning
from xlpy.solvers.fleet.pool import Pool
from xlpy.solvers.fleet.route_lists import each_route
from xlpy.solvers.fleet.search_state import SearchState
from xlpy.solvers.matrices import Floats

_FIRST_LABELS, _MOST_LABELS, _WORK_PER_LABEL = 15_000, 400_000, 50
_FIRST_COLUMNS, _MOST_COLUMNS = 2_000, 30_000
_GROWTH, _WIDE_GAP = 2.0, 0.03
_FEW_STOPS, _TURNS_OF_CUTS, _ONE_TRIP_SLACK = 8, 4, 8
_FEW_ROUTES, _LEAST_DOUBT = 250, 0.02
# On a list that isn't complete, branching gets this share of the work that the round took.
_TREE_SHARE = 0.3


@dataclass
class Credit:
    """What a bound rests on, as text for people, and whether CBC and HiGHS disagreed on a model."""

    method: str = ""
    is_disputed: bool = False


# Each part of the plans that is still open, with the work on it.
Parts: TypeAlias = "dict[Rounds, Generator[None, None, Parts]]"


class Rounds:
    """Works on the plans that a search state stands for: all of them, or a part."""

    def __init__(self, state: SearchState, wants_cbc: bool, credit: Credit, effort: Effort) -> None:
        self.state, self._wants_cbc, self._credit, self._effort = state, wants_cbc, credit, effort
        # Whether the graphs have been seen to underrate a route, as they do if it needs a break.
        self._judges = False

    @property
    def is_done(self) -> bool:
        """Whether the plan is proven, and by the back end that was asked for."""
        return self.state.is_proven and not (self._wants_cbc and self.state.routes)

    @property
    def goal(self) -> float:
        """The value up to which plans matter. CBC is to find the incumbent for itself."""
        state = self.state
        is_usable = state.problem.may_skip or not state.skipped
        return state.value + 100 * state.tolerance if self._wants_cbc and is_usable else state.goal

    def steps(self, columns: ColumnGeneration) -> Generator[None, None, Parts]:
        """Work, with pauses for the search. Return any parts that are to go on instead."""
        state, problem = self.state, self.state.problem
        # Where a fleet's cost follows the load, listing is slow. So cuts get more turns.
        follows_load = any(truck.load_cost for truck in problem.trucks)
        is_slow = follows_load and problem.size > _FEW_STOPS and not state.has_one_trip
        turns, precision = (_TURNS_OF_CUTS, 0.1) if is_slow else (1, 1.0)
        # One truck's routes are soon listed, even at a wide gap.
        precision *= _ONE_TRIP_SLACK if follows_load and state.has_one_trip else 1
        labels, routes = float(_FIRST_LABELS), float(_FIRST_COLUMNS)
        while True:
            began = self._effort.spent
            for turn in range(turns):
                if turn and not columns.add_subset_rows():
                    break
                columns.converge(self.goal, precision, to_the_end=is_slow)
                is_wide = state.bound < (1 - _WIDE_GAP) * state.value
                if is_slow or is_wide or state.is_proven or state.is_part:
                    yield
                if self.is_done or columns.bound > self.goal:
                    return {}
                if parts := self._split(columns):
                    return parts
            columns.prepare_listing(self.goal)
            pricing = self._effort.spent - began
            yield from self._settle(columns, int(labels), int(routes), began)
            if not self.is_done:
                yield
            if self.is_done:
                return {}
            has_cuts, precision = columns.add_subset_rows(), max(precision / 2, 0.1)
            if not has_cuts and labels == _MOST_LABELS and routes == _MOST_COLUMNS:
                return {}
            growth = _GROWTH if has_cuts else _GROWTH**3
            # Where pricing is slow, a longer list is the cheaper way to raise the bound.
            labels = min(max(labels * growth, pricing / _WORK_PER_LABEL), _MOST_LABELS)
            routes = min(routes * growth, _MOST_COLUMNS)

    def _split(self, columns: ColumnGeneration) -> Parts:
        """Return two parts, if the solution uses part of a truck and that matters."""
        trucks, used = self.state.problem.trucks, columns.master.trucks_used()
        doubt = np.abs(used - used.round())
        if doubt.max() < _LEAST_DOUBT or (len(trucks) == 1 and not trucks[0].fixed_cost):
            return {}
        # A dear kind decides more.
        prices = np.array([truck.fixed_cost for truck in trucks])
        weights = (prices + (prices.max() or 1.0) / 10) * (doubt >= _LEAST_DOUBT)
        kind = int((doubt * weights).argmax())
        fewer, more = columns.master.trucks.copy(), columns.master.trucks.copy()
        fewer[1, kind], more[0, kind] = np.floor(used[kind]), np.ceil(used[kind])
        parts = [Rounds(s, self._wants_cbc, self._credit, self._effort) for s in self.state.split()]
        pairs = zip(parts, (fewer, more), strict=True)
        return {part: part._steps_within(columns, limits) for part, limits in pairs}

    def _steps_within(
        self, whole: ColumnGeneration, trucks: Floats
    ) -> Generator[None, None, Parts]:
        """Like ``steps``, but copies the whole's columns only when this part's turn comes."""
        return {} if self.is_done else (yield from self.steps(whole.within(self.state, trucks)))

    def _settle(
        self, columns: ColumnGeneration, most_labels: int, most_routes: int, began: float
    ) -> Iterator[None]:
        """List routes and choose among them. That is the proof, if the list is complete."""
        state, goal, judged = self.state, self.goal, self._judges
        listed, complete_to = columns.list_routes(goal, most_labels, judged)
        pool = Pool(state, columns.master, listed, judged, self._effort)
        pool.shrink(goal)
        beyond = np.nextafter(min(goal, complete_to), np.inf)
        if complete_to >= goal and len(pool) <= (most_routes if self._wants_cbc else _FEW_ROUTES):
            state.raise_bound(min(beyond, self._choose(pool, goal, most_routes, self._wants_cbc)))
        else:
            yield from self._branch(pool, beyond, most_routes, began)
        if self._judges and not judged and not state.is_proven:
            yield from self._settle(columns, most_labels, most_routes, began)

    def _branch(self, pool: Pool, beyond: float, most_routes: int, began: float) -> Iterator[None]:
        """Search a pool, given the least value of a plan that needs some route outside it."""
        state, effort, judged = self.state, self._effort, self._judges
        tree = Tree(state, pool, lambda: self._choose(pool, state.goal, most_routes))
        ends = effort.spent + _TREE_SHARE * (effort.spent - began)
        while tree.is_open and judged == self._judges:
            tree.grow()
            state.raise_bound(min(beyond, tree.bound))
            if effort.spent > ends and beyond <= state.goal and not tree.is_diving:
                break
            yield

    def _choose(self, pool: Pool, goal: float, most: int, with_cbc: bool = False) -> float:
        """Offer the best plan of a pool's best routes. Return what none of its plans beats."""
        routes, others = pool.best(most)
        choice = Choice(None, np.inf)
        if pool.bound > goal:
            # Nothing is left for CBC to choose from.
            self._wants_cbc &= not with_cbc
        else:
            model = Partitioning(pool.master, routes, goal)
            choice = model.by_highs(self._effort.deadline)
            choice = self._checked_by_cbc(model, choice) if with_cbc else choice
        if choice.routes is not None and not self._offer(choice.routes):
            self._judges = True
        return min(others, max(choice.bound, pool.bound))

    def _checked_by_cbc(self, model: Partitioning, choice: Choice) -> Choice:
        try:
            second = model.by_cbc(self._effort.spend)
        except cbc.CbcError:
            self._wants_cbc = False
            self._credit.method += ", as CBC didn't run"
            return choice
        self._credit.method = f"column generation and {cbc.NAME}, checked by HiGHS"
        if not np.isclose(choice.bound, second.bound, rtol=1e-7, atol=0.0):
            self._credit.is_disputed = True
        if self._credit.is_disputed:
            self._credit.method = f"{cbc.NAME} and HiGHS, which disagree"
        best = second if second.bound < choice.bound - self.state.tolerance else choice
        self._wants_cbc = (
            best.routes is not None and not self._judges and not self._is_true(best.routes)
        )
        return best

    def _is_true(self, routes: Routes) -> bool:
        true_cost = sum(map(self.state.problem.cost_of, each_route(routes)))
        return bool(true_cost <= routes.costs.sum() * (1 + 1e-10))

    def _offer(self, routes: Routes) -> bool:
        """Offer routes as a plan, mended if need be. Return whether they cost what they seemed."""
        state, plan = self.state, each_route(routes)
        if not state.offer(plan):
            state.offer(completed(state.problem, plan, self._effort.deadline))
        return self._is_true(routes)
